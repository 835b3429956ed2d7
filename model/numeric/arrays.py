"""A day as plain numbers, for the solvers: arrays, minutes, and infinity for "no limit"."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.model.day import Day

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

PLANT = 0


class DayArrays(NamedTuple):
    """Node 0 is the plant and node k is `day.farms[k - 1]`. Compiled code can take this whole."""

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
    """Trucks that differ only in id and the order of their compartments share a number."""
    minutes_per_km: float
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


def to_arrays(day: Day) -> DayArrays:
    km = np.array(day.distances, dtype=float)
    np.fill_diagonal(km, 0.0)  # No round drives from a node to itself.
    widest = max(len(truck.compartments) for truck in day.trucks)
    compartments = np.zeros((len(day.trucks), widest))
    for row, truck in zip(compartments, day.trucks, strict=True):
        row[: len(truck.compartments)] = truck.compartments
    kinds = [(tuple(sorted(t.compartments)), t.cost_per_km, t.cleaning_cost) for t in day.trucks]
    number_of = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    return DayArrays(
        km=km,
        supply=np.array([0.0, *(farm.supply for farm in day.farms)]),
        windows=np.array(sorted(day.windows or [(0.0, np.inf)]), dtype=float),
        compartments=compartments,
        cost_per_km=np.array([truck.cost_per_km for truck in day.trucks], dtype=float),
        compartment_cost=np.array([truck.cleaning_cost for truck in day.trucks], dtype=float),
        truck_type=np.array([number_of[kind] for kind in kinds], dtype=np.int64),
        minutes_per_km=60 / day.speed if day.speed else np.nan,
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
    )


def _minutes_per_unit(rate: float | None) -> float:
    return 0.0 if rate is None else 60 / rate
