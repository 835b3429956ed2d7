"""What the enumeration looks up: the configurations, and figures for the sets of farms."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.enumeration.optimistic import optimistic_routes
from rmtp.lowerbound.enumeration.packing import spare_room
from rmtp.lowerbound.enumeration.routes import Route
from rmtp.lowerbound.enumeration.sets import as_set, list_sets, most_farms_in_a_round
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
    """The window after the day's last stands for any of them.

    Compiled code takes this by reference, so it must use no negative index.
    """

    configurations: Table[Configuration]
    listed: Ints
    """This and the next three are as in `Sets`."""
    number: NDArray[np.int32]
    milk: Floats
    size: NDArray[np.int8]
    spare: Floats
    """By configuration, a number of farms and a listed set: the most milk that so many farms can
    add when the set is loaded whole, or less than 0 if that cannot be."""
    routes: Table[Route]
    """Optimistic ones, by listed set and then by window."""
    route_start: Ints
    windows: int
    shortest: Floats
    """By listed set: the fewest km of its routes."""
    extremes: Table[Route]
    """For each window with a route, a row with the least of each time and a row with the most."""


@subroutine
def routes_of(tables: Tables, farms: int, window: int) -> tuple[int, int]:
    """Where those of a listed set begin and end."""
    place = tables.number[farms] * tables.windows
    if window == tables.windows:
        return tables.route_start[place], tables.route_start[place + window]
    return tables.route_start[place + window], tables.route_start[place + window + 1]


@subroutine
def spare_of(tables: Tables, configuration: int, whole: int, part: int) -> float:
    """The most milk that the parts can add. Less than 0 if these farms do not fit the truck."""
    return float(tables.spare[configuration, tables.size[part], tables.number[whole]])


def in_working_units(arrays: DayArrays) -> DayArrays:
    """Measure milk in the largest compartment, so that noise means the same in any unit."""
    return by_reference(measured_in(arrays, float(arrays.compartments.max())))


def build_tables(arrays: DayArrays) -> Tables:
    sets, most_farms, spare = list_sets(arrays), most_farms_in_a_round(arrays), []
    for truck in np.unique(arrays.truck_type, return_index=True)[1]:
        sizes = -np.sort(-arrays.compartments[truck])
        spare.append(spare_room(sizes[sizes > 0], arrays.mixing_limit, most_farms, sets))
    (routes, starts), windows = optimistic_routes(arrays, sets), len(arrays.windows)
    shortest = np.full(len(sets.listed), np.inf)
    np.minimum.at(shortest, sets.number[routes["visited"]], routes["km"])
    of_sets = (sets.listed, sets.number, sets.milk, sets.size, np.concatenate(spare))
    of_routes = (routes, starts, windows, shortest, _extremes(routes))
    return by_reference(Tables(_configurations(arrays), *of_sets, *of_routes))


def _extremes(routes: Table[Route]) -> Table[Route]:
    windows = np.unique(routes["window"])
    extremes = table(Route, 2 * len(windows))
    for field in ("busy", "unhindered", "earliest", "latest", "window"):
        by_window = (routes[field][routes["window"] == window] for window in windows)
        extremes[field][:] = [end for each in by_window for end in (each.min(), each.max())]
    return extremes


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
