"""Branch and price over subproblems, with reduced-cost enumeration at the leaves."""

import math
from collections.abc import Generator, Iterator
from functools import cache, partial

import numpy as np

from rmtp.lowerbound.enumeration.branching import (
    Branch,
    Pseudocosts,
    branches,
    by_capacity,
    by_set,
    by_trucks,
)
from rmtp.lowerbound.enumeration.choices import Enumeration, enumerate_below
from rmtp.lowerbound.enumeration.column_generation import FractionalSolution, generate_columns
from rmtp.lowerbound.enumeration.completion import TooManyRoutesError, candidate_routes
from rmtp.lowerbound.enumeration.milp import ChoiceMilp
from rmtp.lowerbound.enumeration.node import SearchNode
from rmtp.lowerbound.enumeration.pricing import Pickup
from rmtp.lowerbound.enumeration.refinement import refinements
from rmtp.lowerbound.enumeration.relaxation import Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.routes import RouteLister
from rmtp.lowerbound.enumeration.screen import Slot
from rmtp.lowerbound.enumeration.sets import windowed_farms
from rmtp.lowerbound.enumeration.subproblem import (
    Group,
    Subproblem,
    all_options,
    capacity_levels,
    ceiling,
    certain_waiting,
    counted_cost,
    has_room,
    horizon,
)
from rmtp.lowerbound.enumeration.tables import build_tables, in_working_units
from rmtp.lowerbound.tree import Expansion, Tree
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.incumbent import Incumbent
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.numeric.tables import Table
from rmtp.model.plan import Plan
from rmtp.model.schedule import schedule

METHOD = "enumeration"
MARGIN = 1e-5
"""Plans within this share of the incumbent are not looked for, since there may be many ties."""
MOST_ROUNDS = 60
"""Plans with more rounds are bounded by counting alone."""
MOST_BYTES = 1_000_000_000
"""The search stops when its open nodes may take this much."""
MOST_EXCLUSIONS = 30
"""How many solutions of one MILP may turn out to miss a rule by a hair."""

# These set the pace, and no bound depends on them.
NEAR = 0.01
"""The enumeration goes all the way to an incumbent that is within this share of the bound."""
FIRST_STEP, STEP_GROWTH = 0.002, 1.3
"""Otherwise it stops at a target, which rises by a growing share."""
FEW_PICKUPS, FEW_PAUSES = 600, 2
"""A node that needs a larger or a longer enumeration is divided instead, if it can be."""
MORE_PAUSES = 20
"""Likewise where no branch would cut off its fractional solution."""
PICKUPS_STEP = 1.05
"""The first limit moves by this factor, so that about half of the enumerations are finished."""
SHALLOW, TRIALS_FOR_A_LEVEL, MOST_TRIALS = 1.5, 2, 8
"""Branches are tried first if the tree below a node is expected to have more levels than this."""
WORK_POWER = 3
"""The work below a node is taken to grow with this power of its gap."""
MOST_PICKUPS = 1_000_000
REACH, REACH_WITH_FARM_WINDOWS = 1.0, 0.02
"""Routes are listed for this share beyond the target, to find plans early and solve less twice."""


