"""Split cuts: the amounts of a farm's stops must add up to its milk in whole stops.

The master alone would take two thirds of a stop that leaves a little, and no stop for the rest.
"""

import numpy as np

from rmtp.lowerbound.branch_and_price.rows import LEAST_VIOLATION, Row, row
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.model.numeric.arrays import Floats, Ints

_MOST_UNITS = 200


def split_cuts(space: FeatureSpace, totals: Floats) -> list[Row]:
    """The most violated cut of each farm, best first."""
    stops, found = space.name(totals).amounts, []
    for node, need in enumerate(space.day.need.tolist()):
        amounts = np.flatnonzero(stops[node, :need] > 1e-6)
        units = np.arange(2, min(need, stops.shape[1]), 1 + stops.shape[1] // _MOST_UNITS)
        units = units[need % units > 0]
        if len(amounts) and len(units):
            covered = gomory_shares(amounts, need, units[:, None]) @ stops[node, amounts]
            covered += stops[node, need:].sum()
            found.append((1 - covered.min(), node, int(units[covered.argmin()])))
    found.sort(reverse=True)
    return [split_cut(space, *cut) for violation, *cut in found if violation > LEAST_VIOLATION]


def split_cut(space: FeatureSpace, node: int, unit: int) -> Row:
    need = int(space.day.need[node])
    stops = space.index.amounts[node, : need + 1]
    shares = gomory_shares(np.arange(len(stops)), need, unit)
    return row(("split", unit, node), (stops, shares), lower=1)


def gomory_shares(amounts: Ints, need: Ints | int, unit: Ints | int) -> Floats:
    """Gomory's mixed-integer cut, for the remainders of the amounts when divided by the unit."""
    over, wanted = amounts % unit, need % unit
    return np.minimum(over / wanted, (unit - over) / (unit - wanted))
