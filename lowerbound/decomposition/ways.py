"""Ways from one stop that loads to the next, by way of stops that load nothing.

Shortest paths alone would let a round pass one farm twice. Rounds gain most from that at hubs: the
few farms on many short cuts to the plant. So each way says which hubs it passes, and a pair of
stops keeps a longer way too if it spares a hub.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from rmtp.model.numeric.arrays import PLANT, Floats, Ints

FIRST_HUB_BIT = 16
"""Hubs share a label's memory with its neighbours, which have the lower bits."""


class Ways(NamedTuple):
    """For each end (a node, or a pair of nodes) its ways, the shortest first."""

    first: Ints
    """The ways of end k are those from `first[k]` up to `first[k + 1]`."""
    within: Floats
    """The km that lie between a round's first stop and its last."""
    leg: Floats
    """The km of the direct road from or to the plant, which may lie outside the window."""
    hubs: Ints

    def shortest(self) -> Floats:
        return (self.within + self.leg)[self.first[:-1]]


class RoadMap:
    """Shortest paths between farms, for each set of hubs that may be passed."""

    def __init__(self, km: Floats, nodes: Ints, most_hubs: int) -> None:
        """`nodes` are the plant and the farms to load at. Any farm may be passed."""
        self._km, self._nodes = km, nodes
        free = _shortest_paths(km, closed=[])
        hubs = _hubs(km, free, most_hubs)
        self._bit = np.zeros(len(km), dtype=np.int64)
        self._bit[hubs] = 1 << FIRST_HUB_BIT + np.arange(len(hubs))
        self._masks = np.arange(1 << len(hubs)) << FIRST_HUB_BIT
        closed = [[hub for hub in hubs if not self._bit[hub] & mask] for mask in self._masks]
        self._paths = np.array([*(_shortest_paths(km, some) for some in closed[:-1]), free])

    @property
    def hub_bit(self) -> Ints:
        return self._bit[self._nodes]

    def between(self) -> Ways:
        """The ways from node i to node j are those of end `i * nodes + j`."""
        nodes, masks = self._nodes, self._masks
        km = self._paths[:, nodes][:, :, nodes].reshape(len(masks), -1).T
        useful = np.ones(km.shape, dtype=bool)
        for index, mask in enumerate(masks):
            for fewer in np.flatnonzero((masks & ~mask == 0) & (masks != mask)):
                useful[:, index] &= km[:, index] < km[:, fewer]
        end, choice = np.nonzero(useful)
        order = np.lexsort((km[end, choice], end))
        first = np.append(0, useful.sum(axis=1).cumsum())
        return Ways(first, km[end, choice][order], np.zeros(len(end)), masks[choice][order])

    def entries(self) -> Ways:
        return self._gates(self._km[PLANT], self._paths.transpose(0, 2, 1), 0.0)

    def exits(self, cost_per_km: float, waiting_per_km: float) -> Ways:
        """A long last leg is driven after the window closes, and so saves waiting."""
        share = waiting_per_km / cost_per_km if cost_per_km else np.inf if waiting_per_km else 0.0
        return self._gates(self._km[:, PLANT], self._paths, min(share, 1e9))

    def _gates(self, legs: Floats, paths: Floats, saved_per_leg_km: float) -> Ways:
        """For each node, the ways that no other beats on distance, window, waiting and hubs."""
        ways = [[(0.0, 0.0, 0)]]  # The plant's, which is never used.
        for node in self._nodes[1:]:
            hubs = ((self._masks[:, None] | self._bit) & ~self._bit[node])[:, 1:].ravel()
            within, leg = paths[:, node, 1:].ravel(), np.tile(legs[1:], len(paths))
            when_waiting = within + leg - saved_per_leg_km * leg
            left, kept = np.lexsort((hubs, within, within + leg)), []
            while len(left):
                best = left[0]
                kept.append((within[best], leg[best], hubs[best]))
                is_better = (within[left] < within[best]) | (
                    when_waiting[left] < when_waiting[best]
                )
                left = left[is_better | (hubs[best] & ~hubs[left] != 0)]
            ways.append(kept)
        within, leg, hubs = map(np.array, zip(*(way for some in ways for way in some), strict=True))
        return Ways(np.cumsum([0, *map(len, ways)]), within, leg, hubs)


def _shortest_paths(km: Floats, closed: Iterable[int]) -> Floats:
    """A path may start or end at a closed farm, but passes neither it nor the plant."""
    roads = km.copy()
    roads[:, PLANT] = roads[[PLANT, *closed]] = np.inf
    # SciPy reads a zero as "no road" unless it is told otherwise.
    paths = floyd_warshall(csgraph_from_dense(roads, null_value=np.inf))
    from_closed = [(hub, (km[hub, 1:, None] + paths[1:]).min(axis=0)) for hub in closed]
    for hub, reach in from_closed:
        paths[hub] = reach
    paths[PLANT] = paths[:, PLANT] = 0.0
    return paths


def _hubs(km: Floats, paths: Floats, most: int) -> list[int]:
    """The farms whose road to or from the plant saves the others the most km."""
    saved = np.zeros(len(km))
    for legs, to_gate in ((km[1:, PLANT], paths[1:, 1:]), (km[PLANT, 1:], paths[1:, 1:].T)):
        by_gate = to_gate + legs
        np.add.at(saved, by_gate.argmin(axis=1) + 1, legs - by_gate.min(axis=1))
    worthwhile = 0.01 * (km[PLANT].sum() + km[:, PLANT].sum())
    return [
        int(farm) for farm in np.argsort(-saved, kind="stable")[:most] if saved[farm] > worthwhile
    ]
