"""One plan being annealed, with the prices that steer it back to the rules."""

import math
import time
from collections.abc import Callable

import numpy as np

from rmtp.heuristics.search.anneal import MOVE_WEIGHTS, anneal
from rmtp.heuristics.search.convert import empty_state
from rmtp.heuristics.search.records import Problem, State

_VALID_SHARE = 0.3
"""Prices rise while fewer iterations than this end on a valid plan, and fall back otherwise."""
_MAX_STRICTNESS = 1e3
_SLICE_SECONDS = 0.03


class Chain:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem = problem
        self.state = empty_state(problem)
        self.best = empty_state(problem)
        self._backup = empty_state(problem)
        self._random = random
        self._strictness = 1.0
        self._scored = 0
        self._slice = 1
        weights = np.cumsum(list(MOVE_WEIGHTS.values()))
        self.state.move_shares[: len(weights)] = weights / weights[-1]

    @property
    def best_cost(self) -> float:
        return float(self.best.totals.cost)

    @property
    def mean_score(self) -> float:
        """Cost and penalties, averaged since `forget_scores`: any one plan's is mostly noise."""
        return self.state.score_sum / self._scored if self._scored else math.inf

    def forget_scores(self) -> None:
        self.state.score_sum, self._scored = 0.0, 0

    def compile(self) -> None:
        anneal(self.problem, self.state, self._backup, self.best, 0.0, 0)

    def run(self, heat: float, iterations: int, is_over: Callable[[], bool] = lambda: False) -> int:
        """Anneal at `heat` times the cost of a typical small change. Count the iterations made."""
        self._set_prices()
        state, temperature = self.state, heat * float(self.problem.step_cost)
        state.random_bits = self._random.integers(1, 2**32)
        state.valid_iterations = done = 0
        # Slices keep the deadline and Ctrl-C in reach. Their length does not affect the result.
        while done < iterations and not is_over():
            started = time.monotonic()
            count = min(self._slice, iterations - done)
            anneal(self.problem, state, self._backup, self.best, temperature, count)
            done += count
            speed = count / max(1e-6, time.monotonic() - started)
            self._slice = max(1, min(int(speed * _SLICE_SECONDS), 30 * self._slice))
        self._scored += done
        factor = 1.3 if state.valid_iterations < _VALID_SHARE * done else 1 / 1.1
        self._strictness = min(max(1.0, self._strictness * factor), _MAX_STRICTNESS)
        return done

    def take(self, source: State) -> None:
        """Go on from another plan."""
        copy_state(self.problem, source, self.state)

    def return_to_best(self) -> None:
        if self.best_cost < math.inf:
            self.take(self.best)

    def _set_prices(self) -> None:
        problem, prices = self.problem, self.state.prices
        step = self._strictness * problem.step_cost
        extra_round = problem.shift_cost + 3 * problem.compartment_cost + 10 * problem.step_cost
        prices.truck = self._strictness * extra_round
        prices.milk = 4 * prices.truck / min(problem.small_load, problem.total_supply or 1.0)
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
