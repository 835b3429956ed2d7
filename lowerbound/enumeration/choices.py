"""Depth-first search for every choice of pickups that the prices cannot rule out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import NOISE, compiled
from rmtp.lowerbound.enumeration.pricing import Pickup, pickups_below
from rmtp.lowerbound.enumeration.relaxation import Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.routes import as_set
from rmtp.lowerbound.enumeration.screen import (
    Choice,
    Slot,
    empty_choice,
    most_milk,
    optimistic_cost,
)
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
    """What the search reads. The last three are lower bounds on the reduced cost from a slot on."""

    slots: Table[Slot]
    pickups: Table[Pickup]
    least_capacity: float
    most_capacity: float
    bound: float
    to_cover: Floats
    """By slot and set: to load at all these farms, and take no other farm's milk whole."""
    to_finish: Floats
    """By slot and set: to load at all these farms and at no other."""
    at_least: Floats
    """By slot."""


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
        slots += [(*place, begin, begin + len(pickups), room)] * group.rounds
        by_group.append(pickups)
        begin += len(pickups)
    to_cover = np.full((len(slots) + 1, len(relaxation.tables.milk)), np.inf)
    to_cover[-1, 0] = 0
    candidates = Candidates(
        table_of(Slot, slots),
        table_of(Pickup, np.concatenate(by_group)),
        *relaxation.subproblem.capacity,
        bound=lagrangian.bound,
        to_cover=to_cover,
        to_finish=to_cover.copy(),
        at_least=np.zeros(len(to_cover)),
    )
    for slot in reversed(range(len(slots))):
        _look_ahead(candidates, slot, gap)
        candidates.at_least[slot] = candidates.to_cover[slot].min()
    return Enumeration(relaxation.arrays, relaxation.tables, candidates, limit)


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
def _look_ahead(candidates: Candidates, slot: int, gap: float) -> None:
    """Fill one slot's row of both tables from the next slot's."""
    cover, later_cover = candidates.to_cover[slot], candidates.to_cover[slot + 1]
    finish, later_finish = candidates.to_finish[slot], candidates.to_finish[slot + 1]
    for index in range(candidates.slots[slot].begin, candidates.slots[slot].end):
        pickup = candidates.pickups[index]
        cost, part = pickup.reduced_cost, pickup.part
        if cost + candidates.at_least[slot + 1] >= gap:
            break
        farms = pickup.whole | part
        elsewhere = (len(cover) - 1) ^ farms
        others = elsewhere + 1
        while others:
            others = (others - 1) & elsewhere
            total = cost + later_cover[others]
            some = part + 1 if total < gap else 0
            while some:
                some = (some - 1) & part
                covered, finished = others | farms ^ some, others | farms
                cover[covered] = min(cover[covered], total)
                finish[finished] = min(finish[finished], cost + later_finish[others | some])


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
        unused = opened - most_milk(tables.milk, arrays.tank_capacity, choice, depth + 1)
        if tables.milk[len(tables.milk) - 1] + unused > candidates.most_capacity + NOISE:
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
    affordable = gap - here.spent
    for index in range(here.next, candidates.slots[slot].end):
        pickup = candidates.pickups[index]
        left, whole, part = affordable - pickup.reduced_cost, pickup.whole, pickup.part
        if left <= candidates.at_least[slot + 1]:
            here.next = index
            return False
        if (whole & ~fresh) | (part & ~live):
            continue
        untouched = fresh & ~(whole | part)
        once = here.once & ~part | part & fresh
        again = here.again | part & ~fresh
        if (
            max(
                candidates.to_cover[slot + 1, untouched],
                candidates.to_cover[slot + 1, untouched | once],
            )
            >= left
        ):
            continue
        revisited = again + 1
        while revisited:
            revisited = (revisited - 1) & again
            if candidates.to_finish[slot + 1, untouched | once | revisited] < left:
                here.next, below.spent = index + 1, here.spent + pickup.reduced_cost
                below.untouched, below.once, below.again = untouched, once, again
                return True
    here.next = candidates.slots[slot].end
    return False
