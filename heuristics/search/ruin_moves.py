"""Moves that take part of a plan away, and leave it to the repair to do better.

Every move marks the rounds that it changes, and may overfill them: the repair sees to that. It
returns False if it found nothing to do, and has then changed nothing.
"""

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.edits import close_round, remove_visit
from rmtp.heuristics.search.picks import (
    any_round,
    any_visit,
    near_farm,
    neighbour,
    visit_to,
)
from rmtp.heuristics.search.records import NONE, Problem, State

_SHRINK = 0.25


@compiled
def _remove_string(state: State, visit_id: int, length: int) -> None:
    """Remove up to `length` stops in a row, among them this one."""
    for _ in range(below(state, length)):
        if state.visits[visit_id].before != NONE:
            visit_id = state.visits[visit_id].before
    for _ in range(length):
        if visit_id != NONE:
            following = state.visits[visit_id].after
            remove_visit(state, visit_id)
            visit_id = following


@compiled
def remove_strings(problem: Problem, state: State) -> bool:
    """Cut a string of stops out of each of a few rounds that pass close to one farm."""
    centre, strings = state.visits[any_visit(state)].farm, 1 + below(state, 3)
    for rank in range(problem.neighbour_count):
        visit_id = visit_to(state, neighbour(problem, centre, rank))
        round_ = state.rounds[state.visits[visit_id].round_id]
        if visit_id != NONE and not round_.changed:
            _remove_string(state, visit_id, 1 + below(state, min(round_.stops, 10)))
            strings -= 1
            if strings == 0:
                break
    state.style.shrinks_rigs = uniform(state) < _SHRINK
    return True


@compiled
def remove_farms(problem: Problem, state: State) -> bool:
    """Remove every visit to a few farms, each close to the one before."""
    farm = state.visits[any_visit(state)].farm
    for _ in range(1 + below(state, 4)):
        while state.farms[farm].first != NONE:
            remove_visit(state, state.farms[farm].first)
        farm = near_farm(problem, state, farm)
    state.style.shrinks_rigs = uniform(state) < _SHRINK
    return True


@compiled
def remove_rounds(problem: Problem, state: State) -> bool:
    """Remove a round, and often one that passes close to it."""
    round_id = any_round(state)
    farm = state.visits[state.rounds[round_id].first].farm
    close_round(problem, state, round_id)
    visit_id = visit_to(state, near_farm(problem, state, farm))
    if visit_id != NONE and uniform(state) < 0.5:
        close_round(problem, state, state.visits[visit_id].round_id)
    return True


@compiled
def remove_shift(problem: Problem, state: State) -> bool:
    """Remove a shift's rounds, or a few of them if it has many."""
    shift = state.shifts[below(state, state.totals.shifts)]
    for _ in range(4):
        if shift.first != NONE:
            close_round(problem, state, shift.first)
    return True
