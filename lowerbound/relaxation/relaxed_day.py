"""The day as branch and price sees it: whole steps of milk, shortest paths, types of truck."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.counting import fewest_shifts
from rmtp.lowerbound.relaxation.grid import steps_down, steps_up
from rmtp.lowerbound.relaxation.paths import Paths, RoadMap
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints

TIME_NOISE = 1e-5
"""Minutes by which a sum of times may pass a limit through floating-point error alone."""


class TruckType(NamedTuple):
    number: int
    trucks: int
    cost_per_km: float
    compartment_cost: float
    fixed_cost: float
    room: Ints
    """`room[c]` is the most that a round with c compartments can deliver, in steps."""
    largest_compartment: int
    most_places: int
    """The (farm, compartment) pairs that the mixing limit allows a round."""
    access: NDArray[np.bool_]
    """By node."""
    exits: Paths


@dataclass(frozen=True)
class RelaxedDay:
    """Node 0 is the plant. The other nodes are the farms that have at least one step of milk."""

    arrays: DayArrays
    """The real day, renumbered so that these nodes come first."""
    order: Ints
    """The real day's own number for each node of `arrays`."""
    step: float
    need: Ints
    """Steps of milk at each node."""
    between: Paths
    hub_bit: Ints
    """By node: its bit if it is a hub, or 0."""
    hubs: list[int]
    entries: Paths
    types: tuple[TruckType, ...]
    tank: int
    fewest_shifts: int
    """Of the real day, which may need more than the rounded one."""

    @property
    def nodes(self) -> int:
        return len(self.need)

    @property
    def largest_load(self) -> int:
        return max(int(truck.room[-1]) for truck in self.types)

    @property
    def most_compartments(self) -> int:
        return max(len(truck.room) - 1 for truck in self.types)

    @property
    def most_rounds(self) -> int:
        return sum(truck.trucks for truck in self.types) * self.arrays.max_rounds

    @cached_property
    def km(self) -> Floats:
        """The fewest from one node to another."""
        return self.between.least(self.between.km).reshape(self.nodes, -1)

    @cached_property
    def minutes(self) -> Floats:
        """The fewest from starting work at one farm to reaching another, without loading."""
        return self.between.least(self.between.within).reshape(self.nodes, -1)

    @cached_property
    def round_trip_km(self) -> Floats:
        """By node: the fewest there and back."""
        return sum((paths.least(paths.km) for paths in self._out_and_back), np.zeros(self.nodes))

    @cached_property
    def round_trip_minutes(self) -> Floats:
        minutes = (paths.least(paths.within + paths.leg) for paths in self._out_and_back)
        return sum(minutes, np.zeros(self.nodes))

    @property
    def _out_and_back(self) -> tuple[Paths, Paths]:
        return self.entries, self.types[0].exits

    @cached_property
    def is_clocked(self) -> bool:
        """Whether the time of day matters to a round in other ways than by the day's windows."""
        limits = self.arrays.farm_windows
        is_limited = (limits[:, 0] > 0).any() or np.isfinite(limits[:, 1]).any()
        return bool(is_limited or np.isfinite(self.arrays.last_return))

    def least_milk(self, steps: Ints) -> Floats:
        """A stop, round or shift of so many steps stands for a real one with at least this milk."""
        return np.maximum(steps - 1, 0) * self.step


def relax(arrays: DayArrays, step: float, most_hubs: int) -> RelaxedDay:
    order = _canonical_order(arrays)
    order = order[np.argsort(steps_down(arrays.supply[order], step) == 0, kind="stable")]
    order = np.append(PLANT, order)
    arrays = _renumbered(arrays, order)
    need = np.append(0, np.trim_zeros(steps_down(arrays.supply[1:], step)))
    road_map = RoadMap(arrays, len(need), most_hubs)
    exits = cache(road_map.exits)
    milk = arrays.supply.sum()
    tank = int(min(steps_up(min(arrays.tank_capacity, milk), step), need.sum()))
    types: list[TruckType] = []
    _, firsts, counts = np.unique(arrays.truck_type, return_index=True, return_counts=True)
    for truck, count in zip(firsts, counts, strict=True):
        sizes = -np.sort(-arrays.compartments[truck][arrays.compartments[truck] > 0])
        steps = steps_up(np.minimum(sizes.cumsum(), milk), step)
        kind = TruckType(
            number=len(types),
            trucks=int(count),
            cost_per_km=float(arrays.cost_per_km[truck]),
            compartment_cost=float(arrays.compartment_cost[truck]),
            fixed_cost=float(arrays.fixed_cost[truck]),
            room=np.minimum(np.append(0, steps), tank),
            largest_compartment=max(int(steps[0]), 1),
            most_places=arrays.mixing_limit * len(sizes),
            access=arrays.access[truck, : len(need)].copy(),
            exits=exits(float(arrays.cost_per_km[truck])),
        )
        types.append(kind)
    return RelaxedDay(
        arrays=arrays,
        order=order,
        step=step,
        need=need,
        between=road_map.between(),
        hub_bit=road_map.hub_bit,
        hubs=road_map.hubs,
        entries=road_map.entries(),
        types=tuple(types),
        tank=tank,
        fewest_shifts=fewest_shifts(arrays),
    )


def _canonical_order(arrays: DayArrays) -> Ints:
    """An order of the farms that their numbering does not affect, so neither does any tie."""
    km = arrays.km
    keys = (*np.sort(km, axis=1).T, arrays.supply, km[:, PLANT], km[PLANT])
    return np.lexsort([key[1:] for key in keys]) + 1


def _renumbered(arrays: DayArrays, order: Ints) -> DayArrays:
    by_node = np.split(arrays.farm_windows, arrays.first_farm_window[1:-1])
    windows = [by_node[node] for node in order]
    return arrays._replace(
        km=arrays.km[np.ix_(order, order)],
        minutes=arrays.minutes[np.ix_(order, order)],
        supply=arrays.supply[order],
        service_minutes=arrays.service_minutes[order],
        farm_windows=np.concatenate(windows) + np.array([0.0, TIME_NOISE]),
        first_farm_window=np.cumsum([0, *map(len, windows)]),
        access=np.ascontiguousarray(arrays.access[:, order]),
    )
