"""An outline of a plan: how many rounds each shift takes from each window, and on what terms."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.routes import Records
from rmtp.lowerbound.enumeration.tables import NOISE, Tables
from rmtp.model.numeric.arrays import DayArrays, Floats

MOST_LEVELS = 10_000

# The farms where a round loads, and its rig.
OPTION = np.dtype([("farms", "u2"), ("rig", "u2")])


class Bay(NamedTuple):
    """Rounds that share a shift, a window and their options, and so are interchangeable."""

    shift: int
    window: int
    rounds: int
    options: Records


class Outline(NamedTuple):
    """The first shifts are decided. The rounds of all the others make one last bay."""

    shifts: int
    bays: tuple[Bay, ...]
    starts: tuple[tuple[float, float], ...] = ()
    """For each decided shift, the earliest and the latest start."""
    split: int = 0
    """Farms where several rounds load."""
    unsplit: int = 0
    """Farms where only one does."""
    capacity: tuple[float, float] = (0.0, math.inf)
    """The least and the most capacity that all rounds open together."""

    @property
    def rounds(self) -> int:
        return sum(bay.rounds for bay in self.bays)

    @property
    def open_shifts(self) -> int:
        return self.shifts - len(self.starts)

    def rounds_in(self, shift: int) -> int:
        return sum(bay.rounds for bay in self.bays if bay.shift == shift)


def all_options(tables: Tables) -> Records:
    """By set of farms, and then by rig."""
    places = (tables.spare[:, :, 0] >= 0).sum(axis=1) - 1
    has_route = np.diff(tables.route_start) > 0
    farms, rigs = np.nonzero(has_route[:, None] & (tables.size[:, None] <= places))
    options = np.zeros(len(farms), dtype=OPTION)
    options["farms"], options["rig"] = farms, rigs
    return options


def refinements(outline: Outline, arrays: DayArrays) -> Iterator[Outline]:
    """Every way to decide the next shift that leaves room for the milk."""
    *decided, rest = outline.bays
    most = rest.rounds - (outline.open_shifts - 1)
    least = most if outline.open_shifts == 1 else 1
    starts = (*outline.starts, (arrays.opens, math.inf))
    for rounds in range(least, min(most, len(arrays.truck_type)) + 1):
        later = rest._replace(shift=rest.shift + 1, rounds=rest.rounds - rounds)
        for windows in combinations_with_replacement(range(len(arrays.windows)), rounds):
            bays = [rest._replace(window=w, rounds=count) for w, count in Counter(windows).items()]
            bays += [later] if later.rounds else []
            refined = outline._replace(bays=(*decided, *bays), starts=starts)
            if has_room(refined, arrays):
                yield refined


def has_room(outline: Outline, arrays: DayArrays) -> bool:
    open_rounds = outline.rounds_in(len(outline.starts))
    enough_trucks = open_rounds <= outline.open_shifts * len(arrays.truck_type)
    return enough_trucks and sum(volume_limits(outline, arrays)) >= arrays.supply.sum() - NOISE


def volume_limits(outline: Outline, arrays: DayArrays) -> list[float]:
    """The most milk in each decided shift, and then in the open shifts together."""
    largest_first = sorted(arrays.compartments.sum(axis=1), reverse=True)

    def limit(rounds: int) -> float:
        return min(arrays.tank_capacity, sum(largest_first[:rounds]))

    limits = [limit(outline.rounds_in(shift)) for shift in range(len(outline.starts))]
    if outline.open_shifts:
        # Each further round adds less to a shift, so an even spread holds the most.
        each, extra = divmod(outline.bays[-1].rounds, outline.open_shifts)
        limits.append(extra * limit(each + 1) + (outline.open_shifts - extra) * limit(each))
    return limits


def capacity_levels(tables: Tables, rounds: int) -> Floats:
    """The capacities that hold the milk and that so many rigs can add up to, unless very many."""
    totals = np.zeros(1)
    for _ in range(rounds):
        totals = np.unique(np.add.outer(totals, tables.rigs["capacity"]).round(12))
        if len(totals) > MOST_LEVELS:
            return np.zeros(0)
    return totals[totals >= tables.milk[-1] - NOISE]


def counted_cost(arrays: DayArrays, tables: Tables) -> Callable[[int, int], float]:
    """A first bound on the plans with a number of shifts and of rounds, or with more."""
    rigs, milk = tables.rigs, tables.milk[-1]
    trip = tables.routes["km"].min() * rigs["cost_per_km"].min()
    by_volume = milk * (rigs["cleaning_cost"] / rigs["capacity"]).min()
    fewest_shifts = math.ceil(milk / arrays.tank_capacity - NOISE)

    def cost(shifts: int, rounds: int) -> float:
        cleaning = max(by_volume, rounds * rigs["cleaning_cost"].min())
        return float(max(shifts, fewest_shifts) * arrays.shift_cost + rounds * trip + cleaning)

    return cost


def horizon(outline: Outline, arrays: DayArrays) -> float:
    """No shift starts later than this, when each starts as early as it can."""
    cleaning = arrays.compartments.shape[1] * arrays.compartment_cleaning_minutes
    handling = arrays.loading_minutes + arrays.unloading_minutes + arrays.processing_minutes
    return float(
        max(arrays.opens, arrays.windows[:, 0].max())
        + outline.rounds * (_longest_km(arrays) * arrays.minutes_per_km + cleaning)
        + outline.shifts * arrays.tank_cleaning_minutes
        + arrays.supply.sum() * handling
    )


def ceiling(outline: Outline, arrays: DayArrays) -> float:
    """More than any plan of this outline costs, when it is timed as well as it can be."""
    travel = _longest_km(arrays) * arrays.cost_per_km.max()
    cleaning = arrays.compartments.shape[1] * arrays.compartment_cost.max()
    waiting = horizon(outline, arrays) * arrays.waiting_cost_per_minute
    dearest_round = travel + cleaning + waiting
    return float(outline.shifts * arrays.shift_cost + outline.rounds * dearest_round + 1)


def _longest_km(arrays: DayArrays) -> float:
    return float(arrays.km.max(axis=1).sum())
