"""Put a round's milk into compartments, at most m farms to each. Python and compiled code call it.

A *parcel* is one stop's milk. Pouring fills a compartment with the m smallest neighbouring parcels
that fill it. That uses up m - 1 of them and leaves no room idle, so k equal compartments take any
k(m - 1) + 1 parcels that fit them in total. More parcels than that are first divided among *groups*
of compartments, each of which keeps to that count.

It is a heuristic: with unequal compartments, or many groups, it can miss a packing that exists.
`sizes` always lists the compartments largest first, and the first `compartments` of them are used.
"""

import math
from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table

_ATTEMPTS = 6


class Parcel(Row):
    stop: int
    amount: float
    group: int
    """The compartments that it may go to, as bits."""
    group_capacity: float
    trial_group: int


class Group(Row):
    compartments: int
    capacity: float
    room: float
    places: int


class Pouring(Row):
    stop: int
    compartment: int
    amount: float


class Packer(NamedTuple):
    """The rule and the working space, for one round at a time."""

    mixing_limit: int
    dust: float
    """Less milk than this is floating-point error."""
    parcels: Table[Parcel]
    unpoured: Table[Parcel]
    groups: Table[Group]
    pourings: Table[Pouring]


def least_milk(day: DayArrays) -> float:
    """Less than this is floating-point error, on this day. Every farm's supply is far more."""
    vessel = min(day.tank_capacity, day.compartments[day.compartments > 0].min())
    noise = max(1e-12 * vessel, 1e-14 * day.supply.max())
    return float(min(noise, 0.01 * day.supply[day.supply > 0].min(initial=math.inf)))


def new_packer(mixing_limit: int, dust: float, stops: int, compartments: int) -> Packer:
    parcels, unpoured = table(Parcel, stops + 1), table(Parcel, stops + 1)
    pourings = table(Pouring, stops + compartments)
    return Packer(mixing_limit, dust, parcels, unpoured, table(Group, compartments), pourings)


def pack_loads(amounts: Floats, compartments: Floats, mixing_limit: int) -> Floats | None:
    """Loads by stop and compartment, in the fewest compartments found. None if none was found."""
    places = np.argsort(-compartments, kind="stable")[: np.count_nonzero(compartments)]
    sizes = compartments[places]
    dust = min(1e-12 * sizes[-1], 0.01 * amounts[amounts > 0].min(initial=math.inf))
    packer = new_packer(mixing_limit, dust, len(amounts), len(sizes))
    stops = np.flatnonzero(amounts > 0).tolist()
    for count, stop in enumerate(stops):
        add_parcel(packer.parcels, count, stop, amounts[stop], 0)
    for used in range(1, len(sizes) + 1):
        if sizes[:used].sum() < amounts.sum() - packer.dust:
            continue
        if group_parcels(packer, len(stops), sizes, used, 0) <= packer.dust:
            left, pourings = pour(packer, len(stops), sizes, used)
            if left == 0:
                loads = np.zeros((len(amounts), len(compartments)))
                for stop, compartment, amount in np.asarray(packer.pourings)[:pourings].tolist():
                    loads[stop, places[compartment]] += amount
                return loads
    return None


@subroutine
def add_parcel(parcels: Table[Parcel], count: int, stop: int, amount: float, group: int) -> None:
    """Add to the first `count` parcels, which stay in order, largest first."""
    place = count
    while place > 0 and parcels[place - 1].amount < amount:
        parcels[place] = parcels[place - 1]
        place -= 1
    parcel = parcels[place]
    parcel.stop, parcel.amount, parcel.group = stop, amount, group


@subroutine
def group_parcels(
    packer: Packer, parcels: int, sizes: Floats, compartments: int, seed: int
) -> float:
    """Choose a group for each parcel, and return the milk that does not fit."""
    placeless = 0.0
    while parcels > compartments * packer.mixing_limit:
        parcels -= 1
        parcel = packer.parcels[parcels]
        placeless += parcel.amount
        parcel.group, parcel.group_capacity = 0, 0.0
    groups = max(1, parcels - compartments * (packer.mixing_limit - 1))
    one_choice = groups == 1 or groups == compartments
    if groups == compartments - 1 and sizes[0] == sizes[compartments - 1]:
        one_choice = True
    least = math.inf
    for attempt in range(1 if one_choice else _ATTEMPTS):
        _form_groups(packer, sizes, compartments, groups, attempt and seed * _ATTEMPTS + attempt)
        _deal_parcels(packer, parcels, groups)
        while _swap_parcels(packer, parcels):
            pass
        excess = 0.0
        for index in range(groups):
            excess += max(0.0, -packer.groups[index].room)
        if excess < least:
            least = excess
            for index in range(parcels):
                parcel = packer.parcels[index]
                group = packer.groups[parcel.trial_group]
                parcel.group, parcel.group_capacity = group.compartments, group.capacity
        if least <= packer.dust:
            break
    return placeless + least


