"""What the enumeration looks up: the configurations, and figures for every set of farms."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.routes import Records, RouteBook
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints

NOISE = 1e-9
"""Sums of scaled quantities that differ by less are taken as equal, in the plan's favour."""
MINUTE_NOISE = 1e-6
"""Likewise for times."""

# A configuration is a type of truck with its largest few compartments opened.
CONFIGURATION = np.dtype(
    [
        ("type", "i8"),
        ("trucks", "i8"),  # How many there are of the type.
        ("opened", "i8"),
        ("capacity", "f8"),
        ("cleaning_cost", "f8"),
        ("cost_per_km", "f8"),
    ]
)


class Tables(NamedTuple):
    """Sets of farms are bit masks. The window after the day's last stands for any of them."""

    configurations: Records
    milk: Floats
    """By set."""
    size: Ints
    """By set."""
    spare: Floats
    """By configuration, a number of farms and a set: the most milk that so many farms can add
    when the set is loaded whole, or less than 0 if that cannot be."""
    routes: Records
    route_start: Ints
    route_room: Floats
    """By window and route: the most milk that there is time for, or less than 0."""


def in_working_units(arrays: DayArrays) -> DayArrays:
    """Measure milk in the largest compartment, so that noise means the same in any unit."""
    unit = float(arrays.compartments.max())
    return arrays._replace(
        supply=arrays.supply / unit,
        compartments=arrays.compartments / unit,
        tank_capacity=arrays.tank_capacity / unit,
        loading_minutes=arrays.loading_minutes * unit,
        unloading_minutes=arrays.unloading_minutes * unit,
        processing_minutes=arrays.processing_minutes * unit,
    )


def members(farms: int) -> list[int]:
    """The bits of a set."""
    return [farm for farm in range(int(farms).bit_length()) if farms >> farm & 1]


def sums_by_set(values: Floats) -> Floats:
    sums = np.empty(1 << len(values))
    _fill_sums(values, sums)
    return sums


@compiled
def _fill_sums(values: Floats, sums: Floats) -> None:
    sums[0] = 0.0
    for farm in range(len(values)):
        for others in range(1 << farm):
            sums[others + (1 << farm)] = sums[others] + values[farm]


def build_tables(arrays: DayArrays) -> tuple[Tables, RouteBook]:
    configurations = _configurations(arrays)
    supply = arrays.supply[1:]
    milk = sums_by_set(supply)
    size = np.bitwise_count(np.arange(len(milk))).astype(np.int64)
    all_have_milk = sums_by_set(1.0 * (supply == 0)) == 0
    most_farms = min(len(supply), configurations["opened"].max() * arrays.mixing_limit)
    book = RouteBook(arrays, wanted=all_have_milk & (size > 0) & (size <= most_farms))
    spare = []
    for kind in np.unique(configurations["type"]):
        capacities = np.append(0.0, configurations["capacity"][configurations["type"] == kind])
        table = np.full((len(capacities), most_farms + 1, len(milk)), -1.0)
        _fill_spare(capacities, arrays.mixing_limit, milk, size, table)
        spare.append(table[1:])
    room = _route_room(arrays, book.routes)
    return Tables(
        configurations, milk, size, np.concatenate(spare), book.routes, book.start, room
    ), book


def _configurations(arrays: DayArrays) -> Records:
    configurations = []
    types = np.unique(arrays.truck_type, return_index=True, return_counts=True)
    for kind, truck, count in zip(*types, strict=True):
        sizes = sorted((size for size in arrays.compartments[truck] if size > 0), reverse=True)
        for opened, capacity in enumerate(np.cumsum(sizes), start=1):
            cleaning = opened * arrays.compartment_cost[truck]
            configurations.append(
                (kind, count, opened, capacity, cleaning, arrays.cost_per_km[truck])
            )
    return np.array(configurations, dtype=CONFIGURATION)


def _route_room(arrays: DayArrays, routes: Records) -> Floats:
    def milk_in(minutes: Floats, minutes_per_unit: float) -> Floats:
        if minutes_per_unit == 0:
            return np.where(minutes + MINUTE_NOISE >= 0, np.inf, -1.0)
        return (minutes + MINUTE_NOISE) / minutes_per_unit

    opening, closing = arrays.windows[:, :1], arrays.windows[:, 1:]
    first_leg = routes["drive"] - routes["inner"] - routes["home"]
    at_farms = closing - np.maximum(opening, first_leg) - routes["inner"]
    handling = arrays.loading_minutes + arrays.unloading_minutes
    room = np.minimum(
        milk_in(at_farms, arrays.loading_minutes),
        milk_in(arrays.max_round_minutes - routes["drive"], handling),
    )
    return np.minimum(np.vstack([room, room.max(axis=0)]), arrays.tank_capacity)


@compiled
def _fill_spare(capacity: Floats, mixing: int, milk: Floats, size: Ints, spare: Floats) -> None:
    """Fill `spare[compartments, guests, whole]`, where guests are farms that give only a part."""
    spare[0, 0, 0] = 0.0
    for opened in range(1, len(capacity)):
        for whole in range(len(milk)):
            free = capacity[opened] - milk[whole]
            if free < -NOISE:
                continue
            for guests in range(min(spare.shape[1], opened * mixing - size[whole] + 1)):
                most = max(free, 0.0) if guests else 0.0
                if size[whole] + guests > opened * (mixing - 1) + 1:
                    entry = (opened, guests, whole)
                    most = min(most, _in_blocks(capacity, mixing, milk, size, spare, entry))
                spare[opened, guests, whole] = most


@compiled
def _in_blocks(
    capacity: Floats,
    mixing: int,
    milk: Floats,
    size: Ints,
    spare: Floats,
    entry: tuple[int, int, int],
) -> float:
    """Too many farms to link all compartments by shared milk: try each block that can be linked."""
    opened, guests, whole = entry
    most = -1.0
    block = whole + 1
    while block:
        block = (block - 1) & whole
        for linked in range(1, opened):
            free = capacity[linked] - milk[block]
            places = linked * (mixing - 1) + 1 - size[block]
            for inside in range(min(guests, places) + 1 if free >= -NOISE else 0):
                elsewhere = spare[opened - linked, guests - inside, whole ^ block]
                if elsewhere >= 0:
                    most = max(most, elsewhere + (max(free, 0.0) if inside else 0.0))
    return most
