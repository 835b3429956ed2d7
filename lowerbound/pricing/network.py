"""The roads and limits that labelling works with, and the choice of which rules it keeps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.relaxation.paths import MOST_HUBS, Paths
from rmtp.lowerbound.relaxation.relaxed_day import TIME_NOISE, RelaxedDay, TruckType
from rmtp.model.numeric.arrays import PLANT, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine

ANY_WINDOW = -1


class Detail(NamedTuple):
    """Which rules pricing keeps. Every choice gives a true bound; more detail, a higher one."""

    memory: int
    """How many neighbours a farm remembers, so that a round does not load there twice."""
    window: bool
    duration: bool
    places: bool
    """Whether to count (farm, compartment) pairs against the mixing limit."""
    clock: bool = False
    """Whether to keep the farms' windows and the last return. It needs `window`."""
    small_farm: float = 0.0
    """Places are counted only for trucks that farms of this share of the mean could not fill."""
    packing: bool = False
    """Whether to pack the compartments, and load at no farm twice. It keeps no rule of time."""

    def coarser(self) -> "Detail":
        if self.packing:
            return self._replace(packing=False)
        if self.clock and self.memory < 8:
            return self._replace(clock=False, memory=8)
        if self.memory:
            return self._replace(memory=self.memory // 2)
        if self.window:
            return self._replace(window=False)
        return self._replace(duration=False, places=self.places and self.duration)


class Network(NamedTuple):
    """A resource that is not tracked never grows. That drops its rule, and saves labels."""

    need: Ints
    least_taken: Ints
    """By node: 1, or all its milk if it may have only one stop."""
    between: Paths
    entries: Paths
    is_arc: NDArray[np.bool_]
    """Whether a round can load at one farm and then at another."""
    hub_bit: Ints
    all_hubs: int
    """The bits of a label's memory that stand for hubs. The higher ones stand for neighbours."""
    neighbours: Ints
    """For each node, those whose visit it remembers: its ng-route neighbourhood."""
    memory_bit: NDArray[np.int32]
    """`[i, j]` is j's bit in a memory at i, or 0."""
    tracks_window: bool
    tracks_duration: bool
    tracks_places: bool
    usual_place: float
    """The steps of milk that a small farm puts in a compartment."""
    duration_limit: Floats
    """By load: the minutes that the limit on a round's duration leaves for driving and service."""
    mixing_limit: int


class Clock(NamedTuple):
    """What a label's `within` measures.

    Without the farms' windows it is the driving and service since the first stop, and one
    labelling serves all the day's windows. With them there is a labelling for each, and it is the
    time since that window opened, with idling and loading.
    """

    window: int
    opening: float
    """Infinite for `ANY_WINDOW`, so that the road from the plant never counts."""
    loading_per_step: float
    within_limit: Floats
    """By load."""
    ride_limit: float
    """For `within` and the last leg together."""


def build_network(day: RelaxedDay, detail: Detail) -> Network:
    arrays = day.arrays
    neighbours = np.ascontiguousarray(_nearest_farms(day.km)[:, : detail.memory])
    memory_bit = np.zeros((day.nodes, day.nodes), dtype=np.int32)
    bits = 1 << MOST_HUBS + np.arange(neighbours.shape[1])
    np.put_along_axis(memory_bit, neighbours, bits, axis=1)
    milk = day.least_milk(np.arange(day.largest_load + 1))
    pumping = milk * (arrays.loading_minutes + arrays.unloading_minutes)
    return Network(
        need=day.need,
        least_taken=day.need if arrays.max_visits == 1 else np.ones_like(day.need),
        between=day.between,
        entries=day.entries,
        is_arc=possible_arcs(day),
        hub_bit=day.hub_bit,
        all_hubs=(1 << MOST_HUBS) - 1,
        neighbours=neighbours,
        memory_bit=memory_bit,
        tracks_window=detail.window,
        tracks_duration=detail.duration,
        tracks_places=detail.places,
        usual_place=0.0 if detail.packing else detail.small_farm * float(day.need[1:].mean()),
        duration_limit=arrays.max_round_minutes - pumping + TIME_NOISE,
        mixing_limit=arrays.mixing_limit,
    )


def build_clocks(day: RelaxedDay, detail: Detail) -> list[Clock]:
    arrays = day.arrays
    if not detail.clock:
        return [Clock(ANY_WINDOW, np.inf, 0.0, minutes_in_windows(day).max(axis=0), np.inf)]
    return [
        Clock(
            window=window,
            opening=opening,
            loading_per_step=day.step * arrays.loading_minutes,
            within_limit=np.full(day.largest_load + 1, closing - opening + TIME_NOISE),
            ride_limit=float(arrays.last_return - opening + TIME_NOISE),
        )
        for window, (opening, closing) in enumerate(arrays.windows.tolist())
    ]


def km_without_hubs(day: RelaxedDay) -> Floats:
    """By two nodes: the fewest km to a stop, whichever hubs are passed."""
    km = day.km.copy()
    km[PLANT] = day.entries.least(day.entries.km)
    return km


def minutes_in_windows(day: RelaxedDay) -> Floats:
    """By window and load: the most driving and service from a round's first stop to its last."""
    loading = day.least_milk(np.arange(day.largest_load + 1)) * day.arrays.loading_minutes
    return np.ptp(day.arrays.windows, axis=1)[:, None] - loading + TIME_NOISE


@subroutine
def counts_places(net: Network, truck: TruckType) -> bool:
    """Only where small farms would use them up before they fill the truck."""
    return net.tracks_places and truck.most_places * net.usual_place < truck.room[-1]


@subroutine
def places_taken(load: int, largest_compartment: int) -> int:
    return (load - 1) // largest_compartment + 1


def possible_arcs(day: RelaxedDay) -> NDArray[np.bool_]:
    """A farm cannot follow itself, nor one that opens too late to reach it."""
    windows, first = day.arrays.farm_windows, day.arrays.first_farm_window[: day.nodes + 1]
    opening, closing = windows[first[:-1], 0], windows[first[1:] - 1, 1]
    in_time = opening[:, None] + day.minutes <= closing
    return in_time & ~np.eye(day.nodes, dtype=bool)


def _nearest_farms(km: Floats) -> Ints:
    """For each node, the other farms from nearest to farthest. The plant's row is not used."""
    apart = (km + km.T)[:, 1:]
    np.fill_diagonal(apart[1:], np.inf)
    return np.argsort(apart, axis=1, kind="stable")[:, :-1] + 1
