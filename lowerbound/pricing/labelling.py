"""Find the cheapest unfinished rounds of one truck type, by labelling over (farm, load).

A label is a round so far. Two buckets are kept for each farm and load: labels that have just
arrived, and labels that have loaded there. Every stop loads at least a step, so the buckets can be
filled in order of load, each from ones that are already sealed.
"""

import math
from typing import NamedTuple

from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.completion import CompletionBounds, arcs_into, is_pruned
from rmtp.lowerbound.pricing.features import Prices, row_for
from rmtp.lowerbound.pricing.labels import (
    NO_LABEL,
    Bucket,
    Dominance,
    Label,
    Resources,
    admit,
    is_dominated,
    seal,
)
from rmtp.lowerbound.pricing.network import ANY_WINDOW, Clock, Network, counts_places, places_taken
from rmtp.lowerbound.relaxation.relaxed_day import TruckType
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Table
from rmtp.model.numeric.timing import stop_at

_MOST_PER_BUCKET = 150
"""On average. Dominance compares every pair, so more would take too long."""


class Labelling(NamedTuple):
    """One labelling: what it reads, and then what it writes."""

    day: DayArrays
    net: Network
    truck: TruckType
    clock: Clock
    prices: Prices
    bounds: CompletionBounds
    rule: Dominance
    labels: Table[Label]
    arrived: Table[Bucket]
    """The bucket of a load and a node is number `load * nodes + node`."""
    loaded: Table[Bucket]
    cheapest: Floats
    """By node: space for the least cost of a label that leaves it."""


@compiled
def label_rounds(run: Labelling, end: int) -> int:
    """Add labels after the first `end`, and return the new end: the table's length if too many."""
    end = _leave_plant(run, end)
    for load in range(1, run.truck.room[-1] + 1):
        most = min(end + 2 * len(run.cheapest) * _MOST_PER_BUCKET, len(run.labels))
        end = _drive(run, _load(run, end, load), load)
        if end >= most:
            return len(run.labels)
    return end


@subroutine
def _leave_plant(run: Labelling, end: int) -> int:
    net, labels, entries = run.net, run.labels, run.net.entries
    for node in range(1, len(net.need)):
        first = end
        for path in range(entries.first[node], entries.first[node + 1] * run.truck.access[node]):
            if end == len(labels):
                return end
            km, leg, within = entries.km[path], entries.leg[path], entries.within[path]
            arrival = max(leg - run.clock.opening, 0.0) + within  # No truck leaves before 00:00.
            new = Resources(
                km * run.truck.cost_per_km - run.prices.arcs[PLANT, node],
                _after_idling(run.day, run.clock, node, arrival * net.tracks_window),
                (leg + within) * net.tracks_duration,
                0,
                entries.hubs[path] | net.hub_bit[node],
            )
            if new.within < math.inf and not is_dominated(labels, first, end, new, run.rule):
                end = admit(labels, first, end, new, run.rule) + 1
                labels[end - 1].km, labels[end - 1].parent = km, NO_LABEL
        seal(labels, run.arrived[node], first, end, node, 0)
    return end


@subroutine
def _load(run: Labelling, end: int, load: int) -> int:
    """Fill the buckets of labels that leave with `load`, trying every amount taken at the stop."""
    net, labels, prices, bounds = run.net, run.labels, run.prices, run.bounds
    nodes, most_places = len(net.need), run.truck.most_places
    is_counted = counts_places(net, run.truck)
    within_limit, duration_limit = run.clock.within_limit[load], net.duration_limit[load]
    for node in range(1, nodes):
        first, need, rest = end, net.need[node], bounds.loaded[node]
        for taken in range(min(need, load), net.least_taken[node] - 1, -1):
            source = run.arrived[(load - taken) * nodes + node]
            if source.first == source.end:
                continue
            if end + source.end - source.first >= len(labels):
                return len(labels)
            gain = prices.visits[node] + taken * prices.milk[node]
            gain += prices.amounts[node, taken]
            minutes = (taken - 1) * run.clock.loading_per_step
            places = places_taken(taken, run.truck.largest_compartment) * is_counted
            best = Resources(source.cost - gain, source.within, 0.0, source.places + places, 0)
            if is_pruned(rest, bounds.bands_per_minute, best, load):
                continue
            for index in range(source.first, source.end):
                old = labels[index]
                new = Resources(
                    old.cost - gain,
                    old.within + minutes,
                    old.worked,
                    old.places + places,
                    old.memory,
                )
                if not (
                    (new.places > most_places)
                    | (new.within > within_limit)
                    | (new.worked > duration_limit)
                    | is_pruned(rest, bounds.bands_per_minute, new, load)
                    or is_dominated(labels, first, end, new, run.rule)
                ):
                    end = admit(labels, first, end, new, run.rule) + 1
                    labels[end - 1].km, labels[end - 1].parent = old.km, old.parent
        seal(labels, run.loaded[load * nodes + node], first, end, node, load)
    return end


