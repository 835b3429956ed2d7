"""Completion bounds: how cheap a label must be if it is ever to beat the rounds already known.

The rest of a round is bounded by a dense table that ignores memory, so it is quick to fill. With it
the labelling looks at a few thousand labels instead of millions.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.features import Prices, row_for
from rmtp.lowerbound.pricing.labels import Resources
from rmtp.lowerbound.pricing.network import Network, counts_places, places_taken
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay, TruckType
from rmtp.model.numeric.arrays import PLANT, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine

_ROWS_AT_ONCE = 128
"""Of a matrix by two nodes. On a large day, each whole one in a formula takes much memory."""


class Ceiling(NamedTuple):
    """A round is of no use unless its cost, less its leg's credit, is under the ceiling."""

    cost: Floats
    """By ride, in bands, and load. The ride is `within` and the last leg together."""
    band_minutes: float = 1.0
    usual_leg: float = 0.0
    credit_per_minute: float = 0.0
    """The most waiting that each minute of the last leg beyond the usual can save."""


class Rest(NamedTuple):
    """The least that the rest of a round adds, by milk still to load, places used and node."""

    arrived: Floats
    loaded: Floats


class Arcs(NamedTuple):
    """By node and a number: a farm that may come before it, and the least that the drive adds."""

    origins: Ints
    """One row stands for all, if every node has the same."""
    costs: Floats


class CompletionBounds(NamedTuple):
    """What finishing adds to a label's cost, less the ceiling. A useful label sums below zero.

    By node, band of `within`, places used and load.
    """

    arrived: Floats
    loaded: Floats
    bands_per_minute: float
    into: Arcs


@subroutine
def arcs_into(arcs: Arcs, node: int) -> tuple[Ints, Floats]:
    return arcs.origins[min(node, len(arcs.origins) - 1)], arcs.costs[node]


@subroutine
def is_pruned(bounds: Floats, bands_per_minute: float, label: Resources, load: int) -> bool:
    """Look a label up in its node's bounds, whose last band and layer stand for all beyond."""
    band = int(min(label.within * bands_per_minute, bounds.shape[0] - 1))
    return label.cost + bounds[band, min(label.places, bounds.shape[1] - 1), load] >= 0


def shortest_rides(day: RelaxedDay, net: Network, truck: TruckType, per_step: float) -> Rest:
    """The rest of a round in minutes, with `per_step` for loading. It needs no prices."""
    exits = truck.exits
    loading = np.maximum(_amounts(net, truck) - 1, 0) * per_step
    home = exits.least(exits.within + exits.leg)
    arcs = _arcs(net, None, lambda pairs: day.minutes[pairs])
    return _rest(
        net,
        truck,
        arcs,
        np.zeros((1, 1, day.nodes)),
        _if_allowed(net, truck, -loading),
        home[None, None],
        1,
    )


def completion_bounds(
    day: RelaxedDay,
    net: Network,
    truck: TruckType,
    prices: Prices,
    rides: Rest,
    top: Ceiling,
    origins: Ints | None = None,
) -> CompletionBounds:
    """With `origins`, they hold only for rounds that come to each node from one of its own."""
    gain, home = stop_gains(net, truck, prices), home_costs(truck, prices, top)
    arcs = _arcs(net, origins, lambda pairs: truck.cost_per_km * day.km[pairs] - prices.arcs[pairs])
    layers = truck.most_places + 1 if counts_places(net, truck) else 1
    loads = np.arange(truck.room[-1] + 1)
    has_places = np.arange(len(truck.room)) * net.mixing_limit >= np.arange(layers)[:, None]
    holds = (truck.room >= loads[:, None, None]) & has_places
    least_cleaning = np.where(holds, cleaning_costs(truck, prices), np.inf).min(axis=2)
    if len(top.cost) == 1:
        # The ceiling depends on the final load alone, so it can be paid on going home.
        ending = least_cleaning - np.minimum(top.cost[0, : len(loads), None], 1e30)
        home = home - prices.loaded_into[: len(loads), :1]
        rest = _rest(
            net, truck, arcs, prices.loaded_into, gain, (ending[:, :, None] + home)[::-1], layers
        )
        arrived, loaded = (np.ascontiguousarray(by_room[::-1].T[:, None]) for by_room in rest)
        return CompletionBounds(arrived, loaded, 0.0, arcs)
    floor = least_cleaning[:, 0] - top.cost[:, : len(loads)]
    # This table is by the milk still to come, not that on board, so a drive earns its most.
    most = prices.loaded_into[: len(loads)].max(axis=0, keepdims=True)
    rest = _rest(net, truck, arcs, most, gain, (home - most[0, 0])[None, None], layers)
    arrived, loaded = np.full((2, day.nodes, len(floor), layers, len(loads)), np.inf)
    _fill_bounds(rest.arrived, rides.arrived, floor, top.band_minutes, arrived)
    _fill_bounds(rest.loaded, rides.loaded, floor, top.band_minutes, loaded)
    return CompletionBounds(arrived, loaded, 1 / top.band_minutes, arcs)


def stop_gains(net: Network, truck: TruckType, prices: Prices) -> Floats:
    """By amount and node: what a stop earns."""
    taken = _amounts(net, truck)
    gain = prices.visits + taken * prices.milk + prices.amounts.T[: len(taken)]
    return _if_allowed(net, truck, gain)


