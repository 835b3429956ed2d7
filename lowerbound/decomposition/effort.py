"""How finely to model a day. Every choice here gives a true bound; these only trade time for it."""

import numpy as np

from rmtp.lowerbound.decomposition.grid import choose_step
from rmtp.lowerbound.decomposition.network import (
    Detail,
    km_in_round,
    km_in_windows,
    places_taken,
)
from rmtp.lowerbound.decomposition.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import DayArrays
from rmtp.model.timeline import QUANTITY_TOLERANCE

_MOST_FARMS = 1000
_MOST_TRUCK_TYPES = 100
_MOST_LOADS = 2000
_SMALL_DAY, _LARGE_DAY = 12, 150
_MOST_PLACES = 12
_MOST_CELLS = 700
_KNAPSACK_WORK = 4e7


def is_within_reach(arrays: DayArrays) -> bool:
    largest_load = min(arrays.compartments.sum(axis=1).max(), arrays.tank_capacity)
    return (
        len(arrays.supply) - 1 <= _MOST_FARMS
        and arrays.truck_type.max() < _MOST_TRUCK_TYPES
        and arrays.supply.sum() <= _MOST_LOADS * largest_load
    )


def absorbs_tolerance(arrays: DayArrays, step: float) -> bool:
    """Whether a step is more than the tolerances of all the farms, compartments and shifts."""
    rounds = len(arrays.compartments) * arrays.max_rounds
    limits = len(arrays.supply) + rounds * (arrays.compartments.shape[1] + 1)
    return step > QUANTITY_TOLERANCE * limits


def step_for(arrays: DayArrays) -> float:
    is_large = len(arrays.supply) - 1 > _LARGE_DAY
    return choose_step(arrays, *((60, 200) if is_large else (100, 400)))


def hubs_for(arrays: DayArrays) -> int:
    """Each hub doubles the work of finding shortest paths."""
    return 4 if len(arrays.supply) - 1 <= _LARGE_DAY else 0


def detail_for(day: RelaxedDay) -> Detail:
    """Track a rule where it is likely to bind, and on small days always."""
    farms = day.nodes - 1
    is_small = farms <= _SMALL_DAY
    places = day.arrays.mixing_limit * day.most_compartments
    stops = min(day.largest_load / day.need[1:].mean(), places)
    usual_round_km = day.round_trips[1:].mean()

    def binds(km_allowed: float) -> bool:
        return bool(km_allowed < (np.inf if is_small else 3 * usual_round_km))

    return Detail(
        # Long rounds have many more sets of neighbours to remember.
        memory=8 if stops <= 7 and farms <= _LARGE_DAY else 4 if stops <= 12 else 2,
        window=binds(km_in_windows(day)[:, -1].min()),
        duration=binds(km_in_round(day)[-1]),
        places=places <= _MOST_PLACES and (is_small or _mixing_pressure(day) > 0.85),
    )


def _mixing_pressure(day: RelaxedDay) -> float:
    """The farms in a full compartment, on average, as a share of the most allowed."""
    need = day.need[1:]
    size = max(truck.largest_compartment for truck in day.types)
    farms = places_taken.py_func(need, size).sum() * size / need.sum()
    return float(farms / day.arrays.mixing_limit)


def cells_for(day: RelaxedDay) -> int:
    """Each cell costs a knapsack, which is large when the tank holds many rounds."""
    return int(np.clip(_KNAPSACK_WORK / (day.tank * day.largest_load), 1, _MOST_CELLS))
