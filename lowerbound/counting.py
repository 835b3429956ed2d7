"""The instant bound: count the shifts, compartments and kilometres that the milk needs."""

import math

import numpy as np

from rmtp.model.control import Bound
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, to_arrays
from rmtp.model.numeric.roads import shortest_tours
from rmtp.model.optional_rules import decline_uncovered
from rmtp.model.timeline import QUANTITY_TOLERANCE, Costs

# The count uses no times, and each of these only forbids plans or adds to their cost.
_COVERED_RULES = (
    "farm.windows",
    "farm.service_minutes",
    "farm.trucks",
    "max_visits_per_farm",
    "travel_minutes",
    "truck.fixed_cost",
    "plant.last_return",
)


def counting_bound(day: Day) -> Bound:
    """Bound each cost part on its own. Waiting is left at zero."""
    decline_uncovered(day, "The counting bound", _COVERED_RULES)
    arrays = to_arrays(day)
    cleaning = _compartment_cleaning(arrays)
    if cleaning == math.inf:
        note = "All the rounds of all the trucks have too few compartments for this milk."
        return Bound(math.inf, "counting", note=note)
    parts = Costs(
        travel=_travel(arrays),
        compartment_cleaning=cleaning,
        tank_cleaning=fewest_shifts(arrays) * arrays.shift_cost,
    )
    return Bound(parts.total, "counting", parts)


def fewest_shifts(arrays: DayArrays) -> int:
    milk = arrays.supply.sum() - QUANTITY_TOLERANCE * (len(arrays.supply) - 1)
    at_least_one = int(_due(arrays).any())
    return max(at_least_one, _containers(max(milk, 0.0), arrays.tank_capacity + QUANTITY_TOLERANCE))


def _due(arrays: DayArrays) -> Floats:
    """The least milk that the validator accepts from each node."""
    return np.maximum(arrays.supply - QUANTITY_TOLERANCE, 0.0)


def _overfill(arrays: DayArrays) -> float:
    """A compartment's own tolerance, and the room that a negative trace at each farm makes."""
    return QUANTITY_TOLERANCE * len(arrays.supply)


def _containers(milk: float, capacity: float) -> int:
    return max(int(milk > 0), math.ceil(milk / capacity - 1e-9))


def _compartment_cleaning(arrays: DayArrays) -> float:
    """The cheapest compartments that give enough volume, and that give enough places."""
    truck, slot = np.nonzero(arrays.compartments)
    room = arrays.compartments[truck, slot] + _overfill(arrays)
    price = arrays.compartment_cost[truck]
    # A trace from each farm can ride in each compartment of each round, and not count as milk.
    traces = QUANTITY_TOLERANCE * len(room) * arrays.max_rounds
    due = np.maximum(_due(arrays) - traces, 0.0)

    places = sum(_containers(milk, room.max()) for milk in due)
    ones = np.ones_like(room)
    count = max(
        math.ceil(places / arrays.mixing_limit),
        np.ceil(_cheapest_cover(due.sum(), room, ones, arrays.max_rounds) - 1e-9),
    )
    return max(
        _cheapest_cover(due.sum(), room, price, arrays.max_rounds),
        _cheapest_cover(count, ones, price, arrays.max_rounds),
    )


def _cheapest_cover(demand: float, sizes: Floats, prices: Floats, copies: int) -> float:
    """A fractional knapsack: buy `demand` from so many copies of each item, cheapest first."""
    cost = 0.0
    for item in np.argsort(prices / sizes):
        bought = min(demand, sizes[item] * copies)
        cost += bought * prices[item] / sizes[item]
        demand -= bought
    return float(cost) if demand <= 1e-9 else math.inf


def _travel(arrays: DayArrays) -> float:
    """The better of two arguments: milk must be carried home, and farms must be entered."""
    due = _due(arrays)
    payload = np.minimum(arrays.compartments.sum(axis=1), arrays.tank_capacity)
    payload += _overfill(arrays) * arrays.compartments.shape[1]

    carrying = (due @ shortest_tours(arrays.km)) * (arrays.cost_per_km / payload).min()

    roads = arrays.km + np.diag(np.full(len(due), np.inf))
    arrivals = np.array([_containers(milk, payload.max()) for milk in due])
    arrivals[PLANT] = _containers(due.sum(), payload.max())
    entering = max(arrivals @ roads.min(axis=0), arrivals @ roads.min(axis=1))
    return float(max(carrying, entering * arrays.cost_per_km.min()))
