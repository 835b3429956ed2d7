"""The subproblem whose columns are shifts. A plan is a run of them along the time line."""

from functools import partial

import numpy as np

from rmtp.lowerbound.pricing.completion import Ceiling
from rmtp.lowerbound.pricing.composing import add_by_node, compose, waiting_costs
from rmtp.lowerbound.pricing.features import Column, Prices
from rmtp.lowerbound.pricing.network import ANY_WINDOW
from rmtp.lowerbound.pricing.round_pricing import Candidates, RoundPricing, rows_of
from rmtp.lowerbound.pricing.round_subproblem import Priced
from rmtp.lowerbound.pricing.shift_tables import cheapest_day, day_table, round_table, shift_table
from rmtp.lowerbound.pricing.time_line import TimeLine
from rmtp.model.numeric.arrays import Floats

_BANDS = 24
_HEURISTIC_BANDS = 4
_VARIATIONS, _MOST_VARIATIONS = 2, 40
"""Of each shift in the cheapest run, and in all."""
# What each earlier use of a farm adds to a variation's cost, as a share of a farm's usual price.
_CROWDING = 0.01


class ShiftSubproblem:
    def __init__(self, pricing: RoundPricing, times: TimeLine, farm_price: float) -> None:
        self.pricing = pricing
        self.times = times
        self._crowding_cost = _CROWDING * farm_price
        if times.cells > 1:
            pricing.time_rounds()

    def price(self, prices: Prices, shift_counts: range, exact: bool) -> Priced:
        day, times = self.pricing.day, self.times
        found = self.pricing.search(prices, partial(self._ceiling, exact=exact), exact)
        best = self.pricing.best
        shifts = shift_table(round_table(times, rows_of(best)), day.tank)
        shifts += day.arrays.shift_cost - prices.starts
        days = day_table(times.duration, shifts, shift_counts[-1])
        count = shift_counts[0] + int(np.argmin(days[shift_counts[0] :, 0]))
        run = cheapest_day(times.duration, shifts, days, count)
        volumes = np.arange(day.tank + 1)
        columns = [
            self._compose(best, best["cost"], cell, np.where(volumes == volume, 0.0, np.inf))
            for cell, volume in run
        ]
        columns += self._variations(found, days, [cell for cell, _ in run])
        return Priced(float(days[count, 0]), columns)

    def ceilings(self) -> list[Ceiling]:
        best, is_timed = self.pricing.best, self.times.cells > 1
        windows = (clock.window if is_timed else ANY_WINDOW for clock in self.pricing.clocks)
        return [self._ceiling(best[best["window"] == window], exact=True) for window in windows]

    def _ceiling(self, known: Candidates, exact: bool) -> Ceiling:
        """The cost at which a known round beats a new one of the same load and no shorter ride."""
        day, room = self.pricing.day, self.times.minutes_in_window
        tightest = np.where(room >= 0, room, np.inf).min(axis=0)
        known = known[known["within"] <= tightest[known["load"]]]
        if not len(known):
            return Ceiling(np.full((1, day.largest_load + 1), np.inf))
        usual_leg, waiting = float(np.median(known["leg"])), day.arrays.waiting_cost_per_minute
        cost = known["cost"] + waiting * np.maximum(usual_leg - known["leg"], 0.0)
        long_ride = float(np.quantile(known["ride"], 0.9))
        bands, band_minutes = (_BANDS, long_ride / (_BANDS - 1)) if long_ride else (1, 1.0)
        band = np.minimum(np.ceil(known["ride"] / band_minutes), bands).astype(np.int64)
        ceiling = np.full((bands + 1, day.largest_load + 1), np.inf)
        np.minimum.at(ceiling, (band, known["load"]), cost)
        ceiling = np.minimum.accumulate(ceiling[:bands], axis=0)
        if not exact:
            ceiling = _ignoring_haste(ceiling)
        return Ceiling(ceiling, band_minutes, usual_leg, waiting if self.times.cells > 1 else 0.0)

    def _variations(self, found: Candidates, days: Floats, cells: list[int]) -> list[Column]:
        """The cheapest run uses its best rounds over and over. These shifts use other farms."""
        day = self.pricing.day
        cheapest = np.full(day.largest_load + 1, np.inf)
        np.minimum.at(cheapest, found["load"], found["cost"])
        near = found[found["cost"] < cheapest[found["load"]] + 6 * self._crowding_cost]
        found = np.concatenate([self.pricing.best, near])
        crowding, columns = np.zeros(day.nodes), []
        for position, cell in (_VARIATIONS * list(enumerate(cells, start=1)))[:_MOST_VARIATIONS]:
            afterwards = days[len(cells) - position, cell + self.times.duration]
            costs = found["cost"].copy()
            add_by_node(found, self.pricing.labels, crowding, costs)
            columns.append(self._compose(found, costs, cell, afterwards))
            for round_ in columns[-1].rounds:
                crowding[list(round_.nodes)] += self._crowding_cost
        return columns

    def _compose(self, found: Candidates, costs: Floats, cell: int, by_volume: Floats) -> Column:
        rows = rows_of(found)
        waiting = waiting_costs(self.times, rows, cell)
        chosen = compose(rows, costs + waiting, by_volume)
        rounds = sorted(self.pricing.round_of(found[number]) for number in chosen)
        end = min(cell + self.times.duration[found["load"][chosen].sum()], self.times.cells - 1)
        return Column(tuple(rounds), (cell, int(end)), float(waiting[chosen].sum()))


def _ignoring_haste(ceiling: Floats) -> Floats:
    """A lower ceiling. Most labels survive the true one only because they might be a bit faster."""
    later = np.minimum(np.arange(len(ceiling)) + _HEURISTIC_BANDS, len(ceiling) - 1)
    dearest_known = np.where(np.isfinite(ceiling), ceiling, ceiling[-1]).max(axis=0)
    return np.minimum(ceiling[later], dearest_known)
