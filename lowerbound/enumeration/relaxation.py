"""The linear relaxation of a subproblem, which supplies prices and a Lagrangian bound.

The solver only proposes the prices. The bound is worked out here, and is true for any prices.
"""

from collections.abc import Iterable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, NOISE
from rmtp.lowerbound.enumeration.pricing import Pickup, Prices, Restrictions, best_of_each_option
from rmtp.lowerbound.enumeration.routes import as_set, windowed_farms
from rmtp.lowerbound.enumeration.subproblem import (
    Group,
    Subproblem,
    horizon,
    options_of,
    start_ranges,
    truck_ranges,
    volume_limits,
)
from rmtp.lowerbound.enumeration.tables import Tables, sums_by_set
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.tables import Table

# A column is one round, as a vector of features: these, then those of `Features`.
FARMS, WHOLE, CONFIGURATION, WINDOW, ONE, LOAD, CAPACITY = range(7)
DRIVING_AND_CLEANING, UNHINDERED, EARLIEST, LATEST, AWAY = range(7, 12)
COST, WAITS_FROM = range(12, 14)  # These two depend on the group.
NEW_COLUMNS_PER_GROUP = 12
BUSY_SHIFTS = 4
"""Busy trucks are counted after this many of the first shifts."""


class Features:
    """Where a round's truck type, its milk by farm and its visits by farm are in its vector."""

    def __init__(self, types: int, farms: int) -> None:
        self.type = WAITS_FROM + 1 + np.arange(types)
        self.milk = self.type[-1] + 1 + np.arange(farms)
        self.visit = self.milk + farms
        self.busy = self.visit[-1] + 1 + np.arange(types * BUSY_SHIFTS).reshape(types, -1)
        """By type and earlier shift: whether the round departs before that shift is ready."""
        self.count = int(self.busy[-1, -1]) + 1


