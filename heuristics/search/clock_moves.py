"""Moves that fit a round to the clock, which the repair knows little of. They suit small days.

Both read the times of the last evaluation.
"""

import math

from rmtp.heuristics.search.draws import any_round, below, uniform
from rmtp.heuristics.search.edits import add_visit, find_visit, load, remove_visit, touch
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import trace_path
from rmtp.heuristics.search.state import ALL_LEGS, NONE, State
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import departure, earliest_return, lateness, time_round

_OFF_ROUTE = -1
_TRIALS = 20


@subroutine
def catch_up(problem: Problem, state: State) -> bool:
    """Take just so much milk off a late round, or off one that holds it up, that it is on time."""
    if state.totals.minutes_late == 0:
        return False
    day, late_id = problem.day, any_round(state)
    while state.rounds[late_id].late == 0:
        late_id = any_round(state)
    late, round_id = state.rounds[late_id], any_round(state)
    shifts_ahead = late.shift - state.rounds[round_id].shift
    if shifts_ahead > 0 and uniform(state) < 0.8:
        # Its milk is unloaded first. Whether its loading and processing count too is a guess.
        minutes_per_unit = day.unloading_minutes + day.loading_minutes * below(state, 2)
        minutes_per_unit += day.processing_minutes * below(state, min(shifts_ahead, 2))
    else:
        round_id, minutes_per_unit = late_id, day.loading_minutes
    milk = state.rounds[round_id].load
    if late.late >= milk * minutes_per_unit:
        return False
    state.round_notes[round_id].cap = milk - late.late / minutes_per_unit
    touch(state, round_id)
    state.strategy.adds_stops = uniform(state) < 0.4
    return True


@subroutine
def _path_price(problem: Problem, state: State, round_id: int, stops: int, due: float) -> float:
    """What the round would cost by `state.path`, if its shift started when it is `due`."""
    day, round_ = problem.day, state.rounds[round_id]
    here, km, work = PLANT, 0.0, round_.load * day.loading_minutes
    for index in range(stops + 1):
        there = state.path[index] if index < stops else PLANT
        km += day.km[here, there]
        work += day.minutes[here, there] + day.service_minutes[there]
        here = there
    path, amounts, least = state.path[0:stops], state.amounts[0:stops], math.inf
    first_window = 0 if round_.any_window else state.shifts[round_.shift].window
    for window in range(first_window, len(day.windows)):
        trip = time_round(day, path, amounts, window, round_.ready, due)
        late, start = lateness(trip, round_.ready), max(due, earliest_return(trip, round_.ready))
        price = day.waiting_cost_per_minute * max(0.0, start - departure(trip, start) - work)
        price += state.strategy.delay_price * (start - due)
        least = min(least, price + state.prices.farm * (late > 0) + state.prices.minute * late)
    return least + km * problem.configs[round_.config].cost_per_km


@subroutine
def _put(state: State, stops: int, farm: int, place: int) -> tuple[int, int]:
    """Move a farm within `state.path`, on to it, or off it if it loads nothing.

    Returns the new number of stops, and the farm's old place.
    """
    path, amounts, old, amount = state.path, state.amounts, _OFF_ROUTE, 0.0
    for index in range(stops):
        if old != _OFF_ROUTE:
            path[index - 1], amounts[index - 1] = path[index], amounts[index]
        elif path[index] == farm:
            old, amount = index, amounts[index]
    stops -= old != _OFF_ROUTE
    if place == _OFF_ROUTE and amount == 0 and stops > 0:
        return stops, old
    place = min(max(place, 0), stops)
    for index in range(stops, place, -1):
        path[index], amounts[index] = path[index - 1], amounts[index - 1]
    path[place], amounts[place] = farm, amount
    return stops + 1, old


@subroutine
def _round_to_reroute(state: State) -> int:
    """Most often one that is late, or that the move before has changed."""
    for _ in range(4):
        round_id = any_round(state)
        if state.rounds[round_id].late > 0:
            break
        if state.totals.minutes_late == 0 and state.round_notes[round_id].is_touched:
            break
    return round_id


@subroutine
def reroute(problem: Problem, state: State) -> bool:
    """Find the order and the empty stops that best suit a round's truck and shift, by trial.

    The shortest path may be late, or may leave the truck waiting for longer than a detour takes.
    """
    round_id = _round_to_reroute(state)
    round_, stops = state.rounds[round_id], trace_path(problem, state, round_id)
    for index in range(stops):
        amount = state.visits[find_visit(state, round_id, state.path[index])].amount
        state.amounts[index] = amount if amount > problem.dust else 0.0
    # It may be the round that its shift waits for, and then each minute sooner is a gain.
    due = state.shifts[round_.shift].start if uniform(state) < 0.8 else 0.0
    before = least = _path_price(problem, state, round_id, stops, due)
    blind = below(state, 4)  # The first few trials stand, whatever they cost.
    for trial in range(_TRIALS):
        farm, place = 1 + below(state, len(state.farms) - 1), below(state, stops + 2) - 1
        if uniform(state) < 0.4:
            farm = state.path[below(state, stops)]
        stops, old_place = _put(state, stops, farm, place)
        price = _path_price(problem, state, round_id, stops, due)
        if price < least or trial < blind:
            least = price
        else:
            stops, _ = _put(state, stops, farm, old_place)
    if least >= before - 1e-9 * problem.step_cost:
        return False
    while round_.first != NONE:
        remove_visit(state, round_.first)
    for index in range(stops):
        visit_id = add_visit(state, round_id, round_.last, state.path[index])
        load(state, visit_id, state.amounts[index])
    round_.direct_legs, state.strategy.keeps_empty_stops = ALL_LEGS, True
    return True
