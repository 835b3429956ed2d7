"""The sizes of the rounds that can make up a shift, and the most milk that it then holds."""

from functools import cache, lru_cache
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import Floats

MOST_PATTERNS, MOST_TRIED = 230, 2000


class Patterns(NamedTuple):
    """Each shift takes at least the rounds of some pattern, and at most its milk."""

    by_size: Floats
    """By size and pattern: how many such rounds."""
    rounds: Floats
    milk: Floats


@lru_cache(maxsize=1000)
def patterns(
    sizes: tuple[float, ...], tank: float, shifts: int, rounds: int, opened: tuple[float, float]
) -> Patterns | None:
    """For so many shifts with so many rounds in all. None if they would tell nothing.

    `opened` is the least and the most capacity that the rounds of one shift may open.
    """
    count, most = rounds if shifts == 1 else 1, rounds - shifts + 1
    if most * max(sizes) <= tank:
        return None
    by_size = np.zeros((0, len(sizes)))
    while count <= most and comb(len(sizes) + count - 1, count) <= MOST_TRIED:
        more = _multisets(len(sizes), count)
        more = more[(opened[0] <= more @ sizes) & (more @ sizes <= opened[1])]
        if len(by_size) + len(more) > MOST_PATTERNS:
            break
        by_size, count = np.concatenate([by_size, more]), count + 1
    found = Patterns(by_size.T, by_size.sum(axis=1), np.minimum(tank, by_size @ sizes))
    if count > most:
        return found
    # One more pattern stands for every shift of more rounds, whatever their sizes.
    of_no_size = np.pad(found.by_size, ((0, 0), (0, 1)))
    return Patterns(of_no_size, np.append(found.rounds, count), np.append(found.milk, tank))


@cache
def _multisets(kinds: int, count: int) -> Floats:
    """By multiset and kind: how many it has."""
    every = combinations_with_replacement(range(kinds), count)
    return np.array([np.bincount(each, minlength=kinds) for each in every], dtype=float)
