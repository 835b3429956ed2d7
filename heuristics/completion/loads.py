"""How much each stop loads, and into which compartment."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.completion.load_model import Demand, Tanker, solve_loads
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats

_NOISE = 1e-7


class Route(NamedTuple):
    truck: int
    nodes: list[int]
    quantities: list[float | None]
    """None where the user left it open."""


def leg_minutes(arrays: DayArrays, route: Route) -> list[float]:
    path = [PLANT, *route.nodes, PLANT]
    return [float(arrays.km[leg]) * arrays.minutes_per_km for leg in pairwise(path)]


def choose_loads(arrays: DayArrays, routes: list[Route]) -> list[Floats]:
    """For each route, the load by stop and compartment, in as few compartments as can be found."""
    loads: dict[int, Floats] = {}
    for group, demands in _linked_routes(len(routes), _demands(arrays, routes)):
        tankers = {number: _tanker(arrays, routes[number]) for number in group}
        solved = None
        if any(len(demand.stops) > 1 for demand in demands):
            solved = solve_loads(tankers, demands, arrays.mixing_limit)
        if solved is None:
            quantities = _first_come_first_served(tankers, demands)
            solved = {n: _pack(tankers[n], quantities[n], arrays.mixing_limit) for n in group}
        loads |= solved
    return [loads[number] for number in range(len(routes))]


def _demands(arrays: DayArrays, routes: list[Route]) -> list[Demand]:
    """One for each stated quantity, and one for the rest of each farm that has open stops."""
    demands = []
    unstated = arrays.supply.copy()
    open_stops = defaultdict(list)
    for number, route in enumerate(routes):
        for stop, (node, quantity) in enumerate(zip(route.nodes, route.quantities, strict=True)):
            if quantity is None:
                open_stops[node].append((number, stop))
            else:
                demands.append(Demand(quantity, [(number, stop)]))
                unstated[node] -= quantity
    return demands + [Demand(max(0.0, unstated[node]), stops) for node, stops in open_stops.items()]


def _linked_routes(count: int, demands: list[Demand]) -> list[tuple[list[int], list[Demand]]]:
    """Routes that share a demand are loaded together. Each group comes with its demands."""
    group_of = np.arange(count)
    for demand in demands:
        if len(demand.stops) > 1:
            linked = group_of[[number for number, _ in demand.stops]]
            group_of[np.isin(group_of, linked)] = linked[0]
    groups: dict[int, tuple[list[int], list[Demand]]] = defaultdict(lambda: ([], []))
    for number, group in enumerate(group_of.tolist()):
        groups[group][0].append(number)
    for demand in demands:
        groups[int(group_of[demand.stops[0][0]])][1].append(demand)
    return list(groups.values())


def _tanker(arrays: DayArrays, route: Route) -> Tanker:
    legs = leg_minutes(arrays, route)
    longest_window = float(np.diff(arrays.windows).max())
    handling = arrays.loading_minutes + arrays.unloading_minutes
    limits = [arrays.tank_capacity, float(arrays.compartments[route.truck].sum())]
    if arrays.loading_minutes:
        limits.append((longest_window - sum(legs[1:-1])) / arrays.loading_minutes)
    if handling:
        limits.append((arrays.max_round_minutes - sum(legs)) / handling)
    cleaning_cost = float(arrays.compartment_cost[route.truck])
    return Tanker(len(route.nodes), arrays.compartments[route.truck], cleaning_cost, min(limits))


def _first_come_first_served(
    tankers: dict[int, Tanker], demands: list[Demand]
) -> dict[int, Floats]:
    """Each stop takes what its route has room for, and a demand's last stop takes the rest."""
    quantities = {number: np.zeros(tanker.stops) for number, tanker in tankers.items()}
    for demand in sorted(demands, key=lambda demand: len(demand.stops)):
        left = demand.milk
        for number, stop in demand.stops:
            room = max(0.0, tankers[number].most_milk - quantities[number].sum())
            quantities[number][stop] = (
                left if (number, stop) == demand.stops[-1] else min(left, room)
            )
            left -= quantities[number][stop]
    return quantities


def _pack(tanker: Tanker, quantities: Floats, mixing_limit: int) -> Floats:
    """Pour by rule of thumb. Only where that may have wasted a compartment, ask the solver."""
    loads, fits = _pour(tanker.compartments, quantities, mixing_limit)
    sizes = np.sort(tanker.compartments[tanker.compartments > 0])[::-1]
    fewest = max(
        np.searchsorted(np.cumsum(sizes), quantities.sum() - _NOISE) + 1,
        np.ceil((quantities > _NOISE).sum() / mixing_limit),
    )
    is_hopeless = fewest > len(sizes) or (quantities < 0).any()
    if is_hopeless or (fits and (loads.sum(axis=0) > 0).sum() <= fewest):
        return loads
    demands = [Demand(milk, [(0, stop)]) for stop, milk in enumerate(quantities)]
    solved = solve_loads({0: tanker._replace(most_milk=sizes.sum())}, demands, mixing_limit)
    return loads if solved is None else solved[0]


def _pour(compartments: Floats, quantities: Floats, mixing_limit: int) -> tuple[Floats, bool]:
    """Fill each compartment, largest first, with the smallest lots and then part of the largest.

    What finds no place goes where there is most room, for the validator to point out.
    """
    loads = np.zeros((len(quantities), len(compartments)))
    left = quantities.copy()
    for compartment in np.argsort(-compartments, kind="stable"):
        lots = [stop for stop in np.argsort(left, kind="stable") if left[stop] > _NOISE]
        room = compartments[compartment]
        for stop in lots[:-1][: mixing_limit - 1] + lots[-1:]:
            if room > _NOISE:
                loads[stop, compartment] = min(room, left[stop])
                room -= loads[stop, compartment]
                left[stop] -= loads[stop, compartment]
    unplaced = np.flatnonzero(abs(left) > _NOISE)
    for stop in unplaced:
        rooms = np.where(compartments > 0, compartments - loads.sum(axis=0), -np.inf)
        loads[stop, rooms.argmax()] += left[stop]
    return loads, len(unplaced) == 0
