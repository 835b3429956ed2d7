"""The plans of a node: how many rounds each shift takes from each window, and what they may do."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import NOISE
from rmtp.lowerbound.enumeration.cuts import NO_CUTS, Cut
from rmtp.lowerbound.enumeration.sets import as_set
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints
from rmtp.model.numeric.tables import Row, Table, table, table_of
from rmtp.model.numeric.timing import shift_end, truck_ready

MOST_LEVELS = 10_000
ANY_TRUCK = -1


class Option(Row):
    """The farms where a round loads, and its configuration. There are very many, so it is small."""

    configuration: np.uint32
    farms: np.uint32


class Group(NamedTuple):
    """Rounds that share a shift, a window and their options, and so are interchangeable."""

    shift: int
    window: int
    rounds: int
    options: Table[Option]
    truck: int = ANY_TRUCK
    """If it is decided, the group is one round."""


class Subproblem(NamedTuple):
    """The first shifts are decided. The groups of the open ones come last, as if of one shift.

    The groups of one truck are in the order of its rounds.
    """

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
    trucks: tuple[tuple[int, int], ...] = ()
    """For each type, the fewest and the most trucks that are used. Empty if any number may be."""
    cuts: Table[Cut] = NO_CUTS
    """Every plan of the day keeps them."""

    @property
    def rounds(self) -> int:
        return sum(group.rounds for group in self.groups)

    @property
    def open_shifts(self) -> int:
        return self.shifts - len(self.starts)

    def rounds_in(self, shift: int) -> int:
        return sum(group.rounds for group in self.groups if group.shift == shift)


class ShiftRange(NamedTuple):
    earliest: float
    """Its start, as is the next."""
    latest: float
    ready: float
    """None of its trucks can depart again before this."""


def all_options(arrays: DayArrays, tables: Tables) -> Table[Option]:
    """By set of farms, and then by configuration."""
    places = (tables.spare[:, :, 0] >= 0).sum(axis=1) - 1
    has_route = np.diff(tables.route_start[:: tables.windows]) > 0
    usable = tables.configurations["access"] & as_set(arrays.supply[1:])
    sets = tables.listed[has_route, None]
    rows, configurations = np.nonzero((sets & ~usable == 0) & (tables.size[sets] <= places))
    return options_of(sets[rows, 0], configurations)


def options_of(farms: Ints, configurations: Ints) -> Table[Option]:
    options = table(Option, len(farms))
    options["farms"][:], options["configuration"][:] = farms, configurations
    return options


def among(some: Table[Option], options: Table[Option]) -> Table[Option]:
    """Those of `some` that are also `options`, of which there is at least one."""
    keys, wanted = _keys(options), _keys(some)
    return some[keys[np.searchsorted(keys, wanted).clip(max=len(keys) - 1)] == wanted]


def merged(lists: Iterable[Table[Option]]) -> Table[Option]:
    keys = np.unique(np.concatenate([_keys(options) for options in lists]))
    return table_of(Option, keys.view(Option.dtype))


def _keys(options: Table[Option]) -> Ints:
    """Each option as one number. These rise along any list."""
    return np.asarray(options).view(np.int64)


def truck_ranges(subproblem: Subproblem, arrays: DayArrays) -> tuple[tuple[int, int], ...]:
    return subproblem.trucks or tuple((0, int(count)) for count in np.bincount(arrays.truck_type))


def rounds_by_truck(subproblem: Subproblem) -> dict[int, list[int]]:
    """The numbers of each truck's groups. Empty while the trucks are not decided."""
    by_truck: dict[int, list[int]] = {}
    for number, group in enumerate(subproblem.groups):
        if group.truck != ANY_TRUCK:
            by_truck.setdefault(group.truck, []).append(number)
    return by_truck


def has_room(subproblem: Subproblem, arrays: DayArrays) -> bool:
    open_rounds = subproblem.rounds_in(len(subproblem.starts))
    enough_trucks = open_rounds <= subproblem.open_shifts * len(arrays.truck_type)
    return enough_trucks and sum(volume_limits(subproblem, arrays)) >= arrays.supply.sum() - NOISE


