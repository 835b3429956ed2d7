"""The smallest changes to a state. They keep its lists and sums right, and check no rule."""

from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.references import copy_rows
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def copy_plan(source: State, target: State) -> None:
    totals = source.totals
    copy_rows(source.totals_table, target.totals_table, 1)
    copy_rows(source.visits, target.visits, totals.visits)
    copy_rows(source.rounds, target.rounds, totals.rounds)
    copy_rows(source.shifts, target.shifts, totals.shifts)
    copy_rows(source.farms, target.farms, len(source.farms))
    copy_rows(source.fleets, target.fleets, len(source.fleets))


@subroutine
def touch(state: State, round_id: int) -> None:
    """Mark a round for the repair to refit, and its times as out of date."""
    note = state.round_notes[round_id]
    state.rounds[round_id].changed = note.is_touched = True
    note.trips, note.has_segments = 0, False


@subroutine
def new_stamp(state: State) -> int:
    state.counters.stamp += 1
    return state.counters.stamp


@subroutine
def add_pending(state: State, farm: int) -> None:
    note = state.farm_notes[farm]
    if not note.is_pending:
        note.is_pending = True
        note.priority = -1.0
        state.pending[state.counters.pending] = farm
        state.counters.pending += 1


@subroutine
def load(state: State, visit_id: int, amount: float) -> None:
    """Take more of the farm's milk at a visit, or put some back if `amount` is negative."""
    visit = state.visits[visit_id]
    round_ = state.rounds[visit.round_id]
    visit.amount += amount
    round_.load += amount
    touch(state, visit.round_id)
    state.shifts[round_.shift].volume += amount
    state.farms[visit.farm].left -= amount
    state.totals.milk_left -= amount


@subroutine
def put_back(state: State, visit_id: int, amount: float) -> None:
    """Leave milk at its farm, for the repair to place."""
    load(state, visit_id, -amount)
    add_pending(state, state.visits[visit_id].farm)


@subroutine
def link(state: State, round_id: int, before: int, after: int) -> None:
    """Make two visits follow each other. `NONE` is the plant at either end."""
    if before == NONE:
        state.rounds[round_id].first = after
    else:
        state.visits[before].after = after
    if after == NONE:
        state.rounds[round_id].last = before
    else:
        state.visits[after].before = before


@subroutine
def add_visit(state: State, round_id: int, before: int, farm: int) -> int:
    """Add an empty stop that follows the visit `before`."""
    totals, round_ = state.totals, state.rounds[round_id]
    visit_id = totals.free_visit
    if visit_id == NONE:
        visit_id = totals.visits
        totals.visits += 1
    else:
        totals.free_visit = state.visits[visit_id].sibling
    visit = state.visits[visit_id]
    visit.farm, visit.round_id, visit.amount = farm, round_id, 0.0
    visit.sibling = state.farms[farm].first
    state.farms[farm].first = visit_id
    state.farms[farm].visits += 1
    link(state, round_id, visit_id, round_.first if before == NONE else state.visits[before].after)
    link(state, round_id, before, visit_id)
    round_.stops += 1
    touch(state, round_id)
    return visit_id


@subroutine
def remove_visit(state: State, visit_id: int) -> None:
    visit = state.visits[visit_id]
    put_back(state, visit_id, visit.amount)
    link(state, visit.round_id, visit.before, visit.after)
    state.rounds[visit.round_id].stops -= 1
    state.farms[visit.farm].visits -= 1
    other = state.farms[visit.farm].first
    if other == visit_id:
        state.farms[visit.farm].first = visit.sibling
    else:
        while state.visits[other].sibling != visit_id:
            other = state.visits[other].sibling
        state.visits[other].sibling = visit.sibling
    visit.round_id = NONE
    visit.sibling = state.totals.free_visit
    state.totals.free_visit = visit_id


@subroutine
def find_visit(state: State, round_id: int, farm: int) -> int:
    visit_id = state.farms[farm].first
    while visit_id != NONE and state.visits[visit_id].round_id != round_id:
        visit_id = state.visits[visit_id].sibling
    return visit_id


@subroutine
def join_shift(state: State, round_id: int, shift_id: int) -> None:
    round_, shift = state.rounds[round_id], state.shifts[shift_id]
    round_.shift, round_.next, round_.not_before = shift_id, shift.first, 0.0
    touch(state, round_id)
    shift.first = round_id
    shift.volume += round_.load