class Row(NamedTuple):
    """The features summed over the rounds of `groups`, plus `variables`, are at least `least`."""

    groups: Iterable[int]
    features: dict[int, float]
    least: float
    variables: tuple[tuple[int, float], ...] = ()
    exact: bool = False
    later: tuple[Iterable[int], dict[int, float]] = ((), {})
    """More groups, with features of their own."""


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
        self.groups, self.horizon = subproblem.groups, horizon(subproblem, arrays)
        self.ranges = start_ranges(subproblem, arrays)
        self.restrictions = [self._restrictions(group) for group in self.groups]
        self.features = Features(int(arrays.truck_type.max()) + 1, len(arrays.supply) - 1)
        self.stages = self.groups[-1].shift + 1
        self.has_farm_windows = bool(windowed_farms(arrays))
        deadline = min(arrays.windows[:, 1].max(), arrays.last_return)
        self.timed = self.has_farm_windows or bool(deadline < np.inf)
        # The variables are each shift's start, each group's waiting, and each type's trucks used.
        self.first_waiting, self.first_trucks = self.stages, self.stages + len(self.groups)
        _, one_of_each = np.unique(arrays.truck_type, return_index=True)
        self.fixed_cost = arrays.fixed_cost[one_of_each]
        self.variable_cost = np.concatenate(
            [
                [0.0] * self.stages,
                [arrays.waiting_cost_per_minute] * len(self.groups),
                self.fixed_cost,
            ]
        )
        self.variable_limit = np.concatenate(
            [
                [self.horizon] * self.stages,
                [self.horizon * group.rounds for group in self.groups],
                np.bincount(arrays.truck_type),
            ]
        )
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
        self.of_variables = np.zeros((len(rows), len(self.variable_cost)))
        for number, row in enumerate(rows):
            for groups, features in ((row.groups, row.features), row.later):
                for group, (feature, weight) in product(groups, features.items()):
                    self.of_columns[group, number, feature] = weight
            for variable, weight in row.variables:
                self.of_variables[number, variable] = weight

    def _restrictions(self, group: Group) -> Restrictions:
        subproblem, arrays = self.subproblem, self.arrays
        earliest, latest, _ = self.ranges[group.shift]
        earlier = self.ranges[: min(group.shift, BUSY_SHIFTS)]
        return Restrictions(
            options=group.options,
            split=subproblem.split,
            unsplit=-1 if arrays.max_visits == 1 else subproblem.unsplit,
            window=group.window,
            earliest_start=earliest,
            latest_start=latest,
            ready=np.array([shift.ready - MINUTE_NOISE for shift in earlier]),
            loading_minutes=arrays.loading_minutes,
            waiting_cost=arrays.waiting_cost_per_minute,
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
                visits = {int(self.features.visit[farm]): 1.0}
                yield Row(everywhere, visits, 2, exact=self.arrays.max_visits <= 2)

    def _fleet(self) -> Iterable[Row]:
        """A truck makes few rounds, at most one for each shift, and none while it is busy."""
        subproblem, everywhere = self.subproblem, range(len(self.groups))
        turns = min(self.arrays.max_rounds, subproblem.shifts)
        for kind, (fewest, most) in enumerate(truck_ranges(subproblem, self.arrays)):
            rounds, used = {int(self.features.type[kind]): -1.0}, self.first_trucks + kind
            yield Row([], {}, -most, ((used, -1),))
            if fewest:
                yield Row([], {}, fewest, ((used, 1),))
            yield Row(everywhere, rounds, 0, ((used, turns),))
            for shift in range(self.stages):
                shifts = 1 if shift < len(subproblem.starts) else subproblem.open_shifts
                groups = self._groups_of(shift)
                later = range(groups[-1] + 1, len(self.groups)) if shift < BUSY_SHIFTS else ()
                total = sum(self.groups[group].rounds for group in (*groups, *later))
                if self.fixed_cost[kind] or total > most * shifts:
                    busy = {int(self.features.busy[kind, shift]): -1.0} if later else {}
                    yield Row(groups, rounds, 0, ((used, shifts),), later=(later, busy))

    def _tank(self) -> Iterable[Row]:
        for shift, limit in enumerate(volume_limits(self.subproblem, self.arrays)):
            yield Row(self._groups_of(shift), {LOAD: -1}, -limit)

    def _waiting(self) -> Iterable[Row]:
        """Shifts follow the trucks and each other, and a truck cannot outstay its window."""
        arrays = self.arrays
        if not self.timed:
            return
        for shift, (earliest, latest, _) in enumerate(self.ranges[: self.stages]):
            yield Row([], {}, earliest, ((shift, 1),))
            if latest < self.horizon:
                yield Row([], {}, -latest, ((shift, -1),))
        busy = {LOAD: -arrays.unloading_minutes - arrays.processing_minutes}
        for shift, following in pairwise(range(self.stages)):
            gap = ((following, 1), (shift, -1))
            yield Row(self._groups_of(shift), busy, arrays.tank_cleaning_minutes, gap)
        loaded = {UNHINDERED: -1, LOAD: -arrays.loading_minutes}
        for number, (shift, _, rounds, _) in enumerate(self.groups):
            if shift < len(self.subproblem.starts):
                yield Row([number], loaded, 0, ((shift, rounds),))
                if self.has_farm_windows:
                    yield Row([number], {EARLIEST: -1}, 0, ((shift, rounds),))
            waited = ((self.first_waiting + number, 1), (shift, -rounds))
            yield Row([number], {WAITS_FROM: 1}, 0, waited)

    def price(self, duals: Floats, spread: float) -> tuple[Lagrangian, list[Floats]]:
        """The Lagrangian bound at `duals`, and each group's most promising rounds."""
        duals = np.where(self.exact, duals, np.maximum(duals, 0))
        bound = self.subproblem.shifts * self.arrays.shift_cost + duals @ self.least
        bound += np.minimum(self.variable_cost - duals @ self.of_variables, 0) @ self.variable_limit
        all_prices, least, promising = [], [], []
        for group, restrictions, earned in zip(
            self.groups, self.restrictions, duals @ self.of_columns, strict=True
        ):
            prices = self._prices(earned, len(restrictions.ready))
            pickups = best_of_each_option(self.tables, restrictions, prices, spread=spread)
            pickups = pickups[np.argsort(pickups["reduced_cost"])[:NEW_COLUMNS_PER_GROUP]]
            all_prices.append(prices)
            least.append(float(pickups["reduced_cost"].min(initial=np.inf)))
            bound += group.rounds * least[-1]
            columns = self._columns(pickups[pickups["reduced_cost"] < -NOISE], prices)
            promising.append(self._timed(columns, restrictions))
        return Lagrangian(float(bound), all_prices, least, float(duals[0])), promising

    def narrowed(self, lagrangian: Lagrangian, limit: float) -> Subproblem:
        """The subproblem without the options that only plans of `limit` or more can use."""
        groups = []
        for number, group in enumerate(self.groups):
            dearest = lagrangian.least[number] + limit - lagrangian.bound
            restrictions, prices = self.restrictions[number], lagrangian.prices[number]
            kept = best_of_each_option(self.tables, restrictions, prices, dearest)
            options = options_of(kept["whole"] | kept["part"], kept["configuration"])
            groups.append(group._replace(options=options))
        return self.subproblem._replace(groups=tuple(groups))

    def admitted(self, number: int, columns: Floats) -> Floats:
        """Those of `columns` that a group's restrictions allow."""
        restrictions, configurations = self.restrictions[number], len(self.tables.configurations)
        farms, whole, configuration = columns[:, [FARMS, WHOLE, CONFIGURATION]].astype(int).T
        is_option = np.zeros((len(self.tables.milk), configurations), dtype=bool)
        is_option[restrictions.options["farms"], restrictions.options["configuration"]] = True
        forbidden = whole & restrictions.split | farms & ~whole & restrictions.unsplit
        full = columns[:, LOAD] >= columns[:, CAPACITY] - restrictions.most_unused
        in_time = self.returns(columns) <= restrictions.latest_start + MINUTE_NOISE
        if restrictions.window < self.tables.windows:
            in_time &= columns[:, WINDOW] == restrictions.window
        is_admitted = is_option[farms, configuration] & (forbidden == 0) & in_time & full
        return self._timed(columns[is_admitted], restrictions)

    def returns(self, columns: Floats) -> Floats:
        """The earliest that each round can be back."""
        loading = columns[:, LOAD] * self.arrays.loading_minutes
        return np.maximum(columns[:, EARLIEST], columns[:, UNHINDERED] + loading)

    def _prices(self, earned: Floats, earlier_shifts: int) -> Prices:
        configurations, at = self.tables.configurations, self.features
        milk = earned[at.milk] + earned[LOAD]
        best_first = np.argsort(-milk)[: np.count_nonzero(milk > 0)]
        busy = earned[at.busy[:, :earlier_shifts]]
        rank_bits = np.zeros(len(milk))
        rank_bits[best_first] = 2.0 ** np.arange(len(best_first))
        return Prices(
            configuration=earned[ONE]
            + earned[at.type][configurations["type"]]
            + earned[CAPACITY] * configurations["capacity"],
            unhindered=earned[UNHINDERED],
            earliest=earned[EARLIEST],
            latest=earned[WAITS_FROM],
            busy=np.ascontiguousarray(busy if busy.any() else busy[:, :0]),
            milk=milk,
            visit=sums_by_set(earned[at.visit]),
            rewarded=as_set(earned[at.visit] > 0),
            whole=sums_by_set(earned[at.visit] + milk * self.arrays.supply[1:]),
            best_first=best_first,
            ranks=sums_by_set(rank_bits),
        )

    def _columns(self, pickups: Table[Pickup], prices: Prices) -> Floats:
        """The features of each pickup, with the route and the parts that the prices favour."""
        if not len(pickups):
            return np.zeros((0, self.features.count))
        at, supply = self.features, self.arrays.supply[1:]
        configurations = self.tables.configurations[pickups["configuration"]]
        routes = self.tables.routes[pickups["route"]]
        bits = np.arange(len(supply))
        whole, part = pickups["whole"][:, None] >> bits & 1, pickups["part"][:, None] >> bits & 1
        milk = whole * supply
        on_offer = (part * supply)[:, prices.best_first]
        spare = (pickups["route_room"] - milk.sum(axis=1))[:, None]
        milk[:, prices.best_first] += np.clip(
            spare - on_offer.cumsum(axis=1) + on_offer, 0, on_offer
        )
        columns = np.zeros((len(pickups), at.count))
        columns[:, DRIVING_AND_CLEANING] = (
            configurations["cleaning_cost"] + configurations["cost_per_km"] * routes["km"]
        )
        columns[:, ONE], columns[:, LOAD] = 1, milk.sum(axis=1)
        columns[:, CAPACITY] = configurations["capacity"]
        columns[:, UNHINDERED], columns[:, EARLIEST] = routes["unhindered"], routes["earliest"]
        columns[:, LATEST] = np.minimum(routes["latest"], self.horizon)
        columns[:, AWAY] = routes["busy"] + whole @ supply * self.arrays.loading_minutes
        columns[:, WINDOW] = routes["window"]
        columns[np.arange(len(columns)), at.type[configurations["type"]]] = 1
        columns[:, at.milk], columns[:, at.visit] = milk, 2 * whole + part
        columns[:, FARMS], columns[:, WHOLE] = pickups["whole"] | pickups["part"], pickups["whole"]
        columns[:, CONFIGURATION] = pickups["configuration"]
        return columns

    def _timed(self, columns: Floats, restrictions: Restrictions) -> Floats:
        """Fill in the features that depend on the group, as the pricing works them out."""
        soonest = np.maximum(restrictions.earliest_start, columns[:, EARLIEST])
        certain = np.maximum(0, soonest - columns[:, LATEST]) * restrictions.waiting_cost
        columns[:, COST] = columns[:, DRIVING_AND_CLEANING] + certain
        columns[:, WAITS_FROM] = np.clip(columns[:, LATEST], soonest, restrictions.latest_start)
        departure = np.minimum(columns[:, LATEST], restrictions.latest_start) - columns[:, AWAY]
        is_busy = departure[:, None, None] < restrictions.ready
        at = self.features
        columns[:, at.busy[:, : is_busy.shape[2]]] = columns[:, at.type, None] * is_busy
        return columns
