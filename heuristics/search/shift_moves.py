"""Moves that change which rounds share a shift, the order of the shifts, and their windows."""

import math

from rmtp.heuristics.search.draws import (
    any_round,
    any_visit,
    any_visit_of,
    below,
    near_farm,
    uniform,
    visit_to,
)
from rmtp.heuristics.search.edits import (
    add_visit,
    close_round,
    join_shift,
    leave_shift,
    load,
    move_shift,
    open_round,
    open_shift,
    put_back,
    remove_visit,
    set_window,
    swap_shifts,
    trade_shifts,
)
from rmtp.heuristics.search.fleet import has_round_to_spare
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.heuristics.search.trips import list_trips, skip_to_trip
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def _any_shift(problem: Problem, state: State) -> int:
    """One of the shifts, or a new one anywhere in the day."""
    shifts = state.totals.shifts
    chosen = below(state, shifts + 1)
    if chosen == shifts:
        open_shift(state, state.shifts[shifts - 1].window)
        chosen = below(state, shifts + 1)
        move_shift(state, shifts, chosen)
        if uniform(state) < 0.3:
            state.shifts[chosen].window = below(state, len(problem.day.windows))
        state.strategy.must_improve = problem.day.shift_cost == 0
    return chosen


@subroutine
def _opening_shift(state: State) -> int:
    """The first shift of some window. A minute gained there is gained by all that queue behind."""
    shift_id = below(state, state.totals.shifts)
    while shift_id > 0 and state.shifts[shift_id - 1].window == state.shifts[shift_id].window:
        shift_id -= 1
    return shift_id


@subroutine
def _config_for(problem: Problem, state: State, amount: float) -> int:
    """Of a few configurations with a round to spare, the nearest in size. -1 if none came up."""
    best, least = -1, math.inf
    for _ in range(8):
        config_id = below(state, len(problem.configs))
        miss = abs(problem.configs[config_id].capacity - amount)
        if miss < least and has_round_to_spare(
            problem, state, problem.configs[config_id].truck_type
        ):
            best, least = config_id, miss
    return best


@subroutine
def _send_alone(problem: Problem, state: State, shift_id: int, farm: int, amount: float) -> None:
    """Open a round to one farm. With no truck for it, the milk stays for the repair."""
    state.strategy.saves_waiting = True
    config_id = _config_for(problem, state, amount)
    if config_id >= 0:
        round_id = open_round(problem, state, shift_id, config_id)
        state.rounds[round_id].direct_legs = state.strategy.direct_legs
        load(state, add_visit(state, round_id, NONE, farm), amount)


@subroutine
def split_round(problem: Problem, state: State) -> bool:
    """Give a stop, or part of its milk, a round of its own: short rounds are back sooner."""
    visit_id = any_visit(state)
    if uniform(state) < 0.5:
        visit_id = any_visit_of(state, state.shifts[_opening_shift(state)].first)
    visit = state.visits[visit_id]
    farm, shift_id = visit.farm, state.rounds[visit.round_id].shift
    amount = visit.amount * min(1.0, 3 * uniform(state))
    if state.farms[farm].visits < problem.day.max_visits:
        put_back(state, visit_id, amount)
    else:
        amount = visit.amount
        remove_visit(state, visit_id)
    if uniform(state) < 0.3:
        shift_id = _any_shift(problem, state)
    _send_alone(problem, state, shift_id, farm, amount)
    return True


@subroutine
def quicken_shift(problem: Problem, state: State) -> bool:
    """Replace rounds of a window's first shift by rounds to single farms near the plant."""
    shift_id = _opening_shift(state)
    shift = state.shifts[shift_id]
    volume = shift.volume
    for _ in range(1 + below(state, 3)):
        if shift.first != NONE:
            close_round(problem, state, shift.first)
    for _ in range(6):
        farm = near_farm(problem, state, PLANT) if below(state, 3) else problem.neighbours[PLANT, 0]
        visit_id = visit_to(state, farm)
        if visit_id != NONE and state.rounds[state.visits[visit_id].round_id].shift != shift_id:
            remove_visit(state, visit_id)
        amount = min(state.farms[farm].left, volume - shift.volume)
        if amount > problem.dust:
            _send_alone(problem, state, shift_id, farm, amount)
        if shift.volume > 0.85 * volume:
            break
    return True


@subroutine
def move_round(problem: Problem, state: State) -> bool:
    """Deliver a round to another shift, or to a new one."""
    round_id, target = any_round(state), _any_shift(problem, state)
    leave_shift(state, round_id)
    join_shift(state, round_id, target)
    return True


@subroutine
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


@subroutine
def reorder_shifts(problem: Problem, state: State) -> bool:
    """Swap two shifts, or move one to another place in the day."""
    one, other = below(state, state.totals.shifts), below(state, state.totals.shifts)
    if one == other:
        return False
    if uniform(state) < 0.7:
        swap_shifts(state, one, other)
    else:
        move_shift(state, one, other)
    return True


@subroutine
def change_window(problem: Problem, state: State) -> bool:
    """Give a shift another window, and mostly keep the others' windows in order around it."""
    chosen, window = below(state, state.totals.shifts), below(state, len(problem.day.windows))
    if state.shifts[chosen].window == window:
        return False
    in_order = uniform(state) < 0.9
    for shift_id in range(state.totals.shifts):
        shift = state.shifts[shift_id]
        out_of_order = shift.window > window if shift_id < chosen else shift.window < window
        if shift_id == chosen or (in_order and out_of_order):
            set_window(state, shift_id, window)
    return True


@subroutine
def change_hours(problem: Problem, state: State) -> bool:
    """Send a round in its farms' earlier or later windows. Its shift may then have to wait."""
    round_id = any_round(state)
    round_, before = state.rounds[round_id], state.rounds[round_id].not_before
    skip_to_trip(problem, state, round_id, below(state, list_trips(problem, state, round_id)))
    # A delay that gains nothing would hinder the other moves.
    state.strategy.must_improve = round_.not_before > before
    return round_.not_before != before
