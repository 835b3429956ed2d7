"""Best-first branch and bound. The bound at any moment is the least over all leaves."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from rmtp.lowerbound.decomposition.column_generation import ColumnGeneration, Goal, Progress
from rmtp.lowerbound.decomposition.cuts import capacity_cuts
from rmtp.lowerbound.decomposition.probing import Branch, Prober
from rmtp.lowerbound.decomposition.rows import Row
from rmtp.model.control import OPTIMALITY_GAP, Control
from rmtp.model.numeric.arrays import Floats

# A node is solved to within this share of the gap that is left.
_PRECISION = 0.01
_USUAL_GAP = 0.02
_CUTS_BELOW_ROOT = 5


@dataclass(order=True)
class Node:
    bound: float
    parts: Floats = field(compare=False)
    """The cost parts of its master's solution, or of its parent's."""
    duals: list[tuple[Row, float]] = field(compare=False)
    """Where to start from. Without any, a node starts from those of the last node solved."""
    limits: tuple[Row, ...] = field(default=(), compare=False)
    branch: Branch | None = field(default=None, compare=False)
    is_final: bool = field(default=False, compare=False)


class Tree:
    def __init__(
        self, generation: ColumnGeneration, roots: list[Node], cutoff: Callable[[], float]
    ) -> None:
        """Every plan must belong to one of the roots. A bound of `cutoff()` is high enough."""
        self.generation = generation
        self.leaves = sorted(roots)
        self.cutoff = cutoff
        self._prober = Prober(generation)
        self._waiting_cuts: list[Row] = []

    def grow(self, control: Control, branching: bool = True) -> Iterator[Node]:
        """Yield the weakest leaf after each step, until that leaf can be lifted no further."""
        duals = self.leaves[0].duals
        while self.leaves[0].bound < self.cutoff() and not control.expired():
            if self.leaves[0].is_final:
                return
            node = heapq.heappop(self.leaves)
            inherited, node.duals = node.bound, node.duals or duals
            last = None
            for progress in self._solve(node, control):
                last = progress
                yield min([node, *self.leaves[:1]])
            duals = node.duals
            if node.branch:
                self._prober.learn(node.branch, node.bound - inherited)
            children = []
            if branching and last and last.solution.is_real and node.bound < self.cutoff():
                children = [
                    Node(node.bound, node.parts, node.duals, (*node.limits, branch.limit), branch)
                    for branch in self._prober.choose(node.limits, last, control)
                ]
            node.is_final = True
            for leaf in children or [node]:
                heapq.heappush(self.leaves, leaf)

    def _solve(self, node: Node, control: Control) -> Iterator[Progress]:
        """Generate columns, and at a root go on adding cuts while they help."""
        master = self.generation.master
        duals = self._enter(node)
        while True:
            before, cutoff, progress = node.bound, self.cutoff(), None
            gap = min(cutoff - before, _USUAL_GAP * before)
            goal = Goal(cutoff, max(_PRECISION * gap, OPTIMALITY_GAP / 10 * before, 1e-9))
            for progress in self.generation.run(duals, goal, control):
                if progress.bound > node.bound:
                    node.bound, node.parts = progress.bound, progress.solution.parts
                duals = progress.duals
                yield progress
            node.duals = [(master.rows[number], duals[number]) for number in np.flatnonzero(duals)]
            if progress is None or node.bound >= cutoff or control.expired():
                return
            cuts = capacity_cuts(master.space, progress.solution.totals)
            if node.branch or node.bound - before < goal.tolerance:
                self._waiting_cuts = cuts[:_CUTS_BELOW_ROOT]
                return
            if not master.add_rows(cuts):
                return

    def _enter(self, node: Node) -> Floats:
        """Give the master this node's rows and limits, and return its duals in that order."""
        master = self.generation.master
        # A branch's row outlives the node, so it enters free, and only its limits are switched.
        free = [row._replace(lower=-math.inf, upper=math.inf) for row in node.limits]
        master.tidy_rows([*free, *(row for row, _ in node.duals), *self._waiting_cuts])
        master.set_limits(node.limits)
        duals = np.zeros(len(master.rows))
        for row, dual in node.duals:
            duals[master.row_number[row.name]] = dual
        return duals
