"""A node of the tree, and what it learns from its relaxation and hands down to its children."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rmtp.lowerbound.enumeration.branching import (
    Branch,
)
from rmtp.lowerbound.enumeration.column_generation import FractionalSolution
from rmtp.lowerbound.enumeration.cuts import NO_CUTS, Cut, violated_cuts
from rmtp.lowerbound.enumeration.relaxation import LONG_LISTS, Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.subproblem import (
    Option,
    Subproblem,
    merged,
)
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.lowerbound.tree import Node
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.tables import Table, table_of

# These set the pace, and no bound depends on them.
NARROW_WITHIN = 0.05
"""With a wider gap than this, too few options can be dropped to be worth looking for."""
FEW_OPTIONS, NARROW_AGAIN = 3000, 0.75
"""A node with more options looks again only when its gap has shrunk to this share."""
SHORTLIST_WITHIN = 0.0015
"""The options within this share of a node's bound are priced first in its children."""


@dataclass(eq=False)
class SearchNode(Node):
    """The bound is on those plans of `subproblem` that are still unseen."""

    subproblem: Subproblem
    columns: Floats | None = None
    origin: tuple[Branch, int] | None = None
    """The branch that made it, and its side."""
    shortlist: Table[Option] | None = None
    """The options to price first."""
    without_waiting: float | None = None
    """A bound on the other parts of the cost."""
    narrowed_at: float = math.inf
    """Its gap when it last lost options."""
    before_cuts: float = -math.inf
    """Its bound when it was last given cuts."""

    @property
    def bytes(self) -> int:
        """Only branching makes many nodes with arrays of their own."""
        if self.subproblem.open_shifts or self.columns is None:
            return 0
        return self.columns.nbytes + sum(group.options.nbytes for group in self.subproblem.groups)

    def narrow(self, relaxation: Relaxation, lagrangian: Lagrangian, limit: float) -> None:
        """Long lists of options are slow to go through, so there the gap must have shrunk."""
        gap, widest = limit - lagrangian.bound, NARROW_WITHIN * lagrangian.bound
        if relaxation.options > FEW_OPTIONS:
            widest = min(widest / 3, self.narrowed_at * NARROW_AGAIN)
        if gap <= widest:
            self.subproblem, self.narrowed_at = relaxation.narrowed(lagrangian, limit), gap
        if relaxation.options > LONG_LISTS:
            near = relaxation.narrowed(lagrangian, lagrangian.bound * (1 + SHORTLIST_WITHIN))
            self.shortlist = merged(group.options for group in near.groups)

    def renew_cuts(
        self, tables: Tables, lagrangian: Lagrangian, solution: FractionalSolution
    ) -> bool:
        """Keep those with a price, and add more once all shifts are decided. Says if it did."""
        new = NO_CUTS
        if not self.subproblem.open_shifts:
            new = violated_cuts(tables, solution.columns, solution.weight)
        cuts = table_of(Cut, np.concatenate([lagrangian.prices[0].cuts, new]))
        self.subproblem, self.before_cuts = self.subproblem._replace(cuts=cuts), self.bound
        return len(new) > 0

    def children(self, subproblems: list[Subproblem]) -> list["SearchNode"]:
        return [replace(self, subproblem=each, before_cuts=-math.inf) for each in subproblems]

    def divided(self, branch: Branch) -> list["SearchNode"]:
        sides = enumerate(branch.divide(self.subproblem))
        return [replace(self, subproblem=each, origin=(branch, side)) for side, each in sides]
