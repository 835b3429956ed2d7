"""Price rounds: run the labelling for every truck type, and read offers back as rounds."""

from collections.abc import Callable

import numpy as np

from rmtp.lowerbound.decomposition.completion import Ceiling, label_prospects, shortest_rides
from rmtp.lowerbound.decomposition.features import Features, RelaxedRound
from rmtp.lowerbound.decomposition.labelling import label_rounds
from rmtp.lowerbound.decomposition.labels import LABEL, NO_LABEL
from rmtp.lowerbound.decomposition.network import Detail, Network, build_network
from rmtp.lowerbound.decomposition.offers import (
    OFFER,
    carry_over,
    earnings,
    finish_rounds,
    unbeaten_offers,
)
from rmtp.lowerbound.decomposition.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import Floats

_MOST_LABELS = 1_500_000

CeilingRule = Callable[[np.ndarray], Ceiling]
"""Makes a ceiling from the known offers, at their current prices."""


class TooManyLabelsError(Exception):
    """Even the least detailed pricing is too large."""


class RoundPricing:
    """Keeps the best offers of each search. At their new prices, they prune the next one."""

    def __init__(self, day: RelaxedDay, detail: Detail) -> None:
        self.day = day
        self.detail = detail
        self.network = build_network(day, detail)
        self.best = np.empty(0, dtype=OFFER)
        self.labels, self._spare = (np.empty(_MOST_LABELS, dtype=LABEL) for _ in range(2))
        self._rides = [shortest_rides(self.network, truck) for truck in day.types]

    def shortest_ride(self) -> Floats:
        """By load: the fewest km from a round's first stop to the plant."""
        shortest = np.full(self.day.largest_load + 1, np.inf)
        for rides in self._rides:
            by_load = rides.arrived.min(axis=(1, 2))
            shortest[: len(by_load)] = np.minimum(shortest[: len(by_load)], by_load)
        return shortest

    def search(self, prices: Features, ceiling_rule: CeilingRule, exact: bool) -> np.ndarray:
        """If `exact`, the offers found match or beat every round that is under the ceiling."""
        while True:
            net = self.network if exact else self.network._replace(compared_memory=0)
            offers = self._label(net, prices, ceiling_rule)
            if offers is not None:
                self.best = unbeaten_offers(offers, self.day.waiting_per_km)
                return offers
            if self.detail == self.detail.coarser():
                raise TooManyLabelsError
            self.detail = self.detail.coarser()
            self.network = build_network(self.day, self.detail)

    def round_of(self, offer: np.void) -> RelaxedRound:
        """Valid until the next search, which reuses the labels."""
        nodes, on_board = [], []
        index = offer["label"]
        while index != NO_LABEL:
            *_, index, node, load = self.labels[index].item()
            nodes.append(node)
            on_board.append(load)
        loads = [after - before for after, before in zip(on_board, [*on_board[1:], 0], strict=True)]
        return RelaxedRound(
            truck_type=int(offer["truck_type"]),
            compartments=int(offer["compartments"]),
            nodes=tuple(reversed(nodes)),
            loads=tuple(reversed(loads)),
            km=float(offer["km"]),
        )

    def _label(self, net: Network, prices: Features, rule: CeilingRule) -> np.ndarray | None:
        end = self._reprice_best(prices)
        ceiling = rule(self.best)
        pool, found = self.labels, [self.best]
        for number, truck in enumerate(self.day.types):
            counts = len(truck.room)
            cleaning = np.arange(counts) * truck.compartment_cost - prices.rounds[number, :counts]
            hopes = label_prospects(net, truck, prices, cleaning, self._rides[number], ceiling)
            end, loaded = label_rounds(net, truck, prices, hopes, pool, end)
            if end == len(pool):
                return None
            waiting = self.day.waiting_per_km
            found.append(finish_rounds(net, truck, number, prices, cleaning, pool, loaded, waiting))
        return np.concatenate(found)

    def _reprice_best(self, prices: Features) -> int:
        """Move the best offers' labels to a fresh pool, and return where they end."""
        self.labels, self._spare = self._spare, self.labels
        best = self.best
        end = carry_over(best, self._spare, self.labels)
        per_km = np.array([truck.cost_per_km for truck in self.day.types])
        cleaning = np.array([truck.compartment_cost for truck in self.day.types])
        best["cost"] = (
            best["km"] * per_km[best["truck_type"]]
            + best["compartments"] * cleaning[best["truck_type"]]
            - earnings(best, self.labels, self.day.need, prices)
        )
        return end
