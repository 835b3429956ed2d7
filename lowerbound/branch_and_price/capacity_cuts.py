"""Rounded capacity cuts: a group of farms must be entered by enough rounds to take its milk."""

from itertools import islice

import numpy as np

from rmtp.lowerbound.branch_and_price.rows import LEAST_VIOLATION, Row, row
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import PLANT, Floats, Ints

_LARGEST_GROUP = 60


def capacity_cuts(space: FeatureSpace, totals: Floats, most: int) -> list[Row]:
    """A group grows from each farm. These are the most violated of their cuts, best first."""
    day, arcs = space.day, space.name(totals).arcs
    groups, entries = _grow_groups(day, arcs)
    sizes = np.arange(1, groups.shape[1] + 1)
    violations = _rounds_needed(day, day.need[groups].cumsum(axis=1), sizes) - entries
    worst, ends = violations.max(axis=1), sizes[violations.argmax(axis=1)]
    ranked = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst > LEAST_VIOLATION)]
    distinct = dict.fromkeys(tuple(sorted(groups[k, : ends[k]].tolist())) for k in ranked)
    return [entries_row(space, list(nodes)) for nodes in islice(distinct, most)]


def _grow_groups(day: RelaxedDay, arcs: Floats) -> tuple[Ints, Floats]:
    """Keep adding the farm that raises the entries into the group least, for the milk it brings.

    By first farm and size: the farm that was added, and the entries; infinite once none is near.
    """
    nodes = np.arange(1, day.nodes)
    lines, both_ways = np.arange(len(nodes)), arcs + arcs.T
    # A farm that is tied to the group more strongly than it is entered lowers the entries.
    untied = arcs.sum(axis=0)
    untied[PLANT] = np.inf
    change = np.tile(untied, (len(nodes), 1))
    groups: list[Ints] = []
    added, is_growing = [], np.ones(len(nodes), dtype=bool)
    while is_growing.any() and len(groups) < _LARGEST_GROUP:
        groups.append(nodes)
        added.append(np.where(is_growing, change[lines, nodes], np.inf))
        change -= both_ways[nodes]
        change[lines, nodes] = np.inf
        tied = change < untied - 1e-6
        is_growing &= tied.any(axis=1)
        nodes = np.where(tied, change - day.need / day.largest_load, np.inf).argmin(axis=1)
    return np.transpose(groups), np.cumsum(added, axis=0).T


def _rounds_needed(day: RelaxedDay, milk: Ints, farms: Ints | int) -> Ints:
    most_farms = day.arrays.mixing_limit * day.most_compartments
    return np.maximum(-(-milk // day.largest_load), -(-farms // most_farms))


def entries_row(space: FeatureSpace, nodes: list[int]) -> Row:
    """Entries into the group are its visits, less the drives inside it."""
    return row(
        ("capacity", *nodes),
        (space.index.visits[nodes], 1),
        (space.index.arcs[np.ix_(nodes, nodes)], -1),
        lower=int(_rounds_needed(space.day, space.day.need[nodes].sum(), len(nodes))),
    )
