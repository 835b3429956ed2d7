"""Tiny days in which one limit lies a hair to either side of what the best plan needs."""

import random
from collections.abc import Callable, Iterator

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.lowerbound.methods import prove
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.timeline import TimedRound, Timeline, derive_timeline

# On both sides of the tolerances that solvers commonly have.
_HAIRS = (1e-5, 1e-4, 9e-4, 3e-3)
Tightening = Callable[[float], Day]
"""Gives the day whose limit leaves so much room: minutes, or a tenth as much of a unit of milk."""


def hairline_days(seed: int) -> Iterator[Day]:
    """A pair for each limit. Every second seed has a dairy's own rules. None without a plan."""
    draw = random.Random(f"hairline {seed}")
    day = (awkward_dairy_day if seed % 2 else awkward_day)(seed, max_farms=2 + (seed % 8 < 2))
    plans: list[Plan] = []
    prove(day, "enumeration", Control(on_plan=plans.append))
    if not plans or not plans[-1].rounds:
        return
    timeline = derive_timeline(day, plans[-1])
    limits = {**_quantities(day, timeline), **_times(day, timeline, draw.choice(timeline.rounds))}
    for name in draw.sample(sorted(limits), len(limits)):
        hair = draw.choice(_HAIRS)
        for room in (hair, -hair):
            yield limits[name](room).replace(name=f"{day.name}, {name} {room:+g}")


def _quantities(day: Day, timeline: Timeline) -> dict[str, Tightening]:
    volume = max(shift.volume for shift in timeline.shifts)
    fullest = max(timeline.rounds, key=lambda round_: round_.trip.volume)
    fills = [sum(loads) for loads in zip(*(stop.load for stop in fullest.trip.stops), strict=True)]

    def compartments(room: float) -> Day:
        sizes = [fill + room / 10 for fill in fills if fill > 0.01] or fullest.truck.compartments
        changed = dict(fullest.truck) | {"compartments": sizes}
        return day.replace(trucks=[changed if t == fullest.truck else t for t in day.trucks])

    return {
        "tank": lambda room: day.replace(plant={"tank_capacity": volume + room / 10}),
        "compartments": compartments,
    }


def _times(day: Day, timeline: Timeline, round_: TimedRound) -> dict[str, Tightening]:
    rounds, stops = timeline.rounds, round_.trip.stops
    longest = max(each.working_minutes for each in rounds)
    first = min(each.trip.stops[0].start for each in rounds)
    last = max(each.trip.stops[-1].leave for each in rounds)
    back = max(each.trip.back for each in rounds)

    def last_return(room: float) -> Day:
        plant = {"last_return": back + room}
        return day.replace(windows=[(first, last + 1)], plant=plant)

    def farm_windows(room: float) -> Day:
        windows = {stop.farm: [(0.0, max(stop.start + room, 0))] for stop in stops}
        windows[stops[0].farm] = [(stops[0].start, stops[0].start)]
        farms = [dict(farm) | {"windows": windows.get(farm.id, farm.windows)} for farm in day.farms]
        return day.replace(farms=farms)

    limits: dict[str, Tightening] = {"farm windows": farm_windows} if len(stops) > 1 else {}
    if longest > 1:
        limits["duration"] = lambda room: day.replace(max_round_minutes=longest + room)
        limits["last return"] = last_return
    if last > first + 1:
        limits["window"] = lambda room: day.replace(windows=[(first, last + room)])
    return limits
