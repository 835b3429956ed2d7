"""Labels, and the buckets that keep only those which no other label dominates."""

import math
from typing import NamedTuple

from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table

NO_LABEL = -1


class Label(Row):
    """A round so far."""

    cost: float
    """Reduced cost."""
    within: float
    """Minutes that count against the window. `Clock` says which."""
    worked: float
    """Minutes of driving and service since the plant, which count against the round's duration."""
    places: int
    """(Farm, compartment) pairs, which the mixing limit counts."""
    memory: int
    """A bit for each hub, and each of this node's neighbours, that it has passed."""
    km: float
    parent: int
    """The label that left the stop before, or NO_LABEL."""
    node: int
    load: int


class Bucket(Row):
    """The labels of a node and a load, and their least resources: one test may prune them all."""

    first: int
    end: int
    cost: float
    within: float
    places: int


class Resources(NamedTuple):
    """What dominance compares. Less is better in each, and a memory is less if it is a subset."""

    cost: float
    within: float
    worked: float
    places: int
    memory: int


class Dominance(NamedTuple):
    """Anything short of `EXACT` makes labelling a heuristic."""

    compared_memory: int
    """A mask of the bits that are compared."""
    most_labels: int
    """In one bucket."""


EXACT = Dominance(compared_memory=-1, most_labels=1 << 60)


@subroutine
def is_dominated(
    labels: Table[Label], first: int, end: int, new: Resources, rule: Dominance
) -> bool:
    """By one label of the open bucket, or else by a full bucket of cheaper ones."""
    dearest = -math.inf
    for index in range(first, end):
        old = labels[index]
        if (
            (old.cost <= new.cost)
            & (old.within <= new.within)
            & (old.worked <= new.worked)
            & (old.places <= new.places)
            & (old.memory & ~new.memory & rule.compared_memory == 0)
        ):
            return True
        dearest = max(dearest, old.cost)
    return end - first >= rule.most_labels and dearest <= new.cost


@subroutine
def admit(labels: Table[Label], first: int, end: int, new: Resources, rule: Dominance) -> int:
    """Drop the labels of the open bucket that `new` dominates, and add it last, at the index."""
    index = dearest = first
    while index < end:
        old = labels[index]
        if (
            (new.cost <= old.cost)
            & (new.within <= old.within)
            & (new.worked <= old.worked)
            & (new.places <= old.places)
            & (new.memory & ~old.memory & rule.compared_memory == 0)
        ):
            end -= 1
            labels[index] = labels[end]
        else:
            dearest = index if old.cost > labels[dearest].cost else dearest
            index += 1
    if end - first >= rule.most_labels:
        end -= 1
        labels[dearest] = labels[end]
    label = labels[end]
    label.cost, label.within, label.worked, label.places, label.memory = new
    return end


@subroutine
def seal(labels: Table[Label], bucket: Bucket, first: int, end: int, node: int, load: int) -> None:
    bucket.first, bucket.end = first, end
    bucket.cost, bucket.within, bucket.places = math.inf, math.inf, 1 << 30
    for index in range(first, end):
        label = labels[index]
        label.node, label.load = node, load
        bucket.cost, bucket.within = min(bucket.cost, label.cost), min(bucket.within, label.within)
        bucket.places = min(bucket.places, label.places)
