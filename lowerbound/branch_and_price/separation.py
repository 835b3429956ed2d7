"""Which cuts a day gets, and how many of them at a node."""

from typing import NamedTuple

from rmtp.lowerbound.branch_and_price.branching import has_fractional_trucks
from rmtp.lowerbound.branch_and_price.capacity_cuts import capacity_cuts
from rmtp.lowerbound.branch_and_price.extended_capacity_cuts import extended_capacity_cuts
from rmtp.lowerbound.branch_and_price.pool import Solution
from rmtp.lowerbound.branch_and_price.rows import Row
from rmtp.lowerbound.branch_and_price.split_cuts import split_cuts
from rmtp.lowerbound.branch_and_price.subset_row_cuts import subset_row_cuts
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.pricing.network import Detail

_MOST_DRIVES_BY_LOAD = 4e6
"""Extended capacity cuts need a price for each."""


class Budget(NamedTuple):
    rounds: int
    cuts: int
    """Of each kind, in a round."""
    least_gain: float
    """Of a round that earns another, as a multiple of the node's tolerance."""


AT_ROOT, BELOW_ROOT = Budget(30, 40, 1), Budget(5, 10, 3)


class Separation:
    """For a whole tree. Its nodes share their rows, though some may give up detail in pricing."""

    def __init__(self, space: FeatureSpace, detail: Detail, is_thorough: bool) -> None:
        self._space, self._is_thorough, self._is_packed = space, is_thorough, detail.packing

    def cuts(self, solution: Solution, budget: Budget) -> list[Row]:
        space, day, most = self._space, self._space.day, budget.cuts
        # Branching on trucks soon moves the solution far away, and cuts would only delay it.
        is_fleet_open = has_fractional_trucks(space, solution.totals)
        if is_fleet_open and budget is BELOW_ROOT:
            return []
        cuts = capacity_cuts(space, solution.totals, most)
        if not self._is_thorough:
            return cuts
        cuts += split_cuts(space, solution.totals)[:most]
        if self._is_packed:
            cuts += subset_row_cuts(space, solution, most)
        elif not is_fleet_open and day.nodes**2 * day.largest_load <= _MOST_DRIVES_BY_LOAD:
            cuts += extended_capacity_cuts(day, solution, most)
        return cuts
