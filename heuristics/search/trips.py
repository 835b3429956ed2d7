"""The times at which each round could be driven, kept until the round changes.

A round has a trip for each of the day's windows and each choice of its farms' windows. They are
listed in order of time.
"""

import math

import numpy as np

from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import trace_path
from rmtp.heuristics.search.state import NONE, SavedSegment, State
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import (
    Segment,
    earliest_return,
    join,
    lateness,
    moment,
    next_start,
    round_trip,
    stop_at,
    time_stops,
)


def forget_trips(state: State) -> None:
    """For a state that has taken another's plan."""
    notes = np.asarray(state.round_notes)[: state.totals.rounds]
    notes["trips"] = notes["has_segments"] = 0


@subroutine
def as_segment(row: SavedSegment) -> Segment:
    return Segment(row.minutes, row.earliest, row.latest, row.late)


@subroutine
def _save(row: SavedSegment, segment: Segment) -> None:
    row.minutes, row.earliest, row.latest, row.late = segment


@subroutine
def saved_trip(problem: Problem, state: State, round_id: int, index: int) -> SavedSegment:
    return state.trips[round_id * len(problem.day.windows) * problem.window_choices + index]


@subroutine
def _add_trips(
    problem: Problem, state: State, round_id: int, at_farms: Segment, start: float
) -> None:
    day, round_, note = problem.day, state.rounds[round_id], state.round_notes[round_id]
    first, last = round_.first_node, round_.last_node
    for window in range(len(day.windows)):
        row = saved_trip(problem, state, round_id, note.trips)
        _save(row, round_trip(day, window, first, at_farms, last, round_.load))
        row.window, row.start = window, start
        note.trips += 1


@subroutine
def list_trips(problem: Problem, state: State, round_id: int) -> int:
    """Bring a measured round's trips up to date, and count them."""
    day, round_, note = problem.day, state.rounds[round_id], state.round_notes[round_id]
    if note.trips == 0 and not problem.has_farm_windows:
        legs = day.minutes[PLANT, round_.first_node] + day.minutes[round_.last_node, PLANT]
        minutes = round_.busy - legs + round_.load * day.loading_minutes
        _add_trips(problem, state, round_id, Segment(minutes, 0.0, math.inf, 0.0), 0.0)
    elif note.trips == 0:
        stops, start = trace_path(problem, state, round_id), 0.0
        for _ in range(problem.window_choices):
            at_farms = time_stops(day, state.path, state.amounts, stops, start)
            following = next_start(at_farms, start)
            if start == 0 or following < math.inf:
                _add_trips(problem, state, round_id, at_farms, start)
            if following == math.inf:
                break
            start = following
    return note.trips


@subroutine
def skip_to_trip(problem: Problem, state: State, round_id: int, index: int) -> None:
    """Let a round pass over the choices of the farms' windows that come before this trip's."""
    round_, earlier = state.rounds[round_id], index - len(problem.day.windows)
    round_.not_before = 0.0
    if earlier >= 0:
        trip = saved_trip(problem, state, round_id, index)
        # Half way, so that it still holds after small changes to the route.
        round_.not_before = (saved_trip(problem, state, round_id, earlier).latest + trip.latest) / 2


@subroutine
def time_price(problem: Problem, state: State, trip: Segment, ready: float, start: float) -> float:
    """What a trip's lateness, minutes and fit with a shift that starts then are likely to cost."""
    late, minute = lateness(trip, ready), problem.day.waiting_cost_per_minute
    price = state.prices.farm + state.prices.minute * late if late > 0 else 0.0
    if problem.needs_shifts:
        price += minute * (trip.minutes + max(0.0, start - trip.latest - trip.minutes))
        price += state.strategy.delay_price * max(0.0, earliest_return(trip, ready) - start)
    return price


@subroutine
def time_heads_and_tails(problem: Problem, state: State, round_id: int) -> None:
    """Choose the trip that best fits a round's shift, and time the stops before and after each."""
    day, round_, note = problem.day, state.rounds[round_id], state.round_notes[round_id]
    if note.has_segments:
        return
    least, shift_start = math.inf, state.shifts[round_.shift].start
    for index in range(list_trips(problem, state, round_id)):
        trip = as_segment(saved_trip(problem, state, round_id, index))
        price = time_price(problem, state, trip, round_.ready, shift_start)
        if price < least:
            least, note.trip = price, index
    clock = saved_trip(problem, state, round_id, note.trip).start
    visit_id, here, segment = round_.first, round_.first_node, moment(0.0, math.inf)
    while visit_id != NONE:
        visit = state.visits[visit_id]
        drive = day.minutes[here, visit.farm]
        stop = stop_at(day, visit.farm, visit.amount, clock + drive)
        segment, clock = (
            join(segment, drive, stop),
            max(clock + drive, stop.earliest) + stop.minutes,
        )
        _save(state.heads[visit_id], segment)
        _save(state.tails[visit_id], stop)
        here, visit_id = visit.farm, visit.after
    visit_id, segment = round_.last, moment(0.0, math.inf)
    while visit_id != NONE:
        visit = state.visits[visit_id]
        segment = join(as_segment(state.tails[visit_id]), day.minutes[visit.farm, here], segment)
        _save(state.tails[visit_id], segment)
        here, visit_id = visit.farm, visit.before
    note.has_segments = True
