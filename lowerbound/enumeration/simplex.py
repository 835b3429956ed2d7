"""The revised simplex method with steepest edges, for the restricted master of a node.

A proof takes thousands of LPs of about a hundred rows, each solved only a few times, and HiGHS is
slow to start on each. No bound rests on the result, so little here guards against rounding errors.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.compiled import cached_njit

SMALLEST_PIVOT = 1e-9
OPTIMAL = 1e-11
"""A reduced cost within this share of the largest dual counts as zero."""
PERTURBATION = 1e-9
"""Each inequality is eased by a different amount of this order, so that pivots do not cycle."""
MOST_PIVOTS_FOR_A_ROW = 20
MOST_RESTARTS = 5

_vectorised = cached_njit(_nrt=False, nogil=True, fastmath={"reassoc", "contract"})


class _Columns(NamedTuple):
    """Each is scaled to a length of 1. Its entries are those from its `starts` to the next."""

    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    entries: Floats
    costs: Floats
    reduced_costs: Floats
    edges: Floats
    """The squared length of the step for one unit of the column, or 0 if that is not yet known."""


class _Basis(NamedTuple):
    columns: Ints
    amounts: Floats
    inverse: Floats
    """By row, and then by place in the basis."""
    duals: Floats
    direction: Floats
    """One column, in terms of those in the basis."""
    pivot_row: Floats
    overlap: Floats
    """By row: the product of the inverse and `direction`."""


class Simplex:
    """Minimise the cost of columns, each taken in any amount from 0 up.

    Each row must reach its `least`, and no more if it is `exact`. Missing that by 1 costs
    `penalty`, so there is always a solution. Inside, each row is measured in its `unit`.
    """

    def __init__(self, least: Floats, exact: NDArray[np.bool_], unit: Floats, penalty: float):
        count = len(least)
        self._unit, self._lengths = unit, np.zeros(0)
        # A shortfall and a surplus for each row come before the caller's columns.
        self._first = 2 * count
        starts = np.arange(2 * count + 1, dtype=np.uint32)
        signs, costs = np.repeat([1.0, -1.0], count), penalty * np.append(unit, exact * unit)
        unknown = np.zeros((2, 2 * count))
        self._columns = _Columns(starts, starts[:-1] % count, signs, costs, *unknown)
        limits = least / unit - ~exact * PERTURBATION * (1 + np.arange(count) / count)
        first = np.arange(count) + count * (limits < 0)
        self._basis = _Basis(first, abs(limits), np.diag(signs[first]), *np.zeros((4, count)))

    def add_columns(self, costs: Floats, entries: Floats) -> None:
        """`entries` has a line for each new column, with its weight in each row."""
        places = np.flatnonzero(entries != 0)
        columns, rows = np.divmod(places.astype(np.uint32), len(self._unit))
        scaled = entries.ravel()[places] / self._unit[rows]
        lengths = np.sqrt(np.bincount(columns, scaled**2, len(costs))) + SMALLEST_PIVOT
        ends = self._columns.starts[-1] + np.searchsorted(columns, np.arange(len(costs)), "right")
        unknown = np.zeros((2, len(costs)))
        new = (ends.astype(np.uint32), rows, scaled / lengths[columns], costs / lengths, *unknown)
        pairs: Iterable[tuple[Any, Any]] = zip(self._columns, new, strict=True)
        self._columns = _Columns(*(np.concatenate(pair) for pair in pairs))
        self._lengths = np.append(self._lengths, lengths)

    def solve(self) -> tuple[float, Floats]:
        """Go on from the last basis. Returns the cost, and the duals."""
        basis = self._basis
        _optimise(self._columns, basis)
        cost = float(self._columns.costs[basis.columns] @ basis.amounts)
        return cost, np.where(np.isfinite(basis.duals), basis.duals / self._unit, 0.0)

    def amounts(self) -> Floats:
        amounts = np.zeros(len(self._columns.costs))
        amounts[self._basis.columns] = self._basis.amounts
        return amounts[self._first :] / self._lengths

    def reduced_costs(self) -> Floats:
        return self._columns.reduced_costs[self._first :] * self._lengths


@_vectorised
def _optimise(columns: _Columns, basis: _Basis) -> None:
    """Each restart works the reduced costs out afresh, without the errors of their updates."""
    pivots = 0
    for _ in range(MOST_RESTARTS):
        tolerance, pivots_before = OPTIMAL * _price(columns, basis), pivots
        while pivots < MOST_PIVOTS_FOR_A_ROW * len(basis.columns):
            entering = _steepest(columns, tolerance)
            if entering < 0 or not _pivot(columns, basis, entering):
                break
            pivots += 1
        if pivots == pivots_before:
            return


@_vectorised
def _price(columns: _Columns, basis: _Basis) -> float:
    """Find the duals, the reduced costs and the new edges. Returns the largest dual's size."""
    largest = 0.0
    for row in range(len(basis.duals)):
        dual = 0.0
        for place in range(len(basis.columns)):
            dual += columns.costs[basis.columns[place]] * basis.inverse[row, place]
        basis.duals[row], largest = dual, max(largest, abs(dual))
    for column in range(len(columns.costs)):
        reduced_cost = columns.costs[column]
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            reduced_cost -= columns.entries[entry] * basis.duals[columns.rows[entry]]
        columns.reduced_costs[column] = reduced_cost
        if columns.edges[column] == 0:
            columns.edges[column] = _find_direction(columns, basis, column)
    return largest


