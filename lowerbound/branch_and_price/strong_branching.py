"""Strong branching: try each side of a few disjunctions in the master, without pricing."""

import math
from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from rmtp.lowerbound.branch_and_price.branching import clusters, disjunctions_by_family
from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration, Progress
from rmtp.lowerbound.branch_and_price.rows import Row
from rmtp.model.control import Control

_PROBES_PER_FAMILY = {"started by": 3, "visits": 3, "road": 4, "capacity": 4}
_OTHER_PROBES, _PIVOTS = 1, 40
_CAREFUL_CHOICES, _CARE = 8, 3
"""The first choices shape the whole tree, so they get so many times the probes and pivots."""


class Branch(NamedTuple):
    limit: Row
    probed_lift: float


class StrongBranching:
    """A probe overstates a lift, since pricing would soften it. By how much is learnt as we go."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self.generation = generation
        self._realised: dict[Hashable, list[float]] = defaultdict(lambda: [1.0])
        self._choices = 0

    @cached_property
    def _clusters(self) -> list[tuple[Row, float]]:
        return clusters(self.generation.pool.space)

    def choose(self, parent: Progress, control: Control) -> list[Branch]:
        """The two branches to take, or none if every count is whole."""
        pool = self.generation.pool
        families = disjunctions_by_family(pool.space, parent.solution.totals, self._clusters)
        care = _CARE if self._choices < _CAREFUL_CHOICES else 1
        shortlist = [
            disjunction
            for family, ranked in families.items()
            for disjunction in ranked[: care * _PROBES_PER_FAMILY.get(str(family), _OTHER_PROBES)]
        ]
        self._choices += len(shortlist) > 1
        pool.add_rows(disjunction.row for disjunction in shortlist)
        sides = [side for disjunction in shortlist for side in disjunction.sides()]
        least = max(1e-6 * parent.solution.value, 1e-12)
        lifts = self.generation.probe(parent.duals, sides, care * _PIVOTS, control)
        probed = [Branch(side, max(lift, least)) for side, lift in zip(sides, lifts, strict=True)]
        pairs = (probed[first : first + 2] for first in range(0, len(probed), 2))
        return max(pairs, key=self._promise, default=[])

    def learn(self, branch: Branch, lift: float) -> None:
        self._realised[_kind(branch)].append(min(max(lift / branch.probed_lift, 0.02), 2.0))

    def _promise(self, branches: list[Branch]) -> float:
        lifts = []
        for branch in branches:
            ratios = self._realised[_kind(branch)]
            lifts.append(branch.probed_lift * math.exp(sum(map(math.log, ratios)) / len(ratios)))
        # The weaker side is the one that holds the bound down.
        return min(lifts) ** 2 * max(lifts)


def _kind(branch: Branch) -> Hashable:
    return branch.limit.name[0], math.isinf(branch.limit.upper)
