"""The rows of the master. Each is a limit on a weighted count that every relaxed plan keeps."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rmtp.lowerbound.pricing.borders import Border
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.relaxation.relaxed_day import TIME_NOISE
from rmtp.model.numeric.arrays import Floats, Ints

SHIFTS = ("shifts",)
ALL_MILK = ("all milk",)
ONE_TANK = "one tank"
TRUCKS = "trucks"
TURNS = "turns"
STOPS = "stops"
CARRIED = "carried"
FIRM_ROWS = (*SHIFTS, *ALL_MILK, ONE_TANK, TRUCKS)
"""These keep the LP bounded, however closely the duals of the others are confined."""
LEAST_VIOLATION = 0.05
"""Of a cut that is worth adding."""


class Row(NamedTuple):
    name: tuple[Hashable, ...]
    features: Ints
    weights: Floats
    lower: float = -math.inf
    upper: float = math.inf
    border: Border | None = None
    """What it counts besides features."""

    def without_limits(self) -> "Row":
        return self._replace(lower=-math.inf, upper=math.inf)

    def count_in(self, totals: Floats) -> float:
        return float(totals[self.features] @ self.weights)


def row(
    name: tuple[Hashable, ...],
    *terms: tuple[ArrayLike, ArrayLike],
    lower: float = -math.inf,
    upper: float = math.inf,
) -> Row:
    """Each term is some features, and their weight or weights."""
    features = np.concatenate([np.ravel(term) for term, _ in terms])
    weights = np.concatenate([np.broadcast_to(w, np.shape(term)).ravel() for term, w in terms])
    return Row(name, features, weights.astype(float), lower, upper)


def milk_row(space: FeatureSpace, node: int) -> Row:
    share = 1 / space.day.need[node]
    return row(("milk", node), (space.index.milk[node], share), lower=1, upper=1)


def farm_rows(space: FeatureSpace) -> Iterator[Row]:
    index = space.index
    for node in range(1, space.day.nodes):
        yield milk_row(space, node)
        # One stop takes all of a farm's milk, or at least two stops share it.
        whole = index.amounts[node, space.day.need[node] :][:1]
        yield row((STOPS, node), (index.visits[node], 1), (whole, 1), lower=2)
        if 1 < (most := space.day.arrays.max_visits) < space.day.most_rounds:
            yield row(("visits", node), (index.visits[node], 1), upper=most)


def fleet_rows(space: FeatureSpace) -> Iterator[Row]:
    day, index = space.day, space.index
    for number, truck in enumerate(day.types):
        yield row((TRUCKS, number), (index.trucks[number], 1), upper=truck.trucks)
        yield turns_row(space, number, day.arrays.max_rounds)
    places = day.arrays.mixing_limit * np.arange(day.most_compartments + 1)
    yield row(("mixing",), (index.rounds, places), (index.visits, -1), lower=0)
    yield from _whole_compartment_rows(space)


def turns_row(space: FeatureSpace, truck_type: int, turns: int) -> Row:
    """Each truck in use makes at most so many rounds."""
    rounds, trucks = space.index.rounds[truck_type], space.index.trucks[truck_type]
    return row((TURNS, truck_type, turns), (rounds, 1), (trucks, -turns), upper=0)


def _whole_compartment_rows(space: FeatureSpace) -> Iterator[Row]:
    """Compartments come whole, so what the milk needs of them can be rounded up."""
    day, rounds = space.day, space.index.rounds
    least = math.ceil((day.nodes - 1) / day.arrays.mixing_limit)
    yield row(("enough compartments",), (rounds, np.arange(rounds.shape[1])), lower=least)

    room = np.zeros(rounds.shape, dtype=np.int64)
    for number, truck in enumerate(day.types):
        room[number, : len(truck.room)] = truck.room
    for unit in {int(np.gcd.reduce(room, axis=None)), int(room[:, 1].max()), int(room.max())}:
        least = math.ceil(day.need.sum() / unit)
        yield row(("enough room", unit), (rounds, np.ceil(room / unit)), lower=least)


def shift_count_row(space: FeatureSpace, fewest: int, most: float) -> Row:
    return row(SHIFTS, (space.index.starts, 1), lower=fewest, upper=most)


def shift_count_limits(space: FeatureSpace, fewest: int, most: int) -> Iterator[Row]:
    """For plans with so many shifts. A truck serves a shift once, unless a round takes no time."""
    day = space.day
    yield shift_count_row(space, fewest, most)
    quickest = day.round_trip_minutes[1:].min() + day.arrays.compartment_cleaning_minutes
    if most < day.arrays.max_rounds and quickest > TIME_NOISE:
        yield from (turns_row(space, number, most) for number in range(len(day.types)))


def all_milk_row(space: FeatureSpace) -> Row:
    """Implied by the farms' rows, but its dual can move all their prices at once."""
    need = space.day.need
    return row(ALL_MILK, (space.index.milk, 1 / need.mean()), lower=len(need), upper=len(need))


def crowded_cell_rows(space: FeatureSpace, totals: Floats) -> Iterator[Row]:
    """The tank runs one shift at a time. Rows are made only for the peaks where it runs more."""
    named, index = space.name(totals), space.index
    running = np.cumsum(named.starts - named.ends)
    crowded = np.flatnonzero(running > 1 + 1e-6)
    for stretch in np.split(crowded, np.flatnonzero(np.diff(crowded) > 1) + 1):
        if len(stretch):
            cell = int(stretch[np.argmax(running[stretch])])
            started, ended = index.starts[: cell + 1], index.ends[: cell + 1]
            yield row((ONE_TANK, cell), (started, 1), (ended, -1), upper=1)
