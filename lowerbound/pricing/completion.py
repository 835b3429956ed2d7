"""Completion bounds: how cheap a label must be if it is ever to beat the rounds already known.

The rest of a round is bounded by a dense table that ignores memory, so it is quick to fill. With it
the labelling looks at a few thousand labels instead of millions.
"""

import math
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.features import Prices
from rmtp.lowerbound.pricing.labels import Resources
from rmtp.lowerbound.pricing.network import Network, places_taken
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay, TruckType
from rmtp.model.numeric.arrays import PLANT, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine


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


class CompletionBounds(NamedTuple):
    """What finishing adds to a label's cost, less the ceiling. A useful label sums below zero.

    By node, band of `within`, places used and load.
    """

    arrived: Floats
    loaded: Floats
    bands_per_minute: float


@subroutine
def is_pruned(bounds: Floats, bands_per_minute: float, label: Resources, load: int) -> bool:
    """Look a label up in its node's bounds, whose last band and layer stand for all beyond."""
    band = int(min(label.within * bands_per_minute, bounds.shape[0] - 1))
    return label.cost + bounds[band, min(label.places, bounds.shape[1] - 1), load] >= 0


def shortest_rides(day: RelaxedDay, net: Network, truck: TruckType, per_step: float) -> Rest:
    """The rest of a round in minutes, with `per_step` for loading. It needs no prices."""
    exits = truck.exits
    loading = np.maximum(_amounts(net, truck) - 1, 0) * per_step
    return _rest(net, truck, day.minutes, -loading, exits.least(exits.within + exits.leg), 1)


def least_costs(
    day: RelaxedDay, net: Network, truck: TruckType, prices: Prices, top: Ceiling
) -> Rest:
    """The rest of a round in reduced cost, without the cleaning."""
    taken, exits = _amounts(net, truck), truck.exits
    gain = prices.visits + taken * prices.milk + (taken == net.need) * prices.whole
    credit = top.credit_per_minute * np.maximum(exits.leg - top.usual_leg, 0.0)
    home = exits.least(truck.cost_per_km * exits.km - credit) - prices.arcs[:, PLANT]
    layers = net.mixing_limit * (len(truck.room) - 1) + 1 if net.tracks_places else 1
    return _rest(net, truck, truck.cost_per_km * day.km - prices.arcs, gain, home, layers)


def completion_bounds(
    truck: TruckType, cleaning: Floats, costs: Rest, rides: Rest, top: Ceiling
) -> CompletionBounds:
    """`cleaning` is the truck's reduced cost for each number of compartments."""
    loads = np.arange(truck.room[-1] + 1)
    least_cleaning = np.where(truck.room >= loads[:, None], cleaning, np.inf).min(axis=1)
    floor = least_cleaning - top.cost[:, : len(loads)]
    _, layers, nodes = costs.arrived.shape
    arrived, loaded = np.full((2, nodes, len(floor), layers, len(loads)), np.inf)
    _fill_bounds(costs.arrived, rides.arrived, floor, top.band_minutes, arrived)
    _fill_bounds(costs.loaded, rides.loaded, floor, top.band_minutes, loaded)
    return CompletionBounds(arrived, loaded, 1 / top.band_minutes)


def _amounts(net: Network, truck: TruckType) -> Ints:
    """A column of all that one stop might take."""
    return np.arange(min(net.need.max(), truck.room[-1]) + 1)[:, None]


def _rest(
    net: Network, truck: TruckType, arcs: Floats, gain: Floats, home: Floats, layers: int
) -> Rest:
    """`gain` is by amount and node. One layer leaves the mixing limit out."""
    taken = _amounts(net, truck)
    gain = np.where((net.least_taken <= taken) & (taken <= net.need) & truck.access, gain, -np.inf)
    cost_into = np.ascontiguousarray(np.where(net.is_arc, arcs, np.inf).T)
    rest = Rest(*np.full((2, truck.room[-1] + 1, layers, len(home)), np.inf))
    rest.loaded[0] = home
    _fill_rest(cost_into, gain, truck.largest_compartment, rest)
    return rest


@compiled
def _fill_rest(cost_into: Floats, gain: Floats, largest_compartment: int, rest: Rest) -> None:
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
            for node in range(1, nodes):
                if here[node] < math.inf:
                    lower(rest.loaded[milk, used], cost_into[node], here[node])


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
