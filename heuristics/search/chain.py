"""One plan being annealed, with the prices that steer it back to the rules."""

import math
import time
from collections.abc import Callable

import numpy as np

from rmtp.heuristics.search.anneal import anneal
from rmtp.heuristics.search.edits import copy_plan
from rmtp.heuristics.search.evaluation import merit
from rmtp.heuristics.search.moves import move_shares
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.route_moves import drop_stop
from rmtp.heuristics.search.state import State, empty_state
from rmtp.heuristics.search.trips import forget_trips
from rmtp.model.numeric.references import by_reference

_VALID_SHARE = 0.3
"""Prices rise while fewer iterations than this end on a valid plan, and fall back otherwise."""
_MAX_STRICTNESS = 1e3
_SLICE_SECONDS = 0.03


class Chain:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem = problem
        self.state = empty_state(problem)
        self.best = empty_state(problem)
        tables = problem, self.state, empty_state(problem), self.best
        self._references = [by_reference(each) for each in tables]
        self._shares = move_shares(problem)
        self._random = random
        self._strictness = 1.0
        self._minute_price = 0.1
        self._boldness = 1.0
        self._scored = 0
        self._slice = 1

    @property
    def best_merit(self) -> float:
        return float(merit(self.problem, self.best))

    @property
    def mean_score(self) -> float:
        """Cost and penalties, averaged since `forget_scores`: any one plan's is mostly noise."""
        return self.state.counters.score_sum / self._scored if self._scored else math.inf

    def forget_scores(self) -> None:
        self.state.counters.score_sum, self._scored = 0.0, 0

    def vary(self) -> None:
        """On a small day, differ from other chains in heat and in the price of lateness."""
        if self.problem.is_small:
            self._boldness = 10 ** self._random.random()
            self._minute_price *= 5 ** self._random.uniform(-1, 1)

    def compile(self) -> None:
        anneal(*self._references, self._shares, 0.0, 0)

    def run(self, heat: float, iterations: int, is_over: Callable[[], bool] = lambda: False) -> int:
        """Anneal at `heat` times the cost of a typical small change. Count the iterations made."""
        self._set_prices(self._strictness)
        counters, temperature = self.state.counters, heat * self.problem.step_cost
        temperature *= self._boldness ** min(1.0, heat)
        if self.problem.is_small and self.best_merit == math.inf:
            temperature *= self._strictness  # Or rising prices would freeze it on a broken plan.
        counters.random_bits = int(self._random.integers(1, 2**32))
        counters.valid_iterations = done = 0
        # Slices keep the deadline and Ctrl-C in reach. Their length does not affect the result.
        while done < iterations and not is_over():
            started = time.monotonic()
            count = min(self._slice, iterations - done)
            anneal(*self._references, self._shares, temperature, count)
            done += count
            speed = count / max(1e-6, time.monotonic() - started)
            self._slice = max(1, min(int(speed * _SLICE_SECONDS), 30 * self._slice))
        self._scored += done
        factor = 1.3 if counters.valid_iterations < _VALID_SHARE * done else 1 / 1.1
        self._strictness = min(max(1.0, self._strictness * factor), _MAX_STRICTNESS)
        return done

    def drop_needless_stops(self) -> None:
        """Try twice to do without each empty stop and each split of the best plan."""
        self.return_to_best()
        self._set_prices(_MAX_STRICTNESS)
        sweeps = 2 * int(self.state.totals.visits)
        anneal(*self._references, move_shares(self.problem, drop_stop), 0.0, sweeps)

    def take(self, source: State) -> None:
        """Go on from another plan."""
        copy_plan(source, self.state)
        forget_trips(self.state)

    def return_to_best(self) -> None:
        if self.best_merit < math.inf:
            self.take(self.best)

    def _set_prices(self, strictness: float) -> None:
        problem, prices = self.problem, self.state.prices
        step, fixed = strictness * problem.step_cost, problem.day.fixed_cost.max()
        extra_round = problem.day.shift_cost + 3 * problem.compartment_cost + 10 * problem.step_cost
        prices.truck = strictness * (extra_round + fixed + problem.move_price)
        prices.milk = 4 * prices.truck / min(problem.small_load, problem.total_supply or 1.0)
        prices.farm = step + strictness * problem.move_price
        prices.minute = step * self._minute_price
