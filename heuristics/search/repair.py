"""Place the milk that a move left at the farms: along chains if it can, else at new stops."""

import math

from rmtp.heuristics.search.draws import below, uniform, visit_to
from rmtp.heuristics.search.edits import (
    add_pending,
    add_visit,
    find_visit,
    is_full,
    load,
    move_shift,
    open_round,
    open_shift,
    remove_visit,
    set_config,
)
from rmtp.heuristics.search.fitting import refit
from rmtp.heuristics.search.flow import estimate_relief, pass_along, spread
from rmtp.heuristics.search.insertion import try_new_rounds, try_rounds
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import ALL_LEGS, NONE, State
from rmtp.heuristics.search.tidy import shrink_config
from rmtp.heuristics.search.trips import list_trips, saved_trip, skip_to_trip
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.subroutines import subroutine

_MOST_MILK, _FARTHEST, _NEAREST, _ORDERS = 0, 1, 2, 6
"""Which farm goes first. The other orders are all random."""
_STAND_INS = 2
"""Farms besides its own at which a repair tries to place a farm's milk."""


@subroutine
def draw_strategy(problem: Problem, state: State) -> None:
    day, strategy = problem.day, state.strategy
    strategy.order = below(state, _ORDERS)
    strategy.split_fee = problem.step_cost * uniform(state) * 2
    strategy.trip_share = uniform(state) / 2
    strategy.foresight = min(1.0, 2 * uniform(state))
    strategy.noise = problem.step_cost * uniform(state) * 0.15
    if uniform(state) < problem.chance:
        # Insertion knows little of waiting or of late trucks, so now and then chance must decide.
        strategy.noise = 5 * problem.step_cost + problem.compartment_cost
    strategy.direct_legs = ALL_LEGS if uniform(state) < 0.05 else 0
    strategy.swaps_trucks = uniform(state) < (0.4 if problem.hire_cost > 0 else 0.7)
    strategy.hire_risk = uniform(state) * uniform(state)
    strategy.delay_price = (
        3 * uniform(state) * (day.waiting_cost_per_minute + problem.step_cost / 60)
    )
    strategy.packing_seed, strategy.barred_type = state.counters.random_bits, -1
    strategy.keeps_empty_stops = uniform(state) < (0.3 if problem.detours_pay else 0.02)
    strategy.looks_everywhere = uniform(state) < 0.02
    strategy.is_first_plan = state.totals.shifts == 0
    # Milk that was left to save time would only make a round late again, and so fail every move.
    strategy.retries_farms = strategy.is_first_plan or not problem.is_small or uniform(state) < 0.4
    strategy.adds_stops = True
    strategy.must_improve = strategy.saves_waiting = strategy.shrinks_first = False
    if strategy.is_first_plan:
        # A first plan that wastes rounds can run out of trucks, so it is built with care.
        strategy.order, strategy.foresight, strategy.noise = (
            _FARTHEST,
            1.0,
            0.01 * problem.step_cost,
        )
        strategy.swaps_trucks = strategy.looks_everywhere = True


@subroutine
def _priority(problem: Problem, state: State, farm: int) -> float:
    if state.strategy.order == _MOST_MILK:
        return abs(state.farms[farm].left)
    if state.strategy.order == _FARTHEST:
        return problem.short.km[PLANT, farm]
    if state.strategy.order == _NEAREST:
        return 1 / (1 + problem.short.km[PLANT, farm])
    return uniform(state)


@subroutine
def _next_farm(problem: Problem, state: State) -> int:
    """Take the most pressing farm off the pending list."""
    chosen, highest = 0, -1.0
    for index in range(state.counters.pending):
        note = state.farm_notes[state.pending[index]]
        if note.priority < 0:
            note.priority = _priority(problem, state, state.pending[index])
        if note.priority > highest:
            chosen, highest = index, note.priority
    farm = state.pending[chosen]
    state.counters.pending -= 1
    state.pending[chosen] = state.pending[state.counters.pending]
    state.farm_notes[farm].is_pending = False
    return farm


@subroutine
def _keep_a_shift_free(problem: Problem, state: State) -> None:
    if state.totals.shifts > 0 and not problem.needs_shifts:
        return
    window = 0
    for shift_id in range(state.totals.shifts):
        if state.shifts[shift_id].first == NONE:
            return
        window = state.shifts[shift_id].window
    open_shift(state, below(state, len(problem.day.windows)) if uniform(state) < 0.1 else window)


@subroutine
def _find_insertion(problem: Problem, state: State, farm: int) -> None:
    """Find the best place for the farm's milk, or for that of a farm which could give way to it."""
    need, visits_left = state.farms[farm].left, problem.day.max_visits - state.farms[farm].visits
    state.candidate.need = need
    state.candidate.later_room = max(0, visits_left - 1) * problem.large_load
    _keep_a_shift_free(problem, state)
    if problem.day.max_visits > 1:
        estimate_relief(problem, state)
    stand_ins, index = _STAND_INS, 0
    while index < state.counters.reached and stand_ins >= 0:
        other = state.reached[index]
        if state.farm_notes[other].width >= need - problem.dust:
            try_rounds(problem, state, other)
            stand_ins -= 1
        index += 1 + below(state, 2)
    if visits_left > 0:
        try_new_rounds(problem, state, farm)


