"""Finish labels into offers: whole rounds, each with its reduced cost and its claims on time."""

import numpy as np

from rmtp.lowerbound.decomposition.compiled import compiled, inlined
from rmtp.lowerbound.decomposition.features import Features
from rmtp.lowerbound.decomposition.labels import NO_LABEL
from rmtp.lowerbound.decomposition.network import Network
from rmtp.lowerbound.decomposition.relaxed_day import TruckType
from rmtp.model.numeric.arrays import PLANT, Floats, Ints

OFFER = np.dtype(
    [
        ("cost", np.float64),  # Reduced cost, without waiting.
        ("within", np.float64),  # Km from the first stop to the last.
        ("ride", np.float64),  # Km from the first stop to the plant.
        ("leg", np.float64),  # Km from the last stop to the plant.
        ("km", np.float64),
        ("label", np.int32),
        ("node", np.int16),  # The last stop that loads.
        ("load", np.int16),
        ("truck_type", np.int16),
        ("compartments", np.int16),
    ],
    align=True,
)


@compiled
def finish_rounds(
    net: Network,
    truck: TruckType,
    truck_type: int,
    prices: Features,
    cleaning: Floats,
    pool: np.ndarray,
    loaded: np.ndarray,
    waiting_per_km: float,
) -> np.ndarray:
    """For each last farm and load, the offers that are best at some time of day."""
    exits = truck.exits
    ways = exits.first[1:] - exits.first[:-1]
    offers = np.empty(((loaded["end"] - loaded["first"]) * ways).sum() + 1, dtype=OFFER)
    end = 0
    for load in range(1, len(loaded)):
        cheapest = _cheapest_compartments(truck.room, cleaning, load)
        for node in range(1, len(net.need)):
            first = end
            for index in range(loaded[load, node].first, loaded[load, node].end):
                label = pool[index]
                compartments = cheapest[(label.places + net.mixing_limit - 1) // net.mixing_limit]
                cost = label.cost + cleaning[compartments] - prices.arcs[node, PLANT]
                for way in range(exits.first[node], exits.first[node + 1]):
                    if label.memory & exits.hubs[way]:
                        continue
                    km = exits.within[way] + exits.leg[way]
                    new = offers[end]
                    new.cost, new.leg = cost + km * truck.cost_per_km, exits.leg[way]
                    new.within = label.within + exits.within[way] * net.tracks_window
                    new.ride = label.within + km * net.tracks_window
                    if new.within > net.within_limit[load]:
                        continue
                    if label.driven + km * net.tracks_duration > net.driven_limit[load]:
                        continue
                    new.km, new.label, new.node, new.load = label.km + km, index, node, load
                    new.truck_type, new.compartments = truck_type, compartments
                    end = _sift(offers, first, end, waiting_per_km)
    return offers[:end]


@compiled
def unbeaten_offers(offers: np.ndarray, waiting_per_km: float) -> np.ndarray:
    """For each load, the offers that are best at some time of day, wherever they end."""
    kept = np.empty(len(offers), dtype=OFFER)
    first = end = 0
    for index in np.argsort(offers["load"]):
        if end > first and offers[index].load != kept[first].load:
            first = end
        kept[end] = offers[index]
        end = _sift(kept, first, end, waiting_per_km)
    return kept[:end]


@compiled
def carry_over(offers: np.ndarray, old_pool: np.ndarray, pool: np.ndarray) -> int:
    """Copy the labels of these offers to the start of another pool, and return their end."""
    end = 0
    for offer in offers:
        index, offer.label = offer.label, end
        while index != NO_LABEL:
            pool[end] = old_pool[index]
            index = old_pool[index].parent
            pool[end].parent = NO_LABEL if index == NO_LABEL else end + 1
            end += 1
    return end


@compiled
def earnings(offers: np.ndarray, pool: np.ndarray, need: Ints, prices: Features) -> Floats:
    """What the prices pay for each offer: its cost less this is its reduced cost."""
    earned = np.zeros(len(offers))
    for number, offer in enumerate(offers):
        total = prices.rounds[offer.truck_type, offer.compartments]
        index, after = offer.label, np.int64(PLANT)
        while index != NO_LABEL:
            stop = pool[index]
            taken = stop.load - (0 if stop.parent == NO_LABEL else pool[stop.parent].load)
            total += prices.arcs[stop.node, after] + prices.visits[stop.node]
            total += taken * prices.milk[stop.node]
            total += prices.whole[stop.node] * (taken == need[stop.node])
            index, after = stop.parent, stop.node
        earned[number] = total + prices.arcs[PLANT, after]
    return earned


@compiled
def _cheapest_compartments(room: Ints, cleaning: Floats, load: int) -> Ints:
    """For each least number of compartments, the cheapest number that also holds `load`."""
    cheapest = np.full(len(room), len(room) - 1)
    for least in range(len(room) - 2, -1, -1):
        more = cheapest[least + 1]
        fits = room[least] >= load
        cheapest[least] = least if fits and cleaning[least] <= cleaning[more] else more
    return cheapest


@inlined
def _sift(offers: np.ndarray, first: int, new: int, waiting_per_km: float) -> int:
    """Weigh `offers[new]` against `offers[first:new]`, keep the unbeaten, and return their end."""
    beaten = False
    for index in range(first, new):
        beaten |= _beats(offers[index], offers[new], waiting_per_km)
    end = new
    if not beaten:
        end = first
        for index in range(first, new + 1):
            if index == new or not _beats(offers[new], offers[index], waiting_per_km):
                offers[end] = offers[index]
                end += 1
    return end


@inlined
def _beats(one: np.void, other: np.void, waiting_per_km: float) -> bool:
    """It fits the same windows, is back as early, and is no dearer however long both wait."""
    extra_waiting = max(0.0, other["leg"] - one["leg"]) * waiting_per_km
    return (
        (one["cost"] + extra_waiting <= other["cost"])
        & (one["within"] <= other["within"])
        & (one["ride"] <= other["ride"])
    )
