"""Set branch and price up for a day, and report its rising bounds."""

import math
from collections.abc import Iterator

import numpy as np

from rmtp.lowerbound.branch_and_price import effort, rows
from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration
from rmtp.lowerbound.branch_and_price.nodes import NodeSolver, PricedNode
from rmtp.lowerbound.branch_and_price.pool import Pool
from rmtp.lowerbound.branch_and_price.recording import Recorder
from rmtp.lowerbound.branch_and_price.rows import Row
from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.pricing.features import FeatureSpace, cost_vector
from rmtp.lowerbound.pricing.round_pricing import RoundPricing, TooManyLabelsError
from rmtp.lowerbound.pricing.round_subproblem import RoundSubproblem, Subproblem
from rmtp.lowerbound.pricing.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.pricing.time_line import build_time_line
from rmtp.lowerbound.relaxation.no_plan import dearest_optimum
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay, relax
from rmtp.lowerbound.tree import Tree
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.incumbent import Incumbent
from rmtp.model.numeric.arrays import Floats, to_arrays
from rmtp.model.optional_rules import DAIRY_RULES, decline_uncovered
from rmtp.model.timeline import Costs

_MOST_EXTRA_SHIFTS = 100


def rising_bounds(
    day: Day, control: Control, with_shifts: bool, workers: int = 1
) -> Iterator[Bound]:
    """Yield the bound after every step of the work, so that the caller may pause it anywhere."""
    decline_uncovered(day, "Branch and price", DAIRY_RULES)
    arrays = to_arrays(day)
    counted = counting_bound(day)
    if counted.parts is None or not arrays.supply.any() or not effort.is_within_reach(arrays):
        return
    step = effort.step_for(arrays, is_certified=control.on_evidence is not None)
    relaxed = relax(arrays, step, effort.hubs_for(arrays))
    del arrays  # `relaxed` has its own, and this generator would keep both for the whole run.
    if relaxed.nodes == 1:
        return
    method = BranchAndPrice(relaxed, counted.parts, Incumbent(day, control), control, workers)
    try:
        yield from method.run(with_shifts)
    except TooManyLabelsError:
        return


