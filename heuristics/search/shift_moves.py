"""Moves that change which rounds share a shift, the order of the shifts, and their windows."""

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.edits import (
    join_shift,
    leave_shift,
    open_shift,
    renumber_shift,
    trade_shifts,
)
from rmtp.heuristics.search.picks import any_round
from rmtp.heuristics.search.records import NONE, Problem, State


@compiled
def _mark_rounds(state: State, shift_id: int) -> None:
    """Windows differ in length, so in another one a round has time for more or less milk."""
    round_id = state.shifts[shift_id].first
    while round_id != NONE:
        state.rounds[round_id].changed = True
        round_id = state.rounds[round_id].next


@compiled
def _swap_places(state: State, one: int, other: int) -> None:
    """Two shifts trade their rounds. The windows stay with the places."""
    first, second = state.shifts[one], state.shifts[other]
    first.first, second.first = second.first, first.first
    first.volume, second.volume = second.volume, first.volume
    for shift_id in (one, other):
        renumber_shift(state, shift_id)
        if first.window != second.window:
            _mark_rounds(state, shift_id)


@compiled
def _slide(state: State, source: int, target: int) -> None:
    step = 1 if target > source else -1
    for place in range(source, target, step):
        _swap_places(state, place, place + step)


@compiled
def move_round(problem: Problem, state: State) -> bool:
    """Deliver a round to another shift, or to a new one."""
    round_id = any_round(state)
    shifts = state.totals.shifts
    target = below(state, shifts + 1)
    if target == shifts:
        open_shift(state, state.shifts[shifts - 1].window)
        target = below(state, shifts + 1)
        _slide(state, shifts, target)
        if uniform(state) < 0.3:
            state.shifts[target].window = below(state, problem.window_count)
        state.style.must_improve = problem.shift_cost == 0
    leave_shift(state, round_id)
    join_shift(state, round_id, target)
    return True


@compiled
def swap_rounds(problem: Problem, state: State) -> bool:
    """Two rounds trade shifts. Of a few partners, the one with the closest load is taken."""
    one = other = any_round(state)
    first = state.rounds[one]
    for _ in range(1 + below(state, 2 + state.totals.shifts // 2)):
        drawn = any_round(state)
        second = state.rounds[drawn]
        closer = abs(second.load - first.load) < abs(state.rounds[other].load - first.load)
        if second.shift != first.shift and (other == one or closer):
            other = drawn
    if other == one:
        return False
    trade_shifts(state, one, other)
    return True


@compiled
def reorder_shifts(problem: Problem, state: State) -> bool:
    """Swap two shifts, or move one to another place in the day."""
    one, other = below(state, state.totals.shifts), below(state, state.totals.shifts)
    if one == other:
        return False
    if uniform(state) < 0.7:
        _swap_places(state, one, other)
    else:
        _slide(state, one, other)
    return True


@compiled
def change_window(problem: Problem, state: State) -> bool:
    """Give a shift another window, and mostly keep the others' windows in order around it."""
    chosen, window = below(state, state.totals.shifts), below(state, problem.window_count)
    if state.shifts[chosen].window == window:
        return False
    in_order = uniform(state) < 0.9
    for shift_id in range(state.totals.shifts):
        shift = state.shifts[shift_id]
        out_of_order = shift.window > window if shift_id < chosen else shift.window < window
        if shift_id == chosen or (in_order and out_of_order):
            shift.window = window
            _mark_rounds(state, shift_id)
    return True
