"""Moves that change which farms a round calls at, in what order, and for how much."""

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
    find_visit,
    link,
    load,
    put_back,
    remove_visit,
    touch,
)
from rmtp.heuristics.search.fitting import shed
from rmtp.heuristics.search.flow import spread
from rmtp.heuristics.search.positions import best_position
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import measure
from rmtp.heuristics.search.state import ALL_LEGS, NONE, State
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.roads import SHORTCUTS
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def _call_at(problem: Problem, state: State, round_id: int, farm: int, amount: float) -> None:
    """Load at a farm, with a new stop at the best position if the round has none there."""
    visit_id = find_visit(state, round_id, farm)
    if visit_id == NONE:
        if problem.has_farm_windows:
            measure(problem, state, round_id)
        _, _, before = best_position(problem, state, round_id, farm, amount, math.inf)
        visit_id = add_visit(state, round_id, before, farm)
    load(state, visit_id, amount)


@subroutine
def _two_close_visits(problem: Problem, state: State) -> tuple[int, int]:
    """Visits of two rounds to farms that are close. The second is `NONE` if none was found."""
    one = any_visit(state)
    other = visit_to(state, near_farm(problem, state, state.visits[one].farm))
    return one, NONE if state.visits[other].round_id == state.visits[one].round_id else other


@subroutine
def relocate_stop(problem: Problem, state: State) -> bool:
    """Hand a stop to a round that passes close by, whether or not it has the room."""
    one, other = _two_close_visits(problem, state)
    if other == NONE:
        return False
    visit, target = state.visits[one], state.visits[other].round_id
    farm, amount = visit.farm, visit.amount
    remove_visit(state, one)
    _call_at(problem, state, target, farm, amount)
    return True


@subroutine
def swap_stops(problem: Problem, state: State) -> bool:
    """Two rounds that pass close to each other trade a stop."""
    one, other = _two_close_visits(problem, state)
    if other == NONE:
        return False
    if uniform(state) < 0.5:
        other = any_visit_of(state, state.visits[other].round_id)
    first, second = state.visits[one], state.visits[other]
    round_a, farm_a, amount_a = first.round_id, first.farm, first.amount
    round_b, farm_b, amount_b = second.round_id, second.farm, second.amount
    remove_visit(state, one)
    remove_visit(state, other)
    _call_at(problem, state, round_a, farm_b, amount_b)
    _call_at(problem, state, round_b, farm_a, amount_a)
    return True


@subroutine
def _hand_over(state: State, visit_id: int, count: int, target: int, before: int) -> None:
    """Move `count` stops in a row to follow `before` in another round."""
    for _ in range(count):
        visit = state.visits[visit_id]
        farm, amount, following = visit.farm, visit.amount, visit.after
        remove_visit(state, visit_id)
        moved = find_visit(state, target, farm)
        if moved == NONE:
            moved = before = add_visit(state, target, before, farm)
        load(state, moved, amount)
        visit_id = following


@subroutine
def _stops_from(state: State, visit_id: int) -> int:
    count = 0
    while visit_id != NONE:
        count, visit_id = count + 1, state.visits[visit_id].after
    return count


@subroutine
def swap_tails(problem: Problem, state: State) -> bool:
    """Two rounds trade their ends, so that two close farms follow each other."""
    one, other = _two_close_visits(problem, state)
    if other == NONE:
        return False
    round_a, round_b = state.visits[one].round_id, state.visits[other].round_id
    tail = state.visits[one].after
    stops_a, stops_b = _stops_from(state, tail), _stops_from(state, other)
    _hand_over(state, tail, stops_a, round_b, state.rounds[round_b].last)
    _hand_over(state, other, stops_b, round_a, one)
    return True


@subroutine
def reverse_stops(problem: Problem, state: State) -> bool:
    """Drive part of a round, or all of it, the other way."""
    first = any_visit(state)
    round_id = state.visits[first].round_id
    if uniform(state) < 0.3:
        first = state.rounds[round_id].first
    followers = _stops_from(state, first) - 1
    if followers == 0:
        return False
    before = state.visits[first].before
    for _ in range(followers if uniform(state) < 0.3 else 1 + below(state, followers)):
        moved = state.visits[first].after
        link(state, round_id, first, state.visits[moved].after)
        front = state.rounds[round_id].first if before == NONE else state.visits[before].after
        link(state, round_id, moved, front)
        link(state, round_id, before, moved)
    touch(state, round_id)
    return True


@subroutine
def share_farm(problem: Problem, state: State) -> bool:
    """A round takes over some of the milk at a farm that it passes."""
    one, other = _two_close_visits(problem, state)
    if other == NONE:
        return False
    round_id, visit = state.visits[one].round_id, state.visits[other]
    amount = visit.amount * uniform(state)
    put_back(state, other, amount)
    _call_at(problem, state, round_id, visit.farm, amount)
    return True


@subroutine
def add_empty_stop(problem: Problem, state: State) -> bool:
    """Go by way of another farm: it can be shorter, or cheaper than waiting at the plant."""
    visit = state.visits[any_visit(state)]
    before = visit.before if uniform(state) < 0.7 else state.rounds[visit.round_id].last
    farm = 1 + below(state, len(state.farms) - 1)
    if problem.has_shortcuts and not problem.takes_shortcuts and uniform(state) < 0.8:
        there = visit.farm if before == visit.before else PLANT
        farm = PLANT + problem.shortcuts[state.visits[before].farm, there, below(state, SHORTCUTS)]
    if farm == PLANT or state.farms[farm].visits >= problem.day.max_visits:
        return False
    if find_visit(state, visit.round_id, farm) != NONE:
        return False
    add_visit(state, visit.round_id, before, farm)
    if uniform(state) < 0.5:
        state.rounds[visit.round_id].direct_legs = 1 + below(state, ALL_LEGS)
    strategy = state.strategy
    strategy.keeps_empty_stops = strategy.must_improve = strategy.saves_waiting = True
    return True


@subroutine
def lighten_round(problem: Problem, state: State) -> bool:
    """Push milk from a round to those that share its farms: times depend on quantities."""
    round_id = any_round(state)
    round_ = state.rounds[round_id]
    share = 1.0 if uniform(state) < 0.5 else uniform(state) ** 4
    round_.limit = round_.load * (1 - share)
    shed(problem, state, round_id, round_.load - round_.limit)
    for index in range(state.counters.pending):
        spread(problem, state, state.pending[index])
    touch(state, round_id)  # The repair restores its limit.
    return True


@subroutine
def drop_stop(problem: Problem, state: State) -> bool:
    """Take out the next stop in turn, if it loads nothing or other stops could take its milk."""
    visit_id = 1 + state.counters.next_to_drop % (state.totals.visits - 1)
    state.counters.next_to_drop = visit_id
    visit = state.visits[visit_id]
    is_alone = state.farms[visit.farm].visits == 1
    if visit.round_id == NONE or (is_alone and visit.amount > problem.dust):
        return False
    remove_visit(state, visit_id)
    # The other empty stops may be shortcuts, and each has its own turn.
    state.strategy.must_improve = state.strategy.keeps_empty_stops = True
    return True
