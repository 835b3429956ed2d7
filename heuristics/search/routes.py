"""A round's path: its length, the empty stops that shorten it, and the milk it has time for."""

import math

from rmtp.heuristics.search.compiled import compiled
from rmtp.heuristics.search.edits import new_stamp
from rmtp.heuristics.search.records import (
    FIRST_LEG,
    INNER_LEGS,
    LAST_LEG,
    NONE,
    SHORTCUTS,
    Problem,
    State,
)
from rmtp.model.numeric.arrays import PLANT


@compiled
def road(problem: Problem, here: int, there: int) -> float:
    return problem.km[here * problem.nodes + there]


@compiled
def short_road(problem: Problem, here: int, there: int) -> float:
    return problem.short_km[here * problem.nodes + there]


@compiled
def detour(problem: Problem, before: int, farm: int, after: int) -> float:
    """The kilometres that a stop adds to a leg, if every shortcut is free to use."""
    by_farm = short_road(problem, before, farm) + short_road(problem, farm, after)
    return by_farm - short_road(problem, before, after)


@compiled
def _extend_path(state: State, node: int) -> None:
    state.path[state.path_length] = node
    state.path_length += 1


@compiled
def _shortcut(problem: Problem, here: int, there: int, rank: int) -> int:
    return problem.shortcuts[(here * problem.nodes + there) * SHORTCUTS + rank]


@compiled
def _saves_more_later(problem: Problem, state: State, visit_id: int, farm: int, km: float) -> bool:
    """Whether a leg after the visit would save more than `km` by way of the farm."""
    while visit_id != NONE:
        here, visit_id = state.visits[visit_id].farm, state.visits[visit_id].after
        there = state.visits[visit_id].farm
        saving = road(problem, here, there) - short_road(problem, here, there)
        if saving > km + 1e-9 and _shortcut(problem, here, there, 0) == farm:
            return True
    return False


@compiled
def _take_shortcut(problem: Problem, state: State, here: int, visit_id: int) -> None:
    """Go to the visit by way of a farm, if one is free: a round calls at a farm only once."""
    there = state.visits[visit_id].farm
    for rank in range(SHORTCUTS):
        farm = _shortcut(problem, here, there, rank)
        if farm == PLANT:
            return
        note = state.farm_notes[farm]
        saving = road(problem, here, there) - road(problem, here, farm) - road(problem, farm, there)
        if note.on_route != state.stamp and not _saves_more_later(
            problem, state, visit_id, farm, saving
        ):
            note.on_route = state.stamp
            _extend_path(state, farm)
            return


@compiled
def trace_path(problem: Problem, state: State, round_id: int) -> None:
    """Write to `state.path` the round's farms, with shortcuts through farms that it lacks."""
    round_ = state.rounds[round_id]
    stamp = new_stamp(state)
    visit_id = round_.first
    while visit_id != NONE:
        state.farm_notes[state.visits[visit_id].farm].on_route = stamp
        visit_id = state.visits[visit_id].after
    state.path_length = 0
    here, visit_id, leg = PLANT, round_.first, FIRST_LEG
    for _ in range(round_.stops + 1):
        visit = state.visits[visit_id]
        if problem.has_shortcuts and not round_.direct_legs & leg:
            _take_shortcut(problem, state, here, visit_id)
        _extend_path(state, visit.farm)
        here, visit_id = visit.farm, visit.after
        leg = LAST_LEG if visit_id == NONE else INNER_LEGS


@compiled
def window_minutes(problem: Problem, window: int, first_km: float) -> float:
    """The time that a round can spend in a window, as it cannot depart before 00:00."""
    first_arrival = max(problem.windows[window].start, first_km * problem.minutes_per_km)
    return problem.windows[window].end - first_arrival


@compiled
def round_window_minutes(problem: Problem, state: State, round_id: int, first_km: float) -> float:
    round_ = state.rounds[round_id]
    if round_.any_window:
        return problem.longest_window
    return window_minutes(problem, state.shifts[round_.shift].window, first_km)


@compiled
def load_in_time(problem: Problem, km: float, inner_km: float, window: float) -> float:
    """The most milk for which a route keeps to a window's length and to the round's limit."""
    at_farms = window - inner_km * problem.minutes_per_km
    in_all = problem.max_round_minutes - km * problem.minutes_per_km
    if min(at_farms, in_all) < -1e-9:
        return 0.0
    most = math.inf
    if problem.loading_minutes > 0:
        most = at_farms / problem.loading_minutes
    if problem.loading_minutes + problem.unloading_minutes > 0:
        most = min(most, in_all / (problem.loading_minutes + problem.unloading_minutes))
    return max(most, 0.0)


@compiled
def set_limit(problem: Problem, state: State, round_id: int) -> None:
    round_ = state.rounds[round_id]
    inner_km = round_.km - round_.first_km - round_.last_km
    window = round_window_minutes(problem, state, round_id, round_.first_km)
    in_time = load_in_time(problem, round_.km, inner_km, window)
    round_.limit = min(problem.rigs[round_.rig].capacity, in_time)


@compiled
def measure(problem: Problem, state: State, round_id: int) -> None:
    """Bring a round's kilometres and its limit up to date with its route."""
    round_ = state.rounds[round_id]
    trace_path(problem, state, round_id)
    here, km, leg = PLANT, 0.0, 0.0
    for index in range(state.path_length):
        leg = road(problem, here, state.path[index])
        km += leg
        here = state.path[index]
    state.totals.travel += (km - round_.km) * problem.rigs[round_.rig].cost_per_km
    round_.km, round_.first_km, round_.last_km = km, road(problem, PLANT, state.path[0]), leg
    set_limit(problem, state, round_id)
