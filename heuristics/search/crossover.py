"""Moves that borrow part of another plan, the donor. The repair places the milk that they leave.

While rounds are borrowed, a farm's `left` is a balance: below 0, its milk is taken twice.
"""

import math

from rmtp.heuristics.search.draws import below, uniform
from rmtp.heuristics.search.edits import (
    add_visit,
    close_round,
    is_full,
    join_shift,
    leave_shift,
    load,
    move_shift,
    new_stamp,
    open_round,
    open_shift,
    put_back,
    remove_visit,
    set_window,
)
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.subroutines import subroutine

_MAX_ROUNDS = 16
_OVERFLOW_MINUTES = 1000.0
"""A shift with no room for a round suits it as little as one that starts so far from its own."""


@subroutine
def _copy_round(problem: Problem, state: State, donor: State, lent_id: int, shift_id: int) -> int:
    lent = donor.rounds[lent_id]
    round_id = open_round(problem, state, shift_id, lent.config)
    round_, note = state.rounds[round_id], state.round_notes[round_id]
    round_.direct_legs, round_.any_window = lent.direct_legs, lent.any_window
    round_.not_before = lent.not_before
    note.seen, note.lent_id = state.counters.stamp, lent_id
    visit_id = lent.first
    while visit_id != NONE:
        visit = donor.visits[visit_id]
        load(state, add_visit(state, round_id, round_.last, visit.farm), visit.amount)
        visit_id = visit.after
    return round_id


@subroutine
def _give_way(problem: Problem, state: State, visit_id: int) -> None:
    """Take less, or nothing, if the farm's milk is taken twice."""
    visit = state.visits[visit_id]
    surplus = -state.farms[visit.farm].left
    if surplus > problem.dust:
        put_back(state, visit_id, min(surplus, visit.amount))
        if visit.amount <= problem.dust:
            remove_visit(state, visit_id)


@subroutine
def _take_milk_once(problem: Problem, state: State) -> None:
    """The plan's own rounds give way to the borrowed ones."""
    for farm in range(1, len(state.farms)):
        visit_id = state.farms[farm].first
        while visit_id != NONE and state.farms[farm].left < -problem.dust:
            visit = state.visits[visit_id]
            following = visit.sibling
            if state.round_notes[visit.round_id].seen != state.counters.stamp:
                _give_way(problem, state, visit_id)
            visit_id = following


@subroutine
def _is_copied(state: State, donor: State, lent_id: int) -> bool:
    """Whether the plan has borrowed the round, or has one as long that shares its first farm."""
    lent = donor.rounds[lent_id]
    visit_id = state.farms[donor.visits[lent.first].farm].first
    while visit_id != NONE:
        round_id = state.visits[visit_id].round_id
        note = state.round_notes[round_id]
        is_borrowed = note.seen == state.counters.stamp and note.lent_id == lent_id
        if is_borrowed or abs(state.rounds[round_id].km - lent.km) < 1e-12 * lent.km:
            return True
        visit_id = state.visits[visit_id].sibling
    return False


@subroutine
def _evens_out(state: State, owner: State, round_id: int, sign: float) -> float:
    """How much of the milk that is left (sign 1) or taken twice (sign -1) the round carries."""
    total, visit_id = 0.0, owner.rounds[round_id].first
    while visit_id != NONE:
        visit = owner.visits[visit_id]
        total += min(visit.amount, max(0.0, sign * state.farms[visit.farm].left))
        visit_id = visit.after
    return total


@subroutine
def _next_to_borrow(problem: Problem, state: State, donor: State) -> int:
    """The donor's round that collects most of the milk that is left."""
    best, most = NONE, problem.dust
    for index in range(state.counters.pending):
        visit_id = donor.farms[state.pending[index]].first
        while visit_id != NONE and state.farms[state.pending[index]].left > problem.dust:
            lent_id = donor.visits[visit_id].round_id
            milk = _evens_out(state, donor, lent_id, 1.0) * (1 + 0.2 * uniform(state))
            if milk > most and not _is_copied(state, donor, lent_id):
                best, most = lent_id, milk
            visit_id = donor.visits[visit_id].sibling
    return best


