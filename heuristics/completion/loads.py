"""How much each stop loads, and into which compartment."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.completion.load_model import Demand, Tanker, solve_loads
from rmtp.heuristics.completion.time_limits import farm_window_limits, time_for_route
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.packing import pack_loads

_NOISE = 1e-12


class Route(NamedTuple):
    truck: int
    nodes: list[int]
    quantities: list[float | None]
    """None where the user left it open."""


def choose_loads(arrays: DayArrays, routes: list[Route]) -> list[Floats]:
    """For each route, the load by stop and compartment, in as few compartments as can be found."""
    loads: dict[int, Floats] = {}
    for group, demands in _linked_routes(len(routes), _demands(arrays, routes)):
        tankers = {number: _tanker(arrays, routes[number], number, demands) for number in group}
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


def _tanker(arrays: DayArrays, route: Route, number: int, demands: list[Demand]) -> Tanker:
    amounts, shared = np.zeros(len(route.nodes)), []
    for demand in demands:
        stops = [stop for of_route, stop in demand.stops if of_route == number]
        if len(demand.stops) > 1:
            shared += stops
        else:
            amounts[stops] = demand.milk
    compartments = arrays.compartments[route.truck]
    return Tanker(
        stops=len(route.nodes),
        compartments=compartments,
        cleaning_cost=float(arrays.compartment_cost[route.truck]),
        most_milk=min(
            arrays.tank_capacity, compartments.sum(), time_for_route(arrays, route.nodes)
        ),
        limits=tuple(farm_window_limits(arrays, route.nodes, amounts, sorted(shared))),
    )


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
    """Only where the quick packing may have wasted a compartment, or failed, ask the solver."""
    milk = quantities.clip(min=0)
    loads = pack_loads(milk, tanker.compartments, mixing_limit)
    sizes = np.sort(tanker.compartments[tanker.compartments > 0])[::-1]
    fewest = max(
        np.searchsorted(np.cumsum(sizes), milk.sum() * (1 - _NOISE)) + 1,
        np.ceil(np.count_nonzero(milk) / mixing_limit),
    )
    if fewest <= len(sizes) and (loads is None or np.count_nonzero(loads.sum(axis=0)) > fewest):
        demands = [Demand(amount, [(0, stop)]) for stop, amount in enumerate(milk)]
        unhurried = tanker._replace(most_milk=sizes.sum(), limits=())
        if (solved := solve_loads({0: unhurried}, demands, mixing_limit)) is not None:
            loads = solved[0]
    if loads is None:
        loads = _overload(tanker.compartments, milk, mixing_limit)
    loads[:, 0] += quantities - milk  # A negative quantity stays, for the validator to name.
    return loads


def _overload(compartments: Floats, milk: Floats, mixing_limit: int) -> Floats:
    """Loads that break as few rules as they can, so that the validator names the right one."""
    stretched = compartments * max(1.0, (1 + _NOISE) * milk.sum() / compartments.sum())
    for limit in (mixing_limit, len(milk)):
        if (loads := pack_loads(milk, stretched, limit)) is not None:
            return loads
    return np.outer(milk, compartments / compartments.sum())
