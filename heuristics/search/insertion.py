"""Where could a farm's milk go? Each place gets a score, and `state.insertion` keeps the lowest.

A score is the cost added now, plus a guess at what the milk that is not taken will cost.
"""

import math

from rmtp.heuristics.search.compartments import list_parcels, regroup
from rmtp.heuristics.search.draws import uniform
from rmtp.heuristics.search.edits import find_visit
from rmtp.heuristics.search.fleet import can_change, has_truck_for, round_cost
from rmtp.heuristics.search.positions import best_position, price_alone, time_for_stop
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import detour, load_in_time, time_limit
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.packing import add_parcel
from rmtp.model.numeric.subroutines import subroutine

_NEAR_FARMS, _NEAR_FARMS_WITH_RULES = 6, 20
"""Whose rounds are tried. With windows, access or few visits, the nearest are often no use."""
_NEAR_FARMS_WITH_TIGHT_FLEET = 8
"""There a far round seldom has the time, and more iterations gain more."""


@subroutine
def _cost_of_rest(problem: Problem, state: State, farm: int, rest: float) -> float:
    if rest <= problem.dust:
        return 0.0
    strategy, candidate = state.strategy, state.candidate
    if rest > candidate.later_room:
        return state.prices.farm + state.prices.milk * (rest - candidate.later_room)
    trip = strategy.trip_share * detour(problem.short.km, PLANT, farm, PLANT) * problem.cost_per_km
    return strategy.split_fee + rest * (problem.unit_cost + trip / candidate.need)


@subroutine
def _worth_of_room(problem: Problem, state: State, room: float, taken: float) -> float:
    """What new compartment space is worth to the milk that is still to be placed."""
    useful = min(room, state.totals.milk_left) - taken
    return state.strategy.foresight * problem.unit_cost * max(0.0, useful)


@subroutine
def _mixing_excess(problem: Problem, state: State, config_id: int, amount: float) -> float:
    """The milk that the mixing limit would turn away from the candidate's round."""
    visit_id = state.candidate.visit
    visit = state.visits[visit_id]
    before = visit.amount
    visit.amount += amount
    parcels = list_parcels(state, state.candidate.round_id)
    visit.amount = before
    if visit_id == NONE:
        add_parcel(state.packer.parcels, parcels, NONE, amount, 0)
        parcels += 1
    return regroup(problem, state, config_id, parcels)


@subroutine
def _try_config(problem: Problem, state: State, config_id: int) -> None:
    """Score the candidate, with its round's own configuration or another."""
    stop, best = state.candidate, state.insertion
    round_, relief = state.rounds[stop.round_id], state.round_notes[stop.round_id].relief
    now, config = problem.configs[round_.config], problem.configs[config_id]
    room = min(config.capacity - round_.load, stop.room)
    amount = min(stop.need, room + relief)
    cost = (round_.km + stop.km) * config.cost_per_km - round_.km * now.cost_per_km + stop.surcharge
    if config_id != round_.config:
        cost += max(0.0, round_cost(problem, state, config) - round_cost(problem, state, now))
        cost -= _worth_of_room(problem, state, room, max(amount, now.capacity - round_.load))
    score = cost + _cost_of_rest(problem, state, stop.farm, stop.need - amount)
    if score < best.score and amount > problem.dust and stop.stops > config.ungrouped_farms:
        amount -= max(0.0, _mixing_excess(problem, state, config_id, amount) - relief)
        score = cost + _cost_of_rest(problem, state, stop.farm, stop.need - amount)
    if score < best.score and amount > problem.dust:
        best.score, best.farm, best.amount = score, stop.farm, amount
        best.round_id, best.config, best.after = stop.round_id, config_id, stop.after


@subroutine
def _try_other_configs(problem: Problem, state: State) -> None:
    """The larger ones, or if the round's truck may not stop at the farm, any that may."""
    stop, access = state.candidate, problem.day.access
    round_ = state.rounds[stop.round_id]
    now = problem.configs[round_.config]
    truck_type = problem.truck_types[now.truck_type]
    first, end = truck_type.first_config, truck_type.end_config
    if state.strategy.swaps_trucks:
        first, end = 0, len(problem.configs)
    for config_id in range(first, end):
        config = problem.configs[config_id]
        helps = config.capacity > now.capacity or config.compartments > now.compartments
        if problem.has_access_limits:
            helps = access[config.truck, stop.farm] and (helps or not access[now.truck, stop.farm])
        if (
            helps
            and stop.stops <= config.max_farms
            and can_change(problem, state, stop.round_id, config)
        ):
            _try_config(problem, state, config_id)