@subroutine
def _next_to_close(problem: Problem, state: State, borrowed: int) -> int:
    """The plan's own round with most milk that is taken twice, if that is much of its load."""
    best, most = NONE, problem.dust
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        if round_.is_open and state.round_notes[round_id].seen != state.counters.stamp:
            milk = _evens_out(state, state, round_id, -1.0) * (1 + 0.2 * uniform(state))
            if milk > most and (borrowed == 0 or state.totals.milk_left < -0.3 * round_.load):
                best, most = round_id, milk
    return best


@subroutine
def _seat_rounds(problem: Problem, state: State, donor: State, count: int) -> None:
    """Send the borrowed rounds, largest first, to the shifts with room nearest to their times."""
    queue = state.round_queue
    for index in range(count):
        leave_shift(state, queue[index])
    for index in range(count):
        for other in range(index + 1, count):
            if state.rounds[queue[other]].load > state.rounds[queue[index]].load:
                queue[index], queue[other] = queue[other], queue[index]
        round_ = state.rounds[queue[index]]
        lent = donor.rounds[state.round_notes[queue[index]].lent_id]
        best, least = 0, math.inf
        for shift_id in range(state.totals.shifts):
            shift = state.shifts[shift_id]
            overflow = max(0.0, shift.volume + round_.load - problem.day.tank_capacity)
            misfit = abs(shift.start - donor.shifts[lent.shift].start)
            misfit += _OVERFLOW_MINUTES * math.sqrt(overflow / round_.load)
            if misfit < least:
                best, least = shift_id, misfit
        join_shift(state, queue[index], best)
        round_.not_before = lent.not_before


@subroutine
def borrow_rounds(problem: Problem, state: State, donor: State) -> bool:
    """A borrowed round displaces one of the plan's, whose milk calls for the next, and so on."""
    new_stamp(state)  # It marks the borrowed rounds.
    lent_id, count = 1 + below(state, donor.totals.rounds - 1), 0
    if not donor.rounds[lent_id].is_open or _is_copied(state, donor, lent_id):
        return False
    most = 2 + below(state, min(_MAX_ROUNDS, donor.totals.rounds // 2))
    while lent_id != NONE and count < most and not is_full(state):
        state.round_queue[count] = _copy_round(problem, state, donor, lent_id, 0)
        displaced = _next_to_close(problem, state, count)
        if displaced != NONE:
            close_round(problem, state, displaced)
        lent_id, count = _next_to_borrow(problem, state, donor), count + 1
    _take_milk_once(problem, state)
    _seat_rounds(problem, state, donor, count)
    return True


@subroutine
def _change_of_shifts(plan: State, shift_id: int) -> float:
    """The time half way from the start of the shift before to this one's."""
    if shift_id == 0 or shift_id == plan.totals.shifts:
        return math.inf if shift_id else -math.inf
    return (plan.shifts[shift_id - 1].start + plan.shifts[shift_id].start) / 2


@subroutine
def borrow_shifts(problem: Problem, state: State, donor: State) -> bool:
    """Replace the shifts of some hours of the day by the donor's, which may be more or fewer."""
    count = 1 + below(state, min(4, donor.totals.shifts // 2))
    if count == donor.totals.shifts:
        return False
    first, place = below(state, donor.totals.shifts - count + 1), 0
    begin, end = _change_of_shifts(donor, first), _change_of_shifts(donor, first + count)
    new_stamp(state)
    for shift_id in range(state.totals.shifts):
        shift = state.shifts[shift_id]
        place += shift.start <= begin
        while begin < shift.start <= end and shift.first != NONE:
            close_round(problem, state, shift.first)
    for lent_shift in range(first, first + count):
        shift, lent_id = donor.shifts[lent_shift], donor.shifts[lent_shift].first
        if place == state.totals.shifts or state.shifts[place].first != NONE:
            last_window = state.shifts[state.totals.shifts - 1].window
            move_shift(state, open_shift(state, last_window), place)
        set_window(state, place, shift.window)
        state.shifts[place].start = shift.start
        while lent_id != NONE and not is_full(state):
            _copy_round(problem, state, donor, lent_id, place)
            lent_id = donor.rounds[lent_id].next
        place += 1
    _take_milk_once(problem, state)
    return True


@subroutine
def cross(problem: Problem, state: State, donor: State) -> bool:
    """Borrow rounds or whole shifts. False if there was nothing new to borrow."""
    if problem.needs_shifts and uniform(state) < 0.25:
        return borrow_shifts(problem, state, donor)
    return borrow_rounds(problem, state, donor)
