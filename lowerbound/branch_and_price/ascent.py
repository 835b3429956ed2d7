"""Dual ascent: column generation on the smooth master, as it cools, for large days."""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration, Goal, Progress
from rmtp.lowerbound.branch_and_price.levelling import best_level
from rmtp.lowerbound.branch_and_price.pool import Pool
from rmtp.lowerbound.branch_and_price.rows import ALL_MILK, Row
from rmtp.lowerbound.branch_and_price.smooth_master import SmoothMaster
from rmtp.lowerbound.pricing.completion import Ceiling
from rmtp.lowerbound.pricing.features import Column
from rmtp.lowerbound.pricing.round_pricing import Candidates
from rmtp.lowerbound.pricing.round_subproblem import Subproblem
from rmtp.lowerbound.pricing.shift_subproblem import ShiftSubproblem
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import Floats, Ints

_HOT, _WARM, _COLD = 0.03, 0.006, 0.001
"""Temperatures, as shares of a farm's usual price: at first, while cuts are added, and at last."""
_COOLING, _SLOW_COOLING = 0.9, 0.98
_MARGIN = 2.0
"""Rounds up to so many temperatures above the ceiling are still taken in amounts that matter."""
_SURPRISE = 3.0
"""The duals are settled if pricing finds no round so many temperatures under the ceiling."""
_LEAST_REACH, _USUAL_REACH, _MOST_REACH = 2.0, 32.0, 300.0
_MOST_STEPS = 25
"""At the last temperature of a climb."""
_EXACT_EVERY, _PROOF_EVERY = 4, 10
_SEEDS_PER_NODE = 8


