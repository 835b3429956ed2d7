"""The day as the decomposition sees it: whole steps of milk, shortest paths, types of truck."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from rmtp.lowerbound.counting import fewest_shifts
from rmtp.lowerbound.decomposition.grid import steps_down, steps_up
from rmtp.model.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.timeline import MINUTE_TOLERANCE

# Every time limit is widened by this, which covers the validator's tolerance at both of its ends.
TIME_SLACK = 3 * MINUTE_TOLERANCE


class Gates(NamedTuple):
    """Ways between the plant and each node, directly or by way of stops that load nothing.

    A way is a direct `leg` between the plant and some farm, which may lie outside the window, and
    then the shortest path `within` the window between that farm and the node. Both are in km.
    """

    first: Ints
    """The ways of node k are those from `first[k]` up to `first[k + 1]`."""
    leg: Floats
    within: Floats

    def shortest(self) -> Floats:
        return np.append(0.0, (self.leg + self.within)[self.first[1:-1]])


class TruckType(NamedTuple):
    cost_per_km: float
    compartment_cost: float
    room: Ints
    """`room[c]` is the most that a round with c compartments can deliver, in steps."""
    largest_compartment: int
    rounds: int
    """The most rounds that all trucks of this type can make."""
    exits: Gates


@dataclass(frozen=True)
class RelaxedDay:
    """Node 0 is the plant. The other nodes are the farms that have at least one step of milk."""

    arrays: DayArrays
    step: float
    need: Ints
    """Steps of milk at each node."""
    km: Floats
    """Shortest paths between farms, which may not pass the plant. Its own are in the gates."""
    entries: Gates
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


def relax(arrays: DayArrays, step: float) -> RelaxedDay:
    need = steps_down(arrays.supply, step)
    farms = np.array([node for node in _canonical_order(arrays) if need[node]], dtype=np.int64)
    nodes = np.append(PLANT, farms)
    paths = _shortest_paths_between_farms(arrays.km)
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
            exits=_gates(arrays.km[1:, PLANT], paths[farms, 1:], cost_per_km, waiting_per_km),
        )
        types.append(kind)
    return RelaxedDay(
        arrays=arrays,
        step=step,
        need=need[nodes],
        km=paths[np.ix_(nodes, nodes)],
        entries=_gates(arrays.km[PLANT, 1:], paths[1:, farms].T, 1.0, 0.0),
        types=tuple(types),
        tank=tank,
        fewest_shifts=fewest_shifts(arrays),
    )


def _canonical_order(arrays: DayArrays) -> Ints:
    """An order of the farms that their numbering does not affect, so neither does any tie."""
    km = arrays.km
    return np.lexsort((*np.sort(km, axis=1).T, arrays.supply, km[:, PLANT], km[PLANT]))


def _shortest_paths_between_farms(km: Floats) -> Floats:
    paths = np.zeros_like(km)
    # SciPy reads a zero as "no road" unless it is told otherwise.
    paths[1:, 1:] = floyd_warshall(csgraph_from_dense(km[1:, 1:], null_value=np.inf))
    return paths


def _gates(legs: Floats, paths: Floats, cost_per_km: float, waiting_per_km: float) -> Gates:
    """For each row of `paths`, the ways that no other beats on distance, window and waiting.

    A long last leg is driven after the window closes, and so saves waiting. Where waiting is dear
    it can be worth its extra kilometres.
    """
    first, kept = [0, 0], []
    for within in paths:
        total = within + legs
        when_waiting = cost_per_km * total - waiting_per_km * legs
        order = np.lexsort((within, total))
        while len(order):
            best = order[0]
            kept.append((legs[best], within[best]))
            order = order[
                (within[order] < within[best]) | (when_waiting[order] < when_waiting[best])
            ]
        first.append(len(kept))
    leg, within = np.array(kept, dtype=float).reshape(-1, 2).T.copy()
    return Gates(np.array(first, dtype=np.int64), leg, within)
