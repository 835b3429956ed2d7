"""The revised simplex method, for the restricted master of a node.

A proof takes thousands of LPs of under a hundred rows, each solved only a few times. Loading one
into HiGHS takes longer than solving it here. No bound rests on the result, so nothing here guards
against rounding errors.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.compiled import cached_njit

SMALLEST_PIVOT = 1e-9
OPTIMAL = 1e-11
"""A reduced cost within this share of the largest dual counts as zero."""
PERTURBATION = 1e-9
"""Each inequality is eased by a different amount of this order, so that pivots do not cycle."""
MOST_PIVOTS_FOR_A_ROW = 50

_vectorised = cached_njit(_nrt=False, nogil=True, fastmath={"reassoc", "contract"})


class _Basis(NamedTuple):
    columns: Ints
    amounts: Floats
    inverse: Floats
    duals: Floats
    entering: Floats
    """The column that is about to enter, in terms of those in the basis."""


class Simplex:
    """Minimise the cost of columns, each taken in any amount from 0 up.

    Each row must reach its `least`, and no more if it is `exact`. Missing that by 1 costs
    `penalty`, so there is always a solution. Inside, each row is measured in its `unit`.
    """

    def __init__(self, least: Floats, exact: NDArray[np.bool_], unit: Floats, penalty: float):
        rows = len(least)
        self._unit = unit
        self._first = 2 * rows
        """A shortfall and a surplus for each row come before the caller's columns."""
        self._entries = np.concatenate([np.eye(rows), -np.eye(rows)])
        self._costs = penalty * np.concatenate([unit, exact * unit])
        self._lengths = np.ones(2 * rows)
        limits = least / unit - ~exact * PERTURBATION * (1 + np.arange(rows) / rows)
        start = np.arange(rows) + rows * (limits < 0)
        self._basis = _Basis(start, abs(limits), self._entries[start], *np.zeros((2, rows)))

    def add_columns(self, costs: Floats, entries: Floats) -> None:
        """`entries` has a line for each new column, with its weight in each row."""
        scaled = entries / self._unit
        lengths = np.sqrt(np.einsum("ij,ij->i", scaled, scaled)) + SMALLEST_PIVOT
        self._entries = np.concatenate([self._entries, scaled])
        self._costs = np.concatenate([self._costs, costs])
        self._lengths = np.concatenate([self._lengths, lengths])

    def solve(self) -> tuple[float, Floats]:
        """Go on from the last basis. Returns the cost, and the duals."""
        basis, candidates = self._basis, np.empty(len(self._costs), dtype=np.int64)
        _optimise(self._entries, self._costs, self._lengths, basis, candidates)
        cost = float(self._costs[basis.columns] @ basis.amounts)
        return cost, np.nan_to_num(basis.duals / self._unit, posinf=0.0, neginf=0.0)

    def amounts(self) -> Floats:
        amounts = np.zeros(len(self._costs))
        amounts[self._basis.columns] = self._basis.amounts
        return amounts[self._first :]

    def reduced_costs(self) -> Floats:
        return self._costs[self._first :] - self._entries[self._first :] @ self._basis.duals


@_vectorised
def _optimise(
    entries: Floats,
    costs: Floats,
    lengths: Floats,
    basis: _Basis,
    candidates: Ints,
) -> None:
    """Only the columns that still promise a saving are priced, until none of them is left."""
    rows, count, tolerance = len(basis.columns), 0, 0.0
    for _ in range(MOST_PIVOTS_FOR_A_ROW * rows):
        prices_all = count == 0
        if prices_all:
            count, tolerance = len(costs), OPTIMAL * _find_duals(costs, basis)
        best, steepest, saving, kept = -1, 0.0, 0.0, 0
        for place in range(count):
            column = place if prices_all else candidates[place]
            reduced = costs[column]
            for row in range(rows):
                reduced -= entries[column, row] * basis.duals[row]
            if reduced < -tolerance * lengths[column]:
                candidates[kept], kept = column, kept + 1
                if reduced < steepest * lengths[column]:
                    best, steepest, saving = column, reduced / lengths[column], reduced
        count = kept
        if best < 0 and prices_all:
            return
        if best >= 0 and not _pivot(entries, best, saving, basis):
            return


@_vectorised
def _find_duals(costs: Floats, basis: _Basis) -> float:
    """Returns the size of the largest."""
    for row in range(len(basis.columns)):
        basis.duals[row] = 0.0
    for place in range(len(basis.columns)):
        cost = costs[basis.columns[place]]
        for row in range(len(basis.columns) if cost else 0):
            basis.duals[row] += cost * basis.inverse[place, row]
    largest = 0.0
    for dual in basis.duals:
        largest = max(largest, abs(dual))
    return largest


@_vectorised
def _pivot(entries: Floats, column: int, reduced_cost: float, basis: _Basis) -> bool:
    """Bring the column into the basis. Returns False if nothing limits its amount."""
    inverse, entering, amounts = basis.inverse, basis.entering, basis.amounts
    rows, leaving, step = len(amounts), -1, np.inf
    for place in range(rows):
        weight = 0.0
        for row in range(rows):
            weight += inverse[place, row] * entries[column, row]
        entering[place] = weight
        # The small addition makes the largest pivot win a tie.
        if weight > SMALLEST_PIVOT and amounts[place] + 1e-12 < step * weight:
            leaving, step = place, (amounts[place] + 1e-12) / weight
    if leaving < 0:
        return False
    step, scale = amounts[leaving] / entering[leaving], 1 / entering[leaving]
    pivot_row = inverse[leaving]
    for row in range(rows):
        pivot_row[row] *= scale
        basis.duals[row] += reduced_cost * pivot_row[row]
    for place in range(rows):
        weight, other = entering[place], inverse[place]
        if place != leaving and abs(weight) > 1e-14:
            amounts[place] = max(0.0, amounts[place] - step * weight)
            for row in range(rows):
                other[row] -= weight * pivot_row[row]
    basis.columns[leaving], amounts[leaving] = column, step
    return True
