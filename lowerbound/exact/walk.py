"""Depth-first search for every choice of pickups that the prices cannot rule out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit

from rmtp.lowerbound.exact.outline import Outline
from rmtp.lowerbound.exact.pickups import PICKUP, pickups_below
from rmtp.lowerbound.exact.relaxation import Pricing
from rmtp.lowerbound.exact.routes import Records
from rmtp.lowerbound.exact.screen import SLOT, optimistic_cost, scratch_for
from rmtp.lowerbound.exact.tables import Tables
from rmtp.model.arrays import DayArrays, Floats

STEPS_BETWEEN_PAUSES = 2_000_000
FINISHED, PAUSED, FOUND = range(3)

# The search's state on reaching a slot.
LEVEL = np.dtype(
    [
        ("next", "i8"),  # The pickup to try next.
        ("spent", "f8"),  # Reduced cost so far.
        ("untouched", "i8"),  # Farms where nothing is loaded yet,
        ("emptied", "i8"),  # where one round took everything,
        ("once", "i8"),  # and where just one round took a part.
    ]
)
STATS = np.zeros(32, np.int64)


class Walk:
    """The choices for a complete outline whose Lagrangian bound is under `limit`."""

    def __init__(
        self, outline: Outline, pricing: Pricing, limit: float, arrays: DayArrays, tables: Tables
    ) -> None:
        self.arrays, self.tables = arrays, tables
        self.limit, self.bound = limit, pricing.bound
        slots, by_bay, begin = [], [], 0
        bays = outline.bays(any_window=len(arrays.windows))
        for bay, prices, least in zip(bays, pricing.prices, pricing.least, strict=True):
            pickups = pickups_below(tables, prices, least + limit - pricing.bound)
            pickups["reduced_cost"] -= least
            by_bay.append(pickups)
            slots += [(bay.shift, bay.window, begin, begin + len(pickups))] * bay.rounds
            begin += len(pickups)
        self.slots = np.array(slots, dtype=SLOT)
        self.pickups = np.concatenate(by_bay)

    def choices(self) -> Iterator[Records | None]:
        """Yields a pickup for each slot, or None as a chance to stop or to lower `limit`."""
        slots, arrays, tables = self.slots, self.arrays, self.tables
        rest = np.full((len(slots) + 1, len(tables.milk)), np.inf)
        rest[-1, 0] = 0
        for depth in reversed(range(len(slots))):
            pickups = self.pickups[slots[depth]["begin"] : slots[depth]["end"]]
            _cheapest_rest(pickups, self.limit - self.bound, rest[depth + 1], rest[depth])
            yield None
        levels = np.zeros(len(slots) + 1, dtype=LEVEL)
        levels[0]["untouched"] = sum(1 << int(farm) for farm in np.flatnonzero(arrays.supply[1:]))
        chosen = np.zeros(len(slots), dtype=PICKUP)
        scratch = scratch_for(slots)
        least_rest = rest.min(axis=1)
        depth, status = 0, PAUSED
        while status != FINISHED:
            status, depth = _advance(
                arrays,
                tables,
                slots,
                self.pickups,
                rest,
                least_rest,
                self.limit - self.bound,
                self.limit,
                levels,
                chosen,
                scratch,
                depth,
                STATS,
            )
            yield chosen.copy() if status == FOUND else None


@njit(cache=True)
def _cheapest_rest(pickups: Records, gap: float, later: Floats, rest: Floats) -> None:
    """Fill `rest[farms]`: the least reduced cost at which this slot and the later ones load at all
    of `farms`, and take no other farm's milk whole."""
    least_later = np.inf
    for cost in later:
        least_later = min(least_later, cost)
    for farms in range(len(rest)):
        best = gap
        for pickup in pickups:
            if pickup["reduced_cost"] + least_later >= best:
                break
            if pickup["whole"] & ~farms == 0:
                left = farms & ~(pickup["whole"] | pickup["part"])
                best = min(best, pickup["reduced_cost"] + later[left])
        rest[farms] = best


@njit(cache=True)
def _advance(
    arrays,
    tables,
    slots,
    pickups,
    rest,
    least_rest,
    gap,
    limit,
    levels,
    chosen,
    scratch,
    depth,
    stats,
):
    steps = 0
    while depth >= 0:
        if steps > STEPS_BETWEEN_PAUSES:
            return PAUSED, depth
        here, below = levels[depth], levels[depth + 1]
        found = False
        index = here["next"]
        end = slots[depth]["end"]
        while index < end and not found:
            pickup = pickups[index]
            index += 1
            spent = here["spent"] + pickup["reduced_cost"]
            if spent + least_rest[depth + 1] >= gap:
                break
            whole, part = pickup["whole"], pickup["part"]
            if whole & ~here["untouched"] or part & here["emptied"]:
                continue
            untouched = here["untouched"] & ~(whole | part)
            once = (here["once"] & ~part) | (part & here["untouched"])
            found = spent + max(rest[depth + 1, untouched], rest[depth + 1, untouched | once]) < gap
        steps += 20 + index - here["next"]
        stats[31] += index - here["next"]
        here["next"] = index
        if not found:
            depth -= 1
            continue
        stats[depth] += 1
        chosen[depth] = pickup
        if depth + 1 == len(slots):
            if optimistic_cost(arrays, tables, slots, chosen, scratch) < limit:
                return FOUND, depth
            continue
        below["spent"], below["untouched"], below["once"] = spent, untouched, once
        below["emptied"] = here["emptied"] | whole
        depth += 1
        # The rounds of a bay are interchangeable, so they take their pickups in order.
        below["next"] = max(slots[depth]["begin"], index - 1)
    return FINISHED, depth
