"""Price rounds: run the labelling for every truck type, and read candidates back as rounds."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.pricing import candidates, completion
from rmtp.lowerbound.pricing.candidates import Candidate, Comparison, Finish
from rmtp.lowerbound.pricing.completion import Ceiling, CompletionBounds
from rmtp.lowerbound.pricing.features import Prices, RelaxedRound
from rmtp.lowerbound.pricing.labelling import Labelling, label_rounds
from rmtp.lowerbound.pricing.labels import EXACT, NO_LABEL, Bucket, Dominance, Label
from rmtp.lowerbound.pricing.network import (
    ANY_WINDOW,
    Clock,
    Detail,
    build_clocks,
    build_network,
)
from rmtp.lowerbound.pricing.origins import Origins
from rmtp.lowerbound.pricing.set_pricing import SetPricing
from rmtp.lowerbound.pricing.untimed_pricing import UntimedPricing, is_untimed
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay, TruckType
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.tables import Table, table

Candidates = NDArray[np.void]
"""A table of `Candidate`, to be read by column."""
CeilingRule = Callable[[Candidates], Ceiling]
"""Makes a ceiling from the known candidates, at their current prices."""

_MOST_LABELS, _NODES_PER_TABLE = 1_500_000, 700
"""There is room for so many labels again with every so many farms."""
_TIMED_HEURISTIC = Dominance(compared_memory=0, most_labels=EXACT.most_labels)
_HEURISTIC = Dominance(compared_memory=0, most_labels=3)


class TooManyLabelsError(Exception):
    """Even the least detailed pricing is too large."""


class RoundPricing:
    """Keeps the best candidates of each search. At their new prices, they prune the next one."""

    def __init__(self, day: RelaxedDay, detail: Detail) -> None:
        self.day = day
        most = _MOST_LABELS * (1 + day.nodes // _NODES_PER_TABLE)
        self.labels, self._carried = table(Label, most), table(Label, most)
        self._comparison = Comparison(False, day.arrays.waiting_cost_per_minute)
        self.best, self.labels_used = _no_candidates(), 0
        self._origins = Origins(day)
        self._set_detail(detail)

    def _set_detail(self, detail: Detail) -> None:
        day, self.detail = self.day, detail
        self.network, self.clocks = build_network(day, detail), build_clocks(day, detail)
        per_step = self.clocks[0].loading_per_step
        self._rides = [completion.shortest_rides(day, self.network, t, per_step) for t in day.types]
        self._by_sets = SetPricing(day) if detail.packing else None
        has_untimed = any(is_untimed(day, self.network, truck) for truck in day.types)
        self._untimed = UntimedPricing(day, self.network) if has_untimed else None

    def fork(self) -> "RoundPricing":
        """Another like this, with labels of its own."""
        other = RoundPricing(self.day, self.detail)
        other._comparison = self._comparison
        return other

    def time_rounds(self) -> None:
        """From now on, give candidates their times, and keep a dearer one if it is quicker."""
        self._comparison = self._comparison._replace(is_timed=True)
        self.best = _no_candidates()

    def shortest_ride(self) -> Floats:
        """By load: the fewest minutes of driving and service from a round's first stop on."""
        shortest = np.full(self.day.largest_load + 1, np.inf)
        for truck in self.day.types:
            rides = completion.shortest_rides(self.day, self.network, truck, 0.0)
            by_load = rides.arrived.min(axis=(1, 2))
            shortest[: len(by_load)] = np.minimum(shortest[: len(by_load)], by_load)
        return shortest

    def search(self, prices: Prices, ceiling_rule: CeilingRule, exact: bool) -> Candidates:
        """If `exact`, those found match or beat every round that is under the ceiling."""
        if exact and self._by_sets:  # Only the ceiling prunes sets, so it must be low.
            self.search(prices, ceiling_rule, exact=False)
        while (found := self._label(prices, ceiling_rule, exact)) is None:
            if self.detail == self.detail.coarser():
                raise TooManyLabelsError
            self._set_detail(self.detail.coarser())
            self.best = _no_candidates()  # Their times may have another meaning now.
        best = found[np.argsort(found["load"], kind="stable")]
        kept = candidates.keep_undominated(best, self._comparison.waiting_per_minute)
        self.best = best[:kept].copy()  # A view would keep all the others in memory.
        return found

    def round_of(self, candidate: np.void) -> RelaxedRound:
        """Valid until the next search, which reuses the labels."""
        nodes, on_board = [], []
        labels, index = np.asarray(self.labels), candidate["label"]
        while index != NO_LABEL:
            *_, index, node, load = labels[index].item()
            nodes.append(node)
            on_board.append(load)
        loads = [after - before for after, before in zip(on_board, [*on_board[1:], 0], strict=True)]
        return RelaxedRound(
            truck_type=int(candidate["truck_type"]),
            compartments=int(candidate["compartments"]),
            nodes=tuple(reversed(nodes)),
            loads=tuple(reversed(loads)),
            km=float(candidate["km"]),
        )

    def _label(self, prices: Prices, top_of: CeilingRule, exact: bool) -> Candidates | None:
        """None if the labels do not fit."""
        day, net = self.day, self.network
        is_timed = self._comparison.is_timed
        rule = EXACT if exact else _TIMED_HEURISTIC if is_timed else _HEURISTIC
        end, found = self._reprice_best(prices), [self.best]
        origins = self._origins.draw(exact)
        for clock in self.clocks:
            window = clock.window if is_timed else ANY_WINDOW
            top = top_of(self.best[self.best["window"] == window])
            for truck, rides in zip(day.types, self._rides, strict=True):
                bounds = completion.completion_bounds(day, net, truck, prices, rides, top, origins)
                home = completion.home_prices(truck, prices)
                cleaning = completion.cleaning_costs(truck, prices)
                finish = Finish(net, truck, clock, home, cleaning, self._comparison)
                if self._by_sets:
                    new, end = self._by_sets.label(
                        finish, prices, top, bounds, self.labels, end, exact
                    )
                elif self._untimed and is_untimed(day, net, truck):
                    loaded, end = self._untimed.label(
                        truck, prices, bounds, self.labels, end, exact
                    )
                    new = self._finish(finish, loaded)
                else:
                    run = self._labelling(truck, clock, prices, bounds, rule)
                    end = label_rounds(run, end)
                    new = self._finish(finish, run.loaded)
                if end == len(self.labels):
                    return None
                found.append(new)
        self.labels_used = end
        return np.concatenate(found)

    def _labelling(
        self,
        truck: TruckType,
        clock: Clock,
        prices: Prices,
        bounds: CompletionBounds,
        rule: Dominance,
    ) -> Labelling:
        day = self.day
        arrived, loaded = (table(Bucket, (truck.room[-1] + 1) * day.nodes) for _ in range(2))
        space = self.labels, arrived, loaded, np.empty(day.nodes)
        return Labelling(day.arrays, self.network, truck, clock, prices, bounds, rule, *space)

    def _finish(self, finish: Finish, loaded: Table[Bucket]) -> Candidates:
        buckets, exits = np.asarray(loaded), np.diff(finish.truck.exits.first)
        sizes = (buckets["end"] - buckets["first"]).reshape(-1, len(exits))
        found = table(Candidate, int((sizes * exits).sum()) + 1)
        return np.asarray(found)[: candidates.finish_rounds(finish, self.labels, loaded, found)]

    def _reprice_best(self, prices: Prices) -> int:
        """Move the best candidates' labels to the front, and return where they end."""
        best, types = self.best, self.day.types
        end = candidates.carry_over(best, self.labels, self._carried)
        np.asarray(self.labels)[:end] = np.asarray(self._carried)[:end]
        per_km = np.array([truck.cost_per_km for truck in types])[best["truck_type"]]
        cleaning = np.array([truck.compartment_cost for truck in types])[best["truck_type"]]
        best["cost"] = best["km"] * per_km + best["compartments"] * cleaning
        candidates.subtract_prices(best, self.labels, prices)
        return end


def rows_of(found: Candidates) -> Table[Candidate]:
    return cast(Table[Candidate], found)


def _no_candidates() -> Candidates:
    return np.asarray(table(Candidate, 0))
