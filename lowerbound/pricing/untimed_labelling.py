"""The labelling where labels differ only in cost and memory, which allows a much quicker way.

Of the labels that are offered to a bucket, only the cheapest with each memory can matter, and a
table finds it without comparing them. A road to a far farm leaves no memory, so only the cheapest
label of all takes it. There are no hubs, so a memory has bits only for neighbours.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.completion import lower_less
from rmtp.lowerbound.pricing.features import row_for
from rmtp.lowerbound.pricing.labels import NO_LABEL, Bucket, Label
from rmtp.model.numeric.arrays import PLANT, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table

BARRED = -1


class NearRoads(NamedTuple):
    """The roads on which a memory matters, in order of the node that they lead to."""

    first: Ints
    origin: Ints
    memory_after: NDArray[np.int16]
    """By road and the memory before it."""
    is_far: NDArray[np.bool_]
    """By two nodes, for the other roads."""


class Offer(Row):
    cost: float
    memory: int
    source: int


class UntimedLabelling(NamedTuple):
    """One labelling: what it reads, and then what it writes."""

    roads: NearRoads
    km: Floats
    arcs: Floats
    """The reduced cost of each drive."""
    far_arcs: Floats
    """The same, but infinite for a near road."""
    loaded_out_of: Floats
    """What comes off those costs, by load."""
    gains: Floats
    """By node and amount."""
    need: Ints
    least_taken: Ints
    arrived_limit: Floats
    """By load and node: the cost that a useful label is under."""
    loaded_limit: Floats
    most_labels: int
    """In a bucket."""
    most_split: int
    """How many of a bucket's labels may take just a part of the farm's milk."""
    labels: Table[Label]
    arrived: Table[Bucket]
    loaded: Table[Bucket]
    offers: Table[Offer]
    """To the open bucket, one for each memory."""
    place: Ints
    """By memory: which of the offers has it, if that one agrees."""
    cheapest: Floats
    """By node, at one load: the cost of its cheapest label that has loaded."""
    from_afar: Floats


@compiled
def label_untimed(run: UntimedLabelling, end: int) -> int:
    """Add labels after the first `end`, and return the new end: the table's length if too many."""
    nodes = len(run.km)
    if end + nodes >= len(run.labels):
        return len(run.labels)
    for node in range(1, nodes):
        _offer(run, 0, run.arcs[PLANT, node], 0, NO_LABEL)
        end = _seal(run, 1, end, node, 0, True)
    for load in range(1, len(run.loaded_limit)):
        if end + 2 * nodes * len(run.offers) >= len(run.labels):
            return len(run.labels)
        for node in range(nodes):
            run.from_afar[node] = math.inf
        for node in range(1, nodes):
            first, end = end, _seal(run, _load(run, node, load), end, node, load, False)
            run.cheapest[node] = run.labels[first].cost if end > first else math.inf
            if end > first:
                earned = run.loaded_out_of[row_for(run.loaded_out_of, load, node)]
                lower_less(run.from_afar, run.far_arcs[node], earned, run.cheapest[node])
        for node in range(1, nodes):
            end = _seal(run, _drive(run, node, load), end, node, load, True)
    return end


@subroutine
def _load(run: UntimedLabelling, node: int, load: int) -> int:
    """Offer every amount taken at the stop, and count the offers."""
    labels, limit, count = run.labels, run.loaded_limit[load, node], 0
    for taken in range(min(run.need[node], load), run.least_taken[node] - 1, -1):
        source, gain = run.arrived[(load - taken) * len(run.km) + node], run.gains[node, taken]
        most = run.most_labels if taken == run.need[node] else run.most_split
        for index in range(source.first, min(source.end, source.first + most)):
            cost, memory = labels[index].cost - gain, labels[index].memory
            if cost >= limit:  # A bucket is in order of cost.
                break
            count = _offer(run, count, cost, memory, index)
            limit = limit if memory else cost
    return count


@subroutine
def _drive(run: UntimedLabelling, node: int, load: int) -> int:
    """Offer every farm as the stop before, and count the offers."""
    labels, roads, nodes = run.labels, run.roads, len(run.km)
    limit, count = run.arrived_limit[load, node], 0
    if run.from_afar[node] < limit:
        limit, before = run.from_afar[node], 1
        while _cost(run, run.far_arcs, before, node, load) + run.cheapest[before] > limit:
            before += 1
        count = _offer(run, count, limit, 0, run.loaded[load * nodes + before].first)
    for road in range(roads.first[node], roads.first[node + 1]):
        before = roads.origin[road]
        source, arc = run.loaded[load * nodes + before], _cost(run, run.arcs, before, node, load)
        for index in range(source.first, source.end):
            cost = labels[index].cost + arc
            if cost >= limit:
                break
            memory = int(roads.memory_after[road, labels[index].memory])
            if memory != BARRED:
                count = _offer(run, count, cost, memory, index)
                limit = limit if memory else cost
    return count


@subroutine
def _cost(run: UntimedLabelling, arcs: Floats, before: int, node: int, load: int) -> float:
    return arcs[before, node] - run.loaded_out_of[row_for(run.loaded_out_of, load, before)][node]


@subroutine
def _offer(run: UntimedLabelling, count: int, cost: float, memory: int, source: int) -> int:
    place = run.place[memory]
    if place >= count or run.offers[place].memory != memory:
        place = run.place[memory] = count
        count += 1
    elif run.offers[place].cost <= cost:
        return count
    offer = run.offers[place]
    offer.cost, offer.memory, offer.source = cost, memory, source
    return count


@subroutine
def _seal(
    run: UntimedLabelling, count: int, end: int, node: int, load: int, has_driven: bool
) -> int:
    """Make a label of the cheapest offer, drop the offers that it dominates, and so on."""
    offers, labels, first, best = run.offers, run.labels, end, 0
    for place in range(count):
        best = place if offers[place].cost < offers[best].cost else best
    while count and end - first < run.most_labels:
        label, memory, source = labels[end], offers[best].memory, offers[best].source
        label.cost, label.memory = offers[best].cost, memory
        label.within, label.worked, label.places, label.node, label.load = 0.0, 0.0, 0, node, load
        if source == NO_LABEL:
            label.km, label.parent = run.km[PLANT, node], NO_LABEL
        elif has_driven:
            label.km, label.parent = labels[source].km + run.km[labels[source].node, node], source
        else:
            label.km, label.parent = labels[source].km, labels[source].parent
        end += 1
        kept, least = 0, math.inf
        for place in range(count):
            offers[kept] = offers[place]
            is_kept = memory & ~offers[kept].memory != 0
            is_best = is_kept & (offers[kept].cost < least)
            best, least = (kept, offers[kept].cost) if is_best else (best, least)
            kept += is_kept
        count = kept
    bucket = (run.arrived if has_driven else run.loaded)[load * len(run.km) + node]
    bucket.first, bucket.end = first, end
    return end
