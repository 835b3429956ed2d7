"""The decomposition whose columns are rounds. It has no time line, so it leaves waiting out."""

from typing import NamedTuple, Protocol

import numpy as np

from rmtp.lowerbound.decomposition.completion import Ceiling
from rmtp.lowerbound.decomposition.features import Column, Features
from rmtp.lowerbound.decomposition.round_pricing import RoundPricing

# A ceiling short of the best known round leaves room for more than one new column.
_CEILING_SHARE = 0.7


class Priced(NamedTuple):
    least: float
    """If pricing was exact, no plan's columns have a lower sum of reduced costs."""
    columns: list[Column]


class Subproblem(Protocol):
    def price(self, prices: Features, shift_counts: range, exact: bool) -> Priced: ...


class RoundSubproblem:
    def __init__(self, pricing: RoundPricing) -> None:
        self.pricing = pricing

    def price(self, prices: Features, shift_counts: range, exact: bool) -> Priced:
        day = self.pricing.day
        offers = self.pricing.search(prices, self._ceiling, exact)
        offers = offers[offers["cost"] < 0]
        per_step = offers["cost"] / offers["load"]
        ranked = offers[np.argsort(per_step)]
        _, best_by_node = np.unique(ranked["node"], return_index=True)
        columns = [Column((self.pricing.round_of(offer),)) for offer in ranked[best_by_node]]
        # A plan's rounds load exactly the day's milk, at best all at the lowest cost per step.
        return Priced(float(per_step.min(initial=0.0) * day.need.sum()), columns)

    def _ceiling(self, known: np.ndarray) -> Ceiling:
        per_step = _CEILING_SHARE * (known["cost"] / known["load"]).min(initial=0.0)
        return Ceiling(per_step * np.arange(self.pricing.day.largest_load + 1)[None, :])
