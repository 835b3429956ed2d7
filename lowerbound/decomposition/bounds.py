"""Set the decompositions up for a day, and report their rising bounds."""

import math
from collections.abc import Iterator

import numpy as np

from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.decomposition import effort
from rmtp.lowerbound.decomposition.column_generation import ColumnGeneration
from rmtp.lowerbound.decomposition.features import FeatureSpace
from rmtp.lowerbound.decomposition.master import Master
from rmtp.lowerbound.decomposition.no_plan import dearest_optimum
from rmtp.lowerbound.decomposition.relaxed_day import RelaxedDay, relax
from rmtp.lowerbound.decomposition.round_pricing import RoundPricing, TooManyLabelsError
from rmtp.lowerbound.decomposition.round_subproblem import RoundSubproblem
from rmtp.lowerbound.decomposition.rows import (
    all_milk_row,
    farm_rows,
    fleet_rows,
    milk_row,
    shift_count_row,
)
from rmtp.lowerbound.decomposition.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.decomposition.timetable import build_timetable
from rmtp.lowerbound.decomposition.tree import Node, Tree
from rmtp.lowerbound.incumbent import Incumbent
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.loosened import loosened
from rmtp.model.numeric.arrays import Floats, to_arrays
from rmtp.model.optional_rules import decline_uncovered
from rmtp.model.timeline import Costs

_MOST_EXTRA_SHIFTS = 100


def rising_bounds(day: Day, control: Control, with_shifts: bool) -> Iterator[Bound]:
    """Yield the bound after every step of the work, so that the caller may pause it anywhere."""
    decline_uncovered(day, "The decomposition")
    arrays = to_arrays(day)
    counted = counting_bound(day)
    if counted.parts is None or not arrays.supply.any() or not effort.is_within_reach(arrays):
        return
    step = effort.step_for(arrays)
    if not effort.absorbs_tolerance(arrays, step):
        arrays = to_arrays(loosened(day))
        if not arrays.supply.any():
            return
        step = effort.step_for(arrays)
    relaxed = relax(arrays, step, effort.hubs_for(arrays))
    if relaxed.nodes == 1:
        return
    decomposition = Decomposition(relaxed, counted.parts, Incumbent(day, control))
    try:
        yield from decomposition.run(control, with_shifts)
    except TooManyLabelsError:
        return


class Decomposition:
    def __init__(self, day: RelaxedDay, counted: Costs, incumbent: Incumbent) -> None:
        self.day = day
        self.counted = counted
        self.incumbent = incumbent
        self.farm_price = (counted.total - counted.tank_cleaning or counted.total or 1) / day.nodes
        self.pricing = RoundPricing(day, effort.detail_for(day))
        self.times = build_timetable(day, self.pricing.shortest_ride(), effort.cells_for(day))
        self.space = FeatureSpace(day, self.times.cells)
        self.no_plan_above = 2 * dearest_optimum(day.arrays) + self.farm_price

    def run(self, control: Control, with_shifts: bool) -> Iterator[Bound]:
        """Rounds come first either way: they are quick, and their duals give shifts a start."""
        day = self.day
        with_shifts &= day.fewest_shifts > 1 or self.times.cells > 1
        tree = self._round_tree()
        for leaf in tree.grow(control, branching=not with_shifts):
            yield self._bound(leaf.bound, leaf.parts, "rounds")
        if not with_shifts:
            return
        (root,) = tree.leaves
        most = min(day.most_rounds, day.fewest_shifts + _MOST_EXTRA_SHIFTS)
        # Plans with more shifts than the tree covers are bounded by the rounds and their number.
        beyond = math.inf if most == day.most_rounds else self._with_shifts(root, most + 1)
        for leaf in self._shift_tree(root, most).grow(control):
            yield self._bound(min(leaf.bound, beyond), leaf.parts, "shifts")

    def _round_tree(self) -> Tree:
        day, space = self.day, self.space
        rows = [*farm_rows(space), *fleet_rows(space), all_milk_row(space)]
        master = Master(space, rows, self.farm_price, fixed_cost=self.counted.tank_cleaning)
        per_step = self.farm_price * day.nodes / day.need.sum()
        duals = [(milk_row(space, k), per_step * day.need[k]) for k in range(1, day.nodes)]
        root = Node(self.counted.total, np.array([*self.counted.to_dict().values()]), duals)
        return Tree(ColumnGeneration(master, RoundSubproblem(self.pricing)), [root], self._cutoff)

    def _shift_tree(self, rounds: Node, most: int) -> Tree:
        """The fewest shifts are nearly always best, so they get a root of their own."""
        space, fewest = self.space, self.day.fewest_shifts
        rows = [*farm_rows(space), *fleet_rows(space), shift_count_row(space, fewest, math.inf)]
        master = Master(space, rows, self.farm_price, fixed_cost=0.0)
        only_fewest = shift_count_row(space, fewest, fewest)
        roots = [Node(rounds.bound, rounds.parts, rounds.duals, (only_fewest,))]
        if most > fewest:
            parts = rounds.parts + np.array([0, 0, 0, self.day.arrays.shift_cost])
            more = shift_count_row(space, fewest + 1, most)
            roots.append(Node(self._with_shifts(rounds, fewest + 1), parts, [], (more,)))
        subproblem = ShiftSubproblem(self.pricing, self.times, self.farm_price)
        return Tree(ColumnGeneration(master, subproblem), roots, self._cutoff)

    def _with_shifts(self, rounds: Node, count: int) -> float:
        """The rounds' bound, for plans with at least this many shifts."""
        return rounds.bound + (count - self.day.fewest_shifts) * self.day.arrays.shift_cost

    def _cutoff(self) -> float:
        return min(self.incumbent.enough(), self.no_plan_above)

    def _bound(self, value: float, parts: Floats, method: str) -> Bound:
        if value >= self.no_plan_above:
            note = "Even with the rules relaxed, no set of rounds can collect all the milk."
            return Bound(math.inf, method, note=note)
        return Bound(float(value), method, _shared_out(value, parts))


def _shared_out(value: float, parts: Floats) -> Costs:
    """Split a bound as the master's solution splits its own, slightly different, cost."""
    tank = min(float(parts[-1]), value)
    shares = parts[:-1] / parts[:-1].sum() if parts[:-1].any() else [1, 0, 0]
    travel, cleaning, waiting = (float(share * (value - tank)) for share in shares)
    return Costs(travel, cleaning, waiting, tank)
