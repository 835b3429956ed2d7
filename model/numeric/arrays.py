"""A day as plain numbers, for the solvers: arrays, minutes, and infinity for "no limit"."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.model.day import Day

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

PLANT = 0


class DayArrays(NamedTuple):
    """Node 0 is the plant and node k is `day.farms[k - 1]`. Compiled code can take this whole.

    A relaxation of a day is a function from this record to another.
    """

    km: Floats
    supply: Floats
    """By node, with 0 for the plant."""
    windows: Floats
    """One (start, end) row for each window, by start. No windows is the one row (0, inf)."""
    compartments: Floats
    """Capacity by truck and compartment, padded with zeros."""
    cost_per_km: Floats
    compartment_cost: Floats
    truck_type: Ints
    """Trucks that differ only in id and the order of their compartments share a number.
    They also have the same fixed cost, and may stop at the same farms."""
    minutes_per_km: float
    """NaN if the day gives its own driving times. `minutes` holds for every day."""
    loading_minutes: float
    """For one unit of milk, as are the next two."""
    unloading_minutes: float
    processing_minutes: float
    compartment_cleaning_minutes: float
    tank_cleaning_minutes: float
    max_round_minutes: float
    opens: float
    tank_capacity: float
    shift_cost: float
    waiting_cost_per_minute: float
    mixing_limit: int
    """At most the number of farms, which is also what "no limit" becomes."""
    max_rounds: int
    minutes: Floats
    """Driving time, laid out like `km`."""
    service_minutes: Floats
    """By node."""
    farm_windows: Floats
    """(start, end) rows, by node and then by start, with overlaps merged. Any time is (0, inf)."""
    first_farm_window: Ints
    """Node k has the rows from entry k up to entry k + 1, and at least one."""
    access: NDArray[np.bool_]
    """By truck and node: whether it may stop there."""
    fixed_cost: Floats
    last_return: float
    max_visits: int
    """At most the rounds of the whole fleet, which is also what "no limit" becomes."""


def to_arrays(day: Day) -> DayArrays:
    km = _matrix(day.distances)
    minutes_per_km = 60 / day.speed if day.speed and day.travel_minutes is None else np.nan
    widest = max(len(truck.compartments) for truck in day.trucks)
    compartments = np.zeros((len(day.trucks), widest))
    for row, truck in zip(compartments, day.trucks, strict=True):
        row[: len(truck.compartments)] = truck.compartments
    access = _access(day)
    kinds = [
        (tuple(sorted(t.compartments)), t.cost_per_km, t.cleaning_cost, t.fixed_cost, row.tobytes())
        for t, row in zip(day.trucks, access, strict=True)
    ]
    number_of = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    farm_windows = [_merged(None), *(_merged(farm.windows) for farm in day.farms)]
    all_rounds = len(day.trucks) * day.max_rounds_per_truck
    return DayArrays(
        km=km,
        supply=np.array([0.0, *(farm.supply for farm in day.farms)]),
        windows=np.array(sorted(day.windows or [(0.0, np.inf)]), dtype=float),
        compartments=compartments,
        cost_per_km=np.array([truck.cost_per_km for truck in day.trucks], dtype=float),
        compartment_cost=np.array([truck.cleaning_cost for truck in day.trucks], dtype=float),
        truck_type=np.array([number_of[kind] for kind in kinds], dtype=np.int64),
        minutes_per_km=minutes_per_km,
        loading_minutes=_minutes_per_unit(day.loading_rate),
        unloading_minutes=_minutes_per_unit(day.plant.unloading_rate),
        processing_minutes=_minutes_per_unit(day.plant.processing_rate),
        compartment_cleaning_minutes=day.compartment_cleaning_minutes,
        tank_cleaning_minutes=day.plant.cleaning_minutes,
        max_round_minutes=day.max_round_minutes or np.inf,
        opens=day.plant.opens,
        tank_capacity=day.plant.tank_capacity or np.inf,
        shift_cost=day.plant.cleaning_cost,
        waiting_cost_per_minute=day.plant.waiting_cost_per_hour / 60,
        mixing_limit=min(day.max_farms_per_compartment or len(day.farms), len(day.farms)),
        max_rounds=day.max_rounds_per_truck,
        minutes=km * minutes_per_km if day.travel_minutes is None else _matrix(day.travel_minutes),
        service_minutes=np.array([0.0, *(farm.service_minutes for farm in day.farms)]),
        farm_windows=np.array([row for rows in farm_windows for row in rows], dtype=float),
        first_farm_window=np.cumsum([0, *map(len, farm_windows)], dtype=np.int64),
        access=access,
        fixed_cost=np.array([truck.fixed_cost for truck in day.trucks], dtype=float),
        last_return=np.inf if day.plant.last_return is None else day.plant.last_return,
        max_visits=min(day.max_visits_per_farm or all_rounds, all_rounds),
    )


def measured_in(arrays: DayArrays, unit: float) -> DayArrays:
    """The same day, with `unit` of its milk counted as one."""
    return arrays._replace(
        supply=arrays.supply / unit,
        compartments=arrays.compartments / unit,
        tank_capacity=arrays.tank_capacity / unit,
        loading_minutes=arrays.loading_minutes * unit,
        unloading_minutes=arrays.unloading_minutes * unit,
        processing_minutes=arrays.processing_minutes * unit,
    )


def _matrix(rows: Sequence[Sequence[float]]) -> Floats:
    matrix = np.array(rows, dtype=float)
    np.fill_diagonal(matrix, 0.0)  # No round drives from a node to itself.
    return matrix


def _access(day: Day) -> NDArray[np.bool_]:
    number_of = {truck.id: number for number, truck in enumerate(day.trucks)}
    access = np.ones((len(day.trucks), len(day.farms) + 1), dtype=bool)
    for node, farm in enumerate(day.farms, start=1):
        if farm.trucks is not None:
            access[:, node] = False
            access[[number_of[truck] for truck in farm.trucks], node] = True
    return access


def _merged(windows: Sequence[tuple[float, float]] | None) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for start, end in sorted(windows or [(0.0, np.inf)]):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _minutes_per_unit(rate: float | None) -> float:
    return 0.0 if rate is None else 60 / rate
