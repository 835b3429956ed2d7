"""The most milk that the mixing limit lets a truck take. Never too little, unlike a heuristic."""

from itertools import product
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import NOISE, compiled
from rmtp.lowerbound.enumeration.sets import Sets
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.subroutines import subroutine

MOST_STEPS = 1_000_000_000


class _Subsets(NamedTuple):
    """Of a truck's compartments. Each comes after those that it contains."""

    capacity: Floats
    compartments: Ints
    without: Ints
    """By subset and a second one: what is left of the first, or -1 if it does not contain it."""


def spare_room(sizes: Floats, mixing: int, most_farms: int, sets: Sets) -> Floats:
    """By compartments opened (from 1), a number of farms that give a part, and a set loaded whole.

    `sizes` has the largest compartment first, and only the listed sets have an entry.
    """
    distinct, counts = np.unique(sizes, return_counts=True)
    if np.prod(counts + 1.0) ** 2 * (2.0 ** sets.size[sets.listed]).sum() <= MOST_STEPS:
        subsets = np.array(list(product(*(range(count + 1) for count in counts))))
        capacity = subsets @ distinct
        opened = np.cumsum(sizes[:, None] == distinct, axis=0)
    else:  # Take any few compartments to be the largest.
        subsets = np.arange(len(sizes) + 1)[:, None]
        capacity, opened = np.append(0.0, np.cumsum(sizes)), subsets[1:]
    number = {tuple(subset): index for index, subset in enumerate(subsets)}
    without = np.array([[number.get(tuple(a - b), -1) for b in subsets] for a in subsets])
    spare = np.full((len(subsets), most_farms + 1, len(sets.listed)), -1.0)
    _fill_spare(_Subsets(capacity, subsets.sum(axis=1), without), mixing, sets, spare)
    return spare[[number[tuple(subset)] for subset in opened]]


@compiled
def _fill_spare(subsets: _Subsets, mixing: int, sets: Sets, spare: Floats) -> None:
    spare[0, 0, 0] = 0.0
    for subset in range(1, len(spare)):
        compartments = subsets.compartments[subset]
        for number in range(len(sets.listed)):
            whole = sets.listed[number]
            free = subsets.capacity[subset] - sets.milk[whole]
            if free < -NOISE:
                continue
            for parts in range(min(spare.shape[1], compartments * mixing - sets.size[whole] + 1)):
                most = max(free, 0.0) if parts else 0.0
                if sets.size[whole] + parts > compartments * (mixing - 1) + 1:
                    entry = (subset, parts, whole)
                    most = min(most, _in_blocks(subsets, mixing, sets, spare, entry))
                spare[subset, parts, number] = most


@subroutine
def _in_blocks(
    subsets: _Subsets,
    mixing: int,
    sets: Sets,
    spare: Floats,
    entry: tuple[int, int, int],
) -> float:
    """Too many farms to link all compartments by shared milk: try each block that can be linked."""
    subset, parts, whole = entry
    most = -1.0
    for linked in range(1, subset):
        rest = subsets.without[subset, linked]
        block = whole + 1 if rest >= 0 else 0
        while block:
            block = (block - 1) & whole
            free = subsets.capacity[linked] - sets.milk[block]
            places = subsets.compartments[linked] * (mixing - 1) + 1 - sets.size[block]
            for inside in range(min(parts, places) + 1 if free >= -NOISE else 0):
                elsewhere = spare[rest, parts - inside, sets.number[whole ^ block]]
                if elsewhere >= 0:
                    most = max(most, elsewhere + (max(free, 0.0) if inside else 0.0))
    return most