@subroutine
def _drive(run: Labelling, end: int, load: int) -> int:
    """Fill the buckets of labels that arrive with `load`, trying each origin as the stop before."""
    net, labels, paths, bounds = run.net, run.labels, run.net.between, run.bounds
    nodes, cheapest = len(net.need), run.cheapest
    for node in range(nodes):
        cheapest[node] = run.loaded[load * nodes + node].cost if node else math.inf
    for node in range(1, nodes):
        first, rest, bit_here = end, bounds.arrived[node], net.memory_bit[node]
        (origins, costs), most = arcs_into(bounds.into, node), -rest[0, 0, load]
        earned = run.prices.loaded_into[row_for(run.prices.loaded_into, load, node)]
        for number in range(len(origins) * (most > -math.inf)):
            before = origins[number]
            if cheapest[before] + costs[number] - earned[before] >= most:
                continue
            source, pair = run.loaded[load * nodes + before], before * nodes + node
            for path in range(paths.first[pair], paths.first[pair + 1] * net.is_arc[before, node]):
                if end + source.end - source.first >= len(labels):
                    return len(labels)
                km, minutes = paths.km[path], paths.within[path]
                cost = km * run.truck.cost_per_km - run.prices.arcs[before, node] - earned[before]
                within, worked = minutes * net.tracks_window, minutes * net.tracks_duration
                best = Resources(source.cost + cost, source.within + within, 0.0, source.places, 0)
                if is_pruned(rest, bounds.bands_per_minute, best, load):
                    continue
                hubs = paths.hubs[path] | net.hub_bit[node]
                for index in range(source.first, source.end):
                    old = labels[index]
                    start = _after_idling(run.day, run.clock, node, old.within + within)
                    new = Resources(old.cost + cost, start, old.worked + worked, old.places, 0)
                    if (
                        start == math.inf  # It has no band to be looked up in.
                        or (old.memory & (hubs | net.memory_bit[before, node]) != 0)
                        | is_pruned(rest, bounds.bands_per_minute, new, load)
                    ):
                        continue
                    kept = _recall(old.memory, net.all_hubs, net.neighbours[before], bit_here)
                    memory = kept | hubs | bit_here[before]
                    new = Resources(new.cost, start, new.worked, new.places, memory)
                    if not is_dominated(labels, first, end, new, run.rule):
                        end = admit(labels, first, end, new, run.rule) + 1
                        labels[end - 1].km, labels[end - 1].parent = old.km + km, index
        seal(labels, run.arrived[load * nodes + node], first, end, node, load)
    return end


@subroutine
def _after_idling(day: DayArrays, clock: Clock, node: int, within: float) -> float:
    """When work can start at a farm that is reached then. Infinity if its windows have ended."""
    if clock.window == ANY_WINDOW:
        return within
    stop = stop_at(day, node, 0.0, clock.opening + within)
    is_too_late = clock.opening + within > stop.latest
    return math.inf if is_too_late else max(within, stop.earliest - clock.opening)


@subroutine
def _recall(memory: int, all_hubs: int, neighbours_before: Ints, bit_here: Ints) -> int:
    """Keep the hubs, and those neighbours of the stop before that are also neighbours here."""
    kept, bit = memory & all_hubs, all_hubs + 1
    for neighbour in neighbours_before:
        kept |= (memory & bit != 0) * bit_here[neighbour]
        bit <<= 1
    return kept
