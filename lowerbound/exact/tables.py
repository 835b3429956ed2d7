"""What the enumeration looks up about a day: its rigs, and figures for every set of farms."""

from typing import NamedTuple

import numpy as np
from numba import njit

from rmtp.lowerbound.exact.routes import Records, RouteBook
from rmtp.model.arrays import DayArrays, Floats, Ints
from rmtp.model.timeline import MINUTE_TOLERANCE, QUANTITY_TOLERANCE

NOISE = 1e-9
"""Sums of scaled quantities that differ by less are taken as equal, in the plan's favour."""

# A rig is a type of truck with its largest few compartments opened.
RIG = np.dtype(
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

    rigs: Records
    milk: Floats
    """By set."""
    size: Ints
    """By set."""
    free_places: Ints
    """By rig and set: how many more farms the mixing limit admits, with the set loaded whole."""
    routes: Records
    route_start: Ints
    route_room: Floats
    """By window and route: the most milk that there is time for, or less than 0."""


def in_working_units(arrays: DayArrays, leniency: float) -> DayArrays:
    """Measure milk in the largest compartment, and allow a share of the validator's tolerance."""
    unit = float(arrays.compartments.max())
    slack = leniency * QUANTITY_TOLERANCE
    supply = np.where(arrays.supply > QUANTITY_TOLERANCE, arrays.supply - slack, 0.0)
    return arrays._replace(
        supply=supply / unit,
        compartments=np.where(arrays.compartments > 0, arrays.compartments + slack, 0.0) / unit,
        tank_capacity=(arrays.tank_capacity + slack) / unit,
        loading_minutes=arrays.loading_minutes * unit,
        unloading_minutes=arrays.unloading_minutes * unit,
        processing_minutes=arrays.processing_minutes * unit,
    )


def members(farms: int) -> list[int]:
    """The bits of a set."""
    return [farm for farm in range(int(farms).bit_length()) if farms >> farm & 1]


def sums_by_set(values: Floats) -> Floats:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def build_tables(arrays: DayArrays) -> tuple[Tables, RouteBook]:
    rigs = _rigs(arrays)
    supply = arrays.supply[1:]
    milk = sums_by_set(supply)
    size = sums_by_set(np.ones(len(supply))).astype(np.int64)
    all_have_milk = sums_by_set(supply == 0) == 0
    most_farms = rigs["opened"].max() * arrays.mixing_limit
    book = RouteBook(arrays, wanted=all_have_milk & (size > 0) & (size <= most_farms))
    free_places = np.concatenate(
        [
            _free_places(rigs["capacity"][rigs["type"] == kind], arrays.mixing_limit, milk, size)
            for kind in np.unique(rigs["type"])
        ]
    )
    room = _route_room(arrays, book.routes)
    return Tables(rigs, milk, size, free_places, book.routes, book.start, room), book


def _rigs(arrays: DayArrays) -> Records:
    rigs = []
    types = np.unique(arrays.truck_type, return_index=True, return_counts=True)
    for kind, truck, count in zip(*types, strict=True):
        sizes = sorted((size for size in arrays.compartments[truck] if size > 0), reverse=True)
        for opened, capacity in enumerate(np.cumsum(sizes), start=1):
            cleaning = opened * arrays.compartment_cost[truck]
            rigs.append((kind, count, opened, capacity, cleaning, arrays.cost_per_km[truck]))
    return np.array(rigs, dtype=RIG)


def _route_room(arrays: DayArrays, routes: Records) -> Floats:
    def milk_in(minutes: Floats, minutes_per_unit: float) -> Floats:
        if minutes_per_unit == 0:
            return np.where(minutes + MINUTE_TOLERANCE >= 0, np.inf, -1.0)
        return (minutes + MINUTE_TOLERANCE) / minutes_per_unit

    opening, closing = arrays.windows[:, :1], arrays.windows[:, 1:]
    first_leg = routes["drive"] - routes["inner"] - routes["home"]
    at_farms = closing - np.maximum(opening, first_leg) - routes["inner"]
    handling = arrays.loading_minutes + arrays.unloading_minutes
    room = np.minimum(
        milk_in(at_farms, arrays.loading_minutes),
        milk_in(arrays.max_round_minutes - routes["drive"], handling),
    )
    return np.minimum(np.vstack([room, room.max(axis=0)]), arrays.tank_capacity)


def _free_places(capacities: Floats, mixing_limit: int, milk: Floats, size: Ints) -> Ints:
    """For the rigs of one type. A place is one farm's milk in one compartment."""
    places = mixing_limit * np.arange(len(capacities) + 1)
    taken = np.full((len(places), len(milk)), places[-1] + 1)
    taken[:, 0] = 0
    if mixing_limit < size[-1]:
        _fewest_places(capacities, mixing_limit, milk, size, taken)
    else:
        taken[:] = size
    free = (places[:, None] - taken)[1:]
    return np.where(milk <= capacities[:, None] + NOISE, free, -1)


@njit(cache=True)
def _fewest_places(
    capacities: Floats, mixing_limit: int, milk: Floats, size: Ints, taken: Ints
) -> None:
    """Fill `taken[compartments, farms]` with a lower bound on the places that `farms` need.

    A block of farms and compartments that shared milk links together is a connected graph, whose
    edges are places. So it has at least one place fewer than it has members.
    """
    for opened in range(1, len(taken)):
        for farms in range(1, len(milk)):
            block = farms if milk[farms] <= capacities[opened - 1] + NOISE else 0
            while block:
                for linked in range(1, opened + 1):
                    places = size[block] + linked - 1
                    fits = milk[block] <= capacities[linked - 1] + NOISE
                    if fits and places <= linked * mixing_limit:
                        places += taken[opened - linked, farms ^ block]
                        taken[opened, farms] = min(taken[opened, farms], places)
                block = (block - 1) & farms
