"""The linear relaxation of a subproblem, which supplies prices and a Lagrangian bound.

The solver only proposes the prices. The bound is worked out here, and is true for any prices.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.pricing import Prices, Restrictions, best_of_each_option
from rmtp.lowerbound.enumeration.routes import Records
from rmtp.lowerbound.enumeration.subproblem import OPTION, Group, Subproblem, horizon, volume_limits
from rmtp.lowerbound.enumeration.tables import NOISE, Tables, sums_by_set
from rmtp.model.numeric.arrays import DayArrays, Floats

# A column is one round, as a vector of features: these, then those of `Features`.
COST, FARMS, WHOLE, CONFIGURATION, ONE, LOAD, CAPACITY, INNER, HOME = range(9)
NEW_COLUMNS_PER_GROUP = 12


class Features:
    """Where a round's truck type, its milk by farm and its visits by farm are in its vector."""

    def __init__(self, types: int, farms: int) -> None:
        self.type = HOME + 1 + np.arange(types)
        self.milk = self.type[-1] + 1 + np.arange(farms)
        self.visit = self.milk + farms
        self.count = int(self.visit[-1]) + 1


class Row(NamedTuple):
    """The features summed over the rounds of `groups`, plus `times`, are at least `least`."""

    groups: Iterable[int]
    features: dict[int, float]
    least: float
    times: tuple[tuple[int, float], ...] = ()
    exact: bool = False


class Lagrangian(NamedTuple):
    """A plan costs at least `bound`, plus what each pickup costs above its group's least."""

    bound: float
    prices: list[Prices]
    least: list[float]
    capacity_price: float
    """What a higher least capacity would add to the bound, for each unit."""