class DualAscent(ColumnGeneration):
    """Climbs on the smooth master while a root gets its cuts. The LP goes on from there.

    An LP over shifts must find each way to put rounds together. So where shifts have no times,
    which are all that the smooth master lacks, it solves the other nodes too.
    """

    def __init__(self, pool: Pool, subproblem: Subproblem, fills_tank: bool) -> None:
        super().__init__(pool, subproblem)
        self._pricing, self._master = subproblem.pricing, SmoothMaster(pool, fills_tank)
        self._needs_lp = not isinstance(subproblem, ShiftSubproblem) or subproblem.times.cells > 1
        self._draw = np.random.default_rng(0)
        self._temperature = _HOT
        self._since_exact = self._since_proof = 0

    def fork(self) -> ColumnGeneration:
        plain = super().fork()
        if self._needs_lp:
            return plain
        other = DualAscent(plain.pool, plain.subproblem, self._master.fills_tank)
        other._master.add(self._master.columns.copy())
        other._temperature = self._temperature
        return other

    def run(self, duals: Floats, goal: Goal, control: Control) -> Iterator[Progress]:
        if goal.is_at_root or not self._needs_lp:
            climb = self._climb(self._admissible(duals), goal, control)
            duals, has_converged = yield from climb
            # The LP is the surer way to show that a root has no plan.
            needs_lp = self._needs_lp or (goal.is_at_root and not has_converged)
            if not (goal.needs_proof and needs_lp) or control.expired():
                return
        yield from super().run(duals, goal, control)

    def probe(
        self, duals: Floats, branches: list[Row], pivots: int, control: Control
    ) -> list[float]:
        if self._needs_lp:
            return super().probe(duals, branches, pivots, control)
        pool, master = self.pool, self._master
        master.take_rows()
        climb = partial(master.solve, reach=_MOST_REACH, temperature=_WARM * pool.farm_price)
        before, _ = climb(self._admissible(duals))
        return [climb(before.duals, branch=row)[0].value - before.value for row in branches]

    def _climb(
        self, duals: Floats, goal: Goal, control: Control
    ) -> Generator[Progress, None, tuple[Floats, bool]]:
        """Returns the duals of the best bound, and whether the climb came to its end."""
        master, day, farm_price = self._master, self._pricing.day, self.pool.farm_price
        master.take_rows()
        bound, best, reach = -math.inf, duals, _USUAL_REACH
        if self._temperature == _HOT:
            self._add_rounds(duals, np.full(day.largest_load + 1, np.inf), exact=False)
            reach = _LEAST_REACH
        # Smoothing takes about one temperature off the bound for each farm.
        coldest = min(max(goal.tolerance / (farm_price * day.nodes), _COLD), _WARM)
        coldest = coldest if goal.needs_proof else _WARM
        self._temperature = max(self._temperature, coldest)
        value, steps_left, was_settled = -math.inf, _MOST_STEPS, False
        while steps_left and not control.expired():
            temperature = self._temperature * farm_price
            solution, ceiling = master.solve(duals, reach, temperature)
            duals, gain, value = solution.duals, solution.value - value, solution.value
            master.tidy(duals, ceiling)
            exact = was_settled and self._since_exact >= _EXACT_EVERY
            lowest = self._add_rounds(duals, ceiling + _MARGIN * temperature, exact)
            is_settled = lowest > -(_MARGIN + _SURPRISE) * temperature
            steps_left -= (is_cold := self._temperature <= coldest)
            is_done = is_cold and is_settled and abs(gain) <= goal.tolerance / 4
            is_due = goal.needs_proof and (is_done or not steps_left)
            self._since_proof += 1
            is_due |= self._since_proof >= _PROOF_EVERY * (1 if is_settled else 2)
            if is_due or (is_settled and value >= goal.cutoff):
                proved, levelled = self._prove(duals)
                if proved > bound:
                    bound, best = proved, levelled
                    yield Progress(bound, best, solution)
            yield Progress(bound, duals, solution)
            is_proved = not goal.needs_proof or value - bound <= goal.tolerance
            if bound >= goal.cutoff or (is_done and is_proved):
                break
            reach = min(2 * reach, _MOST_REACH) if is_settled else max(reach / 2, _LEAST_REACH)
            cooling, was_settled = _COOLING if is_settled else _SLOW_COOLING, is_settled
            self._temperature = max(self._temperature * cooling, coldest)
        if goal.needs_proof and not isinstance(self.subproblem, ShiftSubproblem):
            self.pool.add_columns(master.best_rounds(duals, _SEEDS_PER_NODE * day.nodes))
        return best, steps_left > 0

    def _prove(self, duals: Floats) -> tuple[float, Floats]:
        """The Lagrangian value, under exact pricing, of these duals at their best level."""
        pool, self._since_proof, self._since_exact = self.pool, 0, 0
        if isinstance(self.subproblem, ShiftSubproblem):
            self._price(duals, exact=False)
            usual_need = pool.space.day.need.mean()
            level = best_level(self.subproblem, pool.shift_counts, pool.farm_price / usual_need)
            duals = duals.copy()
            duals[pool.row_number[ALL_MILK]] += level * usual_need
        value, _ = self._price(duals, exact=True)
        self._add(self._pricing.best)
        return value, duals

    def _add_rounds(self, duals: Floats, ceiling: Floats, exact: bool) -> float:
        """Add a spread of rounds from under the ceiling. Returns the lowest cost, less that."""
        self._since_exact = 0 if exact else self._since_exact + 1
        prices = self.pool.prices(duals)
        found = self._pricing.search(prices, lambda known: Ceiling(ceiling[None]), exact)
        found = found[found["cost"] < ceiling[found["load"]]]
        excess = found["cost"] - np.nan_to_num(ceiling, posinf=0.0)[found["load"]]
        by_chance = excess / found["load"] * self._draw.random(len(found))
        picks = (
            _best_of_each(found["node"], excess),
            _best_of_each(found["node"], by_chance),
            _best_of_each(found["load"], excess),
        )
        self._add(found[np.unique(np.concatenate(picks))])
        return float(excess.min(initial=0.0))

    def _add(self, found: Candidates) -> None:
        self._master.add(Column((self._pricing.round_of(each),)) for each in found)


def _best_of_each(groups: Ints, scores: Floats) -> Ints:
    order = np.argsort(scores, kind="stable")
    return order[np.unique(groups[order], return_index=True)[1]]
