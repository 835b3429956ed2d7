"""The linear relaxation of an outline, which supplies prices and a Lagrangian bound.

The solver only proposes the prices. The bound is worked out here, and is true for any prices.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.outline import OPTION, Bay, Outline, horizon, volume_limits
from rmtp.lowerbound.enumeration.pickups import Prices, Terms, best_of_each_option
from rmtp.lowerbound.enumeration.routes import Records
from rmtp.lowerbound.enumeration.tables import NOISE, Tables, sums_by_set
from rmtp.model.numeric.arrays import DayArrays, Floats

# A round enters the rows through a vector of features: these, then those of `Features`.
COST, FARMS, WHOLE, RIG, ONE, LOAD, CAPACITY, INNER, HOME = range(9)
NEW_ROUNDS_PER_BAY = 12


class Features:
    """Where a round's truck type, its milk by farm and its visits by farm are in its vector."""

    def __init__(self, types: int, farms: int) -> None:
        self.type = HOME + 1 + np.arange(types)
        self.milk = self.type[-1] + 1 + np.arange(farms)
        self.visit = self.milk + farms
        self.count = int(self.visit[-1]) + 1


class Row(NamedTuple):
    """The features summed over the rounds of `bays`, plus `times`, are at least `least`."""

    bays: Iterable[int]
    features: dict[int, float]
    least: float
    times: tuple[tuple[int, float], ...] = ()
    exact: bool = False


class Pricing(NamedTuple):
    """Any plan of the outline costs `bound`, plus what each pickup costs above its bay's least."""

    bound: float
    prices: list[Prices]
    least: list[float]
    capacity_price: float
    """What a higher least capacity would add to the bound, for each unit."""