class Search:
    def __init__(self, day: Day, control: Control) -> None:
        self.day, self.control, self.incumbent = day, control, Incumbent(day, control)
        self.day_arrays = to_arrays(day)
        self.arrays = in_working_units(self.day_arrays)
        self.free_waiting = in_working_units(self.day_arrays._replace(waiting_cost_per_minute=0.0))
        self.tables, self.lister = build_tables(self.arrays), RouteLister(self.arrays)
        self.levels = cache(partial(capacity_levels, self.tables))
        self.ceilings: dict[tuple[int, int], float] = {}
        self.pseudocosts = Pseudocosts()
        self.closed = math.inf
        """The least bound of the plans that will not be looked at again."""
        self.solved: dict[bytes, float] = {}
        """By choice: the limit under which its plans have been seen."""
        self.reach = REACH_WITH_FARM_WINDOWS if windowed_farms(self.arrays) else REACH
        self.bytes, self.few_pickups = 0, float(FEW_PICKUPS)
        self.target, self.step = 0.0, FIRST_STEP

    def rising_bounds(self) -> Iterator[Bound]:
        tree = Tree(self._roots(), self._expand, self.cutoff)
        yield self._report(tree.bound)
        for weakest in tree.search(self.control):
            yield self._report(weakest.bound)
            if self.bytes > MOST_BYTES:
                return
        yield self._report(tree.bound)

    def cutoff(self) -> float:
        """The final bound cannot be above this, so dearer plans are of no interest."""
        self.incumbent.refresh()
        return min(self.closed, self.incumbent.cost * (1 - MARGIN))

    def _report(self, open_bound: float) -> Bound:
        value = min(self.cutoff(), open_bound)
        note = "No choice of rounds and shifts keeps every rule." if value == math.inf else ""
        self.incumbent.offer_bound(Bound(value, METHOD, note=note))
        assert self.incumbent.bound is not None
        return self.incumbent.bound

    def _roots(self) -> list[SearchNode]:
        """One for each number of shifts and of rounds."""
        arrays = self.arrays
        if not arrays.supply.any():
            self.incumbent.offer_plan(Plan(instance=self.day.name, shifts=(), rounds=()), METHOD)
            return []
        options = all_options(arrays, self.tables)
        if not len(options):
            return []
        cost = counted_cost(arrays, self.tables)
        fleet_rounds = len(arrays.truck_type) * arrays.max_rounds
        if fleet_rounds > MOST_ROUNDS:
            self.closed = cost(1, MOST_ROUNDS + 1)
        roots = []
        for rounds in range(1, min(fleet_rounds, MOST_ROUNDS) + 1):
            for shifts in range(1, rounds + 1):
                subproblem = Subproblem(shifts, (Group(0, len(arrays.windows), rounds, options),))
                if has_room(subproblem, arrays):
                    roots.append(SearchNode(cost(shifts, rounds), subproblem))
        return self._of_interest(roots)

    def _limit(self, subproblem: Subproblem) -> float:
        size = subproblem.shifts, subproblem.rounds
        if size not in self.ceilings:
            self.ceilings[size] = ceiling(subproblem, self.arrays)
        return min(self.cutoff(), self.ceilings[size])

    def _of_interest(self, nodes: list[SearchNode]) -> list[SearchNode]:
        return [node for node in nodes if node.bound < self._limit(node.subproblem)]

    def _expand(self, node: SearchNode) -> Expansion[SearchNode]:
        self.bytes -= node.bytes
        children = self._of_interest((yield from self._bound_and_divide(node)))
        self.bytes += sum(child.bytes for child in children)
        return children

    def _bound_and_divide(self, node: SearchNode) -> Expansion[SearchNode]:
        subproblem, levels = node.subproblem, self.levels(node.subproblem.rounds)
        if len(levels) and subproblem.capacity[0] == 0:
            subproblem = subproblem._replace(capacity=(float(levels[0]), math.inf))
        limit, target = self._limit(subproblem), self._target(node.bound)
        node.subproblem = subproblem
        relaxation, lagrangian, solution = self._raise_bound(node, limit)
        if solution is None or node.bound >= limit or self.control.expired():
            return [node]
        node.narrow(relaxation, lagrangian, limit)
        is_rising_fast = node.bound - node.before_cuts > limit - node.bound
        if node.renew_cuts(self.tables, lagrangian, solution) and is_rising_fast:
            return [node]
        if halves := by_trucks(node.subproblem, relaxation, solution):
            return node.children(halves)
        if subproblem.open_shifts:
            return self._refine(node)
        if halves := by_capacity(node.subproblem, levels, lagrangian):
            return node.children(halves)
        goal = min(limit, target)
        return (yield from self._enumerate_or_branch(node, relaxation, lagrangian, solution, goal))

    def _raise_bound(
        self, node: SearchNode, limit: float
    ) -> tuple[Relaxation, Lagrangian, FractionalSolution | None]:
        relaxation = Relaxation(node.subproblem, self.arrays, self.tables)
        lagrangian, solution = generate_columns(
            relaxation, node.columns, limit, self.control, node.shortlist
        )
        if node.origin:
            reached = min(lagrangian.bound, _aim(node.bound, limit))
            self.pseudocosts.update(*node.origin, gain=max(0.0, reached - node.bound))
        node.bound, node.origin = max(node.bound, lagrangian.bound), None
        if solution is not None:
            node.columns = solution.useful_columns
        return relaxation, lagrangian, solution

    def _refine(self, node: SearchNode) -> list[SearchNode]:
        """Many children must wait so long that they need no LP."""
        if node.without_waiting is None:
            relaxation = Relaxation(node.subproblem, self.free_waiting, self.tables)
            lagrangian, _ = generate_columns(
                relaxation, node.columns, node.bound, self.control, node.shortlist
            )
            node.without_waiting = lagrangian.bound
        children = node.children(refinements(node.subproblem, self.arrays, self.tables))
        for child in children:
            waiting = certain_waiting(child.subproblem, self.arrays, self.tables)
            child.bound = max(child.bound, node.without_waiting + waiting)
        return children

    def _enumerate_or_branch(
        self,
        node: SearchNode,
        relaxation: Relaxation,
        lagrangian: Lagrangian,
        solution: FractionalSolution,
        goal: float,
    ) -> Expansion[SearchNode]:
        candidates = self.pseudocosts.ranked(branches(relaxation, lagrangian, solution))
        if not candidates:
            limit = self._limit(node.subproblem)
            step = max(node.bound - lagrangian.bound, FIRST_STEP * node.bound, 1e-6 * limit)
            goal = min(limit, node.bound + step)
            halves = by_set(node.subproblem, solution)
            pauses = MORE_PAUSES if halves else math.inf
            enumeration = enumerate_below(relaxation, lagrangian, goal, MOST_PICKUPS)
            if enumeration and (yield from self._solve_all(node, enumeration, pauses)):
                return [node]
            if not (enumeration or halves):
                self.closed = min(self.closed, node.bound)
            return node.children(halves) or [node]
        if node.bound < goal:
            most = int(self.few_pickups)
            if enumeration := enumerate_below(relaxation, lagrangian, goal, most):
                if (yield from self._solve_all(node, enumeration, FEW_PAUSES)):
                    self.few_pickups = min(FEW_PICKUPS, self.few_pickups * PICKUPS_STEP)
                    return [node]
                self.few_pickups /= PICKUPS_STEP
        return (yield from self._branch(node, candidates))

    def _branch(self, node: SearchNode, candidates: list[Branch]) -> Expansion[SearchNode]:
        """The deeper the tree below will be, the more branches are tried before one is taken."""
        limit = self._limit(node.subproblem)
        aim = _aim(node.bound, limit)
        depth = (aim - node.bound) / self.pseudocosts.usual_gain
        trials = candidates[: int(min(MOST_TRIALS, TRIALS_FOR_A_LEVEL * (depth - SHALLOW)))]
        if depth < SHALLOW or len(trials) < 2:
            return node.divided(candidates[0])
        least_work, best = math.inf, []
        for branch in trials:
            work, tried = 0.0, []
            for child in node.divided(branch):
                tried.append((child, *self._raise_bound(child, limit)[1:]))
                work += (max(0.0, aim - child.bound) / (aim - node.bound)) ** WORK_POWER
                yield
                if work >= least_work:
                    break
            else:
                least_work, best = work, tried
            if not least_work or self.control.expired():
                break
        for child, lagrangian, solution in best:
            if solution is not None:
                child.renew_cuts(self.tables, lagrangian, solution)
        return [child for child, _, _ in best]

    def _target(self, bound: float) -> float:
        if self.cutoff() <= bound * (1 + NEAR):
            return math.inf
        if bound >= self.target:
            self.target = float(np.nextafter(bound * (1 + self.step), math.inf))
            self.step *= STEP_GROWTH
        return self.target

    def _solve_all(
        self, node: SearchNode, enumeration: Enumeration, pauses: float
    ) -> Generator[None, None, bool]:
        """Solve every choice under the enumeration's limit. Returns whether that was finished."""
        for pickups in enumeration.choices():
            if pickups is None:
                pauses -= 1
            else:
                self._solve(node, enumeration.candidates.slots, pickups, enumeration.limit)
            if pauses < 0 or self.control.expired():
                return False
            enumeration.limit = min(enumeration.limit, self.cutoff())
            yield
        node.bound = max(node.bound, enumeration.limit)
        return True

    def _solve(
        self, node: SearchNode, slots: Table[Slot], pickups: Table[Pickup], goal: float
    ) -> None:
        """See the plans under `goal` that make these pickups, or close them at the node's bound."""
        farms = pickups["whole"] | pickups["part"]
        places = [slots["shift"], slots["window"], slots["truck"]]
        key = np.array([*places, pickups["configuration"], farms]).tobytes()
        if self.solved.get(key, -math.inf) >= goal:
            return
        limit = min(self.cutoff(), goal * (1 + self.reach))
        bound: float | None = math.inf
        try:
            if routes := candidate_routes(self.lister, self.tables, slots, pickups, limit):
                latest = horizon(node.subproblem, self.arrays)
                milp = ChoiceMilp(self.arrays, self.tables, slots, pickups, routes, latest)
                bound = limit if milp.is_above(limit) else self._least_cost(milp)
        except TooManyRoutesError:
            bound = None
        if bound is None:  # Another node may hold the same choice at a lower bound.
            self.closed = min(self.closed, node.bound)
            return
        self.solved[key] = limit
        if bound < limit:
            self.closed = min(self.closed, bound)

    def _least_cost(self, milp: ChoiceMilp) -> float | None:
        """The MILP's bound. Its plan goes to the incumbent, if it is of interest."""
        for _ in range(MOST_EXCLUSIONS):
            bound = milp.solve(self.control)
            if bound is None or bound >= self.cutoff():
                break
            may_be_exact = milp.polish()
            plan = partial(schedule, self.day, self.day_arrays, milp.drafts(self.day_arrays.supply))
            is_valid = self.incumbent.try_plan(plan())
            if self.cutoff() > bound:  # Starting early may miss a better window at a farm.
                is_valid |= self.incumbent.try_plan(plan(milp.shift_starts()))
            if is_valid or may_be_exact:
                break
            milp.exclude_solution()
        return bound


def _aim(bound: float, limit: float) -> float:
    """Branches are judged by their gain up to this, since the limit may be far off."""
    return min(limit, bound * (1 + 2 * NEAR))
