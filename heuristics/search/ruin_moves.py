"""Moves that take part of a plan away, and leave it to the repair to do better.

Every move marks the rounds that it changes, and may overfill them: the repair sees to that. It
returns False if it found nothing to do, and has then changed nothing.
"""

from rmtp.heuristics.search.draws import any_round, any_visit, below, near_farm, uniform, visit_to
from rmtp.heuristics.search.edits import close_round, remove_visit
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.subroutines import subroutine

_SHRINK = 0.25


@subroutine
def _remove_string(state: State, visit_id: int, length: int) -> None:
    """Remove up to `length` stops in a row around this one. In a long round, some may stay."""
    spare = state.rounds[state.visits[visit_id].round_id].stops - length
    kept = 1 + below(state, spare) if spare > 4 and uniform(state) < 0.5 else 0
    gap = below(state, length) if kept else 0
    for _ in range(below(state, length + kept)):
        if state.visits[visit_id].before != NONE:
            visit_id = state.visits[visit_id].before
    for index in range(length + kept):
        if visit_id != NONE:
            following = state.visits[visit_id].after
            if not gap < index <= gap + kept:
                remove_visit(state, visit_id)
            visit_id = following


@subroutine
def remove_strings(problem: Problem, state: State) -> bool:
    """Cut a string of stops out of each of a few rounds that pass close to one farm."""
    centre, strings = state.visits[any_visit(state)].farm, 1 + below(state, 3)
    for rank in range(len(problem.neighbours[PLANT])):
        visit_id = visit_to(state, problem.neighbours[centre, rank])
        round_ = state.rounds[state.visits[visit_id].round_id]
        if visit_id != NONE and not round_.changed:
            _remove_string(state, visit_id, 1 + below(state, min(round_.stops, 10)))
            strings -= 1
            if strings == 0:
                break
    state.strategy.shrinks_first = uniform(state) < _SHRINK
    return True


@subroutine
def remove_farms(problem: Problem, state: State) -> bool:
    """Remove every visit to a few farms, each close to the one before."""
    farm = state.visits[any_visit(state)].farm
    for _ in range(1 + below(state, 4)):
        while state.farms[farm].first != NONE:
            remove_visit(state, state.farms[farm].first)
        farm = near_farm(problem, state, farm)
    state.strategy.shrinks_first = uniform(state) < _SHRINK
    return True


@subroutine
def remove_rounds(problem: Problem, state: State) -> bool:
    """Remove a round, and often one that passes close to it."""
    round_id = any_round(state)
    farm = state.visits[state.rounds[round_id].first].farm
    close_round(problem, state, round_id)
    visit_id = visit_to(state, near_farm(problem, state, farm))
    if visit_id != NONE and uniform(state) < 0.5:
        close_round(problem, state, state.visits[visit_id].round_id)
    return True


@subroutine
def remove_shift(problem: Problem, state: State) -> bool:
    """Remove a shift's rounds, or a few of them if it has many."""
    shift = state.shifts[below(state, state.totals.shifts)]
    for _ in range(4):
        if shift.first != NONE:
            close_round(problem, state, shift.first)
    return True


@subroutine
def release_truck(problem: Problem, state: State) -> bool:
    """Remove all the rounds of one truck, so that the others may do without its fixed cost."""
    chosen = state.rounds[any_round(state)]
    truck, type_id = chosen.truck, problem.configs[chosen.config].truck_type
    if problem.truck_types[type_id].hire_cost == 0:
        return False
    for round_id in range(1, state.totals.rounds):
        if state.rounds[round_id].is_open and state.rounds[round_id].truck == truck:
            close_round(problem, state, round_id)
    state.fleets[type_id].lined_up = max(0, state.fleets[type_id].lined_up - 1)
    state.strategy.barred_type = type_id
    return True
