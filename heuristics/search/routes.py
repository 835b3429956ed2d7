"""A round's path: its length, the empty stops that shorten it, and the milk it has time for."""

import math

from rmtp.heuristics.search.edits import new_stamp, touch
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import ALL_LEGS, FIRST_LEG, INNER_LEGS, LAST_LEG, NONE, State
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats
from rmtp.model.numeric.roads import SHORTCUTS
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import time_for_milk


@subroutine
def detour(roads: Floats, before: int, farm: int, after: int) -> float:
    return roads[before, farm] + roads[farm, after] - roads[before, after]


@subroutine
def _saves_more_later(problem: Problem, state: State, visit_id: int, farm: int, km: float) -> bool:
    """Whether a leg after the visit would save more than `km` by way of the farm."""
    while visit_id != NONE:
        here, visit_id = state.visits[visit_id].farm, state.visits[visit_id].after
        there = state.visits[visit_id].farm
        saving = problem.day.km[here, there] - problem.short.km[here, there]
        if saving > km + 1e-9 and problem.shortcuts[here, there, 0] == farm:
            return True
    return False


@subroutine
def _free_shortcut(problem: Problem, state: State, here: int, visit_id: int) -> int:
    """A farm on the way to the visit, or the plant if none is free: a round calls only once."""
    there = state.visits[visit_id].farm
    for rank in range(SHORTCUTS):
        farm = PLANT + problem.shortcuts[here, there, rank]
        if farm == PLANT:
            break
        note, saving = state.farm_notes[farm], -detour(problem.day.km, here, farm, there)
        is_free = note.on_route != state.counters.stamp
        if is_free and not _saves_more_later(problem, state, visit_id, farm, saving):
            note.on_route = state.counters.stamp
            return farm
    return PLANT


@subroutine
def _take_byway(problem: Problem, state: State, here: int, visit_id: int, count: int) -> int:
    """Add the leg's byway to the first `count` farms of the path, if it is free. Count them all."""
    there = state.visits[visit_id].farm
    single = PLANT + problem.shortcuts[here, there, 0]
    gain = problem.day.km[here, there] - problem.short.km[here, there]
    if single != PLANT:
        gain += detour(problem.day.km, here, single, there)
    farm, end = PLANT + problem.byways[here, there], count
    while farm != PLANT and gain > 1e-9:
        is_taken = state.farm_notes[farm].on_route == state.counters.stamp
        if is_taken or _saves_more_later(problem, state, visit_id, farm, gain):
            return count
        state.path[end] = farm
        farm, end = PLANT + problem.byways[farm, there], end + 1
    for index in range(count, end):
        state.farm_notes[state.path[index]].on_route = state.counters.stamp
    return end


@subroutine
def trace_path(problem: Problem, state: State, round_id: int) -> int:
    """Write the round's farms to `state.path`, with its shortcuts, and count them."""
    round_ = state.rounds[round_id]
    direct_legs = round_.direct_legs if problem.takes_shortcuts else ALL_LEGS
    if direct_legs != ALL_LEGS:
        stamp, visit_id = new_stamp(state), round_.first
        while visit_id != NONE:
            state.farm_notes[state.visits[visit_id].farm].on_route = stamp
            visit_id = state.visits[visit_id].after
    here, visit_id, leg, count = PLANT, round_.first, FIRST_LEG, 0
    for _ in range(round_.stops + 1):
        visit = state.visits[visit_id]
        if not direct_legs & leg:
            before = count
            if problem.takes_byways and problem.byways[here, visit.farm] != PLANT:
                count = _take_byway(problem, state, here, visit_id, count)
            if count == before:
                state.path[count] = _free_shortcut(problem, state, here, visit_id)
                count += state.path[count] != PLANT
        state.path[count], state.amounts[count] = visit.farm, visit.amount
        count += 1
        here, visit_id = visit.farm, visit.after
        leg = LAST_LEG if visit_id == NONE else INNER_LEGS
    return count - 1


@subroutine
def loading_window(problem: Problem, state: State, round_id: int) -> int:
    """The one of the day's windows whose length limits the round's load."""
    round_ = state.rounds[round_id]
    return problem.longest_window if round_.any_window else state.shifts[round_.shift].window


@subroutine
def load_in_time(
    problem: Problem, day: DayArrays, window: int, first: int, busy: float, last: int
) -> float:
    """The most milk for a route with so many minutes of driving and service."""
    inner = busy - day.minutes[PLANT, first] - day.minutes[last, PLANT]
    most = time_for_milk(day, window, first, inner, last)
    # Where lateness is priced stop by stop, that guides the search better than an empty truck.
    return math.inf if most == 0 and problem.has_farm_windows else most


@subroutine
def capped(state: State, round_id: int, milk: float) -> float:
    cap = state.round_notes[round_id].cap
    return min(milk, cap) if cap > 0 else milk


@subroutine
def time_limit(problem: Problem, state: State, round_id: int) -> float:
    """The most milk that a round has time for."""
    round_, window = state.rounds[round_id], loading_window(problem, state, round_id)
    first, last = round_.first_node, round_.last_node
    most = load_in_time(problem, problem.day, window, first, round_.busy, last)
    return capped(state, round_id, most)


@subroutine
def measure(problem: Problem, state: State, round_id: int) -> None:
    """Bring a round's kilometres, minutes and limit up to date with its route."""
    day, round_ = problem.day, state.rounds[round_id]
    config, stops = problem.configs[round_.config], trace_path(problem, state, round_id)
    here, km, busy = PLANT, 0.0, 0.0
    for index in range(stops + 1):
        there = state.path[index]
        km += day.km[here, there]
        busy += day.minutes[here, there] + day.service_minutes[there]
        here = there
    state.totals.routing += (km - round_.km) * config.cost_per_km
    round_.km, round_.busy, round_.path_stops = km, busy, stops
    round_.first_node, round_.last_node = state.path[0], state.path[max(0, stops - 1)]
    touch(state, round_id)
    round_.limit = min(config.capacity, time_limit(problem, state, round_id))
