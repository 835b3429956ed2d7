"""The smallest changes to a state. They keep its lists and sums right, and check no rule."""

from rmtp.heuristics.search.compiled import below, compiled
from rmtp.heuristics.search.records import NONE, Problem, Record, State


@compiled
def copy_plan(problem: Problem, source: State, target: State) -> None:
    totals = source.totals
    target.totals = totals
    for index in range(totals.visits):
        target.visits[index] = source.visits[index]
    for index in range(totals.rounds):
        target.rounds[index] = source.rounds[index]
    for index in range(totals.shifts):
        target.shifts[index] = source.shifts[index]
    for index in range(problem.nodes):
        target.farms[index] = source.farms[index]
    for index in range(problem.kind_count):
        target.rounds_of_kind[index] = source.rounds_of_kind[index]


@compiled
def new_stamp(state: State) -> int:
    state.stamp += 1
    return state.stamp


@compiled
def add_pending(state: State, farm: int) -> None:
    note = state.farm_notes[farm]
    if not note.pending:
        note.pending = True
        note.priority = -1.0
        state.pending[state.pending_count] = farm
        state.pending_count += 1


@compiled
def load(state: State, visit_id: int, amount: float) -> None:
    """Take more of the farm's milk at a visit, or put some back if `amount` is negative."""
    visit = state.visits[visit_id]
    round_ = state.rounds[visit.round_id]
    visit.amount += amount
    round_.load += amount
    round_.changed = True
    state.shifts[round_.shift].volume += amount
    state.farms[visit.farm].left -= amount
    state.totals.milk_left -= amount


@compiled
def put_back(state: State, visit_id: int, amount: float) -> None:
    """Leave milk at its farm, for the repair to place."""
    load(state, visit_id, -amount)
    add_pending(state, state.visits[visit_id].farm)


@compiled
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


@compiled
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
    link(state, round_id, visit_id, round_.first if before == NONE else state.visits[before].after)
    link(state, round_id, before, visit_id)
    round_.stops += 1
    round_.changed = True
    return visit_id


@compiled
def remove_visit(state: State, visit_id: int) -> None:
    visit = state.visits[visit_id]
    put_back(state, visit_id, visit.amount)
    link(state, visit.round_id, visit.before, visit.after)
    state.rounds[visit.round_id].stops -= 1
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


@compiled
def find_visit(state: State, round_id: int, farm: int) -> int:
    visit_id = state.farms[farm].first
    while visit_id != NONE and state.visits[visit_id].round_id != round_id:
        visit_id = state.visits[visit_id].sibling
    return visit_id


@compiled
def any_visit_of(state: State, round_id: int) -> int:
    visit_id = state.rounds[round_id].first
    for _ in range(below(state, state.rounds[round_id].stops)):
        visit_id = state.visits[visit_id].after
    return visit_id


@compiled
def join_shift(state: State, round_id: int, shift_id: int) -> None:
    round_, shift = state.rounds[round_id], state.shifts[shift_id]
    round_.shift, round_.next, round_.changed = shift_id, shift.first, True
    shift.first = round_id
    shift.volume += round_.load


@compiled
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


@compiled
def _count_round(problem: Problem, state: State, round_id: int, sign: int) -> None:
    round_ = state.rounds[round_id]
    rig = problem.rigs[round_.rig]
    state.rounds_of_kind[rig.kind] += sign
    state.totals.travel += sign * round_.km * rig.cost_per_km


@compiled
def set_rig(problem: Problem, state: State, round_id: int, rig_id: int) -> None:
    _count_round(problem, state, round_id, -1)
    state.rounds[round_id].rig = rig_id
    state.rounds[round_id].changed = True
    _count_round(problem, state, round_id, 1)


@compiled
def has_round_to_spare(problem: Problem, state: State, kind: int) -> bool:
    return state.rounds_of_kind[kind] < problem.kinds[kind].max_rounds


@compiled
def can_swap(problem: Problem, state: State, now: Record, rig: Record) -> bool:
    """Whether a round could change from one rig to another."""
    return rig.kind == now.kind or has_round_to_spare(problem, state, rig.kind)


@compiled
def open_round(problem: Problem, state: State, shift_id: int, rig_id: int) -> int:
    round_id = 1
    while round_id < state.totals.rounds and state.rounds[round_id].is_open:
        round_id += 1
    state.totals.rounds = max(state.totals.rounds, round_id + 1)
    round_ = state.rounds[round_id]
    round_.first = round_.last = NONE
    round_.stops = round_.queue_jump = round_.direct_legs = 0
    round_.load = round_.km = round_.unpacked = 0.0
    round_.rig, round_.is_open, round_.any_window = rig_id, True, False
    join_shift(state, round_id, shift_id)
    _count_round(problem, state, round_id, 1)
    return round_id


@compiled
def close_round(problem: Problem, state: State, round_id: int) -> None:
    round_ = state.rounds[round_id]
    while round_.first != NONE:
        remove_visit(state, round_.first)
    leave_shift(state, round_id)
    _count_round(problem, state, round_id, -1)
    round_.is_open = round_.changed = False


@compiled
def open_shift(state: State, window: int) -> int:
    """Add an empty shift at the end of the day."""
    shift = state.shifts[state.totals.shifts]
    shift.first, shift.volume, shift.window = NONE, 0.0, window
    state.totals.shifts += 1
    return state.totals.shifts - 1


@compiled
def renumber_shift(state: State, shift_id: int) -> None:
    """Tell the rounds of a shift where it now stands."""
    round_id = state.shifts[shift_id].first
    while round_id != NONE:
        state.rounds[round_id].shift = shift_id
        round_id = state.rounds[round_id].next


@compiled
def is_full(state: State) -> bool:
    """Whether a table is too near its end for one more move. Only absurd plans get there."""
    totals = state.totals
    return totals.visits + len(state.farms) >= len(state.visits) or max(
        totals.rounds, totals.shifts
    ) + 8 >= len(state.rounds)


@compiled
def trade_shifts(state: State, one: int, other: int) -> None:
    """Two different rounds each go to the shift of the other."""
    shift_a, shift_b = state.rounds[one].shift, state.rounds[other].shift
    leave_shift(state, one)
    leave_shift(state, other)
    join_shift(state, one, shift_b)
    join_shift(state, other, shift_a)
