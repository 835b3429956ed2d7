"""Give times to rounds whose trucks, routes, loads, windows and shifts are already chosen."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.fields import LATEST_MINUTE
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.timing import (
    Segment,
    departure,
    earliest_return,
    moment,
    shift_end,
    time_round,
    truck_ready,
)
from rmtp.model.plan import Plan, Round, Shift, Stop


class DraftRound(NamedTuple):
    """A round without times, in the indices of `DayArrays`."""

    truck: int
    nodes: Sequence[int]
    loads: Floats
    """By stop and compartment. Padding past the truck's last compartment is ignored."""
    window: int
    """One of the day's. The farms' own windows are chosen here."""
    shift: int
    """Only the order of these numbers matters."""


def schedule(
    day: Day, arrays: DayArrays, drafts: Iterable[DraftRound], not_before: Sequence[float] = ()
) -> Plan:
    """Start each shift as early as it can, and send each truck as late as it can.

    An earlier shift never makes a later one wait, and a later departure only cuts waiting, so this
    is the cheapest timing, and it keeps the time rules if any timing does. It checks nothing.

    The exception is a farm with several windows, where it can pay to put off a shift until a truck
    can use a later one. `not_before` may give such a time for each shift.
    """
    shifts: list[Shift] = []
    rounds: list[Round] = []
    tank_free = arrays.opens
    truck_free = [0.0] * len(day.trucks)
    for _, group in groupby(sorted(drafts, key=lambda d: d.shift), key=lambda d: d.shift):
        members = [(draft, truck_free[draft.truck]) for draft in group]
        returns = (earliest_return(_trip(arrays, d, ready, 0.0), ready) for d, ready in members)
        start = float(max(tank_free, *returns, *not_before[len(shifts) :][:1]))
        if start > LATEST_MINUTE:
            raise InputError(f"the day runs past minute {LATEST_MINUTE:,.0f}, where plans must end")
        volume = sum(float(draft.loads.sum()) for draft, _ in members)
        tank_free = shift_end(arrays, start, volume)
        shifts.append(Shift(start=start))
        for draft, ready in members:
            depart = departure(_trip(arrays, draft, ready, start), start)
            rounds.append(_round(day, draft, float(depart), len(shifts)))
            used = int((draft.loads.sum(axis=0) > 0).sum())
            truck_free[draft.truck] = truck_ready(arrays, start, volume, used)
    return Plan(instance=day.name, shifts=tuple(shifts), rounds=tuple(rounds))


def _trip(arrays: DayArrays, draft: DraftRound, ready: float, shift_start: float) -> Segment:
    if not len(draft.nodes):
        return moment(*arrays.windows[draft.window])  # The validator will name the fault.
    nodes, amounts = np.asarray(draft.nodes), draft.loads.sum(axis=1)
    return time_round(arrays, nodes, amounts, draft.window, ready, shift_start)


def _round(day: Day, draft: DraftRound, depart: float, shift: int) -> Round:
    truck = day.trucks[draft.truck]
    stops = tuple(
        Stop(farm=day.farms[node - 1].id, load=tuple(load[: len(truck.compartments)].tolist()))
        for node, load in zip(draft.nodes, draft.loads, strict=True)
    )
    return Round(truck=truck.id, depart=depart, shift=shift, stops=stops)
