"""Solve a node of the tree: generate columns, add cuts, and branch."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from rmtp.lowerbound.branch_and_price.capacity_cuts import capacity_cuts
from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration, Goal, Progress
from rmtp.lowerbound.branch_and_price.pool import Solution
from rmtp.lowerbound.branch_and_price.recording import Recorder
from rmtp.lowerbound.branch_and_price.rows import Row
from rmtp.lowerbound.branch_and_price.split_cuts import split_cuts
from rmtp.lowerbound.branch_and_price.strong_branching import Branch, StrongBranching
from rmtp.lowerbound.branch_and_price.subset_row_cuts import subset_row_cuts
from rmtp.lowerbound.tree import Expansion, Node
from rmtp.model.control import OPTIMALITY_GAP, Control
from rmtp.model.numeric.arrays import Floats

_USUAL_GAP, _WIDE_GAP = 0.02, 0.5
_CUTS_AT_ROOT, _CUTS_BELOW_ROOT = 40, 3
"""Of each kind, at a time."""


@dataclass(eq=False)
class PricedNode(Node):
    parts: Floats
    """The cost parts of its master's solution, or of its parent's."""
    duals: list[tuple[Row, float]]
    """Where to start from. Without any, a node starts from those of the last node solved."""
    limits: tuple[Row, ...] = ()
    branch: Branch | None = None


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
        self._waiting_cuts: list[Row] = []
        self._last_duals: list[tuple[Row, float]] = []

    def expand(self, node: PricedNode) -> Expansion[PricedNode]:
        inherited, node.duals = node.bound, node.duals or self._last_duals
        last = yield from self._solve(node)
        node.is_final = True
        if last and last.solution.is_real:
            self._last_duals = node.duals
        if self._branching is None:
            return [node]
        if node.branch:
            self._branching.learn(node.branch, node.bound - inherited)
        if not (last and last.solution.is_real and node.bound < self._cutoff()):
            return [node]
        children = [
            PricedNode(node.bound, node.parts, node.duals, (*node.limits, branch.limit), branch)
            for branch in self._branching.choose(node.limits, last, self._control)
        ]
        return children or [node]

    def _solve(self, node: PricedNode) -> Generator[None, None, Progress | None]:
        """Generate columns, and at a root go on adding cuts while they help."""
        pool, control = self._pool, self._control
        duals = self._enter(node)
        while True:
            before, cutoff, progress = node.bound, self._cutoff(), None
            goal = Goal(cutoff, _tolerance(before, cutoff))
            for progress in self._generation.run(duals, goal, control):
                if progress.bound > node.bound:
                    node.bound, node.parts = progress.bound, progress.solution.parts
                    if self._recorder:  # A bound rises only just after its duals were priced.
                        priced = pool.rows, progress.duals, self._generation.subproblem
                        self._recorder.proved(node.limits, node.bound, *priced)
                duals = progress.duals
                yield
            node.duals = [(pool.rows[number], duals[number]) for number in np.flatnonzero(duals)]
            if progress is None or node.bound >= cutoff or control.expired():
                return progress
            if _tolerance(node.bound, cutoff) < goal.tolerance / 2 and not node.branch:
                continue
            cuts = self._cuts(progress.solution, _CUTS_BELOW_ROOT if node.branch else _CUTS_AT_ROOT)
            if node.branch or node.bound - before < goal.tolerance:
                self._waiting_cuts = cuts
                return progress
            if not pool.add_rows(cuts):
                return progress

    def _cuts(self, solution: Solution, most: int) -> list[Row]:
        space = self._pool.space
        cuts = capacity_cuts(space, solution.totals)[:most]
        if self._branching:  # Otherwise this node only gives another tree its start.
            cuts += split_cuts(space, solution.totals)[:most]
            if self._generation.subproblem.pricing.detail.packing:
                cuts += subset_row_cuts(space, solution, most)
        return cuts

    def _enter(self, node: PricedNode) -> Floats:
        """Give the master this node's rows and limits, and return its duals in that order."""
        pool = self._pool
        # A row outlives the node, so it enters free of the node's own limits on it.
        free = [row._replace(lower=-math.inf, upper=math.inf) for row in node.limits]
        pool.tidy_rows([*free, *(row for row, _ in node.duals), *self._waiting_cuts])
        pool.set_limits(node.limits)
        duals = np.zeros(len(pool.rows))
        for row, dual in node.duals:
            duals[pool.row_number[row.name]] = dual
        return duals


def _tolerance(bound: float, cutoff: float) -> float:
    """A node is solved to within 1% of a narrow gap, and 3% of one that branching must close."""
    gap = cutoff / bound - 1 if cutoff < (1 + _WIDE_GAP) * bound else _USUAL_GAP
    return max(bound * gap * min(0.01 + gap / 5, 0.03), bound * OPTIMALITY_GAP / 10, 1e-9)
