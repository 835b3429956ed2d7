"""The linear relaxation of a subproblem, which supplies prices and a Lagrangian bound.

The solver only proposes the prices. The bound is worked out here, and is true for any prices.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.columns import admitted, new_columns
from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, NOISE
from rmtp.lowerbound.enumeration.features import (
    BUSY_SHIFTS,
    CAPACITY,
    EARLIEST,
    LATEST,
    LOAD,
    ONE,
    OPENED,
    UNHINDERED,
    WAITS_FROM,
    WORKING,
    lay_out,
)
from rmtp.lowerbound.enumeration.patterns import patterns
from rmtp.lowerbound.enumeration.prices import Prices, prices_of
from rmtp.lowerbound.enumeration.pricing import Restrictions, cheapest_pickups, one_of_each_option
from rmtp.lowerbound.enumeration.sets import windowed_farms
from rmtp.lowerbound.enumeration.subproblem import (
    Group,
    Option,
    Subproblem,
    among,
    horizon,
    least_volumes,
    most_volume,
    options_of,
    rounds_by_truck,
    start_ranges,
    truck_ranges,
    volume_limits,
)
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.tables import Table

NEW_COLUMNS_PER_GROUP = 30
LONG_LISTS = 20_000
"""So many options take longer to price than the master takes to solve."""
MINUTES_IN_A_UNIT = 300.0
"""The master weighs so many minutes like one compartment of milk."""

_ROUNDING = 1e-14


class Row(NamedTuple):
    """The features summed over the rounds of `groups`, plus `variables`, are at least `least`."""

    groups: Iterable[int]
    features: dict[int, float]
    least: float
    variables: tuple[tuple[int | slice, float | Floats], ...] = ()
    exact: bool = False
    others: tuple[tuple[Iterable[int], dict[int, float]], ...] = ()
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
        self.features = lay_out(tables, len(subproblem.cuts))
        self.options = sum(len(group.options) for group in self.groups)
        self.stages = self.groups[-1].shift + 1
        self.has_farm_windows = bool(windowed_farms(arrays))
        deadline = min(arrays.windows[:, 1].max(), arrays.last_return)
        self.timed = self.has_farm_windows or bool(deadline < np.inf)
        # The variables are each shift's start, the mean start of each open group's shifts, each
        # group's waiting, each type's trucks used, and how many shifts follow each pattern.
        self.open_groups = self._groups_of(len(subproblem.starts))
        self.first_waiting = subproblem.shifts + len(self.open_groups)
        self.start_of = [group.shift for group in self.groups[: -len(self.open_groups) or None]]
        self.start_of += range(subproblem.shifts, self.first_waiting)
        _, one_of_each, fleet = np.unique(arrays.truck_type, return_index=True, return_counts=True)
        first_trucks = self.first_waiting + len(self.groups)
        self.trucks = slice(first_trucks, first_trucks + len(fleet))
        self.fixed_cost = arrays.fixed_cost[one_of_each]
        waiting_cost = [arrays.waiting_cost_per_minute] * len(self.groups)
        most_waiting = [self.horizon * group.rounds for group in self.groups]
        self.variable_cost = np.array(
            [*[0.0] * self.first_waiting, *waiting_cost, *self.fixed_cost]
        )
        self.variable_limit = np.array(
            [*[self.horizon] * self.first_waiting, *most_waiting, *fleet]
        )
        rows = [
            *self._capacity(),
            *self._counts(),
            *self._milk(),
            *self._fleet(),
            *self._tank(),
            *self._patterns(),
        ]
        if self.timed:
            rows += [*self._starts(), *self._open_starts(), *self._waiting(), *self._turns()]
        rows += self._cuts()
        self.least = np.array([row.least for row in rows])
        self.exact = np.array([row.exact for row in rows])
        self.of_columns = np.zeros((len(self.groups), len(rows), self.features.length))
        self.of_variables = np.zeros((len(rows), len(self.variable_cost)))
        for number, row in enumerate(rows):
            for groups, features in ((row.groups, row.features), *row.others):
                for group, (feature, weight) in product(groups, features.items()):
                    self.of_columns[group, number, feature] += weight
            for variables, weights in row.variables:
                self.of_variables[number, variables] = weights
        in_minutes = self.of_variables[:, : self.trucks.start].any(axis=1)
        self.unit = np.where(in_minutes, MINUTES_IN_A_UNIT, 1.0)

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
            horizon=self.horizon,
            ready=np.array([shift.ready - MINUTE_NOISE for shift in earlier]),
            loading_minutes=arrays.loading_minutes,
            waiting_cost=arrays.waiting_cost_per_minute,
            lowest_cost_per_km=float(arrays.cost_per_km.min()),
            most_unused=subproblem.capacity[1] - self.tables.milk[-1] + NOISE,
            cuts=subproblem.cuts,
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
                yield Row(everywhere, {self.features.milk + farm: 1}, supply, exact=True)
                visits = {self.features.visit + farm: 1.0}
                yield Row(everywhere, visits, 2, exact=self.arrays.max_visits <= 2)

    def _cuts(self) -> Iterable[Row]:
        """These come last, where `price` looks for their prices."""
        for number, least in enumerate(self.subproblem.cuts["least"]):
            yield Row(range(len(self.groups)), {self.features.cuts + number: 1}, least)

    def _fleet(self) -> Iterable[Row]:
        """A truck makes few rounds, at most one for each shift, and none while it is busy."""
        subproblem, everywhere = self.subproblem, range(len(self.groups))
        turns = min(self.arrays.max_rounds, subproblem.shifts)
        for kind, (fewest, most) in enumerate(truck_ranges(subproblem, self.arrays)):
            rounds, used = {self.features.type + kind: -1.0}, self.trucks.start + kind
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
                    busy = {self.features.busy + kind * BUSY_SHIFTS + shift: -1.0} if later else {}
                    yield Row(groups, rounds, 0, ((used, shifts),), others=((later, busy),))

    def _tank(self) -> Iterable[Row]:
        for shift, limit in enumerate(volume_limits(self.subproblem, self.arrays)):
            yield Row(self._groups_of(shift), {LOAD: -1}, -limit)

    def _patterns(self) -> Iterable[Row]:
        """The tank limits each shift, and not only an average of large ones and small ones."""
        sizes = tuple(np.unique(self.tables.configurations["capacity"]).tolist())
        tank, most_unused = self.arrays.tank_capacity, self.restrictions[0].most_unused
        for shift, least in enumerate(least_volumes(self.subproblem, self.arrays)):
            shifts = 1 if shift < len(self.subproblem.starts) else self.subproblem.open_shifts
            groups, rounds = self._groups_of(shift), self.subproblem.rounds_in(shift)
            in_the_others = (shifts - 1) * tank if shifts > 1 else 0.0
            opened = (least - in_the_others - NOISE, tank + most_unused)
            if not (found := patterns(sizes, tank, shifts, rounds, opened)):
                continue
            first, count = len(self.variable_cost), len(found.milk)
            used = slice(first, first + count)
            self.variable_cost = np.append(self.variable_cost, np.zeros(count))
            self.variable_limit = np.append(self.variable_limit, np.full(count, shifts))
            yield Row([], {}, shifts, ((used, 1),), exact=True)
            yield Row([], {}, -rounds, ((used, -found.rounds),))
            yield Row(groups, {LOAD: -1}, 0, ((used, found.milk),))
            for size, needed in enumerate(found.by_size):
                if needed.any():
                    yield Row(groups, {self.features.size + size: 1}, 0, ((used, -needed),))

    def _starts(self) -> Iterable[Row]:
        """Shifts keep their ranges, and follow each other."""
        arrays = self.arrays
        for shift, (earliest, latest, _) in enumerate(self.ranges[: self.stages]):
            yield Row([], {}, earliest, ((shift, 1),))
            if latest < self.horizon:
                yield Row([], {}, -latest, ((shift, -1),))
        busy = {LOAD: -arrays.unloading_minutes - arrays.processing_minutes}
        for shift, following in pairwise(range(self.subproblem.shifts)):
            groups = self._groups_of(shift) if shift < len(self.subproblem.starts) else []
            yield Row(groups, busy, arrays.tank_cleaning_minutes, ((following, 1), (shift, -1)))

    def _open_starts(self) -> Iterable[Row]:
        """The first open shifts process what the last cannot hold, and each has a round."""
        arrays, first, shifts = self.arrays, len(self.subproblem.starts), self.subproblem.shifts
        if first == shifts:
            return
        rounds = self.subproblem.rounds_in(first)
        handling = arrays.unloading_minutes + arrays.processing_minutes
        for ahead, shift in enumerate(range(first + 1, shifts), start=1):
            room = most_volume(arrays, shifts - shift, rounds - ahead)
            least = ahead * arrays.tank_cleaning_minutes - room * handling
            yield Row(self.open_groups, {LOAD: -handling}, least, ((shift, 1), (first, -1)))
        turns: Counter[int] = Counter()
        for number in self.open_groups:
            truck = self.groups[number].truck
            yield Row([], {}, 0, ((self.start_of[number], 1), (first + turns[truck], -1)))
            turns[truck] += 1
        means = ((self.start_of[k], self.groups[k].rounds) for k in self.open_groups)
        in_later_shifts = (slice(first + 1, shifts), -1)
        yield Row([], {}, 0, (*means, in_later_shifts, (first, shifts - first - 1 - rounds)))

    def _waiting(self) -> Iterable[Row]:
        """A shift follows its trucks, and a truck cannot outstay its window."""
        loaded = {UNHINDERED: -1, LOAD: -self.arrays.loading_minutes}
        for number, (group, start) in enumerate(zip(self.groups, self.start_of, strict=True)):
            yield Row([number], loaded, 0, ((start, group.rounds),))
            if self.has_farm_windows:
                yield Row([number], {EARLIEST: -1}, 0, ((start, group.rounds),))
            waited = ((self.first_waiting + number, 1), (start, -group.rounds))
            yield Row([number], {WAITS_FROM: 1}, 0, waited)

    def _turns(self) -> Iterable[Row]:
        """A truck departs again once its shift is unloaded and its compartments are clean."""
        arrays = self.arrays
        away = {WORKING: -1, LOAD: -arrays.loading_minutes}
        for numbers in rounds_by_truck(self.subproblem).values():
            for before, after in pairwise(numbers):
                is_open = before in self.open_groups
                unloaded = [before] if is_open else self._groups_of(self.groups[before].shift)
                ready = (
                    (unloaded, {LOAD: -arrays.unloading_minutes}),
                    ([before], {OPENED: -arrays.compartment_cleaning_minutes}),
                )
                start, own = (self.start_of[before], -1), (self.start_of[after], 1)
                yield Row([after], away, 0, (start, own), others=ready)
                yield Row([after], away | {LATEST: 1}, 0, (start,), others=ready)
                if is_open:
                    busy = {LOAD: -arrays.unloading_minutes - arrays.processing_minutes}
                    yield Row([before], busy, arrays.tank_cleaning_minutes, (start, own))

    @cached_property
    def _row_sizes(self) -> Floats:
        """Roughly, the largest terms that a dual of 1 on each row puts into the bound."""
        rounds = np.array([group.rounds for group in self.groups])
        sizes = np.abs(self.least) + np.abs(self.of_variables) @ self.variable_limit
        return sizes + rounds @ np.abs(self.of_columns).sum(axis=2)

    def price(
        self, duals: Floats, shortlists: list[Restrictions] | None = None
    ) -> tuple[Lagrangian, list[Floats]]:
        """The Lagrangian bound at `duals`, and each group's most promising rounds.

        With `shortlists`, only their options are tried, and the result is no bound.
        """
        duals = np.where(self.exact, duals, np.maximum(duals, 0))
        bound = self.subproblem.shifts * self.arrays.shift_cost + duals @ self.least
        bound += np.minimum(self.variable_cost - duals @ self.of_variables, 0) @ self.variable_limit
        # Large duals cancel in that sum, and their rounding must not lift it.
        bound -= _ROUNDING * (np.abs(duals) @ self._row_sizes)
        tables, at = self.tables, self.features
        all_prices, least, promising = [], [], []
        cut_prices = duals[len(duals) - len(self.subproblem.cuts) :]
        cuts = self.subproblem.cuts[cut_prices > 0]
        cuts["price"][:] = cut_prices[cut_prices > 0]
        for group, restrictions, earned in zip(
            self.groups, shortlists or self.restrictions, duals @ self.of_columns, strict=True
        ):
            prices = prices_of(tables, at, earned, restrictions.split, cuts)
            pickups = cheapest_pickups(tables, restrictions, prices, 0.0, NEW_COLUMNS_PER_GROUP)
            all_prices.append(prices)
            least.append(min(pickups["reduced_cost"].tolist(), default=0.0))
            bound += group.rounds * least[-1]
            promising.append(new_columns(tables, at, restrictions, prices, pickups))
        return Lagrangian(float(bound), all_prices, least, float(duals[0])), promising

    def narrowed(self, lagrangian: Lagrangian, limit: float) -> Subproblem:
        """The subproblem without the options that only plans of `limit` or more can use."""
        groups = []
        for number, group in enumerate(self.groups):
            dearest = lagrangian.least[number] + limit - lagrangian.bound
            restrictions, prices = self.restrictions[number], lagrangian.prices[number]
            kept = one_of_each_option(self.tables, restrictions, prices, dearest)
            options = options_of(kept["whole"] | kept["part"], kept["configuration"])
            groups.append(group._replace(options=options))
        return self.subproblem._replace(groups=tuple(groups))

    def shortlisted(self, shortlist: Table[Option] | None) -> list[Restrictions] | None:
        """The restrictions, with each long list of options cut down. None if no list is long."""
        if shortlist is None or self.options <= LONG_LISTS:
            return None
        return [
            each._replace(options=among(shortlist, each.options))
            if len(each.options) > len(shortlist)
            else each
            for each in self.restrictions
        ]

    def admitted(self, number: int, columns: Floats) -> Floats:
        """Those of `columns` that a group's restrictions allow."""
        return admitted(self.tables, self.features, self.restrictions[number], columns)

    def returns(self, columns: Floats) -> Floats:
        """The earliest that each round can be back."""
        loading = columns[:, LOAD] * self.arrays.loading_minutes
        return np.maximum(columns[:, EARLIEST], columns[:, UNHINDERED] + loading)
