"""The search on a day whose milk does not fit: leave as little as it can, and then cost little."""

import math

import numpy as np

from rmtp.heuristics.search.chain import Chain
from rmtp.heuristics.search.convert import from_plan, to_plan
from rmtp.heuristics.search.edits import copy_plan
from rmtp.heuristics.search.problem import Problem, build_problem
from rmtp.heuristics.search.state import State, empty_state
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.plan import Plan

_COOLINGS, _STEPS = 12, 40
_STRICTNESS = 100.0
_HOT, _COLD = 3 * _STRICTNESS, 0.05


class _LeavingChain(Chain):
    """Milk is dear, and any other breach is dearer than the milk that it could bring in."""

    def _set_prices(self, strictness: float) -> None:
        super()._set_prices(_STRICTNESS)
        prices = self.state.prices
        prices.truck = prices.minute = 10 * prices.milk * self.problem.large_load
        prices.farm = self.problem.step_cost
        self.state.totals.patience = 0.0


def compile_search(day: Day) -> None:
    Chain(build_problem(to_arrays(day)), np.random.default_rng(0)).compile()


def leave_least(day: Day, start: Plan, control: Control, seed: int) -> Plan | None:
    """The best state that broke no rule but `supply`. It ends by itself, or at the deadline."""
    problem = build_problem(to_arrays(day))
    chain = _LeavingChain(problem, np.random.default_rng(seed))
    chain.take(from_plan(day, problem, start))
    best, best_rank = empty_state(problem), (math.inf, math.inf)
    for cooling in range(_COOLINGS):
        batch = (1 + cooling) * (20 + 2 * len(day.farms))
        for heat in np.geomspace(_HOT, _COLD, _STEPS).tolist():
            chain.run(heat, batch, control.expired)
            if (rank := _rank(problem, chain.state)) < best_rank:
                best_rank = rank
                copy_plan(chain.state, best)
        if control.expired() or chain.best_merit < math.inf:
            break
    if chain.best_merit < math.inf:
        return to_plan(day, problem, chain.best)
    if best_rank[0] == math.inf:
        return None
    collected = (problem.day.supply - best.farms["left"]).clip(min=0)
    return to_plan(day, problem._replace(day=problem.day._replace(supply=collected)), best)


def _rank(problem: Problem, state: State) -> tuple[float, float]:
    totals = state.totals
    if totals.trucks_short or totals.unpacked or totals.minutes_late:
        return math.inf, math.inf
    return round(totals.milk_left / problem.total_supply, 9), totals.cost
