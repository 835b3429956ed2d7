"""Column generation. The master only proposes duals; the bound is always their Lagrangian value."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.branch_and_price.pool import Pool, Solution
from rmtp.lowerbound.branch_and_price.rows import (
    FIRM_ROWS,
    ONE_TANK,
    SHIFTS,
    Row,
    crowded_cell_rows,
)
from rmtp.lowerbound.pricing.round_subproblem import Subproblem
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import Floats

_SMOOTHING = 0.7
"""The weight of the best duals so far in those that are priced next (Wentges smoothing)."""
_BOX = 0.03
"""How far a dual may stray from the best so far, as a share of a farm's usual price."""
_WIDEST_BOX = 1e7
_TRUSTED = 0.9
"""A step that gains this share of what the master promised shows that the box can widen."""
_FIRM = 1000
"""How much wider the box is for rows that the master must not break."""
_EXACT_EVERY = 20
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


class ColumnGeneration:
    def __init__(self, pool: Pool, subproblem: Subproblem) -> None:
        self.pool = pool
        self.subproblem = subproblem

    def run(self, duals: Floats, goal: Goal, control: Control) -> Iterator[Progress]:
        """Heuristic pricing steers, and exact pricing now and then turns its estimate to proof."""
        pool = self.pool
        bound, best = -math.inf, self._admissible(duals)
        estimate, _ = self._price(best, exact=False)
        box, smoothing, unproved = _BOX, _SMOOTHING, 0
        while solution := self._solve_master(best, box, control):
            best = self._admissible(best)
            converged = solution.value - estimate <= goal.tolerance
            if converged and not solution.is_real and box < _WIDEST_BOX:
                converged, box = False, 4 * box
            unproved += 1
            if converged or estimate >= goal.cutoff or unproved >= _EXACT_EVERY:
                estimate, added = self._price(best, exact=True)
                bound, unproved = max(bound, estimate), 0
                converged &= solution.value - bound <= 2 * goal.tolerance or not added
            yield Progress(bound, best, solution)
            if converged or bound >= goal.cutoff or control.expired():
                return
            pool.tidy_columns(solution.duals)
            trial = self._admissible(smoothing * best + (1 - smoothing) * solution.duals)
            value, added = self._price(trial, exact=False)
            promised = (1 - smoothing) * (solution.value - estimate)
            if not solution.is_real and value - estimate > _TRUSTED * promised:
                box = min(2 * box, _WIDEST_BOX)  # Only the box held that step back.
            elif value < estimate:
                box = max(box / 2, _BOX)
            if value > estimate:
                estimate, best = value, trial
            elif not (added or smoothing):
                estimate = solution.value  # Nothing is left to find, so stop.
            smoothing = _SMOOTHING if added else 0.0

    def _price(self, duals: Floats, exact: bool) -> tuple[float, int]:
        """The Lagrangian value of these duals, and how many new columns they gave."""
        pool = self.pool
        shift_counts = range(1)
        if (number := pool.row_number.get(SHIFTS)) is not None:
            shift_counts = range(int(pool.lower[number]), int(pool.upper[number]) + 1)
        # The subproblem keeps shifts apart by itself, which is at least as strong as any dual.
        duals = np.where([row.name[0] == ONE_TANK for row in pool.rows], 0.0, duals)
        limits = np.select([duals > 0, duals < 0], [pool.lower, pool.upper])
        prices = pool.space.name(pool.prices(duals))
        priced = self.subproblem.price(prices, shift_counts, exact)
        value = float(pool.constant.sum()) + float(duals @ limits) + priced.least
        for truck, price in zip(pool.space.day.types, prices.trucks, strict=True):
            value += truck.trucks * min(truck.fixed_cost - float(price), 0.0)
        # Large duals cancel in that sum, and their rounding must not lift it.
        value -= _ROUNDING * float(np.abs(duals * limits).sum())
        return value, pool.add_columns(priced.columns)

    def _admissible(self, duals: Floats) -> Floats:
        """Zero for new rows, and for any dual whose sign points at a limit that is not there."""
        duals = np.pad(duals, (0, len(self.pool.rows) - len(duals)))
        limits = np.where(duals > 0, self.pool.lower, self.pool.upper)
        return np.where(np.isfinite(limits), duals, 0.0)

    def probe(self, duals: Floats, branch: Row, control: Control) -> Solution | None:
        """The master's solution under a further limit, with no new columns."""
        self._confine(duals, _BOX, branch.name)
        return self.pool.solve(control.seconds_left())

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

    def _confine(self, centre: Floats, box: float, free: object = None) -> None:
        pool = self.pool
        firm = [row.name == free or row.name[0] in FIRM_ROWS for row in pool.rows]
        reach = np.where(firm, _FIRM, 1) * box * pool.farm_price
        centre = self._admissible(centre)
        pool.master.confine_duals(centre - reach, centre + reach)
