"""Column generation. The master only proposes duals; the bound is always their Lagrangian value."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.decomposition.master import Master, Solution
from rmtp.lowerbound.decomposition.round_subproblem import Subproblem
from rmtp.lowerbound.decomposition.rows import ALL_MILK, ONE_TANK, SHIFTS, Row, crowded_cell_rows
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
    def __init__(self, master: Master, subproblem: Subproblem) -> None:
        self.master = master
        self.subproblem = subproblem

    def run(self, duals: Floats, goal: Goal, control: Control) -> Iterator[Progress]:
        """Heuristic pricing steers, and exact pricing now and then turns its estimate to proof."""
        master = self.master
        bound, best = -math.inf, self._admissible(duals)
        estimate, _ = self._price(best, exact=False)
        box, smoothing, unproved = _BOX, _SMOOTHING, 0
        while solution := self._solve_master(best, box, control):
            best = self._admissible(best)
            settled = solution.value - estimate <= goal.tolerance
            if settled and not solution.is_real and box < _WIDEST_BOX:
                settled, box = False, 4 * box
            unproved += 1
            if settled or estimate >= goal.cutoff or unproved >= _EXACT_EVERY:
                estimate, added = self._price(best, exact=True)
                bound, unproved = max(bound, estimate), 0
                settled &= solution.value - bound <= 2 * goal.tolerance or not added
            yield Progress(bound, best, solution)
            if settled or bound >= goal.cutoff or control.expired():
                return
            master.tidy_columns(solution.duals)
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
                estimate = solution.value  # Nothing is left to find, so settle.
            smoothing = _SMOOTHING if added else 0.0

    def _price(self, duals: Floats, exact: bool) -> tuple[float, int]:
        """The Lagrangian value of these duals, and how many new columns they gave."""
        master = self.master
        shift_counts = range(1)
        if (number := master.row_number.get(SHIFTS)) is not None:
            shift_counts = range(int(master.lower[number]), int(master.upper[number]) + 1)
        # The subproblem keeps shifts apart by itself, which is at least as strong as any dual.
        duals = np.where([row.name[0] == ONE_TANK for row in master.rows], 0.0, duals)
        limits = np.select([duals > 0, duals < 0], [master.lower, master.upper])
        priced = self.subproblem.price(master.space.name(master.prices(duals)), shift_counts, exact)
        value = master.fixed_cost + float(duals @ limits) + priced.least
        # Large duals cancel in that sum, and their rounding must not lift it.
        value -= _ROUNDING * float(np.abs(duals * limits).sum())
        return value, master.add_columns(priced.columns)

    def _admissible(self, duals: Floats) -> Floats:
        """Zero for new rows, and for any dual whose sign points at a limit that is not there."""
        duals = np.pad(duals, (0, len(self.master.rows) - len(duals)))
        limits = np.where(duals > 0, self.master.lower, self.master.upper)
        return np.where(np.isfinite(limits), duals, 0.0)

    def probe(self, duals: Floats, branch: Row, control: Control) -> Solution | None:
        """The master's solution under a further limit, with no new columns."""
        self._confine(duals, _BOX, branch.name)
        return self.master.solve(control.seconds_left())

    def _solve_master(self, centre: Floats, box: float, control: Control) -> Solution | None:
        master = self.master
        while True:
            self._confine(centre, box)
            solution = master.solve(control.seconds_left())
            if solution is None:
                return None
            if not master.add_rows(crowded_cell_rows(master.space, solution.totals)):
                return solution

    def _confine(self, centre: Floats, box: float, free: object = None) -> None:
        master = self.master
        # The rows for all the milk and all the shifts keep the LP bounded, whatever the box.
        firm = [
            row.name in (SHIFTS, ALL_MILK, free) or row.name[0] == ONE_TANK for row in master.rows
        ]
        reach = np.where(firm, _FIRM, 1) * box * master.farm_price
        centre = self._admissible(centre)
        master.confine_duals(centre - reach, centre + reach)
