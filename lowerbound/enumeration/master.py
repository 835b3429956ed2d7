"""Column generation: look for the prices that give an outline its best bound."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.outline import ceiling
from rmtp.lowerbound.enumeration.relaxation import COST, Pricing, Relaxation
from rmtp.model.control import Control
from rmtp.model.highs import PRIMAL_SIMPLEX, new_highs
from rmtp.model.numeric.arrays import Floats, Ints

CONVERGED = 1e-5
MAX_ITERATIONS = 200
SPREAD = 0.003
"""New rounds are drawn from those within this share of the plan's cost of the best one."""
KEPT_FOR_EACH_FARM = 15


class Mixture(NamedTuple):
    """A solution of the relaxation. It guides the search, and no bound rests on it."""

    rounds: Floats
    bay: Ints
    weight: Floats
    starts: Floats
    useful_rounds: Floats
    """The rounds that are used or nearly so, as a start for similar outlines."""


def best_pricing(
    relaxation: Relaxation, known: Floats | None, enough: float, control: Control
) -> tuple[Pricing, Mixture]:
    """Start from the `known` rounds, and stop early at a bound of `enough`."""
    master = _Master(relaxation)
    if known is None:
        known = np.zeros((0, relaxation.features.count))
    promising = [relaxation.admitted(bay, known) for bay in range(len(relaxation.bays))]
    fixed = relaxation.outline.shifts * relaxation.arrays.shift_cost
    best = Pricing(-np.inf, [], [], 0.0)
    for _ in range(MAX_ITERATIONS):
        master.add(promising)
        value, duals = master.solve()
        pricing, promising = relaxation.price(duals, SPREAD * (fixed + value))
        best = max(best, pricing, key=lambda pricing: pricing.bound)
        if best.bound >= min(enough, (fixed + value) * (1 - CONVERGED)) or control.expired():
            break
        if not any(map(len, promising)):
            break
    return best, master.mixture()


class _Master:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.rounds: list[Floats] = []
        self.highs = new_highs(threads=1, presolve="off")
        least = relaxation.least
        most = np.where(relaxation.exact, least, np.inf)
        self.highs.addRows(len(least), least, most, 0, np.zeros(len(least)), [], [])
        self._add_columns(relaxation.time_cost, relaxation.of_times.T)
        # Any row may be broken at a price, so there are always duals.
        penalty = 10 * ceiling(relaxation.outline, relaxation.arrays)
        self._add_columns(np.full(len(least), penalty), np.eye(len(least)))
        self.first_round = self.highs.getNumCol()

    def add(self, by_bay: list[Floats]) -> None:
        weights = self.relaxation.of_rounds
        columns = np.vstack([rounds @ weights[bay].T for bay, rounds in enumerate(by_bay)])
        self.rounds += by_bay
        self._add_columns(np.vstack(by_bay)[:, COST], columns)

    def _add_columns(self, costs: Floats, columns: Floats) -> None:
        column, row = np.nonzero(columns)
        count = len(costs)
        starts = np.searchsorted(column, np.arange(count))
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self.highs.addCols(count, costs, lower, upper, len(row), starts, row, columns[column, row])

    def solve(self) -> tuple[float, Floats]:
        self.highs.run()
        self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        solution = self.highs.getSolution()
        if not solution.dual_valid:
            return 0.0, np.zeros(len(self.relaxation.least))
        return self.highs.getObjectiveValue(), np.nan_to_num(solution.row_dual)

    def mixture(self) -> Mixture:
        solution, rounds = self.highs.getSolution(), np.vstack(self.rounds)
        values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
        batches = np.arange(len(self.rounds))
        bay = np.repeat(batches % len(self.relaxation.bays), [len(batch) for batch in self.rounds])
        weight = values[self.first_round :]
        used = np.flatnonzero(weight > 1e-6)
        kept = KEPT_FOR_EACH_FARM * len(self.relaxation.arrays.supply)
        cheapest = rounds[np.argsort(reduced[self.first_round :])[:kept]]
        distinct = list({row.tobytes(): index for index, row in enumerate(cheapest)}.values())
        starts = values[: self.relaxation.stages]
        return Mixture(rounds[used], bay[used], weight[used], starts, cheapest[distinct])
