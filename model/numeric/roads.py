"""Shortest paths by way of farms, which may beat the direct road. `roads` is km or minutes.

A round may stop at a farm and load nothing, but it never passes the plant.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from rmtp.model.numeric.arrays import PLANT, Floats

SHORTCUTS = 3
_SHORTCUT_CANDIDATES = 64
_LEAST_SAVING = 5e-4
"""As a share of the mean distance. Less comes from rounded distances, and is not worth a stop."""


def shortest_from_plant(roads: Floats) -> Floats:
    """By node, by Dijkstra's method. SciPy's takes longer to import than this does to run."""
    best = roads[PLANT].copy()
    best[PLANT] = 0.0
    is_open = np.ones(len(best), dtype=bool)
    for _ in range(len(best)):
        node = int(np.argmin(np.where(is_open, best, np.inf)))
        is_open[node] = False
        np.minimum(best, best[node] + roads[node], out=best)
    return best


def shortest_tours(roads: Floats) -> Floats:
    """By node: from the plant to it and back."""
    return shortest_from_plant(roads) + shortest_from_plant(roads.T)


def shortest_paths(roads: Floats, closed: Iterable[int] = ()) -> Floats:
    """For all pairs. A path may start or end at the plant or a closed farm, but passes neither."""
    paths = roads.copy()
    np.fill_diagonal(paths, 0.0)
    # Floyd and Warshall's method. SciPy's cannot be told which nodes to pass.
    for farm in sorted(set(range(1, len(roads))).difference(closed)):
        np.minimum(paths, paths[:, farm, None] + paths[farm], out=paths)
    return paths


def shortcuts(roads: Floats, farms: NDArray[np.int64]) -> tuple[Floats, NDArray[np.int16]]:
    """For each leg, its length by way of at most one of `farms`, and the few that shorten it most.

    Those are by (from, to, rank), and the plant stands for "none". Only farms near the start of a
    leg are tried, so this is for heuristics: no bound may rest on it.
    """
    nodes, least_saving = len(roads), _LEAST_SAVING * roads.mean()
    shortest = roads.copy()
    via = np.zeros((nodes, nodes, SHORTCUTS), dtype=np.int16)
    for here in range(nodes if len(farms) else 0):
        near = farms[np.argsort(roads[here, farms], kind="stable")[:_SHORTCUT_CANDIDATES]]
        by_way_of = roads[here, near, None] + roads[near]
        helped = np.flatnonzero(by_way_of.min(axis=0) < roads[here] - least_saving)
        best = np.argsort(by_way_of[:, helped], axis=0, kind="stable")[:SHORTCUTS]
        lengths = by_way_of[best, helped]
        shorter = lengths < roads[here, helped] - least_saving
        via[here, helped, : len(best)] = np.where(shorter, near[best], PLANT).T
        shortest[here, helped] = lengths[0]
    return shortest, via
