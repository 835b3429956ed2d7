"""Where could a farm's milk go? Each place makes an offer, and the lowest score wins.

A score is the cost added now, plus a guess at what the milk that is not taken will cost.
"""

import math

from rmtp.heuristics.search.compiled import compiled, uniform
from rmtp.heuristics.search.edits import find_visit, has_round_to_spare
from rmtp.heuristics.search.holds import add_parcel, divide, list_parcels
from rmtp.heuristics.search.records import NONE, Problem, State
from rmtp.heuristics.search.routes import (
    detour,
    load_in_time,
    round_window_minutes,
    short_road,
    window_minutes,
)
from rmtp.model.arrays import PLANT

_BLINK = 0.02
"""The chance of overlooking a position, as in Christiaens and Vanden Berghe (2020)."""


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
        if km < least and uniform() > _BLINK:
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
    km, window = round_.km + added_km, round_window_minutes(problem, state, round_id)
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
def _offer_round(
    problem: Problem, state: State, round_id: int, farm: int, need: float, in_tank: float
) -> None:
    """Offer a stop on a round as it is, or with a larger rig."""
    round_, offer = state.rounds[round_id], state.offer
    now, relief = problem.rigs[round_.rig], state.round_notes[round_id].relief
    calls = find_visit(state, round_id, farm)
    added_km, before, stops = 0.0, calls, round_.stops
    if calls == NONE:
        added_km, before = best_position(problem, state, round_id, farm)
        stops += 1
    if not added_km * now.cost_per_km < offer.score:
        return
    in_time = _time_for(problem, state, round_id, farm, before, added_km) - round_.load
    noise = state.style.noise * uniform()
    for step in range(problem.rig_count + 1):
        rig_id = round_.rig if step == 0 else step - 1
        rig = problem.rigs[rig_id]
        larger = rig.capacity > now.capacity or rig.compartments > now.compartments
        if (calls != NONE if step == 0 else not larger) or stops > rig.max_farms:
            continue
        if rig.kind != now.kind and not (
            state.style.swaps_trucks and has_round_to_spare(problem, state, rig.kind)
        ):
            continue
        room = min(rig.capacity - round_.load, in_time, in_tank)
        amount = min(need, room + relief)
        cost = (round_.km + added_km) * rig.cost_per_km - round_.km * now.cost_per_km + noise
        if step > 0:
            cost += max(0.0, rig.cleaning_cost - now.cleaning_cost)
            cost -= _worth_of_room(problem, state, room, max(amount, now.capacity - round_.load))
        score = cost + _cost_of_rest(problem, state, farm, need - amount, need)
        if score < offer.score and amount > problem.dust and stops > rig.free_farms:
            excess = _mixing_excess(problem, state, round_id, rig_id, calls, amount)
            amount -= max(0.0, excess - relief)
            score = cost + _cost_of_rest(problem, state, farm, need - amount, need)
        if score < offer.score and amount > problem.dust:
            offer.score, offer.farm, offer.amount = score, farm, amount
            offer.round, offer.rig, offer.after = round_id, rig_id, before
        if step == 0 and (amount >= need or in_tank <= problem.dust) and stops <= rig.max_farms:
            return


@compiled
def offer_rounds(problem: Problem, state: State, farm: int, need: float) -> None:
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        if round_.is_open:
            room = problem.tank_capacity - state.shifts[round_.shift].volume
            room += state.shift_notes[round_.shift].relief
            if room > problem.dust:
                in_tank = room - state.round_notes[round_id].relief
                _offer_round(problem, state, round_id, farm, need, in_tank)


@compiled
def offer_new_round(problem: Problem, state: State, shift_id: int, farm: int, need: float) -> None:
    """Offer a round to this farm alone."""
    shift, offer = state.shifts[shift_id], state.offer
    km = _round_trip(problem, farm)
    room = problem.tank_capacity - shift.volume + state.shift_notes[shift_id].relief
    fixed = problem.shift_cost if shift.first == NONE else 0.0
    if room <= problem.dust or fixed + km * problem.cost_per_km >= offer.score:
        return
    room = min(room, load_in_time(problem, km, 0.0, window_minutes(problem, shift.window)))
    for rig_id in range(problem.rig_count):
        rig = problem.rigs[rig_id]
        amount = min(need, room, rig.capacity)
        score = fixed + km * rig.cost_per_km + rig.cleaning_cost
        score += _cost_of_rest(problem, state, farm, need - amount, need)
        score -= _worth_of_room(problem, state, min(room, rig.capacity), amount)
        if score >= offer.score or amount <= problem.dust:
            continue
        score += state.style.noise * uniform()
        if score < offer.score and has_round_to_spare(problem, state, rig.kind):
            offer.score, offer.farm, offer.amount = score, farm, amount
            offer.round, offer.rig, offer.after, offer.shift = NONE, rig_id, NONE, shift_id