@subroutine
def _scramble(seed: int) -> int:
    """One step of Park and Miller's generator."""
    return seed % 2147483647 * 48271 % 2147483647


@subroutine
def _form_groups(packer: Packer, sizes: Floats, compartments: int, groups: int, seed: int) -> None:
    """Give each group a compartment. The others go at random, or with seed 0 where needed most."""
    seed = _scramble(_scramble(seed))
    turn = seed % compartments
    for index in range(compartments):
        chosen = index
        if index < groups:
            group = packer.groups[index]
            group.compartments, group.capacity, group.places = 0, 0.0, 1
        elif seed:
            seed = _scramble(seed)
            chosen = seed % groups
        else:
            chosen, greatest = 0, -math.inf
            for other in range(groups):
                need = packer.parcels[other].amount - packer.groups[other].capacity
                if need > greatest:
                    chosen, greatest = other, need
        group, compartment = packer.groups[chosen], (index + turn) % compartments
        group.compartments |= 1 << compartment
        group.capacity += sizes[compartment]
        group.room = group.capacity
        group.places += packer.mixing_limit - 1


@subroutine
def _deal_parcels(packer: Packer, parcels: int, groups: int) -> None:
    """Give each parcel to the group with the most room for each of its free places."""
    for index in range(parcels):
        chosen, most = 0, -math.inf
        for other in range(groups):
            group = packer.groups[other]
            if group.places > 0 and group.room / group.places > most:
                chosen, most = other, group.room / group.places
        parcel, group = packer.parcels[index], packer.groups[chosen]
        parcel.trial_group = chosen
        group.room -= parcel.amount
        group.places -= 1


@subroutine
def _swap_parcels(packer: Packer, count: int) -> bool:
    """Make the swap that moves most of a group's excess to one with room, if there is any."""
    parcels, groups = packer.parcels, packer.groups
    best, large, small = packer.dust, 0, 0
    for one in range(count):
        excess = -groups[parcels[one].trial_group].room
        if excess <= best:
            continue
        for other in range(one + 1, count):
            room = groups[parcels[other].trial_group].room
            moved = parcels[one].amount - parcels[other].amount
            gain = min(moved, excess) - max(0.0, moved - room)
            if room > 0 and gain > best:
                best, large, small = gain, one, other
    if large == small:
        return False
    out, into = parcels[large], parcels[small]
    groups[out.trial_group].room += out.amount - into.amount
    groups[into.trial_group].room -= out.amount - into.amount
    out.trial_group, into.trial_group = into.trial_group, out.trial_group
    return True


@subroutine
def pour(packer: Packer, parcels: int, sizes: Floats, compartments: int) -> tuple[float, int]:
    """Pour grouped parcels. Return the milk that found no place, and the number of pourings."""
    unpacked, pourings, filled = 0.0, 0, 0
    for index in range(parcels):
        group = packer.parcels[index].group
        if group & ~filled:
            filled |= group
            left, first = 0.0, pourings
            # Unequal compartments may fill in one order and not in another.
            for order in range(2 * compartments):
                count, pourings = _take_group(packer, parcels, group), first
                for step in range(compartments):
                    place = (order // 2 + (-step if order % 2 else step)) % compartments
                    if group >> place & 1:
                        count, pourings = _fill(packer, count, place, sizes[place], pourings)
                left = 0.0
                for rest in range(count):
                    left += packer.unpoured[rest].amount
                if count == 0:
                    break
            unpacked += left
    return unpacked, pourings


@subroutine
def _take_group(packer: Packer, parcels: int, group: int) -> int:
    count = 0
    for index in range(parcels):
        if packer.parcels[index].group == group:
            packer.unpoured[count] = packer.parcels[index]
            count += 1
    return count


@subroutine
def _fill(
    packer: Packer, count: int, compartment: int, room: float, pourings: int
) -> tuple[int, int]:
    """Fill one compartment. Count the parcels that remain, and the pourings so far."""
    parcels = packer.unpoured
    smallest, total = count - 1, 0.0
    for index in range(count - 1, -1, -1):
        total += parcels[index].amount
        if smallest - index >= packer.mixing_limit:
            total -= parcels[smallest].amount
            smallest -= 1
        if total >= room - packer.dust:
            break
    for index in range(smallest, max(-1, smallest - packer.mixing_limit), -1):
        parcel = parcels[index]
        amount = parcel.amount if parcel.amount <= room + 4 * packer.dust else room
        if amount > packer.dust:
            pouring = packer.pourings[pourings]
            pouring.stop, pouring.compartment, pouring.amount = parcel.stop, compartment, amount
            pourings += 1
            parcel.amount -= amount
            room -= amount
    remaining = 0
    for index in range(count):
        parcel = parcels[index]
        if parcel.amount > packer.dust:
            add_parcel(parcels, remaining, parcel.stop, parcel.amount, parcel.group)
            remaining += 1
    return remaining, pourings
