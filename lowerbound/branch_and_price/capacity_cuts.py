"""Rounded capacity cuts: a group of farms must be entered by enough rounds to take its milk."""

from collections.abc import Iterator

import numpy as np

from rmtp.lowerbound.branch_and_price.rows import LEAST_VIOLATION, Row, row
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import PLANT, Floats, Ints

_LARGEST_GROUP = 60


def capacity_cuts(space: FeatureSpace, totals: Floats) -> list[Row]:
    """The most violated cut that grows from each farm, best first."""
    named = space.name(totals)
    found = [
        max(_growing_groups(space.day, named.arcs, seed), key=lambda group: group[0])
        for seed in range(1, space.day.nodes)
    ]
    found.sort(key=lambda group: -group[0])
    return [_cut(space, nodes) for violation, nodes in found if violation > LEAST_VIOLATION]


def _growing_groups(day: RelaxedDay, arcs: Floats, seed: int) -> Iterator[tuple[float, Ints]]:
    """Keep adding the farm that raises the entries into the group least, for the milk it brings."""
    # A farm that is tied to the group more strongly than it is entered lowers the entries.
    change = arcs.sum(axis=0)
    change[PLANT] = np.inf
    untied = change.copy()
    group, entries, node = np.empty(min(day.nodes - 1, _LARGEST_GROUP), dtype=np.int64), 0.0, seed
    for size in range(1, len(group) + 1):
        group[size - 1], entries = node, entries + change[node]
        yield _rounds_needed(day, group[:size]) - entries, group[:size]
        change -= arcs[node] + arcs[:, node]
        change[node] = np.inf
        if not (tied := change < untied - 1e-6).any():
            return
        node = int(np.argmin(np.where(tied, change - day.need / day.largest_load, np.inf)))


def _rounds_needed(day: RelaxedDay, nodes: Ints) -> int:
    most_farms = day.arrays.mixing_limit * day.most_compartments
    return max(-(-int(day.need[nodes].sum()) // day.largest_load), -(-len(nodes) // most_farms))


def _cut(space: FeatureSpace, nodes: Ints) -> Row:
    """Entries into the group are its visits, less the drives inside it."""
    return row(
        ("capacity", *sorted(nodes.tolist())),
        (space.index.visits[nodes], 1),
        (space.index.arcs[np.ix_(nodes, nodes)], -1),
        lower=_rounds_needed(space.day, nodes),
    )
