"""Moves that change which rounds share a shift, the order of the shifts, and their windows."""

import math

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.edits import (
    add_visit,
    any_visit_of,
    close_round,
    has_round_to_spare,
    join_shift,
    leave_shift,
    load,
    open_round,
    open_shift,
    put_back,
    remove_visit,
    renumber_shift,
    trade_shifts,
)
from rmtp.heuristics.search.picks import any_round, any_visit, neighbour, visit_to
from rmtp.heuristics.search.records import NONE, Problem, State
from rmtp.model.numeric.arrays import PLANT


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
def _any_shift(problem: Problem, state: State) -> int:
    """One of the shifts, or a new one anywhere in the day."""
    shifts = state.totals.shifts
    chosen = below(state, shifts + 1)
    if chosen == shifts:
        open_shift(state, state.shifts[shifts - 1].window)
        chosen = below(state, shifts + 1)
        _slide(state, shifts, chosen)
        if uniform(state) < 0.3:
            state.shifts[chosen].window = below(state, problem.window_count)
        state.style.must_improve = problem.shift_cost == 0
    return chosen


@compiled
def _opening_shift(state: State) -> int:
    """The first shift of some window. A minute gained there is gained by all that queue behind."""
    shift_id = below(state, state.totals.shifts)
    while shift_id > 0 and state.shifts[shift_id - 1].window == state.shifts[shift_id].window:
        shift_id -= 1
    return shift_id


@compiled
def _rig_for(problem: Problem, state: State, amount: float) -> int:
    """Of a few rigs that have a round to spare, the one nearest in size. -1 if none came up."""
    best, least = -1, math.inf
    for _ in range(8):
        rig_id = below(state, problem.rig_count)
        miss = abs(problem.rigs[rig_id].capacity - amount)
        if miss < least and has_round_to_spare(problem, state, problem.rigs[rig_id].kind):
            best, least = rig_id, miss
    return best


@compiled
def _send_alone(problem: Problem, state: State, shift_id: int, farm: int, amount: float) -> None:
    """Open a round to one farm. With no truck for it, the milk stays for the repair."""
    state.style.saves_waiting = True
    rig_id = _rig_for(problem, state, amount)
    if rig_id >= 0:
        round_id = open_round(problem, state, shift_id, rig_id)
        state.rounds[round_id].direct_legs = state.style.direct_legs
        load(state, add_visit(state, round_id, NONE, farm), amount)


@compiled
def split_round(problem: Problem, state: State) -> bool:
    """Give a stop, or part of its milk, a round of its own: short rounds are back sooner."""
    visit_id = any_visit(state)
    if uniform(state) < 0.5:
        visit_id = any_visit_of(state, state.shifts[_opening_shift(state)].first)
    visit = state.visits[visit_id]
    amount = visit.amount * min(1.0, 3 * uniform(state))
    put_back(state, visit_id, amount)
    shift_id = state.rounds[visit.round_id].shift
    if uniform(state) < 0.3:
        shift_id = _any_shift(problem, state)
    _send_alone(problem, state, shift_id, visit.farm, amount)
    return True


@compiled
def quicken_shift(problem: Problem, state: State) -> bool:
    """Replace rounds of a window's first shift by rounds to single farms near the plant."""
    shift_id = _opening_shift(state)
    shift = state.shifts[shift_id]
    volume = shift.volume
    for _ in range(1 + below(state, 3)):
        if shift.first != NONE:
            close_round(problem, state, shift.first)
    for _ in range(6):
        farm = neighbour(problem, PLANT, int(uniform(state) ** 3 * problem.neighbour_count))
        visit_id = visit_to(state, farm)
        if visit_id != NONE and state.rounds[state.visits[visit_id].round_id].shift != shift_id:
            remove_visit(state, visit_id)
        amount = min(state.farms[farm].left, volume - shift.volume)
        if amount > problem.dust:
            _send_alone(problem, state, shift_id, farm, amount)
        if shift.volume > 0.85 * volume:
            break
    return True


@compiled
def move_round(problem: Problem, state: State) -> bool:
    """Deliver a round to another shift, or to a new one."""
    round_id, target = any_round(state), _any_shift(problem, state)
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
