"""Where could a farm's milk go? Each place makes an offer, and the lowest score wins.

A score is the cost added now, plus a guess at what the milk that is not taken will cost.
"""

import math

from rmtp.heuristics.search.compiled import compiled, uniform
from rmtp.heuristics.search.edits import can_swap, find_visit, has_round_to_spare, new_stamp
from rmtp.heuristics.search.holds import add_parcel, divide, list_parcels
from rmtp.heuristics.search.picks import neighbour
from rmtp.heuristics.search.records import NONE, Problem, State
from rmtp.heuristics.search.routes import (
    detour,
    load_in_time,
    round_window_minutes,
    short_road,
    window_minutes,
)
from rmtp.model.numeric.arrays import PLANT

_BLINK = 0.02
"""The chance of overlooking a position, as in Christiaens and Vanden Berghe (2020)."""
_NEAR_FARMS = 6


@compiled
def _round_trip(problem: Problem, farm: int) -> float:
    return short_road(problem, PLANT, farm) + short_road(problem, farm, PLANT)


@compiled
def _cost_of_rest(problem: Problem, state: State, farm: int, rest: float, need: float) -> float:
    if rest <= problem.dust:
        return 0.0
    trip = state.style.trip_share * _round_trip(problem, farm) * problem.cost_per_km
    return state.style.split_fee + rest * problem.unit_cleaning_cost + trip * rest / need


@compiled
def _worth_of_room(problem: Problem, state: State, room: float, taken: float) -> float:
    """What new compartment space is worth to the milk that is still to be placed."""
    useful = min(room, state.totals.milk_left) - taken
    return state.style.foresight * problem.unit_cleaning_cost * max(0.0, useful)


@compiled
def best_position(problem: Problem, state: State, round_id: int, farm: int) -> tuple[float, int]:
    """The shortest detour to the farm, and the visit that it follows."""
    least, best = math.inf, NONE
    before, after = NONE, state.rounds[round_id].first
    while True:
        km = detour(problem, state.visits[before].farm, farm, state.visits[after].farm)
        if km < least and (least == math.inf or uniform(state) > _BLINK):
            least, best = km, before
        if after == NONE:
            return least, best
        before, after = after, state.visits[after].after


@compiled
def _time_for(
    problem: Problem, state: State, round_id: int, farm: int, before: int, added_km: float
) -> float:
    """The most milk that the round has time for, with the detour."""
    round_ = state.rounds[round_id]
    first_km, last_km = round_.first_km, round_.last_km
    if before == NONE:
        first_km = short_road(problem, PLANT, farm)
    if before == round_.last:
        last_km = short_road(problem, farm, PLANT)
    km, window = round_.km + added_km, round_window_minutes(problem, state, round_id, first_km)
    return load_in_time(problem, km, km - first_km - last_km, window)


@compiled
def _mixing_excess(
    problem: Problem, state: State, round_id: int, rig_id: int, calls: int, amount: float
) -> float:
    """The milk that the mixing limit would turn away. `calls` is the farm's visit, if any."""
    if calls != NONE:
        state.visits[calls].amount += amount
    parcels = list_parcels(problem, state, round_id)
    if calls != NONE:
        state.visits[calls].amount -= amount
    else:
        add_parcel(state, parcels, calls, amount)
        parcels += 1
    return divide(problem, state, rig_id, parcels)


@compiled
def _offer_rig(problem: Problem, state: State, rig_id: int) -> None:
    """Offer the stop in `state.stop`, with the round's own rig or a larger one."""
    stop, offer = state.stop, state.offer
    round_, relief = state.rounds[stop.round_id], state.round_notes[stop.round_id].relief
    now, rig = problem.rigs[round_.rig], problem.rigs[rig_id]
    room = min(rig.capacity - round_.load, stop.room)
    amount = min(stop.need, room + relief)
    cost = (round_.km + stop.km) * rig.cost_per_km - round_.km * now.cost_per_km + stop.noise
    if rig_id != round_.rig:
        cost += max(0.0, rig.cleaning_cost - now.cleaning_cost)
        cost -= _worth_of_room(problem, state, room, max(amount, now.capacity - round_.load))
    score = cost + _cost_of_rest(problem, state, stop.farm, stop.need - amount, stop.need)
    if score < offer.score and amount > problem.dust and stop.stops > rig.free_farms:
        excess = _mixing_excess(problem, state, stop.round_id, rig_id, stop.visit, amount)
        amount -= max(0.0, excess - relief)
        score = cost + _cost_of_rest(problem, state, stop.farm, stop.need - amount, stop.need)
    if score < offer.score and amount > problem.dust:
        offer.score, offer.farm, offer.amount = score, stop.farm, amount
        offer.round_id, offer.rig, offer.after = stop.round_id, rig_id, stop.after


@compiled
def _offer_larger_rigs(problem: Problem, state: State) -> None:
    now = problem.rigs[state.rounds[state.stop.round_id].rig]
    first, end = problem.kinds[now.kind].first_rig, problem.kinds[now.kind].end_rig
    if state.style.swaps_trucks:
        first, end = 0, problem.rig_count
    for rig_id in range(first, end):
        rig = problem.rigs[rig_id]
        larger = rig.capacity > now.capacity or rig.compartments > now.compartments
        if larger and state.stop.stops <= rig.max_farms and can_swap(problem, state, now, rig):
            _offer_rig(problem, state, rig_id)