class Relaxation:
    def __init__(self, outline: Outline, arrays: DayArrays, tables: Tables) -> None:
        self.outline, self.arrays, self.tables = outline, arrays, tables
        self.bays = outline.bays
        self.terms = [self._terms(bay) for bay in self.bays]
        self.features = Features(int(arrays.truck_type.max()) + 1, len(arrays.supply) - 1)
        self.stages = self.bays[-1].shift + 1
        self.timed = bool(np.isfinite(arrays.windows).all())
        rows = [
            *self._capacity(),
            *self._counts(),
            *self._milk(),
            *self._fleet(),
            *self._tank(),
            *self._waiting(),
        ]
        self.least = np.array([row.least for row in rows])
        self.exact = np.array([row.exact for row in rows])
        self.of_rounds = np.zeros((len(self.bays), len(rows), self.features.count))
        # The times are each shift's start, and then each bay's minutes of waiting.
        self.of_times = np.zeros((len(rows), self.stages + len(self.bays)))
        for number, row in enumerate(rows):
            for bay in row.bays:
                for feature, weight in row.features.items():
                    self.of_rounds[bay, number, feature] = weight
            for time, weight in row.times:
                self.of_times[number, time] = weight
        waiting = np.arange(self.of_times.shape[1]) >= self.stages
        self.time_cost = np.where(waiting, arrays.waiting_cost_per_minute, 0.0)
        self.latest = horizon(outline, arrays) * np.where(waiting, outline.rounds, 1)

    def _terms(self, bay: Bay) -> Terms:
        outline, decided = self.outline, bay.shift < len(self.outline.starts)
        return Terms(
            options=bay.options,
            split=outline.split,
            unsplit=outline.unsplit,
            window=bay.window,
            opening=float(self.arrays.windows[bay.window, 0]) if decided else 0.0,
            back_by=float(outline.starts[bay.shift][1]) if decided else np.inf,
            loading_minutes=self.arrays.loading_minutes,
            most_unused=outline.capacity[1] - self.tables.milk[-1] + NOISE,
        )

    def _bays_of(self, shift: int) -> list[int]:
        return [number for number, bay in enumerate(self.bays) if bay.shift == shift]

    def _counts(self) -> Iterable[Row]:
        for number, bay in enumerate(self.bays):
            yield Row([number], {ONE: 1}, bay.rounds, exact=True)

    def _capacity(self) -> Iterable[Row]:
        """These come first, where `price` looks for the price of capacity."""
        least, most = self.outline.capacity
        yield Row(range(len(self.bays)), {CAPACITY: 1}, least - NOISE)
        if most < np.inf:
            yield Row(range(len(self.bays)), {CAPACITY: -1}, -most - NOISE)

    def _milk(self) -> Iterable[Row]:
        """All milk is collected, in one whole visit (which counts 2) or at least two others."""
        everywhere = range(len(self.bays))
        for farm, supply in enumerate(self.arrays.supply[1:]):
            if supply > 0:
                yield Row(everywhere, {int(self.features.milk[farm]): 1}, supply, exact=True)
                yield Row(everywhere, {int(self.features.visit[farm]): 1}, 2)

    def _fleet(self) -> Iterable[Row]:
        """A truck makes few rounds, and at most one for each shift."""
        for kind, trucks in zip(
            self.features.type, np.bincount(self.arrays.truck_type), strict=True
        ):
            turns = min(self.arrays.max_rounds, self.outline.shifts)
            yield Row(range(len(self.bays)), {int(kind): -1}, -trucks * turns)
            for shift in range(len(self.outline.starts)):
                if self.outline.rounds_in(shift) > trucks:
                    yield Row(self._bays_of(shift), {int(kind): -1}, -trucks)

    def _tank(self) -> Iterable[Row]:
        for shift, limit in enumerate(volume_limits(self.outline, self.arrays)):
            yield Row(self._bays_of(shift), {LOAD: -1}, -limit)

    def _waiting(self) -> Iterable[Row]:
        """Shifts follow the trucks and each other, and a truck cannot outstay its window."""
        arrays = self.arrays
        if not self.timed:
            return
        yield Row([], {}, arrays.opens, ((0, 1),))
        for shift, (earliest, latest) in enumerate(self.outline.starts):
            if earliest > arrays.opens:
                yield Row([], {}, earliest, ((shift, 1),))
            if latest < np.inf:
                yield Row([], {}, -latest, ((shift, -1),))
        busy = {LOAD: -arrays.unloading_minutes - arrays.processing_minutes}
        for shift, following in pairwise(range(self.stages)):
            gap = ((following, 1), (shift, -1))
            yield Row(self._bays_of(shift), busy, arrays.tank_cleaning_minutes, gap)
        away = {INNER: -1, HOME: -1, LOAD: -arrays.loading_minutes}
        for number, (shift, window, rounds, _) in enumerate(self.bays):
            if window < len(arrays.windows):
                opening, closing = arrays.windows[window]
                yield Row([number], away, rounds * opening, ((shift, rounds),))
            else:
                closing = arrays.windows[:, 1].max()
            waited = ((self.stages + number, 1), (shift, -rounds))
            yield Row([number], {HOME: 1}, -rounds * closing, waited)

    def price(self, duals: Floats, spread: float) -> tuple[Pricing, list[Floats]]:
        """The Lagrangian bound at `duals`, and each bay's most promising rounds."""
        duals = np.where(self.exact, duals, np.maximum(duals, 0))
        bound = self.outline.shifts * self.arrays.shift_cost + duals @ self.least
        bound += np.minimum(self.time_cost - duals @ self.of_times, 0) @ self.latest
        all_prices, least, promising = [], [], []
        for bay, terms, earned in zip(self.bays, self.terms, duals @ self.of_rounds, strict=True):
            prices = self._prices(earned)
            pickups = best_of_each_option(self.tables, terms, prices, spread=spread)
            pickups = pickups[np.argsort(pickups["reduced_cost"])[:NEW_ROUNDS_PER_BAY]]
            all_prices.append(prices)
            least.append(float(pickups["reduced_cost"].min(initial=np.inf)))
            bound += bay.rounds * least[-1]
            promising.append(self._rounds(pickups[pickups["reduced_cost"] < -NOISE], prices))
        return Pricing(float(bound), all_prices, least, float(duals[0])), promising

    def narrowed(self, pricing: Pricing, limit: float) -> Outline:
        """The outline without the options that only plans of `limit` or more can use."""
        bays = []
        for number, bay in enumerate(self.bays):
            dearest = pricing.least[number] + limit - pricing.bound
            terms, prices = self.terms[number], pricing.prices[number]
            kept = best_of_each_option(self.tables, terms, prices, dearest)
            options = np.zeros(len(kept), dtype=OPTION)
            options["farms"], options["rig"] = kept["whole"] | kept["part"], kept["rig"]
            bays.append(bay._replace(options=options))
        return self.outline._replace(bays=tuple(bays))

    def admitted(self, number: int, rounds: Floats) -> Floats:
        """Those of `rounds` that a bay's terms allow."""
        terms, rigs = self.terms[number], len(self.tables.rigs)
        farms, whole, rig = rounds[:, [FARMS, WHOLE, RIG]].astype(int).T
        is_option = np.zeros((len(self.tables.milk), rigs), dtype=bool)
        is_option[terms.options["farms"], terms.options["rig"]] = True
        forbidden = whole & terms.split | farms & ~whole & terms.unsplit
        full = rounds[:, LOAD] >= rounds[:, CAPACITY] - terms.most_unused
        in_time = self.returns(number, rounds) <= terms.back_by + NOISE
        return rounds[is_option[farms, rig] & (forbidden == 0) & in_time & full]

    def returns(self, number: int, rounds: Floats) -> Floats:
        """The earliest that each of a bay's rounds can be back."""
        loading = rounds[:, LOAD] * self.arrays.loading_minutes
        return self.terms[number].opening + rounds[:, INNER] + rounds[:, HOME] + loading

    def _prices(self, earned: Floats) -> Prices:
        rigs, at = self.tables.rigs, self.features
        milk = earned[at.milk] + earned[LOAD]
        best_first = np.argsort(-milk)[: np.count_nonzero(milk > 0)]
        rank_bits = np.zeros(len(milk))
        rank_bits[best_first] = 2.0 ** np.arange(len(best_first))
        return Prices(
            rig=earned[ONE] + earned[at.type][rigs["type"]] + earned[CAPACITY] * rigs["capacity"],
            inner_minute=earned[INNER],
            home_minute=earned[HOME],
            milk=milk,
            visit=sums_by_set(earned[at.visit]),
            whole=sums_by_set(earned[at.visit] + milk * self.arrays.supply[1:]),
            best_first=best_first,
            ranks=sums_by_set(rank_bits),
        )

    def _rounds(self, pickups: Records, prices: Prices) -> Floats:
        """The features of each pickup, with the route and the parts that the prices favour."""
        if not len(pickups):
            return np.zeros((0, self.features.count))
        at, supply = self.features, self.arrays.supply[1:]
        rigs, routes = self.tables.rigs[pickups["rig"]], self.tables.routes[pickups["route"]]
        bits = np.arange(len(supply))
        whole, part = pickups["whole"][:, None] >> bits & 1, pickups["part"][:, None] >> bits & 1
        milk = whole * supply
        on_offer = (part * supply)[:, prices.best_first]
        spare = (pickups["route_room"] - milk.sum(axis=1))[:, None]
        milk[:, prices.best_first] += np.clip(
            spare - on_offer.cumsum(axis=1) + on_offer, 0, on_offer
        )
        rounds = np.zeros((len(pickups), at.count))
        rounds[:, COST] = rigs["cleaning_cost"] + rigs["cost_per_km"] * routes["km"]
        rounds[:, ONE], rounds[:, LOAD], rounds[:, CAPACITY] = 1, milk.sum(axis=1), rigs["capacity"]
        rounds[:, INNER], rounds[:, HOME] = routes["inner"], routes["home"]
        rounds[np.arange(len(rounds)), at.type[rigs["type"]]] = 1
        rounds[:, at.milk], rounds[:, at.visit] = milk, 2 * whole + part
        rounds[:, FARMS], rounds[:, WHOLE] = pickups["whole"] | pickups["part"], pickups["whole"]
        rounds[:, RIG] = pickups["rig"]
        return rounds
