"""One plan being annealed, with the prices that steer it back to the rules."""

import numpy as np

from rmtp.heuristics.search.anneal import MOVE_WEIGHTS, anneal
from rmtp.heuristics.search.convert import empty_state
from rmtp.heuristics.search.records import Problem, State

_VALID_SHARE = 0.3
"""Prices rise while fewer iterations than this end on a valid plan, and fall back otherwise."""
_MAX_STRICTNESS = 1e3


class Chain:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem = problem
        self.state = empty_state(problem)
        self.best = empty_state(problem)
        self._backup = empty_state(problem)
        self._random = random
        self._strictness = 1.0
        weights = np.array(list(MOVE_WEIGHTS.values()))
        self.state.moves["weight"][: len(weights)] = weights / weights.sum()
        self.state.knobs[:9] = [1, 0.5, 1.5, 0.5, 2, 0.3, 3, 4, 1.5]

    @property
    def best_cost(self) -> float:
        return float(self.best.totals.cost)

    def run(self, heat: float, iterations: int) -> None:
        """Anneal at `heat` times the cost of a typical small change."""
        self._set_prices()
        temperature = heat * self.problem.step_cost
        seed = int(self._random.integers(2**32))
        valid = anneal(
            self.problem, self.state, self._backup, self.best, temperature, iterations, seed
        )
        factor = 1.3 if valid < _VALID_SHARE * iterations else 1 / 1.1
        self._strictness = min(max(1.0, self._strictness * factor), _MAX_STRICTNESS)

    def take(self, source: State) -> None:
        """Go on from another plan."""
        copy_state(self.problem, source, self.state)

    def _set_prices(self) -> None:
        problem, prices = self.problem, self.state.prices
        step = self._strictness * problem.step_cost
        extra_round = problem.shift_cost + 3 * problem.compartment_cost + 10 * problem.step_cost
        prices.truck = self._strictness * extra_round
        prices.milk = 4 * prices.truck / problem.small_load
        prices.farm = step
        prices.minute = step / 10


def copy_state(problem: Problem, source: State, target: State) -> None:
    """What `edits.copy_plan` does, at NumPy's speed."""
    totals = target["totals"] = source["totals"]
    rows = {
        "visits": totals["visits"],
        "rounds": totals["rounds"],
        "shifts": totals["shifts"],
        "farms": problem["nodes"],
        "rounds_of_kind": problem["kind_count"],
    }
    for table, count in rows.items():
        target[table][:count] = source[table][:count]