@subroutine
def _try_round(problem: Problem, state: State, round_id: int) -> None:
    """Try a stop on a round, or more compartments if it already stops at the farm."""
    day, stop = problem.day, state.candidate
    round_, note = state.rounds[round_id], state.round_notes[round_id]
    if note.asked == stop.search:
        return
    note.asked = stop.search
    in_tank = day.tank_capacity - state.shifts[round_.shift].volume
    in_tank += state.shift_notes[round_.shift].relief - note.relief
    config = problem.configs[round_.config]
    may_stop = day.access[config.truck, stop.farm]
    if not (may_stop or state.strategy.swaps_trucks):
        return
    # Most rounds are all but full. What they would leave rules them out before any position does,
    # unless the stop saves km or waiting. Only a small day has the time to look for that.
    most = min(in_tank, problem.large_load - round_.load) + note.relief
    rest = 0.0 if problem.is_small else _cost_of_rest(problem, state, stop.farm, stop.need - most)
    to_beat = state.insertion.score - rest
    if most <= problem.dust or to_beat < 0 < rest:
        return
    stop.round_id, stop.visit = round_id, find_visit(state, round_id, stop.farm)
    stop.km, stop.after, stop.stops, stop.surcharge = 0.0, stop.visit, round_.stops, 0.0
    if stop.visit == NONE:
        if state.farms[stop.farm].visits >= day.max_visits:
            return
        amount = min(stop.need, config.capacity)
        stop.km, stop.surcharge, stop.after = best_position(
            problem, state, round_id, stop.farm, amount, to_beat
        )
        stop.stops += 1
        stop.surcharge += problem.move_price * (problem.usual_turns[config.truck, stop.farm] == 0)
    stop.surcharge += state.strategy.noise * uniform(state)
    if not stop.km * config.cost_per_km + stop.surcharge < to_beat:
        return
    if stop.visit == NONE:
        in_time = time_for_stop(problem, state, round_id, stop.farm, stop.after)
    else:
        in_time = time_limit(problem, state, round_id)
    stop.room = min(in_tank, in_time - round_.load)
    if may_stop and stop.visit == NONE and stop.stops <= config.max_farms:
        _try_config(problem, state, round_.config)
    short_of_room = config.capacity - round_.load < min(stop.room, stop.need - note.relief)
    if short_of_room or stop.stops > config.ungrouped_farms or not may_stop:
        _try_other_configs(problem, state)


@subroutine
def try_rounds(problem: Problem, state: State, farm: int) -> None:
    """Try the rounds that pass close to the farm, and those that this move has changed."""
    state.candidate.farm = farm
    state.candidate.search += 1
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        if round_.changed or (state.strategy.looks_everywhere and round_.is_open):
            _try_round(problem, state, round_id)
    has_rules = problem.has_farm_windows or problem.has_access_limits or problem.limits_visits
    near_farms = _NEAR_FARMS_WITH_RULES if has_rules else _NEAR_FARMS
    if problem.has_tight_fleet:
        near_farms = min(near_farms, _NEAR_FARMS_WITH_TIGHT_FLEET)
    neighbours = problem.neighbours[farm]
    for rank in range(min(near_farms, len(neighbours))):
        visit_id = state.farms[neighbours[rank]].first
        while visit_id != NONE:
            _try_round(problem, state, state.visits[visit_id].round_id)
            visit_id = state.visits[visit_id].sibling


@subroutine
def _promised(state: State, shift_id: int) -> float:
    """The milk that a shift would get if all its rounds were full."""
    total, round_id = 0.0, state.shifts[shift_id].first
    while round_id != NONE:
        total += state.rounds[round_id].limit
        round_id = state.rounds[round_id].next
    return total


@subroutine
def _try_new_round(problem: Problem, state: State, shift_id: int, farm: int, least: float) -> None:
    """`least` is what the round would cost at the least, whatever its shift and truck."""
    day, shift, best, need = (
        problem.short,
        state.shifts[shift_id],
        state.insertion,
        state.candidate.need,
    )
    km = detour(day.km, PLANT, farm, PLANT)
    room = day.tank_capacity - shift.volume + state.shift_notes[shift_id].relief
    fixed = day.shift_cost if shift.first == NONE else 0.0
    if state.strategy.is_first_plan:
        # The rounds have yet to fill up. Spread over the shifts that the milk needs anyway, they
        # will have the room to.
        promised = _promised(state, shift_id)
        fixed *= shift_id >= problem.total_supply / day.tank_capacity
        fixed += problem.step_cost * promised / day.tank_capacity
        room = min(room, max(day.tank_capacity - promised, problem.small_load))
    if room <= problem.dust or fixed + least >= best.score:
        return
    busy = detour(day.minutes, PLANT, farm, PLANT) + day.service_minutes[farm]
    room = min(room, load_in_time(problem, day, shift.window, farm, busy, farm))
    if problem.has_farm_windows:
        fixed += price_alone(problem, state, shift_id, farm, min(need, room, problem.large_load))
    # Room that other milk will use spares that milk a trip, so far farms get the large trucks.
    trip_per_unit = state.strategy.foresight * km * problem.cost_per_km / problem.large_load
    lowest, best_score, best_config = math.inf, math.inf, 0
    for config_id in range(len(problem.configs)):
        config = problem.configs[config_id]
        usable = min(room, config.capacity)
        score = fixed + km * config.cost_per_km + round_cost(problem, state, config)
        score += _cost_of_rest(problem, state, farm, need - usable)
        score += problem.move_price * (problem.usual_turns[config.truck, farm] == 0)
        score -= _worth_of_room(problem, state, usable, min(need, usable))
        rank = score - trip_per_unit * min(usable, state.totals.milk_left)
        is_better = rank < lowest and day.access[config.truck, farm]
        if is_better and has_truck_for(problem, state, shift_id, config.truck_type):
            rank += state.strategy.noise * uniform(state)
            if rank < lowest:
                lowest, best_score, best_config = rank, score, config_id
    best_score += state.strategy.noise * uniform(state)
    if best_score < best.score and room > problem.dust:
        best.score, best.farm = best_score, farm
        best.amount = min(need, room, problem.configs[best_config].capacity)
        best.round_id, best.config, best.after, best.shift = NONE, best_config, NONE, shift_id


@subroutine
def try_new_rounds(problem: Problem, state: State, farm: int) -> None:
    """Try a round to this farm alone, in each shift."""
    least = detour(problem.short.km, PLANT, farm, PLANT) * problem.cost_per_km
    least += problem.unit_cost * state.candidate.need
    for shift_id in range(state.totals.shifts if least < state.insertion.score else 0):
        _try_new_round(problem, state, shift_id, farm, least)
