"""What the decoder has decided so far, kept in tables so that decoding allocates nothing."""

from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import DayArrays, Floats, Ints
from rmtp.model.numeric.filling import fill_in_order
from rmtp.model.numeric.packing import least_milk
from rmtp.model.numeric.tables import Row, Table, table
from rmtp.model.schedule import DraftRound

MOST_ROUNDS = 20_000
"""Keeps one decoding short on a day of thimbles and oceans, where it then leaves milk behind."""

MOST_CANDIDATES = 4
"""So many kinds of truck are compared for a round. The work grows with the square of it."""


class Progress(Row):
    next_farm: int
    """A place in the farm order. The next two are of that farm."""
    milk_at_farm: float
    visits: int
    collected: float
    window: int
    rounds: int
    stops: int
    shift: int
    shift_first_round: int
    shift_volume: float
    shift_start: float
    cost: float


class TruckState(Row):
    capacity: float
    ready: float
    """Infinity until its shift's times are known, and after its last round."""
    rounds: int


class DecodedRound(Row):
    truck: int
    ready: float
    window: int
    shift: int
    first_stop: int
    stops: int
    compartments: int
    busy_minutes: float
    """Driving and working. For the rest of the time until its shift, the truck is paid to wait."""
    minutes: float
    """This and the next two are of its trip, a `Segment`."""
    earliest: float
    latest: float


class Candidate(Row):
    """A truck that could go next, and its round. The last four are the `Place` where that ends."""

    truck: int
    volume: float
    cost: float
    farm: int
    milk: float
    visits: int
    stops: int


class Workspace(NamedTuple):
    """Each decoding overwrites the one before."""

    order: Ints
    """The farms' nodes by ascending key."""
    progress: Table[Progress]
    """One row, in a table so that compiled functions can change it."""
    trucks: Table[TruckState]
    rounds: Table[DecodedRound]
    nodes: Ints
    """The stops of all rounds, one round after another. `amounts` has what each loads."""
    amounts: Floats
    queue: Ints
    """The trucks in their order. One that is sent goes to the back."""
    candidates: Table[Candidate]
    quota: Floats
    """The milk due by the end of each window, if windows share it by their lengths."""
    total_milk: float
    dust: float
    """Less milk than this is floating-point error."""
    limits_visits: bool
    looks_ahead: bool


def new_workspace(arrays: DayArrays, *, looks_ahead: bool) -> Workspace:
    farms, fleet = len(arrays.supply) - 1, len(arrays.compartments)
    rounds = min(fleet * arrays.max_rounds, MOST_ROUNDS)
    # A stop ends a farm or a round. Two rounds more are tried when looking ahead.
    stops = farms + rounds + 2
    trucks = table(TruckState, fleet)
    np.asarray(trucks)["capacity"] = arrays.compartments.sum(axis=1)
    total_milk = float(arrays.supply.sum())
    minutes = np.cumsum(arrays.windows[:, 1] - arrays.windows[:, 0])
    return Workspace(
        order=np.zeros(farms, np.int64),
        progress=table(Progress, 1),
        trucks=trucks,
        rounds=table(DecodedRound, rounds),
        nodes=np.zeros(stops, np.int64),
        amounts=np.zeros(stops),
        queue=np.zeros(fleet, np.int64),
        candidates=table(Candidate, MOST_CANDIDATES),
        quota=np.append(total_milk * minutes[:-1] / minutes[-1], np.inf),
        total_milk=total_milk,
        dust=least_milk(arrays),
        limits_visits=arrays.max_visits < fleet * arrays.max_rounds,
        looks_ahead=looks_ahead,
    )


def drafts(arrays: DayArrays, work: Workspace) -> list[DraftRound]:
    """The rounds of the last decoding."""
    drafted = []
    for number in range(work.progress[0].rounds):
        round_ = work.rounds[number]
        stops = slice(round_.first_stop, round_.first_stop + round_.stops)
        sizes = arrays.compartments[round_.truck]
        loads = fill_in_order(work.amounts[stops], sizes, arrays.mixing_limit, work.dust)
        nodes = work.nodes[stops].tolist()
        drafted.append(DraftRound(round_.truck, nodes, loads, round_.window, round_.shift))
    return drafted
