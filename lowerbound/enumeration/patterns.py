"""The sizes of the rounds that can make up a shift, and the most milk that it then holds."""

from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import Floats

MOST_PATTERNS = 230


class Patterns(NamedTuple):
    """Each shift takes at least the rounds of some pattern, and at most its milk."""

    by_size: Floats
    """By size and pattern: how many such rounds."""
    rounds: Floats
    milk: Floats


@lru_cache(maxsize=1000)
def patterns(sizes: tuple[float, ...], tank: float, shifts: int, rounds: int) -> Patterns | None:
    """For so many shifts with so many rounds in all. None if they would tell nothing."""
    fewest, most = rounds if shifts == 1 else 1, rounds - shifts + 1
    listed: list[tuple[int, ...]] = []
    count = fewest
    while count <= most and len(listed) + comb(len(sizes) + count - 1, count) <= MOST_PATTERNS:
        listed += combinations_with_replacement(range(len(sizes)), count)
        count += 1
    by_size = np.array([np.bincount(each, minlength=len(sizes)) for each in listed], dtype=float)
    if not listed or (by_size @ sizes).max() <= tank:
        return None
    found = Patterns(by_size.T, by_size.sum(axis=1), np.minimum(tank, by_size @ sizes))
    if count > most:
        return found
    # One more pattern stands for every shift of more rounds, whatever their sizes.
    of_no_size = np.pad(found.by_size, ((0, 0), (0, 1)))
    return Patterns(of_no_size, np.append(found.rounds, count), np.append(found.milk, tank))
