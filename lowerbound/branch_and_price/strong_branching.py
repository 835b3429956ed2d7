"""Strong branching: try each side of a few disjunctions in the master, without pricing."""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from rmtp.lowerbound.branch_and_price.branching import Disjunction, disjunctions_by_family
from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration, Progress
from rmtp.lowerbound.branch_and_price.rows import Row
from rmtp.model.control import Control

_PROBES_PER_FAMILY = {"started by": 3, "visits": 3, "road": 4}
_OTHER_PROBES = 1


class Branch(NamedTuple):
    limit: Row
    probed_lift: float


class StrongBranching:
    """A probe overstates a lift, since pricing would soften it. By how much is learnt as we go."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self.generation = generation
        self._realised: dict[Hashable, list[float]] = defaultdict(lambda: [1.0])

    def choose(self, limits: tuple[Row, ...], parent: Progress, control: Control) -> list[Branch]:
        """The two branches to take, or none if every count is whole."""
        pool = self.generation.pool
        shortlist = [
            disjunction
            for family, ranked in disjunctions_by_family(pool.space, parent.solution.totals).items()
            for disjunction in ranked[: _PROBES_PER_FAMILY.get(str(family), _OTHER_PROBES)]
        ]
        pool.add_rows(disjunction.row for disjunction in shortlist)
        probed = [self._probe(disjunction, limits, parent, control) for disjunction in shortlist]
        return max(probed, key=self._promise, default=[])

    def learn(self, branch: Branch, lift: float) -> None:
        self._realised[_kind(branch)].append(min(max(lift / branch.probed_lift, 0.02), 2.0))

    def _probe(
        self, disjunction: Disjunction, limits: tuple[Row, ...], parent: Progress, control: Control
    ) -> list[Branch]:
        branches = []
        for side in disjunction.sides():
            self.generation.pool.set_limits((*limits, side))
            solution = self.generation.probe(parent.duals, side, control)
            lift = solution.value - parent.solution.value if solution else 0.0
            branches.append(Branch(side, max(lift, 1e-6 * parent.solution.value, 1e-12)))
        return branches

    def _promise(self, branches: list[Branch]) -> float:
        lifts = []
        for branch in branches:
            ratios = self._realised[_kind(branch)]
            lifts.append(branch.probed_lift * math.exp(sum(map(math.log, ratios)) / len(ratios)))
        # The weaker side is the one that holds the bound down.
        return min(lifts) ** 2 * max(lifts)


def _kind(branch: Branch) -> Hashable:
    return branch.limit.name[0], math.isinf(branch.limit.upper)
