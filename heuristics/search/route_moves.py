"""Moves that change which farms a round calls at, in what order, and for how much."""

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.edits import (
    add_visit,
    any_visit_of,
    find_visit,
    link,
    load,
    put_back,
    remove_visit,
)
from rmtp.heuristics.search.fitting import shed
from rmtp.heuristics.search.flow import spread
from rmtp.heuristics.search.offers import best_position
from rmtp.heuristics.search.picks import any_round, any_visit, near_farm, visit_to
from rmtp.heuristics.search.records import ALL_LEGS, NONE, Problem, State


@compiled
def _call_at(problem: Problem, state: State, round_id: int, farm: int, amount: float) -> None:
    """Load at a farm, with a new stop at the best position if the round has none there."""
    visit_id = find_visit(state, round_id, farm)
    if visit_id == NONE:
        _, before = best_position(problem, state, round_id, farm)
        visit_id = add_visit(state, round_id, before, farm)
    load(state, visit_id, amount)


@compiled
def _two_close_visits(problem: Problem, state: State) -> tuple[int, int]:
    """Visits of two rounds to farms that are close. The second is `NONE` if none was found."""
    one = any_visit(state)
    other = visit_to(state, near_farm(problem, state, state.visits[one].farm))
    return one, NONE if state.visits[other].round_id == state.visits[one].round_id else other


@compiled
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


@compiled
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


@compiled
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


@compiled
def _stops_from(state: State, visit_id: int) -> int:
    count = 0
    while visit_id != NONE:
        count, visit_id = count + 1, state.visits[visit_id].after
    return count


@compiled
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


@compiled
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
    state.rounds[round_id].changed = True
    return True


@compiled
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


@compiled
def add_empty_stop(problem: Problem, state: State) -> bool:
    """Go by way of another farm: it can be shorter, or cheaper than waiting at the plant."""
    visit = state.visits[any_visit(state)]
    farm = 1 + below(state, problem.nodes - 1)
    if find_visit(state, visit.round_id, farm) != NONE:
        return False
    before = visit.before if uniform(state) < 0.7 else state.rounds[visit.round_id].last
    add_visit(state, visit.round_id, before, farm)
    if uniform(state) < 0.5:
        state.rounds[visit.round_id].direct_legs = 1 + below(state, ALL_LEGS)
    state.style.keeps_empty_stops = state.style.must_improve = True
    return True


@compiled
def lighten_round(problem: Problem, state: State) -> bool:
    """Push milk from a round to those that share its farms: times depend on quantities."""
    round_id = any_round(state)
    round_ = state.rounds[round_id]
    share = 1.0 if uniform(state) < 0.5 else uniform(state) ** 4
    round_.limit = round_.load * (1 - share)
    shed(problem, state, round_id, round_.load - round_.limit)
    for index in range(state.pending_count):
        spread(problem, state, state.pending[index])
    round_.changed = True  # Which also restores its limit.
    return True
