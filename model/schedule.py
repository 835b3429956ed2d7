"""Give times to rounds whose trucks, routes, loads, windows and shifts are already chosen."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.fields import LATEST_MINUTE
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats
from rmtp.model.plan import Plan, Round, Shift, Stop


class DraftRound(NamedTuple):
    """A round without times, in the indices of `DayArrays`."""

    truck: int
    nodes: Sequence[int]
    loads: Floats
    """By stop and compartment. Padding past the truck's last compartment is ignored."""
    window: int
    shift: int
    """Only the order of these numbers matters."""


def schedule(day: Day, arrays: DayArrays, drafts: Iterable[DraftRound]) -> Plan:
    """Start each shift as early as it can, and send each truck as late as it can.

    An earlier shift never makes a later one wait, and a later departure only cuts waiting, so this
    is the cheapest timing, and it keeps the time rules if any timing does. It checks nothing.
    """
    shifts: list[Shift] = []
    rounds: list[Round] = []
    tank_free = arrays.opens
    truck_free = [0.0] * len(day.trucks)
    for _, group in groupby(sorted(drafts, key=lambda d: d.shift), key=lambda d: d.shift):
        timed = [(draft, *_departures(arrays, draft)) for draft in group]
        start = max(
            tank_free, *(max(early, truck_free[d.truck]) + away for d, early, _, away in timed)
        )
        volume = sum(float(draft.loads.sum()) for draft, *_ in timed)
        unloaded = start + volume * arrays.unloading_minutes
        tank_free = unloaded + volume * arrays.processing_minutes + arrays.tank_cleaning_minutes
        if start > LATEST_MINUTE:
            raise InputError(f"the day runs past minute {LATEST_MINUTE:,.0f}, where plans must end")
        shifts.append(Shift(start=start))
        for draft, _, latest, away in timed:
            rounds.append(_round(day, draft, min(latest, start - away), len(shifts)))
            used = int((draft.loads.sum(axis=0) > 0).sum())
            truck_free[draft.truck] = unloaded + used * arrays.compartment_cleaning_minutes
    return Plan(instance=day.name, shifts=tuple(shifts), rounds=tuple(rounds))


def _departures(arrays: DayArrays, draft: DraftRound) -> tuple[float, float, float]:
    """The earliest and latest departure that the window allows, and the minutes away."""
    path = [PLANT, *draft.nodes, PLANT]
    legs = [arrays.km[here, there] * arrays.minutes_per_km for here, there in pairwise(path)]
    away = sum(legs) + draft.loads.sum() * arrays.loading_minutes
    start, end = arrays.windows[draft.window]
    return float(start - legs[0]), float(end + legs[-1] - away), float(away)


def _round(day: Day, draft: DraftRound, depart: float, shift: int) -> Round:
    truck = day.trucks[draft.truck]
    stops = tuple(
        Stop(farm=day.farms[node - 1].id, load=tuple(load[: len(truck.compartments)].tolist()))
        for node, load in zip(draft.nodes, draft.loads, strict=True)
    )
    return Round(truck=truck.id, depart=depart, shift=shift, stops=stops)