@compiled
def _offer_round(problem: Problem, state: State, round_id: int) -> None:
    """Offer a stop on a round, or more compartments if it already stops at the farm."""
    round_, note, stop = state.rounds[round_id], state.round_notes[round_id], state.stop
    if note.asked == state.stamp:
        return
    note.asked = state.stamp
    in_tank = problem.tank_capacity - state.shifts[round_.shift].volume
    in_tank += state.shift_notes[round_.shift].relief - note.relief
    if in_tank + note.relief <= problem.dust:
        return
    rig = problem.rigs[round_.rig]
    stop.round_id, stop.visit = round_id, find_visit(state, round_id, stop.farm)
    stop.km, stop.after, stop.stops = 0.0, stop.visit, round_.stops
    if stop.visit == NONE:
        stop.km, stop.after = best_position(problem, state, round_id, stop.farm)
        stop.stops += 1
    stop.noise = state.style.noise * uniform(state)
    if not stop.km * rig.cost_per_km + stop.noise < state.offer.score:
        return
    in_time = _time_for(problem, state, round_id, stop.farm, stop.after, stop.km)
    stop.room = min(in_tank, in_time - round_.load)
    if stop.visit == NONE and stop.stops <= rig.max_farms:
        _offer_rig(problem, state, round_.rig)
    short_of_room = rig.capacity - round_.load < min(stop.room, stop.need - note.relief)
    if short_of_room or stop.stops > rig.free_farms:
        _offer_larger_rigs(problem, state)


@compiled
def offer_rounds(problem: Problem, state: State, farm: int, need: float) -> None:
    """Ask the rounds that this move has changed, and those that pass close to the farm."""
    new_stamp(state)
    state.stop.farm, state.stop.need = farm, need
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        if round_.changed or (state.style.looks_everywhere and round_.is_open):
            _offer_round(problem, state, round_id)
    for rank in range(min(_NEAR_FARMS, problem.neighbour_count)):
        visit_id = state.farms[neighbour(problem, farm, rank)].first
        while visit_id != NONE:
            _offer_round(problem, state, state.visits[visit_id].round_id)
            visit_id = state.visits[visit_id].sibling


@compiled
def _promised(state: State, shift_id: int) -> float:
    """The milk that a shift would get if all its rounds were full."""
    total, round_id = 0.0, state.shifts[shift_id].first
    while round_id != NONE:
        total += state.rounds[round_id].limit
        round_id = state.rounds[round_id].next
    return total


@compiled
def _has_truck_for(problem: Problem, state: State, shift_id: int, kind: int) -> bool:
    """A truck can bring only one round to a shift."""
    trucks, round_id = problem.kinds[kind].trucks, state.shifts[shift_id].first
    if state.rounds_of_kind[kind] < trucks:
        return True
    while round_id != NONE:
        trucks -= problem.rigs[state.rounds[round_id].rig].kind == kind
        round_id = state.rounds[round_id].next
    return trucks > 0 and has_round_to_spare(problem, state, kind)


@compiled
def offer_new_round(problem: Problem, state: State, shift_id: int, farm: int, need: float) -> None:
    """Offer a round to this farm alone."""
    shift, offer = state.shifts[shift_id], state.offer
    km = _round_trip(problem, farm)
    room = problem.tank_capacity - shift.volume + state.shift_notes[shift_id].relief
    fixed = problem.shift_cost if shift.first == NONE else 0.0
    if state.style.is_first_plan:
        # The rounds have yet to fill up. Spread over the shifts that the milk needs anyway, they
        # will have the room to.
        promised = _promised(state, shift_id)
        fixed *= shift_id >= problem.total_supply / problem.tank_capacity
        fixed += problem.step_cost * promised / problem.tank_capacity
        room = min(room, max(problem.tank_capacity - promised, problem.small_load))
    if room <= problem.dust or fixed + km * problem.cost_per_km >= offer.score:
        return
    window = window_minutes(problem, shift.window, short_road(problem, PLANT, farm))
    room = min(room, load_in_time(problem, km, 0.0, window))
    # Room that other milk will use spares that milk a trip, so far farms get the large rigs.
    trip_per_unit = state.style.foresight * km * problem.cost_per_km / problem.large_load
    lowest, best_score, best_rig = math.inf, math.inf, 0
    for rig_id in range(problem.rig_count):
        rig = problem.rigs[rig_id]
        usable = min(room, rig.capacity)
        score = fixed + km * rig.cost_per_km + rig.cleaning_cost
        score += _cost_of_rest(problem, state, farm, need - usable, need)
        score -= _worth_of_room(problem, state, usable, min(need, usable))
        rank = score - trip_per_unit * min(usable, state.totals.milk_left)
        if rank < lowest and _has_truck_for(problem, state, shift_id, rig.kind):
            rank += state.style.noise * uniform(state)
            if rank < lowest:
                lowest, best_score, best_rig = rank, score, rig_id
    best_score += state.style.noise * uniform(state)
    if best_score < offer.score and room > problem.dust:
        offer.score, offer.farm = best_score, farm
        offer.amount = min(need, room, problem.rigs[best_rig].capacity)
        offer.round_id, offer.rig, offer.after, offer.shift = NONE, best_rig, NONE, shift_id