def home_costs(truck: TruckType, prices: Prices, top: Ceiling) -> Floats:
    """By node: the least reduced cost of the drive to the plant, less its leg's credit."""
    exits = truck.exits
    credit = top.credit_per_minute * np.maximum(exits.leg - top.usual_leg, 0.0)
    return exits.least(truck.cost_per_km * exits.km - credit) - prices.arcs[:, PLANT]


def home_prices(truck: TruckType, prices: Prices) -> Floats:
    """By load and node: what the drive to the plant earns."""
    loads = truck.room[-1] + 1
    return prices.arcs[:, PLANT] + prices.loaded_into[:loads, PLANT] + np.zeros((loads, 1))


def cleaning_costs(truck: TruckType, prices: Prices) -> Floats:
    """The truck's reduced cost for each number of compartments."""
    counts = len(truck.room)
    return np.arange(counts) * truck.compartment_cost - prices.rounds[truck.number, :counts]


def _amounts(net: Network, truck: TruckType) -> Ints:
    """A column of all that one stop might take."""
    return np.arange(min(net.need.max(), truck.room[-1]) + 1)[:, None]


def _if_allowed(net: Network, truck: TruckType, gain: Floats) -> Floats:
    taken = _amounts(net, truck)
    return np.where((net.least_taken <= taken) & (taken <= net.need) & truck.access, gain, -np.inf)


def _arcs(net: Network, origins: Ints | None, cost_of: Callable[[Any], Floats]) -> Arcs:
    """`cost_of` takes an index into a matrix by two nodes."""
    nodes = np.arange(len(net.need))
    if origins is None:
        costs = np.full(net.is_arc.shape, np.inf)
        for first in range(0, len(nodes), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            np.copyto(costs.T[rows], cost_of(rows), where=net.is_arc[rows])
        return Arcs(nodes[None], costs)
    pairs = origins, nodes[:, None]
    return Arcs(origins, np.where(net.is_arc[pairs], cost_of(pairs), np.inf))


def _rest(
    net: Network,
    truck: TruckType,
    arcs: Arcs,
    into: Floats,
    gain: Floats,
    home: Floats,
    layers: int,
) -> Rest:
    """`gain` is by amount and node, and `home` by the milk not loaded, places used and node.

    `into` is as `Prices.loaded_into`, for a round that ends full. One layer leaves the mixing
    limit out.
    """
    rest = Rest(*np.full((2, truck.room[-1] + 1, layers, len(net.need)), np.inf))
    rest.loaded[: len(home)] = home
    _fill_rest(arcs, into, gain, truck.largest_compartment, rest)
    return rest


@compiled
def _fill_rest(
    arcs: Arcs, into: Floats, gain: Floats, largest_compartment: int, rest: Rest
) -> None:
    loads, layers, nodes = rest.arrived.shape
    for milk in range(1, loads):
        for used in range(layers):
            here = rest.arrived[milk, used]
            for taken in range(1, min(milk, len(gain) - 1) + 1):
                then_used = used + places_taken(taken, largest_compartment) * (layers > 1)
                if then_used < layers:
                    after, earned = rest.loaded[milk - taken, then_used], gain[taken]
                    for node in range(nodes):
                        value = after[node] - earned[node]
                        here[node] = value if value < here[node] else here[node]
        _drive_on(arcs, into, loads - 1 - milk, rest.arrived[milk], rest.loaded[milk])


@subroutine
def _drive_on(arcs: Arcs, into: Floats, load: int, arrived: Floats, loaded: Floats) -> None:
    """Both tables are by places used and node. What can be done with more used can with fewer."""
    layers, nodes = arrived.shape
    for node in range(1, nodes):
        (origins, costs), with_more = arcs_into(arcs, node), math.inf
        earned = into[row_for(into, load, node)]
        for used in range(layers - 1, -1, -1):
            if arrived[used, node] >= with_more:
                continue
            with_more, before = arrived[used, node], loaded[used]
            if len(origins) == nodes:
                lower_less(before, costs, earned, with_more)
            else:
                for number in range(len(origins)):
                    origin = origins[number]
                    before[origin] = min(before[origin], costs[number] - earned[origin] + with_more)
    for used in range(layers - 2, -1, -1):
        lower(loaded[used], loaded[used + 1], 0.0)


@compiled
def _fill_bounds(costs: Floats, rides: Floats, floor: Floats, band: float, bounds: Floats) -> None:
    loads, layers, nodes = costs.shape
    last = len(floor) - 1
    for node in range(1, nodes):
        for used in range(layers):
            for milk in range(loads):
                cost = costs[milk, used, node]
                if cost == math.inf:
                    continue
                more = int(min(rides[milk, 0, node] / band, last))
                for now in range(last - more):
                    lower(bounds[node, now, used], floor[now + more, milk:], cost)
                lower(bounds[node, last, used], floor[last, milk:], cost)
            for now in range(last - 1, -1, -1):
                lower(bounds[node, now, used], bounds[node, now + 1, used], 0.0)


@subroutine
def lower(target: Floats, values: Floats, extra: float) -> None:
    """Lower the start of `target` to `values + extra`, in a form that the compiler vectorises."""
    for index in range(len(values)):
        value = values[index] + extra
        target[index] = value if value < target[index] else target[index]


@subroutine
def lower_less(target: Floats, values: Floats, less: Floats, extra: float) -> None:
    """Likewise, to `values - less + extra`."""
    for index in range(len(values)):
        value = values[index] - less[index] + extra
        target[index] = value if value < target[index] else target[index]
