"""The instant bound: count the shifts, compartments, trucks and kilometres that the milk needs."""

import math

import numpy as np

from rmtp.model.control import Bound
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, to_arrays
from rmtp.model.numeric.roads import shortest_tours
from rmtp.model.optional_rules import DAIRY_RULES, decline_uncovered
from rmtp.model.timeline import Costs

_NOISE = 1e-8
"""The share by which a sum of quantities may pass a limit through floating-point error alone."""


def counting_bound(day: Day) -> Bound:
    """Bound each cost part on its own. Waiting is left at zero."""
    decline_uncovered(day, "The counting bound", DAIRY_RULES)
    arrays = to_arrays(day)
    cleaning = _compartment_cleaning(arrays)
    if cleaning == math.inf:
        note = "All the rounds of all the trucks have too few compartments for this milk."
        return Bound(math.inf, "counting", note=note)
    parts = Costs(
        travel=_travel(arrays),
        compartment_cleaning=cleaning,
        tank_cleaning=fewest_shifts(arrays) * arrays.shift_cost,
        truck_use=_truck_use(arrays) if arrays.fixed_cost.any() else None,
    )
    return Bound(parts.total, "counting", parts)


def fewest_shifts(arrays: DayArrays) -> int:
    return _containers(arrays.supply.sum(), arrays.tank_capacity)


def _containers(milk: float, capacity: float) -> int:
    return max(int(milk > 0), math.ceil(milk / capacity * (1 - _NOISE)))


def _compartment_cleaning(arrays: DayArrays) -> float:
    truck, slot = np.nonzero(arrays.compartments)
    room, price = arrays.compartments[truck, slot], arrays.compartment_cost[truck]
    places = sum(_containers(milk, room.max()) for milk in arrays.supply)
    fewest = math.ceil(places / arrays.mixing_limit)
    return _least_price(arrays.supply.sum(), room, price, arrays.max_rounds, fewest)


def _truck_use(arrays: DayArrays) -> float:
    """A truck that is paid for brings the room of all its rounds."""
    room = arrays.compartments.sum(axis=1) * arrays.max_rounds
    return _least_price(arrays.supply.sum(), room, arrays.fixed_cost, copies=1, fewest=0)


def _least_price(milk: float, room: Floats, prices: Floats, copies: int, fewest: int) -> float:
    """Of the cheapest items that give enough room, or the cheapest that are enough in number."""
    ones = np.ones_like(room)
    count = max(fewest, np.ceil(_cheapest_cover(milk, room, ones, copies) * (1 - _NOISE)))
    return max(
        _cheapest_cover(milk, room, prices, copies), _cheapest_cover(count, ones, prices, copies)
    )


def _cheapest_cover(demand: float, sizes: Floats, prices: Floats, copies: int) -> float:
    """A fractional knapsack: buy `demand` from so many copies of each item, cheapest first."""
    if demand * (1 - _NOISE) > sizes.sum() * copies:
        return math.inf
    cost = 0.0
    for item in np.argsort(prices / sizes):
        bought = min(demand, sizes[item] * copies)
        cost += bought * prices[item] / sizes[item]
        demand -= bought
    return float(cost)


def _travel(arrays: DayArrays) -> float:
    """The better of two arguments: milk must be carried home, and farms must be entered."""
    supply = arrays.supply
    payload = np.minimum(arrays.compartments.sum(axis=1), arrays.tank_capacity)
    carrying = (supply @ shortest_tours(arrays.km)) * (arrays.cost_per_km / payload).min()
    roads = arrays.km + np.diag(np.full(len(supply), np.inf))
    arrivals = np.array([_containers(milk, payload.max()) for milk in supply])
    arrivals[PLANT] = _containers(supply.sum(), payload.max())
    entering = max(arrivals @ roads.min(axis=0), arrivals @ roads.min(axis=1))
    return float(max(carrying, entering * arrays.cost_per_km.min()))
