"""The knapsack that fills the tank with rounds, with a soft maximum in place of the maximum."""

import math

import numpy as np

from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.compiled import cached_njit

_NEGLIGIBLE = -30.0


def soft_knapsack(gains: Floats, tank: int) -> tuple[float, Floats]:
    """Given a round's gain by load: the gain of a shift, and by load that of the rest of a shift.

    Each is the logarithm of a sum of exponentials, over all the sequences of loads that fit.
    """
    filled, around = np.zeros((2, tank + 1))
    _convolve(gains, filled, 1, filled)
    at_most = np.logaddexp.accumulate(filled)
    _convolve(filled, at_most, 0, around)
    return float(np.logaddexp.reduce(filled[1:])), around[::-1][: len(gains)]


@cached_njit(_nrt=False)
def _convolve(one: Floats, other: Floats, first: int, result: Floats) -> None:
    for total in range(first, len(result)):
        result[total] = _soft_maximum(one[first : total + 1], other[total - first :: -1])


@cached_njit(_nrt=False)
def _soft_maximum(one: Floats, other: Floats) -> float:
    highest = -math.inf
    weight = 0.0
    for index in range(len(one)):
        highest = max(highest, one[index] + other[index])
    for index in range(len(one)):
        below = one[index] + other[index] - highest
        if below > _NEGLIGIBLE:
            weight += math.exp(below)
    return highest + math.log(weight) if weight else highest
