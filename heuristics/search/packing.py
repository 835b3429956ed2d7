"""Pour the milk of each hold into its compartments, within the mixing limit m.

Each compartment takes the m smallest neighbouring parcels that fill it. That uses up m - 1 of them
and leaves no room idle, so k equal compartments take k(m - 1) + 1 parcels. Unequal compartments
can defeat it, so several orders are tried and the caller learns what is left.
"""

from rmtp.heuristics.search.compiled import compiled
from rmtp.heuristics.search.holds import add_parcel
from rmtp.heuristics.search.records import NONE, Problem, State


@compiled
def _fill_compartment(
    problem: Problem, state: State, parcels: int, compartment: int, room: float
) -> int:
    """Fill one compartment, and count the parcels that remain."""
    smallest, total = parcels - 1, 0.0
    for index in range(parcels - 1, -1, -1):
        total += state.parcels[index].amount
        if smallest - index >= problem.mixing_limit:
            total -= state.parcels[smallest].amount
            smallest -= 1
        if total >= room - problem.dust:
            break
    for index in range(smallest, max(-1, smallest - problem.mixing_limit), -1):
        parcel = state.parcels[index]
        amount = parcel.amount if parcel.amount <= room + 4 * problem.dust else room
        if amount > problem.dust:
            pouring = state.pourings[state.pouring_count]
            pouring.visit, pouring.compartment, pouring.amount = parcel.visit, compartment, amount
            state.pouring_count += 1
            parcel.amount -= amount
            room -= amount
    remaining = 0
    for index in range(parcels):
        parcel = state.parcels[index]
        if parcel.amount > problem.dust:
            add_parcel(state, remaining, parcel.visit, parcel.amount)
            remaining += 1
    return remaining


@compiled
def _fill_hold(problem: Problem, state: State, round_id: int, hold: int, order: int) -> float:
    """Fill a hold's compartments in the `order`-th order, and return the milk left over."""
    parcels, visit_id = 0, state.rounds[round_id].first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        if visit.hold == hold and visit.amount > problem.dust:
            add_parcel(state, parcels, visit_id, visit.amount)
            parcels += 1
        visit_id = visit.after
    rig = problem.rigs[state.rounds[round_id].rig]
    for step in range(rig.compartments):
        compartment = (order // 2 + (-step if order % 2 else step)) % rig.compartments
        if hold >> compartment & 1:
            size = problem.sizes[rig.first_size + compartment]
            parcels = _fill_compartment(problem, state, parcels, compartment, size)
    left = 0.0
    for index in range(parcels):
        left += state.parcels[index].amount
    return left


@compiled
def pack(problem: Problem, state: State, round_id: int) -> float:
    """Write a round's loads to `state.pourings`, and return the milk that found no place."""
    round_ = state.rounds[round_id]
    state.pouring_count = 0
    unpacked, filled, visit_id = 0.0, 0, round_.first
    while visit_id != NONE:
        hold = state.visits[visit_id].hold
        if hold & ~filled:
            filled |= hold
            poured, left = state.pouring_count, 0.0
            for order in range(2 * problem.rigs[round_.rig].compartments):
                state.pouring_count = poured
                left = _fill_hold(problem, state, round_id, hold, order)
                if left == 0:
                    break
            unpacked += left
        visit_id = state.visits[visit_id].after
    return unpacked
