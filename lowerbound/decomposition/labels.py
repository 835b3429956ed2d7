"""Labels, and the buckets that keep only those which no other label beats."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.decomposition.compiled import compiled, inlined

LABEL = np.dtype(
    [
        ("cost", np.float64),  # Reduced cost.
        ("within", np.float64),  # Km since the first stop, which count against the window.
        ("driven", np.float64),  # Km since the plant, which count against the round's duration.
        ("km", np.float64),  # As `driven`, but kept even where no rule needs it.
        ("places", np.int32),  # (Farm, compartment) pairs, which the mixing limit counts.
        ("memory", np.int32),  # A bit for each of this node's neighbours, and each hub, passed.
        ("parent", np.int32),  # The label that left the stop before, or NO_LABEL.
        ("node", np.int16),
        ("load", np.int16),
    ],
    align=True,
)
NO_LABEL = -1

BUCKET = np.dtype(
    [
        ("first", np.int32),
        ("end", np.int32),
        # The least of each resource among its labels, so that one test can dismiss them all.
        ("cost", np.float64),
        ("within", np.float64),
        ("driven", np.float64),
        ("places", np.int32),
    ],
    align=True,
)


class Resources(NamedTuple):
    """What dominance compares. Less is better in each, and a memory is less if it is a subset."""

    cost: float
    within: float
    driven: float
    places: int
    memory: int


@inlined
def is_beaten(pool: np.ndarray, first: int, end: int, new: Resources, compared: int) -> bool:
    beaten = False
    for index in range(first, end):
        old = pool[index]
        if (
            (old.cost <= new.cost)
            & (old.within <= new.within)
            & (old.driven <= new.driven)
            & (old.places <= new.places)
            & (old.memory & ~new.memory & compared == 0)
        ):
            beaten = True
            break
    return beaten


@compiled
def admit(pool: np.ndarray, first: int, end: int, new: Resources, compared: int) -> int:
    """Drop the labels of the open bucket that `new` beats, and add it last. Returns its index."""
    index = first
    while index < end:
        old = pool[index]
        if (
            (new.cost <= old.cost)
            & (new.within <= old.within)
            & (new.driven <= old.driven)
            & (new.places <= old.places)
            & (new.memory & ~old.memory & compared == 0)
        ):
            end -= 1
            pool[index] = pool[end]
        else:
            index += 1
    label = pool[end]
    label.cost, label.within, label.driven, label.places, label.memory = new
    return end


@compiled
def seal(pool: np.ndarray, bucket: np.void, first: int, end: int, node: int, load: int) -> None:
    cost = within = driven = np.inf
    places = 1 << 30
    for index in range(first, end):
        label = pool[index]
        label.node, label.load = node, load
        cost, places = min(cost, label.cost), min(places, label.places)
        within, driven = min(within, label.within), min(driven, label.driven)
    bucket["first"], bucket["end"] = first, end
    bucket["cost"], bucket["places"] = cost, places
    bucket["within"], bucket["driven"] = within, driven
