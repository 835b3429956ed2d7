"""Where in a round a new stop should go."""

import math

from rmtp.heuristics.search.draws import uniform
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import capped, detour, load_in_time, loading_window
from rmtp.heuristics.search.state import NONE, State
from rmtp.heuristics.search.trips import as_segment, saved_trip, time_heads_and_tails, time_price
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import earliest_return, join, round_trip, stop_at

_BLINK = 0.02
"""The chance of overlooking a position, as in Christiaens and Vanden Berghe (2020)."""


@subroutine
def _price_of_stop(
    problem: Problem, state: State, round_id: int, before: int, after: int, farm: int, amount: float
) -> float:
    """The round's `time_price` with the stop in its best window, less the minutes of work added."""
    day, round_ = problem.day, state.rounds[round_id]
    here, there = state.visits[before].farm, state.visits[after].farm
    first = farm if before == NONE else round_.first_node
    last = farm if after == NONE else round_.last_node
    drive_in = 0.0 if before == NONE else day.minutes[here, farm]
    drive_out = 0.0 if after == NONE else day.minutes[farm, there]
    window = saved_trip(problem, state, round_id, state.round_notes[round_id].trip).window
    least, start = math.inf, state.shifts[round_.shift].start
    for row in range(day.first_farm_window[farm], day.first_farm_window[farm + 1]):
        stop = stop_at(day, farm, amount, day.farm_windows[row, 0])
        head = join(as_segment(state.heads[before]), drive_in, stop)
        at_farms = join(head, drive_out, as_segment(state.tails[after]))
        trip = round_trip(day, window, first, at_farms, last, round_.load + amount)
        work = (detour(day.minutes, here, farm, there) + stop.minutes) * day.waiting_cost_per_minute
        least = min(least, time_price(problem, state, trip, round_.ready, start) - work)
    return least


@subroutine
def best_position(
    problem: Problem, state: State, round_id: int, farm: int, amount: float, to_beat: float
) -> tuple[float, float, int]:
    """The detour, the price of the time that it adds, and the visit that the stop follows.

    Where farms have windows, a position whose detour alone costs `to_beat` is not timed.
    """
    round_, now = state.rounds[round_id], 0.0
    cost_per_km = problem.configs[round_.config].cost_per_km + 1e-9 * problem.step_cost
    if problem.has_farm_windows:
        time_heads_and_tails(problem, state, round_id)
        trip = as_segment(saved_trip(problem, state, round_id, state.round_notes[round_id].trip))
        now = time_price(problem, state, trip, round_.ready, state.shifts[round_.shift].start)
    least, best, best_km, best_price = math.inf, NONE, math.inf, 0.0
    before, after = NONE, round_.first
    while True:
        km = detour(problem.short.km, state.visits[before].farm, farm, state.visits[after].farm)
        cost, price = km * cost_per_km, 0.0
        if cost < min(least, to_beat) and (least == math.inf or uniform(state) > _BLINK):
            if problem.has_farm_windows:
                price = _price_of_stop(problem, state, round_id, before, after, farm, amount) - now
            if cost + price < least:
                least, best, best_km, best_price = cost + price, before, km, price
        if after == NONE:
            return best_km, best_price, best
        before, after = after, state.visits[after].after


@subroutine
def time_for_stop(problem: Problem, state: State, round_id: int, farm: int, before: int) -> float:
    """The most milk that the round has time for, with a new stop that follows `before`."""
    day, round_ = problem.short, state.rounds[round_id]
    after = round_.first if before == NONE else state.visits[before].after
    added = detour(day.minutes, state.visits[before].farm, farm, state.visits[after].farm)
    first = farm if before == NONE else round_.first_node
    last = farm if after == NONE else round_.last_node
    busy = round_.busy + added + day.service_minutes[farm]
    window = loading_window(problem, state, round_id)
    return capped(state, round_id, load_in_time(problem, day, window, first, busy, last))


@subroutine
def price_alone(problem: Problem, state: State, shift_id: int, farm: int, amount: float) -> float:
    """The `time_price` of a round to one farm, less its minutes of work."""
    day, shift, least = problem.day, state.shifts[shift_id], math.inf
    for row in range(day.first_farm_window[farm], day.first_farm_window[farm + 1]):
        stop = stop_at(day, farm, amount, day.farm_windows[row, 0])
        for window in range(shift.window, len(day.windows)):
            trip = round_trip(day, window, farm, stop, farm, amount)
            start = earliest_return(trip, 0.0) if shift.first == NONE else shift.start
            price = time_price(problem, state, trip, 0.0, start)
            least = min(least, price - trip.minutes * day.waiting_cost_per_minute)
    return least