def volume_limits(subproblem: Subproblem, arrays: DayArrays) -> list[float]:
    """The most milk in each decided shift, and then in the open shifts together."""
    capacity = dict(enumerate(arrays.compartments.sum(axis=1).tolist())) | {ANY_TRUCK: math.inf}
    limits = []
    for shift in range(subproblem.groups[-1].shift + 1):
        shifts = 1 if shift < len(subproblem.starts) else subproblem.open_shifts
        held = sum(capacity[g.truck] for g in subproblem.groups if g.shift == shift)
        limits.append(min(held, most_volume(arrays, shifts, subproblem.rounds_in(shift))))
    return limits


def least_volumes(subproblem: Subproblem, arrays: DayArrays) -> list[float]:
    """Likewise the least: what the other shifts cannot hold."""
    limits = volume_limits(subproblem, arrays)
    to_spare = sum(limits) - float(arrays.supply.sum())
    return [max(0.0, limit - to_spare) for limit in limits]


def most_volume(arrays: DayArrays, shifts: int, rounds: int) -> float:
    """Each further round adds less to a shift, so an even spread holds the most."""
    largest_first = sorted(arrays.compartments.sum(axis=1).tolist(), reverse=True)
    each, extra = divmod(rounds, shifts)
    fewer, more = (min(arrays.tank_capacity, sum(largest_first[:k])) for k in (each, each + 1))
    return float((shifts - extra) * fewer + extra * more)


def start_ranges(subproblem: Subproblem, arrays: DayArrays) -> list[ShiftRange]:
    """For each decided shift, and then for any of the open ones."""
    volumes, last = least_volumes(subproblem, arrays), horizon(subproblem, arrays)
    ranges, earliest = [], max(arrays.opens, arrays.windows[:, 0].min())
    for shift, (start, latest) in enumerate(subproblem.starts):
        windows = [group.window for group in subproblem.groups if group.shift == shift]
        earliest = max(earliest, start, *arrays.windows[windows, 0])
        ready = truck_ready(arrays, earliest, volumes[shift], 1)
        ranges.append(ShiftRange(float(earliest), float(min(latest, last)), float(ready)))
        earliest = shift_end(arrays, earliest, volumes[shift])
    return [*ranges, ShiftRange(float(earliest), last, -math.inf)]


def certain_waiting(subproblem: Subproblem, arrays: DayArrays, tables: Tables) -> float:
    """What the rounds pay for being back before their shifts can start, whatever their routes."""
    ranges, minutes = start_ranges(subproblem, arrays), 0.0
    most = tables.extremes[1::2]
    latest = dict(zip(most["window"].tolist(), most["latest"].tolist(), strict=True))
    for group in subproblem.groups:
        back = latest.get(group.window, math.inf)
        minutes += group.rounds * max(0.0, ranges[group.shift].earliest - back)
    return minutes * arrays.waiting_cost_per_minute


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
    first_truck = arrays.fixed_cost.min()
    fewest_shifts = math.ceil(milk / arrays.tank_capacity - NOISE)

    def cost(shifts: int, rounds: int) -> float:
        cleaning = max(by_volume, rounds * configurations["cleaning_cost"].min())
        tank = max(shifts, fewest_shifts) * arrays.shift_cost
        return float(tank + rounds * trip + cleaning + first_truck)

    return cost


def horizon(subproblem: Subproblem, arrays: DayArrays) -> float:
    """No shift starts later than this, when each starts as early as it can."""
    cleaning = arrays.compartments.shape[1] * arrays.compartment_cleaning_minutes
    handling = arrays.loading_minutes + arrays.unloading_minutes + arrays.processing_minutes
    return float(
        max(arrays.opens, arrays.windows[:, 0].max(), arrays.farm_windows[:, 0].max())
        + subproblem.rounds * (_longest(arrays.minutes) + arrays.service_minutes.sum() + cleaning)
        + subproblem.shifts * arrays.tank_cleaning_minutes
        + arrays.supply.sum() * handling
    )


def ceiling(subproblem: Subproblem, arrays: DayArrays) -> float:
    """More than any plan of this subproblem costs, when it is timed as well as it can be."""
    travel = _longest(arrays.km) * arrays.cost_per_km.max()
    cleaning = arrays.compartments.shape[1] * arrays.compartment_cost.max()
    waiting = horizon(subproblem, arrays) * arrays.waiting_cost_per_minute
    dearest_round = travel + cleaning + waiting
    fixed = subproblem.shifts * arrays.shift_cost + arrays.fixed_cost.sum()
    return float(fixed + subproblem.rounds * dearest_round + 1)


def _longest(roads: Floats) -> float:
    """No route is longer than this."""
    return float(roads.max(axis=1).sum())
