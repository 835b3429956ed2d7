"""Fill a truck's compartments one after another, for a method that cannot see the stops ahead.

Where all of a round's amounts are known, `packing` may need fewer compartments.
"""

from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.subroutines import subroutine


class Filling(NamedTuple):
    """The compartment that was poured into last, and what it holds: `milk` of so many `farms`."""

    compartment: int
    milk: float
    farms: int


@subroutine
def pour_next(
    sizes: Floats, mixing_limit: int, dust: float, filling: Filling, amount: float
) -> tuple[Filling, float]:
    """Pour into one compartment: the last, or the next if that is full or at the mixing limit.

    Returns how much of `amount` went in. Less milk than `dust` is floating-point error.
    """
    compartment, milk, farms = filling
    if farms >= mixing_limit or sizes[compartment] - milk <= dust:
        compartment, milk, farms = compartment + 1, 0.0, 0
    if amount <= dust or compartment == len(sizes) or sizes[compartment] == 0:
        return filling, 0.0
    poured = min(amount, sizes[compartment] - milk)
    return Filling(compartment, milk + poured, farms + 1), poured


@subroutine
def pour_farm(
    sizes: Floats, mixing_limit: int, dust: float, filling: Filling, amount: float
) -> tuple[Filling, float]:
    """Pour as much of one farm's `amount` as finds a place, and return how much that is."""
    taken = 0.0
    while True:
        filling, poured = pour_next(sizes, mixing_limit, dust, filling, amount - taken)
        if poured == 0:
            return filling, taken
        taken += poured


def fill_in_order(amounts: Floats, sizes: Floats, mixing_limit: int, dust: float) -> Floats:
    """The loads by stop and compartment, for amounts that `pour_farm` has found places for."""
    loads, filling = np.zeros((len(amounts), len(sizes))), Filling(0, 0.0, 0)
    for load, amount in zip(loads, amounts, strict=True):
        while True:
            filling, poured = pour_next(sizes, mixing_limit, dust, filling, amount - load.sum())
            if poured == 0:
                break
            load[filling.compartment] += poured
    return loads
