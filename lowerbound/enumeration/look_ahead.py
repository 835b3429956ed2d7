"""The least reduced cost that the last slots of a choice add, by the farms that they serve.

Only sets that cost less than the gap are kept, and they are few, so the table is hashed.
"""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.pricing import Pickup
from rmtp.lowerbound.enumeration.screen import Slot
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table

COVER, FINISH = range(2)
"""To load at all the farms of a set and take no other's milk whole, or load at no other at all."""
ENTRIES_FOR_A_PICKUP, MOST_ENTRIES = 32, 1 << 20
_SET_BITS, _GOLDEN = 32, 0x61C8864680B583EB


class Entry(Row):
    key: int
    """The slot, the kind and the set. It is 0 in a free place."""
    cost: float


class LookAhead(NamedTuple):
    entries: Table[Entry]
    """Their number is a power of 2, and at most half are used."""
    at_least: Floats
    """By slot, whatever the set."""
    is_known: Ints
    """By slot: 1 if there was space for its entries."""


def look_ahead(slots: Table[Slot], pickups: Table[Pickup], gap: float) -> LookAhead:
    """Each slot's pickups are in order of reduced cost."""
    most = min(MOST_ENTRIES, 1 << (ENTRIES_FOR_A_PICKUP * (len(pickups) + 1)).bit_length())
    ahead = LookAhead(
        table(Entry, 2 * most), np.zeros(len(slots) + 1), np.zeros(len(slots) + 1, np.int64)
    )
    _fill(slots, pickups, gap, ahead, np.empty(most, np.int64))
    return ahead


@subroutine
def cost_from(ahead: LookAhead, slot: int, kind: int, farms: int) -> float:
    """A lower bound for this slot and the later ones, unless they cost the gap or more."""
    if not ahead.is_known[slot]:
        return float(ahead.at_least[slot])
    entry = ahead.entries[_place(ahead.entries, _key(slot, kind, farms))]
    return entry.cost if entry.key else np.inf


@subroutine
def _key(slot: int, kind: int, farms: int) -> int:
    return (2 * slot + 2 + kind) << _SET_BITS | farms


@subroutine
def _place(entries: Table[Entry], key: int) -> int:
    place = key * _GOLDEN >> 40 & len(entries) - 1
    while entries[place].key and entries[place].key != key:
        place = place + 1 & len(entries) - 1
    return place


@subroutine
def _lower(entries: Table[Entry], key: int, cost: float, used: Ints, count: int) -> int:
    """`used` has the first `count` places that were taken. Returns the new count."""
    place = _place(entries, key)
    entry = entries[place]
    if entry.key:
        entry.cost = min(entry.cost, cost)
    elif count < len(used):
        entry.key, entry.cost, used[count] = key, cost, place
        return count + 1
    return count


@compiled
def _fill(
    slots: Table[Slot], pickups: Table[Pickup], gap: float, ahead: LookAhead, used: Ints
) -> None:
    """Each slot's entries follow from the next slot's, for as long as there is space."""
    begin = count = 0
    for kind in (COVER, FINISH):
        count = _lower(ahead.entries, _key(len(slots), kind, 0), 0.0, used, count)
    ahead.is_known[len(slots)] = 1
    for slot in range(len(slots) - 1, -1, -1):
        end, least = count, np.inf
        for later in range(begin, end if slot else 0):
            if count == len(used):
                break
            entry = ahead.entries[used[later]]
            kind, others = entry.key >> _SET_BITS & 1, entry.key & (1 << _SET_BITS) - 1
            for index in range(slots[slot].begin, slots[slot].end):
                pickup = pickups[index]
                cost = entry.cost + pickup.reduced_cost
                if cost >= gap:
                    break
                farms = pickup.whole | pickup.part
                if others & (farms if kind == COVER else pickup.whole):
                    continue
                least = min(least, cost)
                optional = pickup.part if kind == COVER else 0
                farms, some = others | farms, optional + 1
                while some:
                    some = (some - 1) & optional
                    count = _lower(ahead.entries, _key(slot, kind, farms ^ some), cost, used, count)
        begin, is_known = end, slot > 0 and count < len(used)
        ahead.is_known[slot] = is_known
        ahead.at_least[slot] = least if is_known else ahead.at_least[slot + 1]
