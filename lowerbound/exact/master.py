"""Column generation: look for the prices that give an outline its best bound."""

import highspy
import numpy as np

from rmtp.lowerbound.exact.outline import ceiling
from rmtp.lowerbound.exact.relaxation import COST, LOAD, Pricing, Relaxation
from rmtp.model.arrays import Floats
from rmtp.model.control import Control

CONVERGED = 1e-5
MAX_ITERATIONS = 200
PRIMAL_SIMPLEX = 4
STATS = {"it": 0}


def best_pricing(
    relaxation: Relaxation, known: Floats, enough: float, control: Control
) -> tuple[Pricing, Floats]:
    """Start from the `known` rounds, and stop early at a bound of `enough`.

    Also returns the rounds that were nearly worth using, as a start for similar outlines.
    """
    master = _Master(relaxation)
    master.add([known] * len(relaxation.bays))
    fixed = relaxation.outline.shifts * relaxation.arrays.shift_cost
    best = None
    for _ in range(MAX_ITERATIONS):
        STATS["it"] += 1
        value, duals = master.solve()
        pricing, promising = relaxation.price(duals)
        if best is None or pricing.bound > best.bound:
            best = pricing
        if best.bound >= min(enough, (fixed + value) * (1 - CONVERGED)) or control.expired():
            break
        master.add(promising)
    assert best is not None
    return best, master.useful_rounds()


class _Master:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.rounds: list[Floats] = []
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        least = relaxation.least
        most = np.where(relaxation.exact, least, np.inf)
        self.highs.addRows(len(least), least, most, 0, np.zeros(len(least)), [], [])
        self._add_columns(relaxation.time_cost, relaxation.of_times.T)
        # Any row may be broken at a price, so there are always duals.
        penalty = 10 * ceiling(relaxation.outline, relaxation.arrays, relaxation.tables)
        self._add_columns(np.full(len(least), penalty), np.eye(len(least)))
        self.first_round = self.highs.getNumCol()

    def add(self, by_bay: list[Floats]) -> None:
        weights = self.relaxation.of_rounds
        columns = np.vstack([rounds @ weights[bay].T for bay, rounds in enumerate(by_bay)])
        self.rounds.append(np.vstack(by_bay))
        self._add_columns(self.rounds[-1][:, COST], columns)

    def _add_columns(self, costs: Floats, columns: Floats) -> None:
        column, row = np.nonzero(columns)
        count = len(costs)
        starts = np.searchsorted(column, np.arange(count))
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self.highs.addCols(count, costs, lower, upper, len(row), starts, row, columns[column, row])

    def solve(self) -> tuple[float, Floats]:
        self.highs.run()
        solution = self.highs.getSolution()
        if not solution.dual_valid:
            return 0.0, np.zeros(len(self.relaxation.least))
        return self.highs.getObjectiveValue(), np.nan_to_num(solution.row_dual)

    def useful_rounds(self) -> Floats:
        reduced = np.array(self.highs.getSolution().col_dual[self.first_round :])
        cheapest = np.argsort(reduced)[: 10 * len(self.relaxation.arrays.supply)]
        return np.unique(np.vstack(self.rounds)[cheapest], axis=0)