@subroutine
def leave_shift(state: State, round_id: int) -> None:
    round_ = state.rounds[round_id]
    shift = state.shifts[round_.shift]
    shift.volume -= round_.load
    other = shift.first
    if other == round_id:
        shift.first = round_.next
    else:
        while state.rounds[other].next != round_id:
            other = state.rounds[other].next
        state.rounds[other].next = round_.next


@subroutine
def _count_round(problem: Problem, state: State, round_id: int, sign: int) -> None:
    round_ = state.rounds[round_id]
    config = problem.configs[round_.config]
    state.fleets[config.truck_type].rounds += sign
    state.totals.routing += sign * (round_.km * config.cost_per_km + config.fixed_cost)


@subroutine
def set_config(problem: Problem, state: State, round_id: int, config_id: int) -> None:
    _count_round(problem, state, round_id, -1)
    state.rounds[round_id].config = config_id
    touch(state, round_id)
    _count_round(problem, state, round_id, 1)


@subroutine
def open_round(problem: Problem, state: State, shift_id: int, config_id: int) -> int:
    round_id = 1
    while round_id < state.totals.rounds and state.rounds[round_id].is_open:
        round_id += 1
    state.totals.rounds = max(state.totals.rounds, round_id + 1)
    round_ = state.rounds[round_id]
    round_.first = round_.last = NONE
    round_.stops = round_.queue_jump = round_.direct_legs = 0
    round_.load = round_.km = round_.unpacked = round_.ready = 0.0
    round_.config, round_.is_open, round_.any_window = config_id, True, False
    join_shift(state, round_id, shift_id)
    _count_round(problem, state, round_id, 1)
    return round_id


@subroutine
def close_round(problem: Problem, state: State, round_id: int) -> None:
    round_ = state.rounds[round_id]
    while round_.first != NONE:
        remove_visit(state, round_.first)
    leave_shift(state, round_id)
    _count_round(problem, state, round_id, -1)
    round_.is_open = round_.changed = False


@subroutine
def open_shift(state: State, window: int) -> int:
    """Add an empty shift at the end of the day."""
    shift = state.shifts[state.totals.shifts]
    shift.start = state.shifts[state.totals.shifts - 1].start if state.totals.shifts else 0.0
    shift.first, shift.volume, shift.window = NONE, 0.0, window
    state.totals.shifts += 1
    return state.totals.shifts - 1


@subroutine
def renumber_shift(state: State, shift_id: int) -> None:
    """Tell the rounds of a shift where it now stands."""
    round_id = state.shifts[shift_id].first
    while round_id != NONE:
        state.rounds[round_id].shift = shift_id
        round_id = state.rounds[round_id].next


@subroutine
def is_full(state: State) -> bool:
    """Whether a table is too near its end for one more move. Only absurd plans get there."""
    totals = state.totals
    few_visits = totals.visits + len(state.farms) + 8 >= len(state.visits)
    return few_visits or max(totals.rounds, totals.shifts) + 8 >= len(state.rounds)


@subroutine
def trade_shifts(state: State, one: int, other: int) -> None:
    """Two different rounds each go to the shift of the other."""
    shift_a, shift_b = state.rounds[one].shift, state.rounds[other].shift
    leave_shift(state, one)
    leave_shift(state, other)
    join_shift(state, one, shift_b)
    join_shift(state, other, shift_a)


@subroutine
def _touch_rounds(state: State, shift_id: int) -> None:
    round_id = state.shifts[shift_id].first
    while round_id != NONE:
        touch(state, round_id)
        round_id = state.rounds[round_id].next


@subroutine
def set_window(state: State, shift_id: int, window: int) -> None:
    """Windows differ in length, so in another one a round has time for more or less milk."""
    state.shifts[shift_id].window = window
    _touch_rounds(state, shift_id)


@subroutine
def swap_shifts(state: State, one: int, other: int) -> None:
    """Two shifts trade their places in the day. The windows stay with the places."""
    first, second = state.shifts[one], state.shifts[other]
    first.first, second.first = second.first, first.first
    first.volume, second.volume = second.volume, first.volume
    first.start, second.start = second.start, first.start
    for shift_id in (one, other):
        renumber_shift(state, shift_id)
        if first.window != second.window:
            _touch_rounds(state, shift_id)


@subroutine
def move_shift(state: State, source: int, target: int) -> None:
    step = 1 if target > source else -1
    for place in range(source, target, step):
        swap_shifts(state, place, place + step)
