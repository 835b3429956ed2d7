"""Subset-row cuts: three farms need two rounds, if a round that loads at all three counts twice.

The master alone would take half of a round for each pair of them.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from rmtp.lowerbound.branch_and_price.pool import Solution
from rmtp.lowerbound.branch_and_price.rows import LEAST_VIOLATION, Row, row
from rmtp.lowerbound.pricing.features import FeatureSpace, Triple

_MOST_PER_FARM = 2


def subset_row_cuts(space: FeatureSpace, solution: Solution, most: int) -> list[Row]:
    """The most violated, best first, while there is room for their triples among the features."""
    cuts: list[Row] = []
    uses: Counter[int] = Counter()
    for _, triple in sorted(set(_violated(space.day.nodes, solution)), reverse=True):
        if len(cuts) == most or max(uses[node] for node in triple) == _MOST_PER_FARM:
            continue
        if (feature := space.add_triple(triple)) is not None:
            visits = space.index.visits[list(triple)]
            cuts.append(row(("subset row", *triple), (visits, 1), (feature, -1), lower=2))
            uses.update(triple)
    return cuts


def _violated(nodes: int, solution: Solution) -> Iterator[tuple[float, Triple]]:
    rounds = [(round_, amount) for column, amount in solution.used for round_ in column.rounds]
    amounts, stops = np.array([amount for _, amount in rounds]), np.zeros((len(rounds), nodes))
    for line, (round_, _) in zip(stops, rounds, strict=True):
        line[list(round_.nodes)] = 1
    together = stops.T * amounts @ stops
    visits = together.diagonal()
    for node in range(1, nodes):
        # Some farm of a violated triple shares rounds with both the others.
        near = np.flatnonzero(together[node] > 1e-6)
        near = near[near != node]
        all_three = stops[:, near].T * (amounts * stops[:, node]) @ stops[:, near]
        beside = together[node, near] - visits[near]
        pairs = together[np.ix_(near, near)] + beside + beside[:, None] - 2 * all_three
        violation = np.triu(2 - visits[node] + pairs, 1)
        for one, other in np.argwhere(violation > LEAST_VIOLATION):
            triple = sorted((node, int(near[one]), int(near[other])))
            yield round(float(violation[one, other]), 6), tuple(triple)
