"""What the enumeration looks up: the configurations, and figures for every set of farms."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.packing import spare_room
from rmtp.lowerbound.enumeration.routes import Route, as_set, optimistic_routes
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints, measured_in
from rmtp.model.numeric.references import by_reference
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table


class Configuration(Row):
    """A type of truck with its largest few compartments opened."""

    type: int
    trucks: int
    """How many there are of the type."""
    opened: int
    capacity: float
    rank: int
    """The place of its capacity among all the different ones."""
    cleaning_cost: float
    cost_per_km: float
    fixed_cost: float
    access: int
    """The farms where it may stop."""


class Tables(NamedTuple):
    """Sets of farms are bit masks. The window after the day's last stands for any of them.

    Compiled code takes this by reference, so it must use no negative index.
    """

    configurations: Table[Configuration]
    milk: Floats
    """By set."""
    size: Ints
    """By set."""
    spare: Floats
    """By configuration, a number of farms and a set: the most milk that so many farms can add
    when the set is loaded whole, or less than 0 if that cannot be."""
    routes: Table[Route]
    """Optimistic ones, by set and then by window."""
    route_start: Ints
    windows: int


@subroutine
def routes_of(tables: Tables, farms: int, window: int) -> tuple[int, int]:
    """Where they begin and end."""
    place = farms * tables.windows
    if window == tables.windows:
        return tables.route_start[place], tables.route_start[place + window]
    return tables.route_start[place + window], tables.route_start[place + window + 1]


def in_working_units(arrays: DayArrays) -> DayArrays:
    """Measure milk in the largest compartment, so that noise means the same in any unit."""
    return by_reference(measured_in(arrays, float(arrays.compartments.max())))


def members(farms: int) -> list[int]:
    """The bits of a set."""
    return [farm for farm in range(int(farms).bit_length()) if farms >> farm & 1]


def build_tables(arrays: DayArrays) -> Tables:
    configurations = _configurations(arrays)
    supply = arrays.supply[1:]
    milk = np.zeros(1)
    for amount in supply:
        milk = np.append(milk, milk + amount)
    size = np.bitwise_count(np.arange(len(milk))).astype(np.int64)
    most_farms = min(len(supply), configurations["opened"].max() * arrays.mixing_limit)
    spare = []
    for truck in np.unique(arrays.truck_type, return_index=True)[1]:
        sizes = -np.sort(-arrays.compartments[truck])
        spare.append(spare_room(sizes[sizes > 0], arrays.mixing_limit, most_farms, milk, size))
    routes, route_start = optimistic_routes(arrays)
    windows = len(arrays.windows)
    tables = Tables(configurations, milk, size, np.concatenate(spare), routes, route_start, windows)
    return by_reference(tables)


def _configurations(arrays: DayArrays) -> Table[Configuration]:
    _, trucks, counts = np.unique(arrays.truck_type, return_index=True, return_counts=True)
    configurations, number = table(Configuration, np.count_nonzero(arrays.compartments[trucks])), 0
    for truck, count in zip(trucks, counts, strict=True):
        sizes = sorted((size for size in arrays.compartments[truck] if size > 0), reverse=True)
        for opened, capacity in enumerate(np.cumsum(sizes), start=1):
            new, number = configurations[number], number + 1
            new.type, new.trucks = arrays.truck_type[truck], count
            new.opened, new.capacity = opened, capacity
            new.cleaning_cost = opened * arrays.compartment_cost[truck]
            new.cost_per_km, new.fixed_cost = arrays.cost_per_km[truck], arrays.fixed_cost[truck]
            new.access = as_set(arrays.access[truck, 1:])
    configurations["rank"] = np.unique(configurations["capacity"], return_inverse=True)[1]
    return configurations
