"""Sets of farms. A set is a bit mask, in which bit k is node k + 1."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.model.numeric.arrays import DayArrays, Floats, Ints

FEW_FARMS = 15
"""With no more than these, the tables list every set. Otherwise, those that a round can load."""


class Sets(NamedTuple):
    listed: Ints
    """In rising order."""
    number: NDArray[np.int32]
    """By set, as are the next two: its place among the listed ones, or -1."""
    milk: Floats
    size: NDArray[np.int8]


def list_sets(arrays: DayArrays) -> Sets:
    milk, size = np.zeros(1), np.zeros(1, np.int8)
    for amount in arrays.supply[1:]:
        milk, size = np.append(milk, milk + amount), np.append(size, size + 1)
    listed, number = np.flatnonzero(size <= largest_set(arrays)), np.full(len(size), -1, np.int32)
    number[listed] = np.arange(len(listed))
    return Sets(listed, number, milk, size)


def largest_set(arrays: DayArrays) -> int:
    """Of those that are listed."""
    farms = len(arrays.supply) - 1
    return farms if farms <= FEW_FARMS else most_farms_in_a_round(arrays)


def most_farms_in_a_round(arrays: DayArrays) -> int:
    """Where it loads."""
    compartments = int(np.count_nonzero(arrays.compartments, axis=1).max())
    return min(len(arrays.supply) - 1, compartments * arrays.mixing_limit)


def as_set(by_farm: np.ndarray) -> int:
    return sum(1 << int(farm) for farm in np.flatnonzero(by_farm))


def members(farms: int) -> list[int]:
    return [farm for farm in range(int(farms).bit_length()) if farms >> farm & 1]


def windowed_farms(arrays: DayArrays) -> int:
    return as_set(np.isfinite(arrays.farm_windows[arrays.first_farm_window[1:-1], 1]))
