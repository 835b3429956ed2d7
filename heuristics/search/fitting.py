"""Make a changed round keep its capacities, by putting back the milk that no longer fits."""

from rmtp.heuristics.search.compiled import compiled, uniform
from rmtp.heuristics.search.edits import any_visit_of, put_back
from rmtp.heuristics.search.holds import adopt_holds, divide, hold_room, list_parcels
from rmtp.heuristics.search.records import NONE, Problem, State
from rmtp.heuristics.search.routes import measure


@compiled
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


@compiled
def fit_tank(problem: Problem, state: State, shift_id: int) -> None:
    shift = state.shifts[shift_id]
    excess, round_id = shift.volume - problem.tank_capacity, shift.first
    while excess > problem.dust:
        following = state.rounds[round_id].next
        if uniform(state) < 0.5:
            shed(problem, state, round_id, excess)
            excess = shift.volume - problem.tank_capacity
        round_id = shift.first if following == NONE else following


@compiled
def _fit_holds(problem: Problem, state: State, round_id: int) -> None:
    round_ = state.rounds[round_id]
    parcels, excess = 0, 0.0
    if round_.stops > problem.rigs[round_.rig].free_farms:
        parcels = list_parcels(problem, state, round_id)
        excess = divide(problem, state, round_.rig, parcels)
    adopt_holds(problem, state, round_id, parcels)
    if excess <= problem.dust:
        return
    visit_id = any_visit_of(state, round_id)
    for _ in range(round_.stops):
        visit = state.visits[visit_id]
        amount = min(visit.amount, -hold_room(state, visit_id))
        if amount > problem.dust:
            put_back(state, visit_id, amount)
        visit_id = round_.first if visit.after == NONE else visit.after


@compiled
def refit(problem: Problem, state: State, round_id: int) -> None:
    """Bring a round within its capacities after any change to its stops, rig or shift."""
    round_ = state.rounds[round_id]
    round_.changed = True
    measure(problem, state, round_id)
    _fit_holds(problem, state, round_id)
    shed(problem, state, round_id, round_.load - round_.limit)
    fit_tank(problem, state, round_.shift)
