"""What to branch on: counts that are whole in every plan, but not in the master's solution."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from rmtp.lowerbound.branch_and_price.capacity_cuts import entries_row
from rmtp.lowerbound.branch_and_price.rows import SHIFTS, TRUCKS, Row, row
from rmtp.lowerbound.pricing.features import Features, FeatureSpace
from rmtp.model.numeric.arrays import PLANT, Floats

_WHOLE = 0.02
_LARGEST_CLUSTER = 30


class Disjunction(NamedTuple):
    """Every plan's count is at most `total` rounded down, or at least `total` rounded up."""

    row: Row
    total: float
    stake: float
    """A guess at how much it matters, to compare with others of its family."""

    def sides(self) -> tuple[Row, Row]:
        below, free = math.floor(self.total), self.row.without_limits()
        return free._replace(upper=below), free._replace(lower=below + 1)


def disjunctions_by_family(
    space: FeatureSpace, totals: Floats, of_clusters: list[tuple[Row, float]]
) -> dict[Hashable, list[Disjunction]]:
    """Each family's disjunctions, the most promising first."""
    families = defaultdict(list)
    named = space.name(totals)
    counts = chain(_timing(space, named), _fleet(space), _routes(space, named), of_clusters)
    for counted, stake in counts:
        count = counted.count_in(totals)
        if (fraction := abs(count - round(count))) > _WHOLE:
            families[counted.name[0]].append(Disjunction(counted, count, stake * fraction))
    if TRUCKS in families:  # A probe cannot see what another fleet would do to the routes.
        return {TRUCKS: [max(families[TRUCKS], key=lambda each: each.stake)]}
    return {
        name: sorted(disjunctions, key=lambda s: -s.stake)
        for name, disjunctions in families.items()
    }


def has_fractional_trucks(space: FeatureSpace, totals: Floats) -> bool:
    """Of a type with a fixed cost."""
    trucks = space.name(totals).trucks[[truck.fixed_cost > 0 for truck in space.day.types]]
    return bool((abs(trucks - trucks.round()) > _WHOLE).any())


def _timing(space: FeatureSpace, totals: Features) -> Iterator[tuple[Row, float]]:
    """The number of shifts, and for each shift whether it starts by its average time."""
    starts = space.index.starts
    yield row(SHIFTS, (starts, 1)), 1.0
    started = np.cumsum(totals.starts)
    for earlier in range(round(started[-1])):
        by_then = np.clip(started - earlier, 0, 1)
        cell = int((1 - by_then).sum())
        spread = float(np.minimum(by_then, 1 - by_then).sum())
        yield row(("started by", cell), (starts[: cell + 1], 1)), spread


def _fleet(space: FeatureSpace) -> Iterator[tuple[Row, float]]:
    rounds = space.index.rounds
    compartments = np.arange(rounds.shape[1])
    yield row(("rounds",), (rounds, 1)), 1.0
    yield row(("compartments",), (rounds, compartments)), 1.0
    for number, of_type in enumerate(rounds):
        yield row(("rounds of type", number), (of_type, 1)), 1.0
        yield row(("compartments of type", number), (of_type, compartments)), 1.0
        if fixed_cost := space.day.types[number].fixed_cost:
            yield row((TRUCKS, number), (space.index.trucks[number], 1)), fixed_cost


def _routes(space: FeatureSpace, totals: Features) -> Iterator[tuple[Row, float]]:
    index, day = space.index, space.day
    round_trips = day.round_trip_km
    for node in range(1, day.nodes):
        yield row(("visits", node), (index.visits[node], 1)), round_trips[node]
    for one, other in np.argwhere(np.triu(totals.arcs + totals.arcs.T) > _WHOLE).tolist():
        km = round_trips[other] / 2 if one == PLANT else day.km[one, other]
        yield row(("road", one, other), (index.arcs[[one, other], [other, one]], 1)), km


def clusters(space: FeatureSpace) -> list[tuple[Row, float]]:
    """Entries into clusters of farms. A round can dodge a limit on one road, but not on these."""
    km = space.day.km + space.day.km.T
    if len(km) < 3:
        return []
    groups, found = [[node] for node in range(1, len(km))], []
    for one, other, *_ in linkage(squareform(km[1:, 1:], checks=False), "average"):
        groups.append(group := sorted(groups[int(one)] + groups[int(other)]))
        if len(group) <= _LARGEST_CLUSTER:
            to_others = np.delete(km[group], group, axis=1)
            found.append((entries_row(space, group), float(to_others.min(axis=1).mean())))
    return found
