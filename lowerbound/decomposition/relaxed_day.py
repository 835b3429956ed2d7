"""The day as the decomposition sees it: whole steps of milk, shortest paths, types of truck."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.counting import fewest_shifts
from rmtp.lowerbound.decomposition.grid import steps_down, steps_up
from rmtp.lowerbound.decomposition.ways import RoadMap, Ways
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.timeline import MINUTE_TOLERANCE

# Every time limit is widened by this, which covers the validator's tolerance at both of its ends.
TIME_SLACK = 3 * MINUTE_TOLERANCE


class TruckType(NamedTuple):
    cost_per_km: float
    compartment_cost: float
    room: Ints
    """`room[c]` is the most that a round with c compartments can deliver, in steps."""
    largest_compartment: int
    rounds: int
    """The most rounds that all trucks of this type can make."""
    exits: Ways


@dataclass(frozen=True)
class RelaxedDay:
    """Node 0 is the plant. The other nodes are the farms that have at least one step of milk."""

    arrays: DayArrays
    step: float
    need: Ints
    """Steps of milk at each node."""
    km: Floats
    """Shortest paths between farms, which may not pass the plant. Its own are zero."""
    between: Ways
    hub_bit: Ints
    """By node: its bit if it is a hub, or 0."""
    entries: Ways
    types: tuple[TruckType, ...]
    tank: int
    fewest_shifts: int
    """Of the real day, which may need more than the rounded one."""

    @property
    def nodes(self) -> int:
        return len(self.need)

    @property
    def largest_load(self) -> int:
        return max(int(kind.room[-1]) for kind in self.types)

    @property
    def most_compartments(self) -> int:
        return max(len(kind.room) - 1 for kind in self.types)

    @property
    def most_rounds(self) -> int:
        return sum(kind.rounds for kind in self.types)

    @property
    def waiting_per_km(self) -> float:
        """What it costs to wait for as long as it takes to drive a kilometre."""
        return self.arrays.waiting_cost_per_minute * self.arrays.minutes_per_km

    @property
    def round_trips(self) -> Floats:
        """By node: the fewest km there and back."""
        return self.entries.shortest() + self.types[0].exits.shortest()

    def least_milk(self, steps: Ints) -> Floats:
        """A round or a shift of so many steps stands for a real one with at least this milk."""
        return np.maximum(steps - 1, 0) * self.step


def relax(arrays: DayArrays, step: float, most_hubs: int) -> RelaxedDay:
    order = _canonical_order(arrays)
    need = steps_down(arrays.supply[order], step)
    nodes = np.append(PLANT, np.flatnonzero(need))
    road_map = RoadMap(arrays.km[np.ix_(order, order)], nodes, most_hubs)
    between = road_map.between()
    milk = arrays.supply.sum()
    tank = int(min(steps_up(min(arrays.tank_capacity, milk), step), need.sum()))

    types = []
    for number in np.unique(arrays.truck_type):
        trucks = np.flatnonzero(arrays.truck_type == number)
        truck = trucks[0]
        sizes = -np.sort(-arrays.compartments[truck][arrays.compartments[truck] > 0])
        steps = steps_up(np.minimum(sizes, milk), step)
        cost_per_km = float(arrays.cost_per_km[truck])
        waiting_per_km = arrays.waiting_cost_per_minute * arrays.minutes_per_km
        kind = TruckType(
            cost_per_km=cost_per_km,
            compartment_cost=float(arrays.compartment_cost[truck]),
            room=np.minimum(np.append(0, steps.cumsum()), tank),
            largest_compartment=max(int(steps[0]), 1),
            rounds=len(trucks) * arrays.max_rounds,
            exits=road_map.exits(cost_per_km, waiting_per_km),
        )
        types.append(kind)
    return RelaxedDay(
        arrays=arrays,
        step=step,
        need=need[nodes],
        km=between.shortest().reshape(len(nodes), -1),
        between=between,
        hub_bit=road_map.hub_bit,
        entries=road_map.entries(),
        types=tuple(types),
        tank=tank,
        fewest_shifts=fewest_shifts(arrays),
    )


def _canonical_order(arrays: DayArrays) -> Ints:
    """An order of the farms that their numbering does not affect, so neither does any tie."""
    km = arrays.km
    keys = (*np.sort(km, axis=1).T, arrays.supply, km[:, PLANT], km[PLANT])
    return np.append(PLANT, np.lexsort([key[1:] for key in keys]) + 1)
