"""Find the cheapest unfinished rounds of one truck type, by labelling over (farm, load).

A label is a round so far. Two buckets are kept for each farm and load: labels that have just
arrived, and labels that have loaded there. Every stop loads at least a step, so the buckets can be
filled in order of load, each from ones that are already sealed.
"""

import numpy as np

from rmtp.lowerbound.decomposition.compiled import compiled, inlined
from rmtp.lowerbound.decomposition.completion import Prospects, is_hopeless
from rmtp.lowerbound.decomposition.features import Features
from rmtp.lowerbound.decomposition.labels import (
    BUCKET,
    NO_LABEL,
    Resources,
    admit,
    is_beaten,
    seal,
)
from rmtp.lowerbound.decomposition.network import Network, places_taken
from rmtp.lowerbound.decomposition.relaxed_day import TruckType
from rmtp.lowerbound.decomposition.ways import FIRST_HUB_BIT
from rmtp.model.numeric.arrays import PLANT, Ints


@compiled
def label_rounds(
    net: Network, truck: TruckType, prices: Features, hopes: Prospects, pool: np.ndarray, end: int
) -> tuple[int, np.ndarray]:
    """Add labels after `pool[:end]`. Returns the new end and the loaded buckets, by load and node.

    If the pool is too small, the end returned is its length.
    """
    nodes, capacity = len(net.need), truck.room[-1]
    arrived = np.zeros((capacity + 1, nodes), dtype=BUCKET)
    loaded = np.zeros((capacity + 1, nodes), dtype=BUCKET)
    end = _leave_plant(net, truck, prices, pool, end, arrived[0])
    for load in range(1, capacity + 1):
        end = _load(net, truck, prices, hopes, pool, end, arrived, loaded[load], load)
        end = _drive(net, truck, prices, hopes, pool, end, loaded[load], arrived[load], load)
        if end == len(pool):
            break
    return end, loaded


@compiled
def _leave_plant(
    net: Network, truck: TruckType, prices: Features, pool: np.ndarray, end: int, filled: np.ndarray
) -> int:
    for node in range(1, len(net.need)):
        first = end
        for way in range(net.entries.first[node], net.entries.first[node + 1]):
            if end == len(pool):
                return end
            km = net.entries.leg[way] + net.entries.within[way]
            cost = km * truck.cost_per_km - prices.arcs[PLANT, node]
            within = net.entries.within[way] * net.tracks_window
            hubs = net.entries.hubs[way] | net.hub_bit[node]
            new = Resources(cost, within, km * net.tracks_duration, 0, hubs)
            if not is_beaten(pool, first, end, new, net.compared_memory):
                end = admit(pool, first, end, new, net.compared_memory) + 1
                pool[end - 1].km, pool[end - 1].parent = km, NO_LABEL
        seal(pool, filled[node], first, end, node, 0)
    return end


@compiled
def _load(
    net: Network,
    truck: TruckType,
    prices: Features,
    hopes: Prospects,
    pool: np.ndarray,
    end: int,
    arrived: np.ndarray,
    filled: np.ndarray,
    load: int,
) -> int:
    """Fill the buckets of labels that leave with `load`, trying every amount taken at the stop."""
    most_places = net.mixing_limit * (len(truck.room) - 1)
    within_limit, driven_limit = net.within_limit[load], net.driven_limit[load]
    for node in range(1, len(net.need)):
        first, prospects, need = end, hopes.loaded[node], net.need[node]
        for taken in range(min(need, load), 0, -1):
            source = arrived[load - taken, node]
            if source.first == source.end:
                continue
            if end + source.end - source.first >= len(pool):
                return len(pool)
            gain = prices.visits[node] + taken * prices.milk[node]
            gain += prices.whole[node] * (taken == need)
            places = places_taken(taken, truck.largest_compartment) * net.tracks_places
            best = _loaded(source, gain, places, 0)
            if is_hopeless(prospects, hopes.bands_per_km, best, load):
                continue
            for index in range(source.first, source.end):
                old = pool[index]
                new = _loaded(old, gain, places, np.int64(old.memory))
                if not (
                    (new.places > most_places)
                    | (new.within > within_limit)
                    | (new.driven > driven_limit)
                    | is_hopeless(prospects, hopes.bands_per_km, new, load)
                    or is_beaten(pool, first, end, new, net.compared_memory)
                ):
                    end = admit(pool, first, end, new, net.compared_memory) + 1
                    pool[end - 1].km, pool[end - 1].parent = old.km, old.parent
        seal(pool, filled[node], first, end, node, load)
    return end


@compiled
def _drive(
    net: Network,
    truck: TruckType,
    prices: Features,
    hopes: Prospects,
    pool: np.ndarray,
    end: int,
    loaded: np.ndarray,
    filled: np.ndarray,
    load: int,
) -> int:
    """Fill the buckets of labels that arrive with `load`, trying every farm as the stop before."""
    nodes, roads = len(net.need), net.between
    origins = np.flatnonzero(loaded["end"] > loaded["first"])
    for node in range(1, nodes):
        first, prospects = end, hopes.arrived[node]
        for before in origins:
            source, pair = loaded[before], before * nodes + node
            for way in range(roads.first[pair], roads.first[pair + 1] * (before != node)):
                if end + source.end - source.first >= len(pool):
                    return len(pool)
                km = roads.within[way]
                cost = km * truck.cost_per_km - prices.arcs[before, node]
                drive = Resources(cost, km * net.tracks_window, km * net.tracks_duration, 0, 0)
                if is_hopeless(prospects, hopes.bands_per_km, _driven(source, drive, 0), load):
                    break  # The other ways are longer.
                hubs = roads.hubs[way] | net.hub_bit[node]
                for index in range(source.first, source.end):
                    old = pool[index]
                    if old.memory & (hubs | net.memory_bit[before, node]) or is_hopeless(
                        prospects, hopes.bands_per_km, _driven(old, drive, 0), load
                    ):
                        continue
                    here = net.memory_bit[node]
                    memory = hubs | here[before] | _recall(old.memory, net.neighbours[before], here)
                    new = _driven(old, drive, memory)
                    if not is_beaten(pool, first, end, new, net.compared_memory):
                        end = admit(pool, first, end, new, net.compared_memory) + 1
                        pool[end - 1].km, pool[end - 1].parent = old.km + km, index
        seal(pool, filled[node], first, end, node, load)
    return end


@compiled
def _loaded(old: np.void, gain: float, places: int, memory: int) -> Resources:
    """`old` is a label, or a bucket standing for the best of its labels."""
    return Resources(
        old["cost"] - gain, old["within"], old["driven"], old["places"] + places, memory
    )


@compiled
def _driven(old: np.void, drive: Resources, memory: int) -> Resources:
    within, driven = old["within"] + drive.within, old["driven"] + drive.driven
    return Resources(old["cost"] + drive.cost, within, driven, old["places"] + drive.places, memory)


@inlined
def _recall(memory: int, neighbours_before: Ints, bit_here: Ints) -> int:
    """Keep the hubs, and those neighbours of the stop before that are also neighbours here."""
    kept = memory >> FIRST_HUB_BIT << FIRST_HUB_BIT
    for bit in range(len(neighbours_before)):
        kept |= (memory >> bit & 1) * bit_here[neighbours_before[bit]]
    return kept
