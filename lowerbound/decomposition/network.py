"""The roads and limits that labelling works with, and the choice of which rules it keeps."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.decomposition.compiled import inlined
from rmtp.lowerbound.decomposition.relaxed_day import TIME_SLACK, RelaxedDay
from rmtp.lowerbound.decomposition.ways import Ways
from rmtp.model.numeric.arrays import Floats, Ints


class Detail(NamedTuple):
    """Which rules pricing keeps. Every choice gives a true bound; more detail, a higher one."""

    memory: int
    """How many neighbours a farm remembers, so that a round does not load there twice."""
    window: bool
    duration: bool
    places: bool
    """Whether to count (farm, compartment) pairs against the mixing limit."""

    def coarser(self) -> "Detail":
        if self.memory:
            return self._replace(memory=self.memory // 2)
        if self.window:
            return self._replace(window=False)
        return self._replace(duration=False, places=self.places and self.duration)


class Network(NamedTuple):
    """A resource that is not tracked never grows. That drops its rule, and saves labels."""

    need: Ints
    km: Floats
    between: Ways
    hub_bit: Ints
    entries: Ways
    neighbours: Ints
    """For each node, those whose visit it remembers: its ng-route neighbourhood."""
    memory_bit: Ints
    """`[i, j]` is j's bit in a memory at i, or 0."""
    compared_memory: int
    """A mask of the bits that dominance respects. Without all of them, labelling is a heuristic."""
    tracks_window: bool
    tracks_duration: bool
    tracks_places: bool
    within_limit: Floats
    """By load: the km that the longest window leaves time for."""
    driven_limit: Floats
    """By load: the km that the limit on a round's duration leaves time for."""
    mixing_limit: int


def build_network(day: RelaxedDay, detail: Detail) -> Network:
    arrays = day.arrays
    neighbours = np.ascontiguousarray(_nearest_farms(day.km)[:, : detail.memory])
    memory_bit = np.zeros((day.nodes, day.nodes), dtype=np.int64)
    np.put_along_axis(memory_bit, neighbours, 1 << np.arange(neighbours.shape[1]), axis=1)
    return Network(
        need=day.need,
        km=day.km,
        between=day.between,
        hub_bit=day.hub_bit,
        entries=day.entries,
        neighbours=neighbours,
        memory_bit=memory_bit,
        compared_memory=-1,
        tracks_window=detail.window,
        tracks_duration=detail.duration,
        tracks_places=detail.places,
        within_limit=km_in_windows(day).max(axis=0),
        driven_limit=km_in_round(day),
        mixing_limit=arrays.mixing_limit,
    )


def km_in_windows(day: RelaxedDay) -> Floats:
    """By window and load: how far a round can drive between its first stop and its last."""
    arrays = day.arrays
    loading = day.least_milk(np.arange(day.largest_load + 1)) * arrays.loading_minutes
    return (np.ptp(arrays.windows, axis=1)[:, None] - loading + TIME_SLACK) / arrays.minutes_per_km


def km_in_round(day: RelaxedDay) -> Floats:
    """By load: how far a round can drive within the limit on its duration."""
    arrays = day.arrays
    milk = day.least_milk(np.arange(day.largest_load + 1))
    pumping = milk * (arrays.loading_minutes + arrays.unloading_minutes)
    return (arrays.max_round_minutes - pumping + TIME_SLACK) / arrays.minutes_per_km


@inlined
def places_taken(load: int, largest_compartment: int) -> int:
    return (load - 1) // largest_compartment + 1


def _nearest_farms(km: Floats) -> Ints:
    """For each node, the other farms from nearest to farthest. The plant's row is not used."""
    apart = (km + km.T)[:, 1:]
    np.fill_diagonal(apart[1:], np.inf)
    return np.argsort(apart, axis=1, kind="stable")[:, :-1] + 1
