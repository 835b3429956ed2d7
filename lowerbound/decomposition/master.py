"""The restricted master LP, on HiGHS. Its value is never used as a bound; only its duals are."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from rmtp.lowerbound.decomposition.features import Column, FeatureSpace
from rmtp.lowerbound.decomposition.rows import Row
from rmtp.model.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, new_highs
from rmtp.model.numeric.arrays import Floats

_MOST_SPARE_ROWS = 80
_COLUMNS_PER_NODE = 25


class Solution(NamedTuple):
    value: float
    duals: Floats
    totals: Floats
    """Of each feature."""
    parts: Floats
    """The four cost parts."""
    slack: float
    """How much the artificial columns are used."""

    @property
    def is_real(self) -> bool:
        return self.slack < 1e-4


class Master:
    """Each row has two artificial columns, so the LP always has a solution.

    Their costs confine the row's dual to a box, which also keeps the duals from swinging.
    `farm_price` is a farm's usual share of the cost, and the unit in which HiGHS sees all costs.
    """

    def __init__(
        self, space: FeatureSpace, rows: list[Row], farm_price: float, fixed_cost: float
    ) -> None:
        self.space = space
        self.fixed_cost = fixed_cost
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.row_number: dict[tuple[Hashable, ...], int] = {}
        self.farm_price = farm_price
        self._known: set[Column] = set()
        self._weights = sparse.csr_array((0, space.size))
        self._counts = sparse.csr_array((0, space.size))
        self._parts = np.empty((0, 4))
        self._is_artificial = np.empty(0, dtype=bool)
        self._rows_changed = False
        self._lp = new_highs(threads=1, presolve="off")
        self._standing = self.add_rows(rows)

    def add_rows(self, rows: Iterable[Row]) -> int:
        """Add those that are new, and say how many were."""
        new = list({row.name: row for row in rows if row.name not in self.row_number}.values())
        if not new:
            return 0
        first, count = len(self.rows), len(new)
        self.row_number |= {row.name: first + offset for offset, row in enumerate(new)}
        self.rows += new
        lower, upper = np.array([(row.lower, row.upper) for row in new], dtype=float).T
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        weights = _matrix([(row.features, row.weights) for row in new], self.space.size)
        self._weights = sparse.vstack([self._weights, weights], format="csr")
        entries = sparse.csr_array((self._counts @ weights.T).T)
        places = np.flatnonzero(~self._is_artificial)[entries.indices]
        self._lp.addRows(count, lower, upper, entries.nnz, entries.indptr, places, entries.data)

        numbers = np.repeat(np.arange(first, first + count), 2)
        signs = np.tile([1.0, -1.0], count)
        artificial = sparse.csr_array((signs, numbers, np.arange(2 * count + 1)))
        self._add_to_lp(artificial, np.zeros(2 * count), is_artificial=True)
        self._rows_changed = True
        return count

    def add_columns(self, columns: Iterable[Column]) -> int:
        """Add those that are new, and say how many were."""
        new = [column for column in dict.fromkeys(columns) if column not in self._known]
        if new:
            self._known.update(new)
            self.columns += new
            counts = _matrix([self.space.count(column) for column in new], self.space.size)
            parts = np.array([self.space.costs(column) for column in new])
            self._counts = sparse.vstack([self._counts, counts], format="csr")
            self._parts = np.vstack([self._parts, parts])
            entries = sparse.csr_array((self._weights @ counts.T).T)
            self._add_to_lp(entries, parts.sum(axis=1), is_artificial=False)
        return len(new)

    def _add_to_lp(self, entries: sparse.csr_array, costs: Floats, is_artificial: bool) -> None:
        count = len(costs)
        limits = np.zeros(count), np.full(count, np.inf)
        matrix = entries.nnz, entries.indptr, entries.indices, entries.data
        self._lp.addCols(count, costs / self.farm_price, *limits, *matrix)
        self._is_artificial = np.append(self._is_artificial, np.full(count, is_artificial))

    def tidy_rows(self, wanted: list[Row]) -> None:
        """Make sure of the wanted rows, and drop spare ones once there are many."""
        names = {row.name for row in wanted}
        spare = np.array([row.name not in names for row in self.rows])
        spare[: self._standing] = False
        if spare.sum() > _MOST_SPARE_ROWS:
            basic = _is_basic(self._lp.getBasis().row_status)
            spare[: len(basic)] &= basic
            spare[-_MOST_SPARE_ROWS // 4 :] = False  # The newest have not had their chance.
            artificial = np.flatnonzero(self._is_artificial)[np.repeat(spare, 2)]
            self._lp.deleteCols(len(artificial), artificial)
            self._lp.deleteRows(int(spare.sum()), np.flatnonzero(spare))
            self._is_artificial = np.delete(self._is_artificial, artificial)
            self.rows = [row for row, gone in zip(self.rows, spare, strict=True) if not gone]
            self.row_number = {row.name: number for number, row in enumerate(self.rows)}
            self._weights = self._weights[~spare]
        self.add_rows(wanted)

    def tidy_columns(self, duals: Floats) -> None:
        """Once there are many, drop the worse half. Pricing finds them again if they matter."""
        most = _COLUMNS_PER_NODE * self.space.day.nodes + 300
        if len(self.columns) < most:
            return
        reduced = self._parts.sum(axis=1) - self._counts @ self.prices(duals)
        in_lp = np.flatnonzero(~self._is_artificial)
        keep = _is_basic(self._lp.getBasis().col_status)[in_lp]
        keep[np.argsort(reduced)[: most // 2]] = True
        self._lp.deleteCols(int((~keep).sum()), in_lp[~keep])
        self._is_artificial = np.delete(self._is_artificial, in_lp[~keep])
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
        self._lp.changeRowsBounds(len(lower), np.arange(len(lower)), lower, upper)
        self._rows_changed = True

    def confine_duals(self, least: Floats, most: Floats) -> None:
        costs = np.column_stack([most, -least]).ravel() / self.farm_price
        self._lp.changeColsCost(len(costs), np.flatnonzero(self._is_artificial), costs)

    def prices(self, duals: Floats) -> Floats:
        return duals @ self._weights

    def solve(self, seconds: float) -> Solution | None:
        """None if HiGHS runs out of time, or fails."""
        strategy = DUAL_SIMPLEX if self._rows_changed else PRIMAL_SIMPLEX
        self._rows_changed = False
        self._lp.setOptionValue("simplex_strategy", strategy)
        # HiGHS counts its limit over all the solves of one LP.
        self._lp.setOptionValue("time_limit", self._lp.getRunTime() + seconds)
        self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._lp.clearSolver()
            self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._lp.getSolution()
        values = np.array(solution.col_value)
        amounts = values[~self._is_artificial]
        return Solution(
            value=self.fixed_cost + self._lp.getObjectiveValue() * self.farm_price,
            duals=np.array(solution.row_dual) * self.farm_price,
            totals=amounts @ self._counts,
            parts=amounts @ self._parts + [0, 0, 0, self.fixed_cost],
            slack=float(values[self._is_artificial].sum()),
        )


def _is_basic(statuses: list[highspy.HighsBasisStatus]) -> np.ndarray:
    return np.array([status == highspy.HighsBasisStatus.kBasic for status in statuses], dtype=bool)


def _matrix(lines: list[tuple], width: int) -> sparse.csr_array:
    """One line for each pair of places and values. A place that comes twice is summed."""
    ends = np.cumsum([0, *(len(places) for places, _ in lines)])
    places, values = (np.concatenate(part) for part in zip(*lines, strict=True))
    matrix = sparse.csr_array((values.astype(float), places, ends), shape=(len(lines), width))
    matrix.sum_duplicates()
    return matrix
