"""Depth-first search for every choice of pickups that the prices cannot rule out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import NOISE, compiled
from rmtp.lowerbound.enumeration.look_ahead import COVER, FINISH, LookAhead, cost_from, look_ahead
from rmtp.lowerbound.enumeration.pricing import Pickup, pickups_below
from rmtp.lowerbound.enumeration.relaxation import Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.screen import (
    Choice,
    Slot,
    empty_choice,
    most_milk,
    optimistic_cost,
)
from rmtp.lowerbound.enumeration.sets import as_set
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table, table_of

STEPS_BETWEEN_PAUSES = 500_000
STEPS_FOR_A_CHECK = 150
"""A step is a look at one pickup."""
WIDE_GAP = 0.02
"""Beyond this the prices rule out little, and it pays to screen unfinished choices too."""
FINISHED, PAUSED, FOUND = range(3)


class Level(Row):
    """The search's state on reaching a slot."""

    next: int
    """The pickup to try next."""
    spent: float
    """Reduced cost so far."""
    capacity: float
    """Opened so far."""
    untouched: int
    """The farms where nothing is loaded yet."""
    once: int
    """Those where one round took a part."""
    again: int
    """Those where several did."""


class Candidates(NamedTuple):
    """What the search reads."""

    slots: Table[Slot]
    pickups: Table[Pickup]
    least_capacity: float
    most_capacity: float
    bound: float
    ahead: LookAhead
    further_visit: Floats
    """By farm: what each visit after the second adds, as slack in the farm's row of visits."""


def enumerate_below(
    relaxation: Relaxation, lagrangian: Lagrangian, limit: float, most: int
) -> "Enumeration | None":
    """None if there are more than `most` pickups to choose from."""
    gap = limit - lagrangian.bound
    slots, by_group, begin = [], [], 0
    for number, group in enumerate(relaxation.groups):
        restrictions, prices = relaxation.restrictions[number], lagrangian.prices[number]
        least = lagrangian.least[number]
        pickups = pickups_below(relaxation.tables, restrictions, prices, least + gap, most - begin)
        if pickups is None:
            return None
        pickups["reduced_cost"][:] -= least
        room = pickups["room"].max(initial=0.0)
        place = (group.shift, group.window, group.truck)
        slots += [(*place, begin, begin + len(pickups), room, 0.0)] * group.rounds
        by_group.append(pickups)
        begin += len(pickups)
    every_slot, every_pickup = table_of(Slot, slots), table_of(Pickup, np.concatenate(by_group))
    _add_later_rooms(every_slot, relaxation.arrays.tank_capacity)
    candidates = Candidates(
        every_slot,
        every_pickup,
        *relaxation.subproblem.capacity,
        bound=lagrangian.bound,
        ahead=look_ahead(every_slot, every_pickup, gap),
        further_visit=lagrangian.prices[0].visits,
    )
    return Enumeration(relaxation.arrays, relaxation.tables, candidates, limit)


def _add_later_rooms(slots: Table[Slot], tank: float) -> None:
    for slot in range(1, len(slots)):
        by_shift = np.bincount(slots["shift"][slot:], slots["room"][slot:])
        slots[slot - 1].later_room = by_shift.clip(max=tank).sum()


class Enumeration:
    """The choices for a complete subproblem whose Lagrangian bound is under `limit`."""

    def __init__(
        self, arrays: DayArrays, tables: Tables, candidates: Candidates, limit: float
    ) -> None:
        self.arrays, self.tables, self.candidates = arrays, tables, candidates
        self.limit = limit

    def choices(self) -> Iterator[Table[Pickup] | None]:
        """Yields a pickup for each slot, or None as a chance to stop or to lower `limit`."""
        arrays, slots = self.arrays, self.candidates.slots
        levels = table(Level, len(slots) + 1)
        levels[0].untouched = as_set(arrays.supply[1:])
        choice = empty_choice(slots)
        depth, status = 0, PAUSED
        while status != FINISHED:
            status, depth = _advance(
                arrays, self.tables, self.candidates, self.limit, levels, choice, depth
            )
            yield choice.pickups if status == FOUND else None


@compiled
def _advance(
    arrays: DayArrays,
    tables: Tables,
    candidates: Candidates,
    limit: float,
    levels: Table[Level],
    choice: Choice,
    depth: int,
) -> tuple[int, int]:
    """Search on from `depth` until there is something to tell. Returns that, and the new depth."""
    steps = 0
    while depth >= 0:
        if steps > STEPS_BETWEEN_PAUSES:
            return PAUSED, depth
        here, below = levels[depth], levels[depth + 1]
        resumed_at = here.next
        found = _next_pickup(candidates, depth, limit - candidates.bound, here, below)
        steps += STEPS_FOR_A_CHECK + here.next - resumed_at
        if not found:
            depth -= 1
            continue
        choice.pickups[depth] = candidates.pickups[here.next - 1]
        opened = here.capacity + tables.configurations[choice.pickups[depth].configuration].capacity
        to_come = min(candidates.slots[depth].later_room, candidates.most_capacity - opened)
        collected = most_milk(tables.milk, arrays.tank_capacity, choice, depth + 1)
        if collected + to_come < tables.milk[len(tables.milk) - 1] - NOISE:
            continue
        complete = depth + 1 == len(candidates.slots)
        if (
            complete
            and not candidates.least_capacity - NOISE <= opened <= candidates.most_capacity + NOISE
        ):
            continue
        screened = complete or limit > candidates.bound * (1 + WIDE_GAP)
        if screened and optimistic_cost(arrays, tables, choice, depth + 1, limit) >= limit:
            continue
        if complete:
            return FOUND, depth
        depth += 1
        below.capacity = opened
        # The rounds of a group are interchangeable, so they take their pickups in order.
        below.next = max(candidates.slots[depth].begin, here.next - 1)
    return FINISHED, depth


@subroutine
def _next_pickup(candidates: Candidates, slot: int, gap: float, here: Level, below: Level) -> bool:
    """Move `here` past the next pickup that may lead somewhere, and make `below` follow from it."""
    fresh, live = here.untouched, here.untouched | here.once | here.again
    affordable, ahead = gap - here.spent, candidates.ahead
    for index in range(here.next, candidates.slots[slot].end):
        pickup = candidates.pickups[index]
        left, whole, part = affordable - pickup.reduced_cost, pickup.whole, pickup.part
        if left <= ahead.at_least[slot + 1]:
            here.next = index
            return False
        if (whole & ~fresh) | (part & ~live):
            continue
        further, farm = part & here.again, 0
        while further >> farm:
            left -= candidates.further_visit[farm] * (further >> farm & 1)
            farm += 1
        untouched = fresh & ~(whole | part)
        once = here.once & ~part | part & fresh
        again = here.again | part & ~fresh
        if (
            cost_from(ahead, slot + 1, COVER, untouched) >= left
            or cost_from(ahead, slot + 1, COVER, untouched | once) >= left
        ):
            continue
        revisited = again + 1
        while revisited:
            revisited = (revisited - 1) & again
            if cost_from(ahead, slot + 1, FINISH, untouched | once | revisited) < left:
                here.next, below.spent = index + 1, gap - left
                below.untouched, below.once, below.again = untouched, once, again
                return True
    here.next = candidates.slots[slot].end
    return False
