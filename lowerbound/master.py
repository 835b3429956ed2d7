"""The restricted master LP, on HiGHS. Its value is never used as a bound; only its duals are."""

from typing import NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rmtp.model.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, new_highs
from rmtp.model.numeric.arrays import Floats

Mask = NDArray[np.bool_]
Matrix: TypeAlias = Floats | sparse.csr_array

_DEVEX = 1


class MasterSolution(NamedTuple):
    value: float
    duals: Floats
    amounts: Floats
    """Of each column."""
    reduced_costs: Floats
    slack: float
    """How much the artificial columns are used."""


class RestrictedMaster:
    """Minimise the cost of columns, each taken in any amount from 0 up, within the rows' limits.

    Each row has two artificial columns, so the LP always has a solution. Their costs confine the
    row's dual to a box, which also keeps the duals from swinging. Set it before the first solve.
    """

    def __init__(self, cost_unit: float = 1.0) -> None:
        """HiGHS sees costs as multiples of `cost_unit`, so that its tolerances suit any money."""
        self._cost_unit = cost_unit
        self._is_artificial = np.empty(0, dtype=bool)
        self._rows_changed = False
        self._lp = new_highs(threads=1, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)

    def add_rows(self, lower: Floats, upper: Floats, entries: Matrix | None = None) -> None:
        """`entries` has a line for each new row, with its weight for each column so far."""
        first, count = self._lp.getNumRow(), len(lower)
        starts, columns, weights = _compressed(np.zeros((count, 0)) if entries is None else entries)
        places = np.flatnonzero(~self._is_artificial)[columns]
        self._lp.addRows(count, lower, upper, len(weights), starts, places, weights)
        rows, signs = np.repeat(np.arange(first, first + count), 2), np.tile([1.0, -1.0], count)
        self._add(np.zeros(2 * count), np.arange(2 * count), rows, signs, is_artificial=True)
        self._rows_changed = True

    def add_columns(self, costs: Floats, entries: Matrix) -> None:
        """`entries` has a line for each new column, with its weight in each row."""
        self._add(costs, *_compressed(entries), is_artificial=False)

    def _add(self, costs: Floats, *matrix: np.ndarray, is_artificial: bool) -> None:
        count = len(costs)
        limits = np.zeros(count), np.full(count, np.inf)
        self._lp.addCols(count, costs / self._cost_unit, *limits, len(matrix[-1]), *matrix)
        self._is_artificial = np.append(self._is_artificial, np.full(count, is_artificial))

    def drop_rows(self, dropped: Mask) -> None:
        self._drop(np.flatnonzero(self._is_artificial)[np.repeat(dropped, 2)])
        self._lp.deleteRows(int(dropped.sum()), np.flatnonzero(dropped))

    def drop_columns(self, dropped: Mask) -> None:
        self._drop(np.flatnonzero(~self._is_artificial)[dropped])

    def _drop(self, places: np.ndarray) -> None:
        self._lp.deleteCols(len(places), places)
        self._is_artificial = np.delete(self._is_artificial, places)

    def basic_rows(self) -> Mask:
        return _is_basic(self._lp.getBasis().row_status)

    def basic_columns(self) -> Mask:
        return _is_basic(self._lp.getBasis().col_status)[~self._is_artificial]

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        self._lp.changeRowsBounds(len(lower), np.arange(len(lower)), lower, upper)
        self._rows_changed = True

    def confine_duals(self, least: Floats, most: Floats) -> None:
        costs = np.column_stack([most, -least]).ravel() / self._cost_unit
        self._lp.changeColsCost(len(costs), np.flatnonzero(self._is_artificial), costs)

    def solve(self, seconds: float) -> MasterSolution | None:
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
        amounts = np.array(solution.col_value)
        return MasterSolution(
            value=self._lp.getObjectiveValue() * self._cost_unit,
            duals=np.array(solution.row_dual) * self._cost_unit,
            amounts=amounts[~self._is_artificial],
            reduced_costs=np.array(solution.col_dual)[~self._is_artificial] * self._cost_unit,
            slack=float(amounts[self._is_artificial].sum()),
        )

    def probe(self, row: int, lower: float, upper: float, pivots: int) -> float:
        """The value that a few dual pivots reach from the last optimum, if one row is narrowed."""
        lp = self._lp
        basis, (_, *limits, _) = lp.getBasis(), lp.getRow(row)
        lp.changeRowBounds(row, max(lower, limits[0]), min(upper, limits[1]))
        lp.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        lp.setOptionValue("simplex_iteration_limit", pivots)
        lp.run()
        value = lp.getObjectiveValue() * self._cost_unit
        lp.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        lp.changeRowBounds(row, *limits)
        lp.setBasis(basis)
        return value


def _compressed(matrix: Matrix) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Where each line starts, and the place and value of each entry that is not zero."""
    if not isinstance(matrix, np.ndarray):
        return matrix.indptr, matrix.indices, matrix.data
    lines, places = np.nonzero(matrix)
    return np.searchsorted(lines, np.arange(len(matrix))), places, matrix[lines, places]


def _is_basic(statuses: list[highspy.HighsBasisStatus]) -> Mask:
    return np.array([status == highspy.HighsBasisStatus.kBasic for status in statuses], dtype=bool)
