"""Choose a split by strong branching: try each side of a few in the master, without pricing."""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from rmtp.lowerbound.decomposition.branching import Split, splits_by_family
from rmtp.lowerbound.decomposition.column_generation import ColumnGeneration, Progress
from rmtp.lowerbound.decomposition.rows import Row
from rmtp.model.control import Control

_PROBES_PER_FAMILY = {"started by": 3, "visits": 3, "road": 4}
_OTHER_PROBES = 1


class Branch(NamedTuple):
    limit: Row
    probed_lift: float


class Prober:
    """A probe overstates a lift, since pricing would soften it. By how much is learnt as we go."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self.generation = generation
        self._realised: dict[Hashable, list[float]] = defaultdict(lambda: [1.0])

    def choose(self, limits: tuple[Row, ...], parent: Progress, control: Control) -> list[Branch]:
        """The two branches to take, or none if every count is whole."""
        master = self.generation.master
        splits = [
            split
            for family, ranked in splits_by_family(master.space, parent.solution.totals).items()
            for split in ranked[: _PROBES_PER_FAMILY.get(str(family), _OTHER_PROBES)]
        ]
        master.add_rows(split.row for split in splits)
        probed = [self._probe(split, limits, parent, control) for split in splits]
        return max(probed, key=self._promise, default=[])

    def learn(self, branch: Branch, lift: float) -> None:
        self._realised[_kind(branch)].append(min(max(lift / branch.probed_lift, 0.02), 2.0))

    def _probe(
        self, split: Split, limits: tuple[Row, ...], parent: Progress, control: Control
    ) -> list[Branch]:
        branches = []
        for side in split.sides():
            self.generation.master.set_limits((*limits, side))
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
