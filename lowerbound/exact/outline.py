"""An outline of a plan: how many rounds each shift takes from each window."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.exact.tables import NOISE, Tables
from rmtp.model.arrays import DayArrays


class Bay(NamedTuple):
    """Rounds that share a shift and a window, and so are interchangeable."""

    shift: int
    window: int
    rounds: int


class Outline(NamedTuple):
    """The first shifts are decided. Of the others, only the totals are."""

    shifts: int
    rounds: int
    decided: tuple[tuple[int, ...], ...] = ()
    """For each decided shift, the window of each of its rounds."""

    @property
    def open_shifts(self) -> int:
        return self.shifts - len(self.decided)

    @property
    def open_rounds(self) -> int:
        return self.rounds - sum(map(len, self.decided))

    def bays(self, any_window: int) -> list[Bay]:
        """In order of shift. The open shifts make one last bay."""
        bays = [
            Bay(shift, window, rounds)
            for shift, windows in enumerate(self.decided)
            for window, rounds in Counter(windows).items()
        ]
        if self.open_shifts:
            bays.append(Bay(len(self.decided), any_window, self.open_rounds))
        return bays


def refinements(outline: Outline, arrays: DayArrays) -> Iterator[Outline]:
    """Every way to decide the next shift that leaves room for the milk."""
    most = outline.open_rounds - (outline.open_shifts - 1)
    least = most if outline.open_shifts == 1 else 1
    for rounds in range(least, min(most, len(arrays.truck_type)) + 1):
        for windows in combinations_with_replacement(range(len(arrays.windows)), rounds):
            refined = outline._replace(decided=(*outline.decided, windows))
            if has_room(refined, arrays):
                yield refined


def has_room(outline: Outline, arrays: DayArrays) -> bool:
    enough_trucks = outline.open_rounds <= outline.open_shifts * len(arrays.truck_type)
    return enough_trucks and sum(volume_limits(outline, arrays)) >= arrays.supply.sum() - NOISE


def volume_limits(outline: Outline, arrays: DayArrays) -> list[float]:
    """The most milk in each decided shift, and then in the open shifts together."""
    largest_first = sorted(arrays.compartments.sum(axis=1), reverse=True)

    def limit(rounds: int) -> float:
        return min(arrays.tank_capacity, sum(largest_first[:rounds]))

    limits = [limit(len(windows)) for windows in outline.decided]
    if outline.open_shifts:
        # Each further round adds less to a shift, so an even spread holds the most.
        each, extra = divmod(outline.open_rounds, outline.open_shifts)
        limits.append(extra * limit(each + 1) + (outline.open_shifts - extra) * limit(each))
    return limits


def horizon(outline: Outline, arrays: DayArrays, tables: Tables) -> float:
    """No shift starts later than this, when each starts as early as it can."""
    cleaning = tables.rigs["opened"].max() * arrays.compartment_cleaning_minutes
    handling = arrays.loading_minutes + arrays.unloading_minutes + arrays.processing_minutes
    return float(
        max(arrays.opens, arrays.windows[:, 0].max())
        + outline.rounds * (_longest_km(arrays) * arrays.minutes_per_km + cleaning)
        + outline.shifts * arrays.tank_cleaning_minutes
        + arrays.supply.sum() * handling
    )


def ceiling(outline: Outline, arrays: DayArrays, tables: Tables) -> float:
    """More than any plan of this outline costs, when it is timed as well as it can be."""
    travel = _longest_km(arrays) * arrays.cost_per_km.max()
    waiting = horizon(outline, arrays, tables) * arrays.waiting_cost_per_minute
    dearest_round = travel + tables.rigs["cleaning_cost"].max() + waiting
    return float(outline.shifts * arrays.shift_cost + outline.rounds * dearest_round + 1)


def _longest_km(arrays: DayArrays) -> float:
    return float(np.max(arrays.km, axis=1).sum())
