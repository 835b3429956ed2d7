"""The subproblem whose columns are rounds. It has no time line, so it leaves waiting out."""

from typing import NamedTuple, Protocol

import numpy as np

from rmtp.lowerbound.pricing.completion import Ceiling
from rmtp.lowerbound.pricing.features import Column, Prices
from rmtp.lowerbound.pricing.round_pricing import Candidates, RoundPricing

# A ceiling short of the best known round leaves room for more than one new column.
_CEILING_SHARE = 0.7


class Priced(NamedTuple):
    least: float
    """If pricing was exact, no plan's rounds or shifts have a lower sum of reduced costs."""
    columns: list[Column]


class Subproblem(Protocol):
    pricing: RoundPricing

    def price(self, prices: Prices, shift_counts: range, exact: bool) -> Priced: ...

    def ceilings(self) -> list[Ceiling]:
        """For each clock, as low as the last pricing allows. They speed up a checker."""


class RoundSubproblem:
    def __init__(self, pricing: RoundPricing) -> None:
        self.pricing = pricing

    def price(self, prices: Prices, shift_counts: range, exact: bool) -> Priced:
        found = self.pricing.search(prices, self._ceiling, exact)
        found = found[found["cost"] < 0]
        per_step = found["cost"] / found["load"]
        ranked = found[np.argsort(per_step)]
        _, best_by_node = np.unique(ranked["node"], return_index=True)
        columns = [Column((self.pricing.round_of(best),)) for best in ranked[best_by_node]]
        # A plan's rounds load exactly the day's milk, at best all at the lowest cost per step.
        least = per_step.min(initial=0.0) * self.pricing.day.need.sum()
        if shift_counts[-1]:  # The master counts the shifts, which here hold no rounds.
            each = self.pricing.day.arrays.shift_cost - prices.starts[0]
            least += min(each * shift_counts[0], each * shift_counts[-1])
            columns.append(Column((), cells=(0, 0)))
        return Priced(float(least), columns)

    def ceilings(self) -> list[Ceiling]:
        return [self._ceiling(self.pricing.best, share=1.0)] * len(self.pricing.clocks)

    def _ceiling(self, known: Candidates, share: float = _CEILING_SHARE) -> Ceiling:
        per_step = share * (known["cost"] / known["load"]).min(initial=0.0)
        return Ceiling(per_step * np.arange(self.pricing.day.largest_load + 1)[None, :])
