"""Solve a node of the tree: generate columns, add cuts, and branch."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration, Goal, Progress
from rmtp.lowerbound.branch_and_price.recording import Recorder
from rmtp.lowerbound.branch_and_price.rows import Row
from rmtp.lowerbound.branch_and_price.separation import AT_ROOT, BELOW_ROOT, Separation
from rmtp.lowerbound.branch_and_price.strong_branching import Branch, StrongBranching
from rmtp.lowerbound.tree import Expansion, Node, Tree
from rmtp.model.control import OPTIMALITY_GAP, Control
from rmtp.model.numeric.arrays import Floats

_USUAL_GAP, _WIDE_GAP = 0.02, 0.5
_ROUGHNESS = 4
"""How much wider the tolerance is while cuts are still being added."""
_PUT_OFF, _LEAST_STEP = 0.3, 0.001
"""Shares of the gap, and of the bound."""


@dataclass(eq=False)
class PricedNode(Node):
    parts: Floats
    """The cost parts of its master's solution, or of its parent's."""
    duals: list[tuple[Row, float]]
    """Where to start from. Without any, a node starts from those of the last node solved."""
    limits: tuple[Row, ...] = ()
    branch: Branch | None = None
    was_put_off: bool = False


class NodeSolver:
    def __init__(
        self,
        generation: ColumnGeneration,
        cutoff: Callable[[], float],
        control: Control,
        recorder: Recorder | None,
        branching: bool = True,
    ) -> None:
        self._generation, self._pool = generation, generation.pool
        self._cutoff, self._control, self._recorder = cutoff, control, recorder
        self._branching = StrongBranching(generation) if branching else None
        # Without branching, a root only gives another tree its start.
        detail = generation.subproblem.pricing.detail
        self._separation = Separation(self._pool.space, detail, is_thorough=branching)
        self._last_duals: list[tuple[Row, float]] = []

    def tree(self, roots: list[PricedNode], workers: int) -> Tree[PricedNode]:
        further = (self._fork().expand for _ in range(workers - 1))
        return Tree(roots, self.expand, self._cutoff, further)

    def _fork(self) -> "NodeSolver":
        generation, branching = self._generation.fork(), self._branching is not None
        other = NodeSolver(generation, self._cutoff, self._control, self._recorder, branching)
        other._last_duals, other._separation = self._last_duals, self._separation
        return other

    def expand(self, node: PricedNode) -> Expansion[PricedNode]:
        inherited, node.duals = node.bound, node.duals or self._last_duals
        enough = self._far_above(inherited) if node.branch else math.inf
        last = yield from self._solve(node, enough)
        if node.branch and self._branching:
            if not node.was_put_off:
                self._branching.learn(node.branch, node.bound - inherited)
            if node.bound >= enough:
                node.was_put_off = True
                return [node]
        node.is_final = True
        if last and last.solution.is_real:
            self._last_duals = node.duals
        if self._branching is None:
            return [node]
        if not (last and last.solution.is_real and node.bound < self._cutoff()):
            return [node]
        children = [
            PricedNode(node.bound, node.parts, node.duals, (*node.limits, branch.limit), branch)
            for branch in self._branching.choose(last, self._control)
        ]
        return children or [node]

    def _solve(self, node: PricedNode, enough: float) -> Generator[None, None, Progress | None]:
        """Rounds of cuts need only rough solutions, so the proof comes last."""
        duals, value = self._enter(node), 0.0
        budget = BELOW_ROOT if node.branch else AT_ROOT
        for _ in range(budget.rounds):
            goal = self._goal(node, value, _ROUGHNESS, enough)._replace(needs_proof=False)
            if not (rough := (yield from self._generate(node, duals, goal))):
                return None
            duals, gain, value = rough.duals, rough.solution.value - value, rough.solution.value
            is_cut = self._pool.add_rows(self._separation.cuts(rough.solution, budget))
            if not is_cut or gain < self._goal(node, value, budget.least_gain).tolerance:
                break
        goal = self._goal(node, value, 1 if self._branching else _ROUGHNESS, enough)
        return (yield from self._generate(node, duals, goal))

    def _far_above(self, bound: float) -> float:
        """A node that rises this far can wait until the other leaves have too."""
        return bound * (1 + max(_PUT_OFF * _gap(bound, self._cutoff()), _LEAST_STEP)) + 1e-9

    def _goal(
        self, node: PricedNode, value: float, roughness: float, enough: float = math.inf
    ) -> Goal:
        cutoff = self._cutoff()
        tolerance = roughness * _tolerance(max(node.bound, value), cutoff)
        return Goal(min(cutoff, enough), tolerance, is_at_root=node.branch is None)

    def _generate(
        self, node: PricedNode, duals: Floats, goal: Goal
    ) -> Generator[None, None, Progress | None]:
        """None if the node needs no more work, or cannot have it."""
        pool, progress = self._pool, None
        for progress in self._generation.run(duals, goal, self._control):
            if progress.bound > node.bound:
                if self._recorder:  # First, since another thread may report the bound at once.
                    priced = pool.rows, progress.duals, self._generation.subproblem
                    self._recorder.proved(node.limits, progress.bound, *priced)
                node.bound, node.parts = progress.bound, progress.solution.parts
            duals = progress.duals
            yield
        node.duals = [(pool.rows[number], duals[number]) for number in np.flatnonzero(duals)]
        return None if node.bound >= goal.cutoff or self._control.expired() else progress

    def _enter(self, node: PricedNode) -> Floats:
        """Give the master this node's rows and limits, and return its duals in that order."""
        pool = self._pool
        # A row outlives the node, so it enters free of the node's own limits on it.
        free = [row.without_limits() for row in node.limits]
        pool.tidy_rows([*free, *(row for row, _ in node.duals)])
        pool.set_limits(node.limits)
        duals = np.zeros(len(pool.rows))
        for row, dual in node.duals:
            duals[pool.row_number[row.name]] = dual
        return duals


def _gap(bound: float, cutoff: float) -> float:
    return cutoff / bound - 1 if cutoff < (1 + _WIDE_GAP) * bound else _USUAL_GAP


def _tolerance(bound: float, cutoff: float) -> float:
    """A node is solved to within 1% of a narrow gap, and 3% of one that branching must close."""
    gap = _gap(bound, cutoff)
    return max(bound * gap * min(0.01 + gap / 5, 0.03), bound * OPTIMALITY_GAP / 10, 1e-9)
