"""The shortest ways from and to the plant. A detour through farms may beat the direct road."""

import numpy as np

from rmtp.model.numeric.arrays import PLANT, Floats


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
