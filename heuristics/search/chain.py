"""One plan being annealed, with the prices that steer it back to the rules."""

import math
import time
from collections.abc import Callable

import numpy as np

from rmtp.heuristics.search.anneal import anneal
from rmtp.heuristics.search.cooling import QUENCH, WARM, heat_at
from rmtp.heuristics.search.edits import copy_plan
from rmtp.heuristics.search.evaluation import merit
from rmtp.heuristics.search.moves import move_shares
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.route_moves import drop_stop
from rmtp.heuristics.search.state import State, empty_state
from rmtp.heuristics.search.trial_fleets import draw_fleet, with_fleet
from rmtp.heuristics.search.trips import forget_trips
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.references import by_reference

_VALID_SHARE = 0.3
"""Prices rise while fewer iterations than this end on a valid plan, and fall back otherwise."""
_MAX_STRICTNESS = 1e3
_MINUTE_PRICE = 0.1
_TIGHT_FARM_SHARE, _TIGHT_MINUTE_SHARE = 0.1, 0.3
"""Of the usual prices. With a tight fleet, the way between two good plans is through late ones."""
_SLICE_SECONDS = 0.03
_CROSSOVER_SHARE = 0.03
_TRIAL_SHARE = 0.75
_KICK_CHANCE = 0.5
_KICK_HEATS = np.geomspace(0.5, 1000, 12).tolist()


class Chain:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem = problem
        self.state = empty_state(problem)
        self.best = empty_state(problem)
        tables = problem, self.state, empty_state(problem), self.best
        self._references = [by_reference(each) for each in tables]
        self._donor = self._references[-1]
        self._shares = move_shares(problem)
        self._random = random
        self._strictness = 1.0
        self._minute_price = _MINUTE_PRICE
        self._boldness = 1.0
        self._scored = 0
        self._slice = 1

    @property
    def best_merit(self) -> float:
        return float(merit(self.problem, self.best))

    @property
    def result(self) -> State:
        """Its best plan. On a small day, failing that, the near miss at which it ended."""
        is_near_miss = self.best_merit == math.inf and self.state.totals.shifts > 0
        return self.state if is_near_miss and self.problem.is_small else self.best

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
            self._minute_price = _MINUTE_PRICE * 5 ** self._random.uniform(-1, 2.2)

    def compile(self) -> None:
        self._anneal(self._shares, 0.0, 0)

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
            self._anneal(self._shares, temperature, count)
            done += count
            speed = count / max(1e-6, time.monotonic() - started)
            self._slice = max(1, min(int(speed * _SLICE_SECONDS), 30 * self._slice))
        self._scored += done
        factor = 1.3 if counters.valid_iterations < _VALID_SHARE * done else 1 / 1.1
        self._strictness = min(max(1.0, self._strictness * factor), _MAX_STRICTNESS)
        return done

    def cool(self, hot: float, iterations: int, is_over: Callable[[], bool]) -> int:
        """A whole cooling, in steps of which the last is the quench. Count the iterations made."""
        steps, done = round(1 / QUENCH), 0
        for step in range(1, steps + 1):
            if step == steps:
                self.return_to_best()
            heat = heat_at((step - 0.5) / steps, hot)
            done += self.run(heat, iterations * step // steps - done, is_over)
        return done

    def try_fleet(
        self, hot: float, iterations: int, is_over: Callable[[], bool], *, near: State
    ) -> int:
        """Cool the plan `near` with another mix of trucks, and only then pay for their hire."""
        fleet = draw_fleet(self.problem, near, self._random)
        trial = Chain(with_fleet(self.problem, fleet), self._random)
        trial.take(near)
        trial.state.fleets["lined_up"] = fleet
        done = trial.cool(hot, round(_TRIAL_SHARE * iterations), is_over)
        trial.return_to_best()
        self.take(trial.state)
        return done + self.cool(WARM, iterations - done, is_over)

    def drop_needless_stops(self) -> None:
        """Try twice to do without each empty stop and each split of the best plan."""
        self.return_to_best()
        self._set_prices(_MAX_STRICTNESS)
        sweeps = 2 * int(self.state.totals.visits)
        self._anneal(move_shares(self.problem, drop_stop), 0.0, sweeps)

    def take(self, source: State) -> None:
        """Go on from another plan."""
        copy_plan(source, self.state)
        forget_trips(self.state)

    def breed(self, parent: State, donor: State) -> None:
        """Start afresh from `parent`, with a move that borrows from `donor`."""
        self.take(parent)
        self.best.totals.cost = math.inf
        self._donor = by_reference(donor)
        self._shares = move_shares(self.problem, crossover=_CROSSOVER_SHARE)
        if self._random.random() < _KICK_CHANCE:
            self._kick(parent.totals.cost)

    def _kick(self, cost: float) -> None:
        """Borrow at once. The heat rises until a loan is accepted, which favours one that fits."""
        self._set_prices(self._strictness)
        shares = move_shares(self.problem, crossover=1.0)
        for heat in _KICK_HEATS:
            if math.isclose(self.state.totals.cost, cost):
                self._anneal(shares, heat * self.problem.step_cost, 4)
        if self.best.totals.cost >= cost * (1 - 1e-9):
            self.best.totals.cost = math.inf  # Or the quench would go back to the parent.

    def return_to_best(self) -> None:
        if self.best_merit < math.inf:
            self.take(self.best)

    def _anneal(self, shares: Floats, temperature: float, iterations: int) -> None:
        anneal(*self._references, self._donor, shares, temperature, iterations)

    def _set_prices(self, strictness: float) -> None:
        problem, prices = self.problem, self.state.prices
        step, fixed = strictness * problem.step_cost, problem.day.fixed_cost.max()
        extra_round = problem.day.shift_cost + 3 * problem.compartment_cost + 10 * problem.step_cost
        prices.truck = strictness * (extra_round + fixed + problem.move_price)
        prices.milk = 4 * prices.truck / min(problem.small_load, problem.total_supply or 1.0)
        prices.farm = step + strictness * problem.move_price
        prices.minute = step * self._minute_price
        if problem.has_tight_fleet:
            prices.farm *= _TIGHT_FARM_SHARE
            prices.minute *= _TIGHT_MINUTE_SHARE
            # Or each minute late would hire a truck, and no move could pass by way of lateness.
            self.state.totals.patience = 1 / prices.minute
        # Or a dear minute would be saved by a truck that is not there, which guides nowhere.
        prices.truck *= max(1.0, self._minute_price / _MINUTE_PRICE)
