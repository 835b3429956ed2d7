"""The mixing limit as plain capacities.

With at most m farms in a compartment, k equal compartments can take any k(m - 1) + 1 farms whose
milk fits them in total: `packing` shows how. A round with more farms than that is divided into
*holds*, sets of compartments that each have their own farms and keep to that count. Within a hold,
quantities can then change freely.
"""

import math

from rmtp.heuristics.search.compiled import below, compiled
from rmtp.heuristics.search.records import NONE, Problem, Record, State

_ATTEMPTS = 6


@compiled
def add_parcel(state: State, count: int, visit_id: int, amount: float) -> None:
    """Add to the first `count` parcels, which stay in order, largest first."""
    place = count
    while place > 0 and state.parcels[place - 1].amount < amount:
        state.parcels[place] = state.parcels[place - 1]
        place -= 1
    state.parcels[place].amount, state.parcels[place].visit = amount, visit_id


@compiled
def list_parcels(problem: Problem, state: State, round_id: int) -> int:
    """Make a parcel of each stop that loads milk, and count them."""
    count, visit_id = 0, state.rounds[round_id].first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        if visit.amount > problem.dust:
            add_parcel(state, count, visit_id, visit.amount)
            count += 1
        visit_id = visit.after
    return count


@compiled
def _form_holds(problem: Problem, state: State, rig: Record, holds: int, at_random: bool) -> None:
    """Give each hold a compartment, and the others to those whose largest parcel needs them."""
    turn = below(state, rig.compartments) if at_random else 0
    for index in range(rig.compartments):
        chosen = index
        if index < holds:
            hold = state.holds[index]
            hold.compartments, hold.capacity, hold.places = 0, 0.0, 1
        elif at_random:
            chosen = below(state, holds)
        else:
            chosen, greatest = 0, -math.inf
            for other in range(holds):
                need = state.parcels[other].amount - state.holds[other].capacity
                if need > greatest:
                    chosen, greatest = other, need
        hold, compartment = state.holds[chosen], (index + turn) % rig.compartments
        hold.compartments |= 1 << compartment
        hold.capacity += problem.sizes[rig.first_size + compartment]
        hold.room = hold.capacity
        hold.places += problem.mixing_limit - 1


@compiled
def _deal_parcels(state: State, parcels: int, holds: int) -> None:
    """Give each parcel to the hold with the most room for each of its free places."""
    for index in range(parcels):
        chosen, most = 0, -math.inf
        for other in range(holds):
            hold = state.holds[other]
            if hold.places > 0 and hold.room / hold.places > most:
                chosen, most = other, hold.room / hold.places
        state.parcels[index].trial = chosen
        state.holds[chosen].room -= state.parcels[index].amount
        state.holds[chosen].places -= 1


@compiled
def _swap_parcels(problem: Problem, state: State, parcels: int) -> bool:
    """Make the swap that moves most of a hold's excess to one with room, if there is any."""
    best, large, small = problem.dust, 0, 0
    for one in range(parcels):
        excess = -state.holds[state.parcels[one].trial].room
        if excess <= best:
            continue
        for other in range(one + 1, parcels):
            room = state.holds[state.parcels[other].trial].room
            moved = state.parcels[one].amount - state.parcels[other].amount
            gain = min(moved, excess) - max(0.0, moved - room)
            if room > 0 and gain > best:
                best, large, small = gain, one, other
    if large == small:
        return False
    out, into = state.parcels[large], state.parcels[small]
    state.holds[out.trial].room += out.amount - into.amount
    state.holds[into.trial].room -= out.amount - into.amount
    out.trial, into.trial = into.trial, out.trial
    return True


@compiled
def divide(problem: Problem, state: State, rig_id: int, parcels: int) -> float:
    """Choose a hold for each parcel, and return the milk that does not fit."""
    rig = problem.rigs[rig_id]
    placeless = 0.0
    while parcels > rig.max_farms:
        parcels -= 1
        placeless += state.parcels[parcels].amount
        state.parcels[parcels].hold, state.parcels[parcels].hold_capacity = 0, 0.0
    holds = max(1, parcels - rig.free_farms + 1)
    one_way = holds in (1, rig.compartments) or (rig.even and holds == rig.compartments - 1)
    least = math.inf
    for attempt in range(1 if one_way else _ATTEMPTS):
        _form_holds(problem, state, rig, holds, attempt > 0)
        _deal_parcels(state, parcels, holds)
        while _swap_parcels(problem, state, parcels):
            pass
        excess = 0.0
        for index in range(holds):
            excess += max(0.0, -state.holds[index].room)
        if excess < least:
            least = excess
            for index in range(parcels):
                parcel = state.parcels[index]
                hold = state.holds[parcel.trial]
                parcel.hold, parcel.hold_capacity = hold.compartments, hold.capacity
        if least <= problem.dust:
            break
    return placeless + least


@compiled
def adopt_holds(problem: Problem, state: State, round_id: int, parcels: int) -> None:
    """Give the visits the holds of their parcels, or all one hold if the round needs no more."""
    round_ = state.rounds[round_id]
    rig = problem.rigs[round_.rig]
    round_.divided = round_.stops > rig.free_farms
    visit_id = round_.first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        visit.hold = 0 if round_.divided else (1 << rig.compartments) - 1
        visit.hold_capacity = 0.0 if round_.divided else rig.capacity
        visit_id = visit.after
    for index in range(parcels if round_.divided else 0):
        parcel = state.parcels[index]
        visit = state.visits[parcel.visit]
        visit.hold, visit.hold_capacity = parcel.hold, parcel.hold_capacity


@compiled
def hold_room(state: State, visit_id: int) -> float:
    """What more the visit's hold can take. Where there is one hold, the round's limit decides."""
    visit = state.visits[visit_id]
    round_ = state.rounds[visit.round_id]
    if not round_.divided:
        return math.inf
    room, other_id = visit.hold_capacity, round_.first
    while other_id != NONE:
        other = state.visits[other_id]
        if other.hold == visit.hold:
            room -= other.amount
        other_id = other.after
    return room
