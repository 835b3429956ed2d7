"""The decoder's notebook: what it has decided so far, kept so that decoding allocates nothing."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.model.numeric.arrays import DayArrays, Floats, Ints
from rmtp.model.schedule import DraftRound

Records = NDArray[Any]

DUST = 1e-7
"""Less milk than this is rounding noise. It is a hundredth of what the validator allows."""

MOST_ROUNDS = 20_000
"""Keeps one decoding short on a day of thimbles and oceans, where it then leaves milk behind."""

_PROGRESS = [
    ("next_farm", np.int64),  # a place in the farm order
    ("milk_at_farm", np.float64),
    ("collected", np.float64),
    ("window", np.int64),
    ("rounds", np.int64),
    ("pours", np.int64),
    ("shift", np.int64),
    ("shift_first_round", np.int64),
    ("shift_volume", np.float64),
    ("shift_start", np.float64),
    ("cost", np.float64),
]
_TRUCK = [
    ("capacity", np.float64),
    ("ready", np.float64),  # infinity until its shift's times are known
    ("rounds", np.int64),
]
_ROUND = [
    ("truck", np.int64),
    ("window", np.int64),
    ("shift", np.int64),
    ("compartments", np.int64),
    ("latest_return", np.float64),
]
_POUR = [("round", np.int64), ("node", np.int64), ("compartment", np.int64), ("milk", np.float64)]


class Workspace(NamedTuple):
    """Each decoding overwrites the one before."""

    order: Ints
    """The farms' nodes by ascending key."""
    progress: Records
    """One record, in an array so that compiled functions can change it."""
    trucks: Records
    rounds: Records
    pours: Records
    quota: Floats
    """The milk due by the end of each window, if windows share it by their lengths."""
    total_milk: float


def new_workspace(arrays: DayArrays) -> Workspace:
    farms = len(arrays.supply) - 1
    fleet, widest = arrays.compartments.shape
    rounds = min(fleet * arrays.max_rounds, MOST_ROUNDS)
    trucks = np.zeros(fleet, _TRUCK)
    trucks["capacity"] = arrays.compartments.sum(axis=1)
    total_milk = float(arrays.supply.sum())
    minutes = np.cumsum(arrays.windows[:, 1] - arrays.windows[:, 0])
    return Workspace(
        order=np.zeros(farms, np.int64),
        progress=np.zeros(1, _PROGRESS),
        trucks=trucks,
        rounds=np.zeros(rounds, _ROUND),
        # A pour ends a farm, a compartment or a round.
        pours=np.zeros(farms + rounds * (widest + 1), _POUR),
        quota=np.append(total_milk * minutes[:-1] / minutes[-1], np.inf),
        total_milk=total_milk,
    )


def drafts(arrays: DayArrays, work: Workspace) -> list[DraftRound]:
    """The rounds of the last decoding."""
    progress = work.progress[0]
    widest = arrays.compartments.shape[1]
    loads: dict[int, dict[int, Floats]] = defaultdict(lambda: defaultdict(lambda: np.zeros(widest)))
    for number, node, compartment, milk in work.pours[: progress["pours"]].tolist():
        loads[number][node][compartment] += milk
    return [
        DraftRound(truck, list(loads[number]), np.array([*loads[number].values()]), window, shift)
        for number, (truck, window, shift, *_) in enumerate(
            work.rounds[: progress["rounds"]].tolist()
        )
    ]
