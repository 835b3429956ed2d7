"""Completion bounds: how cheap a label must be if it is ever to beat the rounds already known.

The rest of a round is bounded by a dense table that ignores memory, so it is quick to fill. With it
the labelling looks at a few thousand labels instead of millions.
"""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.decomposition.compiled import compiled, inlined
from rmtp.lowerbound.decomposition.features import Features
from rmtp.lowerbound.decomposition.labels import Resources
from rmtp.lowerbound.decomposition.network import Network, places_taken
from rmtp.lowerbound.decomposition.relaxed_day import TruckType
from rmtp.model.numeric.arrays import PLANT, Floats, Ints


class Ceiling(NamedTuple):
    """A round is of no use unless its cost, less its leg's credit, is under the ceiling."""

    cost: Floats
    """By ride, in bands, and load. The ride is the km from the first stop back to the plant."""
    band_km: float = 1.0
    usual_leg: float = 0.0
    credit_per_km: float = 0.0
    """The most waiting that each km of the last leg beyond the usual can save."""


class Rest(NamedTuple):
    """The least that the rest of a round adds, by milk still to load, places used and node."""

    arrived: Floats
    loaded: Floats


class Prospects(NamedTuple):
    """What finishing adds to a label's cost, less the ceiling. A useful label sums below zero.

    By node, band of `within`, places used and load.
    """

    arrived: Floats
    loaded: Floats
    bands_per_km: float


@inlined
def is_hopeless(table: Floats, bands_per_km: float, label: Resources, load: int) -> bool:
    """Look a label up in its node's prospects, whose last band and layer stand for all beyond."""
    band = int(min(label.within * bands_per_km, table.shape[0] - 1))
    return label.cost + table[band, min(label.places, table.shape[1] - 1), load] >= 0


def shortest_rides(net: Network, truck: TruckType) -> Rest:
    """The rest of a round in km. It does not depend on prices."""
    no_gain = np.where(_amounts(net, truck) <= net.need, 0.0, -np.inf)
    home = _best_exit(truck, truck.exits.within + truck.exits.leg)
    return _rest(np.ascontiguousarray(net.km.T), no_gain, home, truck, 1)


def label_prospects(
    net: Network, truck: TruckType, prices: Features, cleaning: Floats, rides: Rest, top: Ceiling
) -> Prospects:
    """`cleaning` is the truck's reduced cost for each number of compartments."""
    taken = _amounts(net, truck)
    gain = prices.visits + taken * prices.milk + (taken == net.need) * prices.whole
    gain[taken > net.need] = -np.inf
    exits = truck.exits
    credit = top.credit_per_km * np.maximum(exits.leg - top.usual_leg, 0.0)
    home = _best_exit(truck, truck.cost_per_km * (exits.within + exits.leg) - credit)
    cost_into = np.ascontiguousarray((truck.cost_per_km * net.km - prices.arcs).T)
    layers = net.mixing_limit * (len(truck.room) - 1) + 1 if net.tracks_places else 1
    rest = _rest(cost_into, gain, home - prices.arcs[:, PLANT], truck, layers)

    loads = np.arange(truck.room[-1] + 1)
    least_cleaning = np.where(truck.room >= loads[:, None], cleaning, np.inf).min(axis=1)
    before_cleaning = top.cost[:, : len(loads)] - least_cleaning
    return Prospects(
        arrived=_prospects(rest.arrived, rides.arrived, before_cleaning, top.band_km),
        loaded=_prospects(rest.loaded, rides.loaded, before_cleaning, top.band_km),
        bands_per_km=1 / top.band_km,
    )


def _amounts(net: Network, truck: TruckType) -> Ints:
    """A column of all that one stop might take."""
    return np.arange(min(net.need.max(), truck.room[-1]) + 1)[:, None]


def _best_exit(truck: TruckType, value_by_way: Floats) -> Floats:
    return np.minimum.reduceat(value_by_way, truck.exits.first[:-1])


@compiled
def _rest(cost_into: Floats, gain: Floats, home: Floats, truck: TruckType, layers: int) -> Rest:
    """One layer leaves the mixing limit out."""
    shape = (truck.room[-1] + 1, layers, len(home))
    arrived, loaded = np.full(shape, np.inf), np.full(shape, np.inf)
    for used in range(layers):
        lower(loaded[0, used], home, 0.0)
    for milk in range(1, shape[0]):
        for used in range(layers):
            here = arrived[milk, used]
            for taken in range(1, min(milk, len(gain) - 1) + 1):
                then_used = used + places_taken(taken, truck.largest_compartment) * (layers > 1)
                if then_used < layers:
                    after, earned = loaded[milk - taken, then_used], gain[taken]
                    for node in range(len(here)):
                        value = after[node] - earned[node]
                        here[node] = value if value < here[node] else here[node]
            for node in range(1, len(here)):
                if here[node] < np.inf:
                    stay = loaded[milk, used, node]  # A node does not follow itself.
                    lower(loaded[milk, used], cost_into[node], here[node])
                    loaded[milk, used, node] = stay
    return Rest(arrived, loaded)


@compiled
def _prospects(rest: Floats, rides: Floats, ceiling: Floats, band_km: float) -> Floats:
    loads, layers, nodes = rest.shape
    last = len(ceiling) - 1
    floor, prospects = -ceiling, np.full((nodes, last + 1, layers, loads), np.inf)
    for node in range(1, nodes):
        for used in range(layers):
            for milk in range(loads):
                if rest[milk, used, node] == np.inf:
                    continue
                cost = rest[milk, used, node]
                more = int(min(rides[milk, 0, node] / band_km, last))
                for band in range(last - more):
                    lower(prospects[node, band, used], floor[band + more, milk:], cost)
                lower(prospects[node, last, used], floor[last, milk:], cost)
            for band in range(last - 1, -1, -1):
                lower(prospects[node, band, used], prospects[node, band + 1, used], 0.0)
    return prospects


@inlined
def lower(target: Floats, values: Floats, extra: float) -> None:
    """Lower the start of `target` to `values + extra`, in a form that the compiler vectorises."""
    for index in range(len(values)):
        value = values[index] + extra
        target[index] = value if value < target[index] else target[index]
