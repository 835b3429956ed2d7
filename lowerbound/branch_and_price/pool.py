"""The rows and columns that the restricted master has at the moment, in terms of features."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rmtp.lowerbound.branch_and_price.rows import SHIFTS, Row
from rmtp.lowerbound.master import RestrictedMaster
from rmtp.lowerbound.pricing.borders import crossings, with_borders
from rmtp.lowerbound.pricing.features import COST_PARTS, Column, FeatureSpace, Prices
from rmtp.model.numeric.arrays import Floats

_MOST_SPARE_ROWS = 80
_LEAST_COLUMNS, _COLUMNS_PER_NODE = 300, 25


class Solution(NamedTuple):
    value: float
    duals: Floats
    totals: Floats
    """Of each feature."""
    parts: Floats
    """The cost parts."""
    slack: float
    """How much the artificial columns are used."""
    used: list[tuple[Column, float]]

    @property
    def is_real(self) -> bool:
        return self.slack < 1e-4


class Pool:
    """`farm_price` is a farm's usual share of the cost. `constant` is by cost part."""

    def __init__(
        self, space: FeatureSpace, rows: list[Row], farm_price: float, constant: Floats
    ) -> None:
        self.space = space
        self.constant = constant
        self.farm_price = farm_price
        self.master = RestrictedMaster(cost_unit=farm_price)
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.row_number: dict[tuple[Hashable, ...], int] = {}
        self._known: set[Column] = set()
        self._weights = sparse.csr_array((0, space.size))
        self._counts = sparse.csr_array((0, space.size))
        self._triples_counted = len(space.triples)
        self._parts = np.empty((0, COST_PARTS))
        self._reduced_costs = np.empty(0)
        """At the last solution."""
        self._standing_rows = self.add_rows(rows)
        trucks = (Column((), truck_type=number) for number in range(len(space.day.types)))
        self._standing_columns = self.add_columns(trucks)

    def fork(self) -> "Pool":
        """Another master, which starts with these columns and the standing rows."""
        other = Pool(self.space, self.rows[: self._standing_rows], self.farm_price, self.constant)
        other.add_columns(self.columns.copy())
        return other

    def add_rows(self, rows: Iterable[Row]) -> int:
        """Add those that are new, and say how many were."""
        new = list({row.name: row for row in rows if row.name not in self.row_number}.values())
        if self._triples_counted < (triples := len(self.space.triples)):
            self._counts, self._triples_counted = self.count(self.columns), triples
        if new:
            self.row_number |= {row.name: k for k, row in enumerate(new, start=len(self.rows))}
            self.rows += new
            lower, upper = np.array([(row.lower, row.upper) for row in new], dtype=float).T
            self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
            weights = _matrix([(row.features, row.weights) for row in new], self.space.size)
            self._weights = sparse.vstack([self._weights, weights], format="csr")
            entries = _entries(new, weights, self.columns, self._counts)
            self.master.add_rows(lower, upper, sparse.csr_array(entries.T))
        return len(new)

    def add_columns(self, columns: Iterable[Column]) -> int:
        """Add those that are new, and say how many were."""
        new = [column for column in dict.fromkeys(columns) if column not in self._known]
        if new:
            self._known.update(new)
            self.columns += new
            counts = self.count(new)
            parts = np.array([self.space.costs(column) for column in new])
            self._counts = sparse.vstack([self._counts, counts], format="csr")
            self._parts = np.vstack([self._parts, parts])
            self.master.add_columns(parts.sum(axis=1), self.entries(new, counts))
        return len(new)

    def count(self, columns: list[Column]) -> sparse.csr_array:
        return _matrix([self.space.count(column) for column in columns], self.space.size)

    def entries(self, columns: list[Column], counts: sparse.csr_array) -> sparse.csr_array:
        """By column and row, given the columns' counts of the features."""
        return _entries(self.rows, self._weights, columns, counts)

    @property
    def shift_counts(self) -> range:
        """The numbers of shifts that the present limits allow."""
        if (number := self.row_number.get(SHIFTS)) is None:
            return range(1)
        return range(int(self.lower[number]), int(self.upper[number]) + 1)

    def tidy_rows(self, wanted: list[Row]) -> None:
        """Make sure of the wanted rows, and drop spare ones once there are many."""
        names = {row.name for row in wanted}
        spare = np.array([row.name not in names for row in self.rows])
        spare[: self._standing_rows] = False
        if spare.sum() > _MOST_SPARE_ROWS:
            basic = self.master.basic_rows()
            spare[: len(basic)] &= basic
            spare[-_MOST_SPARE_ROWS // 4 :] = False  # The newest have not had their chance.
            self.master.drop_rows(spare)
            self.rows = [row for row, gone in zip(self.rows, spare, strict=True) if not gone]
            self.row_number = {row.name: number for number, row in enumerate(self.rows)}
            self._weights = self._weights[~spare]
        self.add_rows(wanted)

    def tidy_columns(self) -> None:
        """Once there are many, drop the worse half. Pricing finds them again if they matter."""
        most = _LEAST_COLUMNS + _COLUMNS_PER_NODE * self.space.day.nodes
        if len(self.columns) < most:
            return
        keep = self.master.basic_columns()
        keep[np.argsort(self._reduced_costs)[: most // 2]] = True
        keep[len(self._reduced_costs) :] = True
        keep[: self._standing_columns] = True
        self.master.drop_columns(~keep)
        self.columns = [column for column, kept in zip(self.columns, keep, strict=True) if kept]
        self._known = set(self.columns)
        self._counts, self._parts = self._counts[keep], self._parts[keep]

    def set_limits(self, branches: Iterable[Row]) -> None:
        """Give every row its own limits, tightened by these branches."""
        lower, upper = np.array([(row.lower, row.upper) for row in self.rows], dtype=float).T
        for branch in branches:
            number = self.row_number[branch.name]
            lower[number] = max(lower[number], branch.lower)
            upper[number] = min(upper[number], branch.upper)
        self.lower, self.upper = lower, upper
        self.master.set_limits(lower, upper)

    def prices(self, duals: Floats) -> Prices:
        prices = self.space.name(duals @ self._weights)
        priced = {k: border for k in np.flatnonzero(duals) if (border := self.rows[k].border)}
        return with_borders(prices, [*priced.values()], duals[[*priced]]) if priced else prices

    def solve(self, seconds: float) -> Solution | None:
        """None if HiGHS runs out of time, or fails."""
        if (solution := self.master.solve(seconds)) is None:
            return None
        self._reduced_costs = solution.reduced_costs
        return Solution(
            value=self.constant.sum() + solution.value,
            duals=solution.duals,
            totals=solution.amounts @ self._counts,
            parts=solution.amounts @ self._parts + self.constant,
            slack=solution.slack,
            used=[
                (self.columns[k], solution.amounts[k])
                for k in np.flatnonzero(solution.amounts > 1e-6)
            ],
        )


def _entries(
    rows: list[Row], weights: sparse.csr_array, columns: list[Column], counts: sparse.csr_array
) -> sparse.csr_array:
    entries = sparse.csr_array((weights @ counts.T).T)
    if borders := {number: row.border for number, row in enumerate(rows) if row.border}:
        crossed = np.zeros(entries.shape)
        crossed[:, [*borders]] = crossings([*borders.values()], columns)
        entries += sparse.csr_array(crossed)
    return entries


def _matrix(lines: list[tuple], width: int) -> sparse.csr_array:
    """One line for each pair of places and values. A place that comes twice is summed."""
    ends = np.cumsum([0, *(len(places) for places, _ in lines)])
    places, values = (np.concatenate(part) for part in zip(*lines, strict=True))
    matrix = sparse.csr_array((values.astype(float), places, ends), shape=(len(lines), width))
    matrix.sum_duplicates()
    return matrix