class BranchAndPrice:
    def __init__(
        self,
        day: RelaxedDay,
        counted: Costs,
        incumbent: Incumbent,
        control: Control,
        workers: int = 1,
    ) -> None:
        self.day = day
        self.counted = counted
        self.incumbent = incumbent
        self.control, self.workers = control, workers
        self.farm_price = (counted.total - counted.tank_cleaning or counted.total or 1) / day.nodes
        detail = effort.detail_for(day, is_certified=control.on_evidence is not None)
        self.pricing = RoundPricing(day, detail)
        self.times = build_time_line(day, self.pricing.shortest_ride(), effort.cells_for(day))
        self.space = FeatureSpace(day, self.times.cells)
        self.no_plan_above = 2 * dearest_optimum(day.arrays) + self.farm_price
        send = control.on_evidence
        self.recorder = send and Recorder(incumbent.day, self.pricing, self.times, send)

    def run(self, with_shifts: bool) -> Iterator[Bound]:
        """Rounds come first either way: they are quick, and their duals give shifts a start."""
        day = self.day
        with_shifts &= effort.needs_shifts(day, self.times.cells)
        root = PricedNode(self.counted.total, cost_vector(self.counted), [])
        if with_shifts and effort.skips_rounds(day, self.times.cells):
            is_full = not effort.rounds_will_do(day, self.times.cells)
            root.duals = self._first_duals(tank_price=is_full * day.arrays.shift_cost / day.tank)
            most = max(day.most_rounds, day.fewest_shifts)
        else:
            root.duals = self._first_duals(tank_price=0.0)
            for leaf in self._round_tree(root, branching=not with_shifts).search(self.control):
                yield self._bound(leaf.bound, leaf.parts, "rounds")
            spare_rounds = max(day.most_rounds - day.fewest_shifts, 0)
            most = day.fewest_shifts + min(spare_rounds, _MOST_EXTRA_SHIFTS)
        if not with_shifts:
            return
        # Plans with more shifts than the tree covers are bounded by the rounds and their number.
        beyond = math.inf if most >= day.most_rounds else self._with_shifts(root, most + 1).bound
        tree = self._shift_tree(root, most)
        if self.recorder:
            by_shifts = sorted(tree.leaves, key=lambda leaf: leaf.limits[0].lower)
            self.recorder.roots([(leaf.limits[0], leaf.bound) for leaf in by_shifts], beyond)
        for leaf in tree.search(self.control):
            yield self._bound(min(leaf.bound, beyond), leaf.parts, "shifts")

    def _first_duals(self, tank_price: float) -> list[tuple[Row, float]]:
        """The counting bound, shared out by milk, and its travel by distance too."""
        day, space, counted = self.day, self.space, self.counted
        carried = day.need * day.round_trip_km
        prices = day.need * (counted.compartment_cleaning / day.need.sum() + tank_price)
        prices = prices + carried * counted.travel / (carried.sum() or 1)
        prices = prices + day.need * (counted.truck_use or 0.0) / day.need.sum()
        duals = [(rows.milk_row(space, node), prices[node]) for node in range(1, day.nodes)]
        return duals + [
            (rows.turns_row(space, number, day.arrays.max_rounds), -cost / day.arrays.max_rounds)
            for number, truck in enumerate(day.types)
            if (cost := truck.fixed_cost)
        ]

    def _generation(self, pool: Pool, subproblem: Subproblem) -> ColumnGeneration:
        if not effort.is_seeded(self.day):
            return ColumnGeneration(pool, subproblem)
        # SciPy's optimisers are slow to import, and small days have no use for them.
        from rmtp.lowerbound.branch_and_price.ascent import DualAscent

        fills_tank = isinstance(subproblem, ShiftSubproblem) and effort.fills_tank(self.day)
        return DualAscent(pool, subproblem, fills_tank)

    def _round_tree(self, root: PricedNode, branching: bool) -> Tree[PricedNode]:
        day, space = self.day, self.space
        standing = [*rows.farm_rows(space), *rows.fleet_rows(space), rows.all_milk_row(space)]
        shifts = cost_vector(Costs(tank_cleaning=day.fewest_shifts * day.arrays.shift_cost))
        pool = Pool(space, standing, self.farm_price, shifts)
        generation = self._generation(pool, RoundSubproblem(self.pricing))
        solver = NodeSolver(generation, self._cutoff, self.control, self.recorder, branching)
        return solver.tree([root], self.workers)

    def _shift_tree(self, rounds: PricedNode, most: int) -> Tree[PricedNode]:
        """The fewest shifts are nearly always best, so they get a root of their own.

        So does any number that is too small to let each truck make all its rounds.
        """
        day, space, fewest = self.day, self.space, self.day.fewest_shifts
        standing = [*rows.farm_rows(space), *rows.fleet_rows(space)]
        standing.append(rows.shift_count_row(space, fewest, math.inf))
        subproblem: Subproblem
        if effort.rounds_will_do(day, self.times.cells):
            subproblem = RoundSubproblem(self.pricing)
        else:
            subproblem = ShiftSubproblem(self.pricing, self.times, self.farm_price)
        if effort.is_seeded(day) or isinstance(subproblem, RoundSubproblem):
            standing.append(rows.all_milk_row(space))
        pool = Pool(space, standing, self.farm_price, cost_vector(Costs()))
        first_of_many = min(max(fewest + 1, day.arrays.max_rounds), fewest + 3, most + 1)
        if effort.skips_rounds(day, self.times.cells):
            first_of_many = fewest
        counts = [(count, count) for count in range(fewest, first_of_many)]
        counts += [(first_of_many, most)] if first_of_many <= most else []
        roots = [self._with_shifts(rounds, least) for least, _ in counts]
        for root, (least, highest) in zip(roots, counts, strict=True):
            root.limits = (*rows.shift_count_limits(space, least, highest),)
        roots[0].duals = rounds.duals
        generation = self._generation(pool, subproblem)
        solver = NodeSolver(generation, self._cutoff, self.control, self.recorder)
        return solver.tree(roots, self.workers)

    def _with_shifts(self, rounds: PricedNode, count: int) -> PricedNode:
        """The bound of `rounds` pays for the fewest shifts. This is for `count` or more."""
        extra = (count - self.day.fewest_shifts) * self.day.arrays.shift_cost
        parts = rounds.parts + cost_vector(Costs(tank_cleaning=extra))
        return PricedNode(rounds.bound + extra, parts, [])

    def _cutoff(self) -> float:
        self.incumbent.refresh()
        return min(self.incumbent.target_bound, self.no_plan_above)

    def _bound(self, value: float, parts: Floats, method: str) -> Bound:
        if value >= self.no_plan_above:
            note = "Even with the rules relaxed, no set of rounds can collect all the milk."
            return Bound(math.inf, method, note=note)
        costs = _shared_out(value, parts, has_fixed_costs=self.counted.truck_use is not None)
        return Bound(float(value), method, costs, parts_are_estimates=True)


def _shared_out(value: float, parts: Floats, has_fixed_costs: bool) -> Costs:
    """Split a bound as the master's solution splits its own, slightly different, cost."""
    master = Costs(*parts.tolist())
    tank = min(master.tank_cleaning, value)
    others = parts - cost_vector(Costs(tank_cleaning=master.tank_cleaning))
    shares = others / others.sum() if others.any() else np.eye(len(parts))[0]
    travel, cleaning, waiting, _, trucks = (shares * (value - tank)).tolist()
    return Costs(travel, cleaning, waiting, tank, trucks if has_fixed_costs else None)
