"""Paths from one stop that loads to the next, by way of stops that load nothing.

Shortest paths alone would let a round pass one farm twice. Rounds gain most from that at hubs: the
few farms on many short cuts to the plant. So each path says which hubs it passes, and a pair of
stops keeps a longer path too if it spares a hub.

A path has the fewest km and the fewest minutes that its hubs allow, even if no one route has both.
"""

from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.numeric.roads import shortest_paths

MOST_HUBS = 8
"""A set of hubs takes the lowest so many bits of a number."""


class Paths(NamedTuple):
    """For each end (a node, or a pair of nodes) its paths."""

    first: Ints
    """The paths of end k are those from `first[k]` up to `first[k + 1]`."""
    km: Floats
    within: Floats
    """The minutes of driving and service that lie between a round's first stop and its last."""
    leg: Floats
    """The minutes on the direct road from or to the plant, which may lie outside the window."""
    hubs: Ints

    def least(self, by_path: Floats) -> Floats:
        """By end. Where each has one path this is `by_path` itself, which spares a large copy."""
        if len(by_path) == len(self.first) - 1:
            return by_path
        return np.minimum.reduceat(by_path, self.first[:-1])


class RoadMap:
    """Shortest paths between farms, for each set of hubs that may be passed.

    The minutes from one farm to another include the service at the first, but not at the second.
    """

    def __init__(self, day: DayArrays, nodes: int, most_hubs: int) -> None:
        """Rounds load at the first `nodes` nodes only, but may pass the others."""
        self._day, self._nodes = day, nodes
        # With one visit allowed, a farm's one stop must take its milk.
        self._is_passable = (day.max_visits > 1) | (np.arange(len(day.km)) >= nodes)
        impassable = np.flatnonzero(~self._is_passable).tolist()
        free = shortest_paths(day.km, impassable)
        self.hubs = [] if impassable else _hubs(day.km, free, most_hubs)
        self._bit = np.zeros(len(day.km), dtype=np.int64)
        self._bit[self.hubs] = 1 << np.arange(len(self.hubs))
        self._masks = np.arange(1 << len(self.hubs))
        closed = [
            impassable + [hub for hub in self.hubs if not self._bit[hub] & mask]
            for mask in self._masks
        ]
        self._km = np.array([*(shortest_paths(day.km, some) for some in closed[:-1]), free])
        if day.service_minutes.any() or np.isnan(day.minutes_per_km):
            minutes = day.service_minutes[:, None] + day.minutes
            self._minutes = np.array([shortest_paths(minutes, some) for some in closed])
        else:
            self._minutes = self._km * day.minutes_per_km

    @property
    def hub_bit(self) -> Ints:
        return self._bit[: self._nodes]

    def between(self) -> Paths:
        """The paths from node i to node j are those of end `i * nodes + j`."""
        nodes, masks = self._nodes, self._masks
        km, minutes = (
            lengths[:, :nodes, :nodes].reshape(len(masks), -1).T
            for lengths in (self._km, self._minutes)
        )
        useful = np.ones(km.shape, dtype=bool)
        for mask in masks:
            for fewer in masks[(masks & ~mask == 0) & (masks != mask)]:
                useful[:, mask] &= (km[:, mask] < km[:, fewer]) | (
                    minutes[:, mask] < minutes[:, fewer]
                )
        first = np.append(0, useful.sum(axis=1).cumsum())
        hubs = np.zeros(first[-1], dtype=np.int64)  # Until it is written to, it takes no memory.
        if self.hubs:
            hubs[:] = np.nonzero(useful)[1]
        return Paths(first, km[useful], minutes[useful], np.zeros(len(hubs)), hubs)

    def entries(self) -> Paths:
        """From the plant to each node, by any first stop."""
        day = self._day
        km = self._km.transpose(0, 2, 1) + day.km[PLANT]
        return self._undominated(km, self._minutes.transpose(0, 2, 1), day.minutes[PLANT], 0.0)

    def exits(self, cost_per_km: float) -> Paths:
        """From each node to the plant, by any last stop. A long last leg can save waiting."""
        day = self._day
        waiting = day.waiting_cost_per_minute
        km_per_minute = waiting / cost_per_km if cost_per_km else np.inf if waiting else 0.0
        km, within = self._km + day.km[:, PLANT], self._minutes + day.service_minutes
        return self._undominated(km, within, day.minutes[:, PLANT], km_per_minute)

    def _undominated(self, km: Floats, within: Floats, legs: Floats, km_per_minute: float) -> Paths:
        """Of the paths by set of hubs, node and outermost stop, keep each node's best.

        A minute of waiting costs as much as `km_per_minute`.
        """
        paths = [[(0.0, 0.0, 0.0, 0)]]  # The plant's, which is never used.
        farms = np.arange(1, len(legs))
        for node in range(1, self._nodes):
            outermost = farms[self._is_passable[1:] | (farms == node)]
            hubs = ((self._masks[:, None] | self._bit[outermost]) & ~self._bit[node]).ravel()
            length, inside = km[:, node, outermost].ravel(), within[:, node, outermost].ravel()
            leg = np.tile(legs[outermost], len(self._masks))
            left, kept = np.lexsort((hubs, inside, length)), []
            while len(left):
                best = left[0]
                kept.append((length[best], inside[best], leg[best], hubs[best]))
                saved = leg[left] - leg[best]
                worth = np.multiply(saved, km_per_minute, out=np.zeros(len(left)), where=saved > 0)
                left = left[
                    (inside[left] < inside[best])
                    | (inside[left] + leg[left] < inside[best] + leg[best])
                    | (length[left] - worth < length[best])
                    | (hubs[best] & ~hubs[left] != 0)
                ]
            paths.append(kept)
        columns = zip(*(path for some in paths for path in some), strict=True)
        return Paths(np.cumsum([0, *map(len, paths)]), *map(np.array, columns))


def _hubs(km: Floats, paths: Floats, most: int) -> list[int]:
    """The farms whose road to or from the plant saves the others the most km."""
    saved = np.zeros(len(km))
    for legs, to_farm in ((km[1:, PLANT], paths[1:, 1:]), (km[PLANT, 1:], paths[1:, 1:].T)):
        by_farm = to_farm + legs
        np.add.at(saved, by_farm.argmin(axis=1) + 1, legs - by_farm.min(axis=1))
    worthwhile = 0.01 * (km[PLANT].sum() + km[:, PLANT].sum())
    return [
        int(farm) for farm in np.argsort(-saved, kind="stable")[:most] if saved[farm] > worthwhile
    ]