@_vectorised
def _steepest(columns: _Columns, tolerance: float) -> int:
    best, steepest = -1, 0.0
    for column in range(len(columns.costs)):
        saving = max(0.0, -columns.reduced_costs[column] - tolerance)
        if saving * saving > steepest * columns.edges[column]:
            best, steepest = column, saving * saving / columns.edges[column]
    return best


@_vectorised
def _find_direction(columns: _Columns, basis: _Basis, column: int) -> float:
    """Returns the squared length of the column's edge."""
    direction, edge = basis.direction, 1.0
    for place in range(len(direction)):
        direction[place] = 0.0
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        weight, of_row = columns.entries[entry], basis.inverse[columns.rows[entry]]
        for place in range(len(direction)):
            direction[place] += weight * of_row[place]
    for place in range(len(direction)):
        edge += direction[place] * direction[place]
    return edge


@_vectorised
def _pivot(columns: _Columns, basis: _Basis, entering: int) -> bool:
    """Bring a column into the basis. Returns False if nothing limits its amount."""
    edge, direction, amounts = (
        _find_direction(columns, basis, entering),
        basis.direction,
        basis.amounts,
    )
    leaving, step = -1, np.inf
    for place in range(len(amounts)):
        # The small addition makes the largest pivot win a tie.
        if direction[place] > SMALLEST_PIVOT and amounts[place] + 1e-12 < step * direction[place]:
            leaving, step = place, (amounts[place] + 1e-12) / direction[place]
    if leaving < 0:
        return False
    pivot = direction[leaving]
    step = amounts[leaving] / pivot
    for place in range(len(amounts)):
        amounts[place] = max(0.0, amounts[place] - step * direction[place])
    _update_inverse(basis, leaving)
    _update_columns(columns, basis, columns.reduced_costs[entering], edge)
    columns.edges[basis.columns[leaving]] = edge / (pivot * pivot)
    basis.columns[leaving], amounts[leaving] = entering, step
    return True


@_vectorised
def _update_inverse(basis: _Basis, leaving: int) -> None:
    direction = basis.direction
    for row in range(len(direction)):
        of_row, overlap = basis.inverse[row], 0.0
        for place in range(len(direction)):
            overlap += of_row[place] * direction[place]
        factor = of_row[leaving] / direction[leaving] if abs(of_row[leaving]) > 1e-14 else 0.0
        for place in range(len(direction) if factor else 0):
            of_row[place] -= factor * direction[place]
        of_row[leaving] = basis.pivot_row[row] = factor
        basis.overlap[row] = overlap


@_vectorised
def _update_columns(columns: _Columns, basis: _Basis, reduced_cost: float, edge: float) -> None:
    """By the recurrence of Goldfarb and Reid (1977). The two figures are the entering column's."""
    starts, rows, entries = columns.starts, columns.rows, columns.entries
    for column in range(len(columns.costs)):
        ratio = overlap = 0.0
        entry, end = np.uint64(starts[column]), starts[column + 1]
        while entry < end:
            ratio += entries[entry] * basis.pivot_row[rows[entry]]
            overlap += entries[entry] * basis.overlap[rows[entry]]
            entry += np.uint64(1)
        columns.reduced_costs[column] -= reduced_cost * ratio
        updated = columns.edges[column] + ratio * (ratio * edge - 2 * overlap)
        columns.edges[column] = max(updated, 1 + ratio * ratio)
