"""Column generation. The master only proposes duals; the bound is always their Lagrangian value."""

import copy
import math
from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.branch_and_price.pool import Pool, Solution
from rmtp.lowerbound.branch_and_price.rows import FIRM_ROWS, ONE_TANK, Row, crowded_cell_rows
from rmtp.lowerbound.pricing.round_subproblem import Subproblem
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import Floats

_SMOOTHING = 0.4
"""The weight of the best duals so far in those that are priced next (Wentges smoothing)."""
_BOX = 0.03
"""How far a dual may stray from the best so far, as a share of a farm's usual price."""
_WIDEST_BOX = 1e7
_TRUSTED = 0.9
"""A step that gains this share of what the master promised shows that the box can widen."""
_FIRM = 1000
"""How much wider the box is for rows that the master must not break."""
_EXACT_EVERY = 20
_AFFORDABLE = 4
"""Exact pricing may steer too, if it takes at most this many times the labels of the heuristic."""
_ROUNDING = 1e-12


class Progress(NamedTuple):
    bound: float
    duals: Floats
    """The most promising so far."""
    solution: Solution


class Goal(NamedTuple):
    cutoff: float
    """A bound that is high enough."""
    tolerance: float
    """A distance between the bound and the master's value that is small enough."""
    needs_proof: bool = True
    """If not, the estimate of heuristic pricing may stand for the bound in that distance."""
    is_at_root: bool = False


class ColumnGeneration:
    def __init__(self, pool: Pool, subproblem: Subproblem) -> None:
        self.pool = pool
        self.subproblem = subproblem
        self._unproved = 0
        self._labels = {False: 0, True: 0}
        """Of the last heuristic pricing, and of the last exact one."""

    def fork(self) -> "ColumnGeneration":
        """Another that can run at the same time."""
        subproblem = copy.copy(self.subproblem)
        subproblem.pricing = subproblem.pricing.fork()
        return ColumnGeneration(self.pool.fork(), subproblem)

    def run(self, duals: Floats, goal: Goal, control: Control) -> Iterator[Progress]:
        """Heuristic pricing steers, and exact pricing now and then turns its estimate to proof.

        Whenever the bound has risen, its duals are those that were priced last.
        """
        bound, best = -math.inf, self._admissible(duals)
        estimate, _ = self._price(best, exact=False)
        box, smoothing, exact = _BOX, _SMOOTHING, False
        while solution := self._solve_master(best, box, control):
            best = self._admissible(best)
            converged = solution.value - estimate <= goal.tolerance
            if converged and not solution.is_real and box < _WIDEST_BOX:
                converged, box = False, 4 * box
            is_due = (converged and goal.needs_proof) or self._unproved >= _EXACT_EVERY
            if not exact and (is_due or estimate >= goal.cutoff):
                estimate, added = self._price(best, exact=True)
                bound = max(bound, estimate)
                exact = converged and self._labels[True] <= _AFFORDABLE * self._labels[False]
                converged &= solution.value - bound <= 2 * goal.tolerance or not added
            yield Progress(bound, best, solution)
            if converged or bound >= goal.cutoff or control.expired():
                return
            self.pool.tidy_columns()
            trial = self._admissible(smoothing * best + (1 - smoothing) * solution.duals)
            value, added = self._price(trial, exact)
            promised = (1 - smoothing) * (solution.value - estimate)
            box = _next_box(box, value - estimate, math.inf if solution.is_real else promised)
            if value > estimate:
                estimate, best = value, trial
            elif not (added or smoothing):
                estimate = solution.value  # Nothing is left to find, so stop.
            if exact and value > bound:
                bound = value
                yield Progress(bound, trial, solution)
            smoothing = _SMOOTHING if added else 0.0

    def _price(self, duals: Floats, exact: bool) -> tuple[float, int]:
        """The Lagrangian value of these duals, and how many new columns they gave."""
        pool = self.pool
        # The subproblem keeps shifts apart by itself, which is at least as strong as any dual.
        duals = np.where([row.name[0] == ONE_TANK for row in pool.rows], 0.0, duals)
        limits = np.select([duals > 0, duals < 0], [pool.lower, pool.upper])
        prices = pool.prices(duals)
        priced = self.subproblem.price(prices, pool.shift_counts, exact)
        self._labels[exact] = self.subproblem.pricing.labels_used
        self._unproved = 0 if exact else self._unproved + 1
        value = float(pool.constant.sum()) + float(duals @ limits) + priced.least
        for truck, price in zip(pool.space.day.types, prices.trucks, strict=True):
            value += truck.trucks * min(truck.fixed_cost - float(price), 0.0)
        # Large duals cancel in that sum, and their rounding must not lift it.
        value -= _ROUNDING * float(np.abs(duals) @ np.maximum(np.abs(limits), 1))
        return value, pool.add_columns(priced.columns)

    def _admissible(self, duals: Floats) -> Floats:
        """Zero for new rows, and for any dual whose sign points at a limit that is not there."""
        duals = np.pad(duals, (0, len(self.pool.rows) - len(duals)))
        limits = np.where(duals > 0, self.pool.lower, self.pool.upper)
        return np.where(np.isfinite(limits), duals, 0.0)

    def probe(
        self, duals: Floats, branches: list[Row], pivots: int, control: Control
    ) -> list[float]:
        """Roughly, how much each of these further limits lifts the master with no new columns."""
        pool = self.pool
        self._confine(duals, _BOX, {branch.name for branch in branches})
        if (solution := pool.solve(control.seconds_left())) is None:
            return [0.0] * len(branches)
        before = solution.value - pool.constant.sum()
        return [
            pool.master.probe(pool.row_number[row.name], row.lower, row.upper, pivots) - before
            for row in branches
        ]

    def _solve_master(self, centre: Floats, box: float, control: Control) -> Solution | None:
        pool = self.pool
        while True:
            self._confine(centre, box)
            solution = pool.solve(control.seconds_left())
            if solution is None:
                if box >= _WIDEST_BOX or control.expired():
                    return None
                box *= 10  # The LP is unbounded if no duals within the box suit all its columns.
            elif not pool.add_rows(crowded_cell_rows(pool.space, solution.totals)):
                return solution

    def _confine(self, centre: Floats, box: float, free: Container[object] = ()) -> None:
        pool = self.pool
        firm = [row.name in free or row.name[0] in FIRM_ROWS for row in pool.rows]
        reach = np.where(firm, _FIRM, 1) * box * pool.farm_price
        centre = self._admissible(centre)
        pool.master.confine_duals(centre - reach, centre + reach)


def _next_box(box: float, gain: float, promised: float) -> float:
    if gain > _TRUSTED * promised:
        return min(2 * box, _WIDEST_BOX)  # Only the box held that step back.
    return max(box / 2, _BOX) if gain < 0 else box
