"""Make a changed round keep its capacities, by putting back the milk that no longer fits."""

from rmtp.heuristics.search.compartments import adopt_groups, group_room, list_parcels, regroup
from rmtp.heuristics.search.draws import any_visit_of, uniform
from rmtp.heuristics.search.edits import put_back, remove_visit
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import measure
from rmtp.heuristics.search.state import FIRST_LEG, LAST_LEG, NONE, State
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def shed(problem: Problem, state: State, round_id: int, excess: float) -> float:
    """Put back `excess` from a random stop onwards, and return what the round could not give."""
    round_ = state.rounds[round_id]
    if excess <= problem.dust:
        return 0.0
    visit_id = any_visit_of(state, round_id)
    for _ in range(round_.stops):
        visit = state.visits[visit_id]
        amount = min(visit.amount, excess)
        if amount > 0:
            put_back(state, visit_id, amount)
            excess -= amount
        visit_id = round_.first if visit.after == NONE else visit.after
    return excess


@subroutine
def _fit_tank(problem: Problem, state: State, shift_id: int) -> None:
    shift = state.shifts[shift_id]
    excess, round_id = shift.volume - problem.day.tank_capacity, shift.first
    while excess > problem.dust:
        following = state.rounds[round_id].next
        if uniform(state) < 0.5:
            shed(problem, state, round_id, excess)
            excess = shift.volume - problem.day.tank_capacity
        round_id = shift.first if following == NONE else following


@subroutine
def _fit_groups(problem: Problem, state: State, round_id: int) -> None:
    round_ = state.rounds[round_id]
    parcels, excess = 0, 0.0
    if round_.stops > problem.configs[round_.config].ungrouped_farms:
        parcels = list_parcels(state, round_id)
        excess = regroup(problem, state, round_.config, parcels)
    adopt_groups(problem, state, round_id, parcels)
    if excess <= problem.dust:
        return
    visit_id = any_visit_of(state, round_id)
    for _ in range(round_.stops):
        visit = state.visits[visit_id]
        amount = min(visit.amount, -group_room(state, visit_id))
        if amount > problem.dust:
            put_back(state, visit_id, amount)
        visit_id = round_.first if visit.after == NONE else visit.after


@subroutine
def _drop_forbidden_stops(problem: Problem, state: State, round_id: int) -> None:
    """Those at a farm that is closed to the truck, or that has had too many visits."""
    day, round_ = problem.day, state.rounds[round_id]
    access, visit_id = day.access[problem.configs[round_.config].truck], round_.first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        if not access[visit.farm] or state.farms[visit.farm].visits > day.max_visits:
            remove_visit(state, visit_id)
        visit_id = visit.after


@subroutine
def _try_direct_roads(problem: Problem, state: State, round_id: int) -> None:
    """A shortcut on the first or last leg saves km, but moves driving into the day's window."""
    round_ = state.rounds[round_id]
    legs, limit = round_.direct_legs, round_.limit
    lacks_time = limit < min(round_.load, problem.configs[round_.config].capacity) - problem.dust
    if lacks_time and round_.path_stops > round_.stops and uniform(state) < 0.5:
        round_.direct_legs |= FIRST_LEG if uniform(state) < 0.5 else LAST_LEG
        measure(problem, state, round_id)
        if round_.limit <= limit:
            round_.direct_legs = legs
            measure(problem, state, round_id)


@subroutine
def refit(problem: Problem, state: State, round_id: int) -> None:
    """Bring a round within its limits after any change to its stops, truck or shift."""
    round_ = state.rounds[round_id]
    if problem.has_access_limits or problem.limits_visits:
        _drop_forbidden_stops(problem, state, round_id)
    measure(problem, state, round_id)
    _try_direct_roads(problem, state, round_id)
    _fit_groups(problem, state, round_id)
    shed(problem, state, round_id, round_.load - round_.limit)
    _fit_tank(problem, state, round_.shift)