@subroutine
def _put_shift_in_its_hours(problem: Problem, state: State, round_id: int) -> None:
    """Move a new shift to a time of day at which its one round can be back."""
    shift_id, index = (
        state.rounds[round_id].shift,
        below(state, list_trips(problem, state, round_id)),
    )
    trip = saved_trip(problem, state, round_id, index)
    skip_to_trip(problem, state, round_id, index)
    latest = min(trip.latest, max(trip.earliest, state.shifts[shift_id].start))
    start = trip.earliest + uniform(state) * (latest - trip.earliest) + trip.minutes
    state.shifts[shift_id].start, place = start, shift_id
    while place > 0 and state.shifts[place - 1].start > start:
        place -= 1
    move_shift(state, shift_id, place)


@subroutine
def _insert(problem: Problem, state: State) -> None:
    insertion, round_id = state.insertion, state.insertion.round_id
    opens_shift = round_id == NONE and state.shifts[insertion.shift].first == NONE
    pass_along(state, insertion.farm, insertion.amount)
    if round_id == NONE:
        round_id = open_round(problem, state, insertion.shift, insertion.config)
        state.rounds[round_id].direct_legs = state.strategy.direct_legs
    set_config(problem, state, round_id, insertion.config)
    visit_id = find_visit(state, round_id, insertion.farm)
    if visit_id == NONE:
        visit_id = add_visit(state, round_id, insertion.after, insertion.farm)
    load(state, visit_id, insertion.amount)
    refit(problem, state, round_id)
    if opens_shift and uniform(state) < 2 * problem.chance and not state.strategy.is_first_plan:
        move_shift(state, insertion.shift, below(state, state.totals.shifts))
        refit_changed(problem, state)
    elif opens_shift and problem.has_farm_windows:
        _put_shift_in_its_hours(problem, state, round_id)
        refit_changed(problem, state)


@subroutine
def _free_a_visit(problem: Problem, state: State, farm: int) -> None:
    """A farm that has used all its visits gives one up, once in a repair, to get a better one."""
    note = state.farm_notes[farm]
    is_first_try = note.placed_in != state.counters.iteration
    note.placed_in = state.counters.iteration
    if is_first_try and state.farms[farm].visits >= problem.day.max_visits:
        visit_id = visit_to(state, farm)
        round_id = state.visits[visit_id].round_id
        remove_visit(state, visit_id)
        refit(problem, state, round_id)
        spread(problem, state, farm)


@subroutine
def _retry_farms(problem: Problem, state: State) -> None:
    """Try again where milk was left before: near the move's changes, and at a few others."""
    share = 1.0 if state.strategy.is_first_plan else 2 / state.totals.farms_left
    for farm in range(1, len(state.farms)):
        if state.farms[farm].left > problem.dust:
            round_ = state.rounds[state.visits[state.farms[farm].first].round_id]
            if round_.changed or uniform(state) < share:
                add_pending(state, farm)


@subroutine
def refit_changed(problem: Problem, state: State) -> None:
    """Put back the milk that no longer fits after a move."""
    for round_id in range(1, state.totals.rounds):
        if state.rounds[round_id].changed:
            refit(problem, state, round_id)
            if state.strategy.shrinks_first:
                shrink_config(problem, state, round_id)
    state.strategy.shrinks_first = False


@subroutine
def repair(problem: Problem, state: State, max_routing: float) -> bool:
    """Place all the milk that can be placed. Give up, with False, once routing costs too much."""
    totals, shifts = state.totals, state.totals.shifts
    state.counters.iteration += 1
    refit_changed(problem, state)
    if totals.farms_left > 0 and state.strategy.retries_farms:
        _retry_farms(problem, state)
    # An insertion rests on estimates, so milk can come back; this ends such a circle.
    steps = 3.0
    for index in range(state.counters.pending):
        left = state.farms[state.pending[index]].left
        steps += 2.5 + 3 * left / problem.small_load
    while state.counters.pending > 0:
        farm = _next_farm(problem, state)
        if totals.routing > max_routing or spread(problem, state, farm):
            continue
        state.insertion.score = math.inf
        if steps > 0 and state.strategy.adds_stops and not is_full(state):
            steps -= 1
            _free_a_visit(problem, state, farm)
            if state.farms[farm].left > problem.dust:
                _find_insertion(problem, state, farm)
        if state.insertion.score == math.inf:
            max_routing -= state.prices.milk * state.farms[farm].left
            continue
        if state.insertion.round_id == NONE and state.insertion.shift >= shifts:
            shifts += 1
            max_routing -= problem.day.shift_cost
        _insert(problem, state)
        add_pending(state, farm)
        state.farm_notes[farm].priority = math.inf
    return totals.routing <= max_routing
