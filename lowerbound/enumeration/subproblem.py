"""The plans of a node: how many rounds each shift takes from each window, and what they may do."""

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

# The farms where a round loads, and its configuration.
OPTION = np.dtype([("farms", "u2"), ("configuration", "u2")])


class Group(NamedTuple):
    """Rounds that share a shift, a window and their options, and so are interchangeable."""

    shift: int
    window: int
    rounds: int
    options: Records


class Subproblem(NamedTuple):
    """The first shifts are decided. The rounds of all the others make one last group."""

    shifts: int
    groups: tuple[Group, ...]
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
        return sum(group.rounds for group in self.groups)

    @property
    def open_shifts(self) -> int:
        return self.shifts - len(self.starts)

    def rounds_in(self, shift: int) -> int:
        return sum(group.rounds for group in self.groups if group.shift == shift)


def all_options(tables: Tables) -> Records:
    """By set of farms, and then by configuration."""
    places = (tables.spare[:, :, 0] >= 0).sum(axis=1) - 1
    has_route = np.diff(tables.route_start) > 0
    farms, configurations = np.nonzero(has_route[:, None] & (tables.size[:, None] <= places))
    options = np.zeros(len(farms), dtype=OPTION)
    options["farms"], options["configuration"] = farms, configurations
    return options


def refinements(subproblem: Subproblem, arrays: DayArrays) -> Iterator[Subproblem]:
    """Every way to decide the next shift that leaves room for the milk."""
    *decided, rest = subproblem.groups
    most = rest.rounds - (subproblem.open_shifts - 1)
    least = most if subproblem.open_shifts == 1 else 1
    starts = (*subproblem.starts, (arrays.opens, math.inf))
    for rounds in range(least, min(most, len(arrays.truck_type)) + 1):
        later = rest._replace(shift=rest.shift + 1, rounds=rest.rounds - rounds)
        for windows in combinations_with_replacement(range(len(arrays.windows)), rounds):
            groups = [
                rest._replace(window=w, rounds=count) for w, count in Counter(windows).items()
            ]
            groups += [later] if later.rounds else []
            refined = subproblem._replace(groups=(*decided, *groups), starts=starts)
            if has_room(refined, arrays):
                yield refined


def has_room(subproblem: Subproblem, arrays: DayArrays) -> bool:
    open_rounds = subproblem.rounds_in(len(subproblem.starts))
    enough_trucks = open_rounds <= subproblem.open_shifts * len(arrays.truck_type)
    return enough_trucks and sum(volume_limits(subproblem, arrays)) >= arrays.supply.sum() - NOISE


def volume_limits(subproblem: Subproblem, arrays: DayArrays) -> list[float]:
    """The most milk in each decided shift, and then in the open shifts together."""
    largest_first = sorted(arrays.compartments.sum(axis=1), reverse=True)

    def limit(rounds: int) -> float:
        return min(arrays.tank_capacity, sum(largest_first[:rounds]))

    limits = [limit(subproblem.rounds_in(shift)) for shift in range(len(subproblem.starts))]
    if subproblem.open_shifts:
        # Each further round adds less to a shift, so an even spread holds the most.
        each, extra = divmod(subproblem.groups[-1].rounds, subproblem.open_shifts)
        limits.append(extra * limit(each + 1) + (subproblem.open_shifts - extra) * limit(each))
    return limits


def capacity_levels(tables: Tables, rounds: int) -> Floats:
    """The capacities that hold the milk and that so many rounds can open, unless very many."""
    totals = np.zeros(1)
    for _ in range(rounds):
        totals = np.unique(np.add.outer(totals, tables.configurations["capacity"]).round(12))
        if len(totals) > MOST_LEVELS:
            return np.zeros(0)
    return totals[totals >= tables.milk[-1] - NOISE]


def counted_cost(arrays: DayArrays, tables: Tables) -> Callable[[int, int], float]:
    """A first bound on the plans with a number of shifts and of rounds, or with more."""
    configurations, milk = tables.configurations, tables.milk[-1]
    trip = tables.routes["km"].min() * configurations["cost_per_km"].min()
    by_volume = milk * (configurations["cleaning_cost"] / configurations["capacity"]).min()
    fewest_shifts = math.ceil(milk / arrays.tank_capacity - NOISE)

    def cost(shifts: int, rounds: int) -> float:
        cleaning = max(by_volume, rounds * configurations["cleaning_cost"].min())
        return float(max(shifts, fewest_shifts) * arrays.shift_cost + rounds * trip + cleaning)

    return cost


def horizon(subproblem: Subproblem, arrays: DayArrays) -> float:
    """No shift starts later than this, when each starts as early as it can."""
    cleaning = arrays.compartments.shape[1] * arrays.compartment_cleaning_minutes
    handling = arrays.loading_minutes + arrays.unloading_minutes + arrays.processing_minutes
    return float(
        max(arrays.opens, arrays.windows[:, 0].max())
        + subproblem.rounds * (_longest_km(arrays) * arrays.minutes_per_km + cleaning)
        + subproblem.shifts * arrays.tank_cleaning_minutes
        + arrays.supply.sum() * handling
    )


def ceiling(subproblem: Subproblem, arrays: DayArrays) -> float:
    """More than any plan of this subproblem costs, when it is timed as well as it can be."""
    travel = _longest_km(arrays) * arrays.cost_per_km.max()
    cleaning = arrays.compartments.shape[1] * arrays.compartment_cost.max()
    waiting = horizon(subproblem, arrays) * arrays.waiting_cost_per_minute
    dearest_round = travel + cleaning + waiting
    return float(subproblem.shifts * arrays.shift_cost + subproblem.rounds * dearest_round + 1)


def _longest_km(arrays: DayArrays) -> float:
    return float(arrays.km.max(axis=1).sum())
