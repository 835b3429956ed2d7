"""Place the milk that a move left at the farms: along chains if it can, else at new stops."""

import math

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.edits import (
    add_pending,
    add_visit,
    find_visit,
    is_full,
    load,
    open_round,
    open_shift,
    set_rig,
)
from rmtp.heuristics.search.fitting import refit
from rmtp.heuristics.search.flow import estimate_relief, pass_along, spread
from rmtp.heuristics.search.offers import offer_new_round, offer_rounds
from rmtp.heuristics.search.records import ALL_LEGS, NONE, Problem, State
from rmtp.heuristics.search.routes import short_road
from rmtp.heuristics.search.tidy import shrink_rig
from rmtp.model.numeric.arrays import PLANT

_MOST_MILK, _FARTHEST, _NEAREST, _ORDERS = 0, 1, 2, 6
"""Which farm goes first. The other orders are all random."""
_STAND_INS = 2
"""Farms besides its own at which a repair tries to place a farm's milk."""


@compiled
def draw_style(problem: Problem, state: State) -> None:
    style = state.style
    style.order = below(state, _ORDERS)
    style.split_fee = problem.step_cost * uniform(state) * 2
    style.trip_share = uniform(state) / 2
    style.foresight = min(1.0, 2 * uniform(state))
    style.noise = problem.step_cost * uniform(state) * 0.15
    if uniform(state) < 0.02:
        # Offers know nothing of waiting or of late trucks, so now and then chance must decide.
        style.noise = 5 * problem.step_cost + problem.compartment_cost
    style.direct_legs = ALL_LEGS if uniform(state) < 0.05 else 0
    style.swaps_trucks = uniform(state) < 0.7
    detours_pay = problem.waiting_cost_per_minute * problem.minutes_per_km > problem.cost_per_km
    style.keeps_empty_stops = uniform(state) < (0.3 if detours_pay else 0.02)
    style.looks_everywhere = uniform(state) < 0.02
    style.is_first_plan = state.totals.shifts == 0
    style.must_improve = style.saves_waiting = style.shrinks_rigs = False
    if style.is_first_plan:
        # A first plan that wastes rounds can run out of trucks, so it is built with care.
        style.order, style.foresight, style.noise = _FARTHEST, 1.0, 0.01 * problem.step_cost
        style.swaps_trucks = style.looks_everywhere = True


@compiled
def _priority(problem: Problem, state: State, farm: int) -> float:
    if state.style.order == _MOST_MILK:
        return abs(state.farms[farm].left)
    if state.style.order == _FARTHEST:
        return short_road(problem, PLANT, farm)
    if state.style.order == _NEAREST:
        return 1 / (1 + short_road(problem, PLANT, farm))
    return uniform(state)


@compiled
def _next_farm(problem: Problem, state: State) -> int:
    """Take the most pressing farm off the pending list."""
    chosen, highest = 0, -1.0
    for index in range(state.pending_count):
        note = state.farm_notes[state.pending[index]]
        if note.priority < 0:
            note.priority = _priority(problem, state, state.pending[index])
        if note.priority > highest:
            chosen, highest = index, note.priority
    farm = state.pending[chosen]
    state.pending_count -= 1
    state.pending[chosen] = state.pending[state.pending_count]
    state.farm_notes[farm].pending = False
    return farm


@compiled
def _keep_a_shift_free(problem: Problem, state: State) -> None:
    window = 0
    for shift_id in range(state.totals.shifts):
        if state.shifts[shift_id].first == NONE:
            return
        window = state.shifts[shift_id].window
    open_shift(state, below(state, problem.window_count) if uniform(state) < 0.1 else window)


@compiled
def _collect_offers(problem: Problem, state: State, farm: int) -> None:
    """Find the best place for the farm's milk, or for that of a farm which could give way to it."""
    need = state.farms[farm].left
    _keep_a_shift_free(problem, state)
    estimate_relief(problem, state)
    stand_ins, index = _STAND_INS, 0
    while index < state.reached_count and stand_ins >= 0:
        other = state.reached[index]
        if state.farm_notes[other].width >= need - problem.dust:
            offer_rounds(problem, state, other, need)
            stand_ins -= 1
        index += 1 + below(state, 2)
    for shift_id in range(state.totals.shifts):
        offer_new_round(problem, state, shift_id, farm, need)


@compiled
def _accept_offer(problem: Problem, state: State) -> None:
    offer, round_id = state.offer, state.offer.round_id
    pass_along(state, offer.farm, offer.amount)
    if round_id == NONE:
        round_id = open_round(problem, state, offer.shift, offer.rig)
        state.rounds[round_id].direct_legs = state.style.direct_legs
    set_rig(problem, state, round_id, offer.rig)
    visit_id = find_visit(state, round_id, offer.farm)
    if visit_id == NONE:
        visit_id = add_visit(state, round_id, offer.after, offer.farm)
    load(state, visit_id, offer.amount)
    refit(problem, state, round_id)


@compiled
def _retry_farms(problem: Problem, state: State) -> None:
    """Try again where milk was left before: near the move's changes, and at a few others."""
    share = 1.0 if state.style.is_first_plan else 2 / state.totals.farms_left
    for farm in range(1, problem.nodes):
        if state.farms[farm].left > problem.dust:
            round_ = state.rounds[state.visits[state.farms[farm].first].round_id]
            if round_.changed or uniform(state) < share:
                add_pending(state, farm)


@compiled
def refit_changed(problem: Problem, state: State) -> None:
    """Put back the milk that no longer fits after a move."""
    for round_id in range(1, state.totals.rounds):
        if state.rounds[round_id].changed:
            refit(problem, state, round_id)
            if state.style.shrinks_rigs:
                shrink_rig(problem, state, round_id)


@compiled
def repair(problem: Problem, state: State, max_travel: float) -> bool:
    """Place all the milk that can be placed. Give up, with False, once travel costs too much."""
    totals, shifts = state.totals, state.totals.shifts
    refit_changed(problem, state)
    if totals.farms_left > 0:
        _retry_farms(problem, state)
    # An offer rests on estimates, so milk can come back; this ends such a circle.
    steps = 3.0
    for index in range(state.pending_count):
        left = state.farms[state.pending[index]].left
        steps += 2.5 + 3 * left / problem.small_load
    while state.pending_count > 0:
        farm = _next_farm(problem, state)
        if totals.travel > max_travel or spread(problem, state, farm):
            continue
        state.offer.score = math.inf
        if steps > 0 and not is_full(state):
            steps -= 1
            _collect_offers(problem, state, farm)
        if state.offer.score == math.inf:
            max_travel -= state.prices.milk * state.farms[farm].left
            continue
        if state.offer.round_id == NONE and state.offer.shift >= shifts:
            shifts += 1
            max_travel -= problem.shift_cost
        _accept_offer(problem, state)
        add_pending(state, farm)
        state.farm_notes[farm].priority = math.inf
    return totals.travel <= max_travel