class Relaxation:
    def __init__(self, subproblem: Subproblem, arrays: DayArrays, tables: Tables) -> None:
        self.subproblem, self.arrays, self.tables = subproblem, arrays, tables
        self.groups = subproblem.groups
        self.restrictions = [self._restrictions(group) for group in self.groups]
        self.features = Features(int(arrays.truck_type.max()) + 1, len(arrays.supply) - 1)
        self.stages = self.groups[-1].shift + 1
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
        self.of_columns = np.zeros((len(self.groups), len(rows), self.features.count))
        # The times are each shift's start, and then each group's minutes of waiting.
        self.of_variables = np.zeros((len(rows), self.stages + len(self.groups)))
        for number, row in enumerate(rows):
            for group in row.groups:
                for feature, weight in row.features.items():
                    self.of_columns[group, number, feature] = weight
            for time, weight in row.times:
                self.of_variables[number, time] = weight
        waiting = np.arange(self.of_variables.shape[1]) >= self.stages
        self.variable_cost = np.where(waiting, arrays.waiting_cost_per_minute, 0.0)
        self.latest = horizon(subproblem, arrays) * np.where(waiting, subproblem.rounds, 1)

    def _restrictions(self, group: Group) -> Restrictions:
        subproblem, decided = self.subproblem, group.shift < len(self.subproblem.starts)
        return Restrictions(
            options=group.options,
            split=subproblem.split,
            unsplit=subproblem.unsplit,
            window=group.window,
            opening=float(self.arrays.windows[group.window, 0]) if decided else 0.0,
            back_by=float(subproblem.starts[group.shift][1]) if decided else np.inf,
            loading_minutes=self.arrays.loading_minutes,
            most_unused=subproblem.capacity[1] - self.tables.milk[-1] + NOISE,
        )

    def _groups_of(self, shift: int) -> list[int]:
        return [number for number, group in enumerate(self.groups) if group.shift == shift]

    def _counts(self) -> Iterable[Row]:
        for number, group in enumerate(self.groups):
            yield Row([number], {ONE: 1}, group.rounds, exact=True)

    def _capacity(self) -> Iterable[Row]:
        """These come first, where `price` looks for the price of capacity."""
        least, most = self.subproblem.capacity
        yield Row(range(len(self.groups)), {CAPACITY: 1}, least - NOISE)
        if most < np.inf:
            yield Row(range(len(self.groups)), {CAPACITY: -1}, -most - NOISE)

    def _milk(self) -> Iterable[Row]:
        """All milk is collected, in one whole visit (which counts 2) or at least two others."""
        everywhere = range(len(self.groups))
        for farm, supply in enumerate(self.arrays.supply[1:]):
            if supply > 0:
                yield Row(everywhere, {int(self.features.milk[farm]): 1}, supply, exact=True)
                yield Row(everywhere, {int(self.features.visit[farm]): 1}, 2)

    def _fleet(self) -> Iterable[Row]:
        """A truck makes few rounds, and at most one for each shift."""
        for kind, trucks in zip(
            self.features.type, np.bincount(self.arrays.truck_type), strict=True
        ):
            turns = min(self.arrays.max_rounds, self.subproblem.shifts)
            yield Row(range(len(self.groups)), {int(kind): -1}, -trucks * turns)
            for shift in range(len(self.subproblem.starts)):
                if self.subproblem.rounds_in(shift) > trucks:
                    yield Row(self._groups_of(shift), {int(kind): -1}, -trucks)

    def _tank(self) -> Iterable[Row]:
        for shift, limit in enumerate(volume_limits(self.subproblem, self.arrays)):
            yield Row(self._groups_of(shift), {LOAD: -1}, -limit)

    def _waiting(self) -> Iterable[Row]:
        """Shifts follow the trucks and each other, and a truck cannot outstay its window."""
        arrays = self.arrays
        if not self.timed:
            return
        yield Row([], {}, arrays.opens, ((0, 1),))
        for shift, (earliest, latest) in enumerate(self.subproblem.starts):
            if earliest > arrays.opens:
                yield Row([], {}, earliest, ((shift, 1),))
            if latest < np.inf:
                yield Row([], {}, -latest, ((shift, -1),))
        busy = {LOAD: -arrays.unloading_minutes - arrays.processing_minutes}
        for shift, following in pairwise(range(self.stages)):
            gap = ((following, 1), (shift, -1))
            yield Row(self._groups_of(shift), busy, arrays.tank_cleaning_minutes, gap)
        away = {INNER: -1, HOME: -1, LOAD: -arrays.loading_minutes}
        for number, (shift, window, rounds, _) in enumerate(self.groups):
            if window < len(arrays.windows):
                opening, closing = arrays.windows[window]
                yield Row([number], away, rounds * opening, ((shift, rounds),))
            else:
                closing = arrays.windows[:, 1].max()
            waited = ((self.stages + number, 1), (shift, -rounds))
            yield Row([number], {HOME: 1}, -rounds * closing, waited)

    def price(self, duals: Floats, spread: float) -> tuple[Lagrangian, list[Floats]]:
        """The Lagrangian bound at `duals`, and each group's most promising rounds."""
        duals = np.where(self.exact, duals, np.maximum(duals, 0))
        bound = self.subproblem.shifts * self.arrays.shift_cost + duals @ self.least
        bound += np.minimum(self.variable_cost - duals @ self.of_variables, 0) @ self.latest
        all_prices, least, promising = [], [], []
        for group, restrictions, earned in zip(
            self.groups, self.restrictions, duals @ self.of_columns, strict=True
        ):
            prices = self._prices(earned)
            pickups = best_of_each_option(self.tables, restrictions, prices, spread=spread)
            pickups = pickups[np.argsort(pickups["reduced_cost"])[:NEW_COLUMNS_PER_GROUP]]
            all_prices.append(prices)
            least.append(float(pickups["reduced_cost"].min(initial=np.inf)))
            bound += group.rounds * least[-1]
            promising.append(self._columns(pickups[pickups["reduced_cost"] < -NOISE], prices))
        return Lagrangian(float(bound), all_prices, least, float(duals[0])), promising

    def narrowed(self, lagrangian: Lagrangian, limit: float) -> Subproblem:
        """The subproblem without the options that only plans of `limit` or more can use."""
        groups = []
        for number, group in enumerate(self.groups):
            dearest = lagrangian.least[number] + limit - lagrangian.bound
            restrictions, prices = self.restrictions[number], lagrangian.prices[number]
            kept = best_of_each_option(self.tables, restrictions, prices, dearest)
            options = np.zeros(len(kept), dtype=OPTION)
            options["farms"], options["configuration"] = (
                kept["whole"] | kept["part"],
                kept["configuration"],
            )
            groups.append(group._replace(options=options))
        return self.subproblem._replace(groups=tuple(groups))

    def admitted(self, number: int, rounds: Floats) -> Floats:
        """Those of `rounds` that a group's restrictions allow."""
        restrictions, configurations = self.restrictions[number], len(self.tables.configurations)
        farms, whole, configuration = rounds[:, [FARMS, WHOLE, CONFIGURATION]].astype(int).T
        is_option = np.zeros((len(self.tables.milk), configurations), dtype=bool)
        is_option[restrictions.options["farms"], restrictions.options["configuration"]] = True
        forbidden = whole & restrictions.split | farms & ~whole & restrictions.unsplit
        full = rounds[:, LOAD] >= rounds[:, CAPACITY] - restrictions.most_unused
        in_time = self.returns(number, rounds) <= restrictions.back_by + NOISE
        return rounds[is_option[farms, configuration] & (forbidden == 0) & in_time & full]

    def returns(self, number: int, rounds: Floats) -> Floats:
        """The earliest that each of a group's rounds can be back."""
        loading = rounds[:, LOAD] * self.arrays.loading_minutes
        return self.restrictions[number].opening + rounds[:, INNER] + rounds[:, HOME] + loading

    def _prices(self, earned: Floats) -> Prices:
        configurations, at = self.tables.configurations, self.features
        milk = earned[at.milk] + earned[LOAD]
        best_first = np.argsort(-milk)[: np.count_nonzero(milk > 0)]
        rank_bits = np.zeros(len(milk))
        rank_bits[best_first] = 2.0 ** np.arange(len(best_first))
        return Prices(
            configuration=earned[ONE]
            + earned[at.type][configurations["type"]]
            + earned[CAPACITY] * configurations["capacity"],
            inner_minute=earned[INNER],
            home_minute=earned[HOME],
            milk=milk,
            visit=sums_by_set(earned[at.visit]),
            whole=sums_by_set(earned[at.visit] + milk * self.arrays.supply[1:]),
            best_first=best_first,
            ranks=sums_by_set(rank_bits),
        )

    def _columns(self, pickups: Records, prices: Prices) -> Floats:
        """The features of each pickup, with the route and the parts that the prices favour."""
        if not len(pickups):
            return np.zeros((0, self.features.count))
        at, supply = self.features, self.arrays.supply[1:]
        configurations, routes = (
            self.tables.configurations[pickups["configuration"]],
            self.tables.routes[pickups["route"]],
        )
        bits = np.arange(len(supply))
        whole, part = pickups["whole"][:, None] >> bits & 1, pickups["part"][:, None] >> bits & 1
        milk = whole * supply
        on_offer = (part * supply)[:, prices.best_first]
        spare = (pickups["route_room"] - milk.sum(axis=1))[:, None]
        milk[:, prices.best_first] += np.clip(
            spare - on_offer.cumsum(axis=1) + on_offer, 0, on_offer
        )
        rounds = np.zeros((len(pickups), at.count))
        rounds[:, COST] = (
            configurations["cleaning_cost"] + configurations["cost_per_km"] * routes["km"]
        )
        rounds[:, ONE], rounds[:, LOAD], rounds[:, CAPACITY] = (
            1,
            milk.sum(axis=1),
            configurations["capacity"],
        )
        rounds[:, INNER], rounds[:, HOME] = routes["inner"], routes["home"]
        rounds[np.arange(len(rounds)), at.type[configurations["type"]]] = 1
        rounds[:, at.milk], rounds[:, at.visit] = milk, 2 * whole + part
        rounds[:, FARMS], rounds[:, WHOLE] = pickups["whole"] | pickups["part"], pickups["whole"]
        rounds[:, CONFIGURATION] = pickups["configuration"]
        return rounds
