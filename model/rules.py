"""The rules, one function each. Every function yields the ways a plan breaks its rule."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from itertools import pairwise
from math import fsum
from typing import Any

from rmtp.model.day import Day
from rmtp.model.fields import clock
from rmtp.model.timeline import MINUTE_NOISE, QUANTITY_NOISE, TimedRound, Timeline


@dataclass(frozen=True)
class Violation:
    """A broken rule: where, and by how much. Rounds, shifts and compartments count from 1."""

    rule: str
    amount: float
    """By how much: a quantity, minutes or a count, whichever the rule limits."""
    message: str
    round: int | None = None
    truck: str | None = None
    farm: str | None = None
    compartment: int | None = None
    shift: int | None = None

    @property
    def where(self) -> str:
        keys = ("round", "truck", "farm", "compartment", "shift")
        return ", ".join(f"{key} {getattr(self, key)}" for key in keys if getattr(self, key))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"where": self.where}

    def __str__(self) -> str:
        return f"{self.rule}: {self.where}: {self.message}"


def _in_round(
    rule: str, round_: TimedRound, amount: float, message: str, **where: Any
) -> Violation:
    return Violation(rule, amount, message, round=round_.number, truck=round_.truck.id, **where)


def _rounds_by_truck(timeline: Timeline) -> dict[str, list[TimedRound]]:
    rounds = defaultdict(list)
    for round_ in timeline.by_departure():
        rounds[round_.truck.id].append(round_)
    return rounds


def supply(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """Every farm's milk is collected exactly, and no load is negative."""
    loads: dict[str, list[float]] = defaultdict(list)
    for round_ in timeline.rounds:
        for stop in round_.trip.stops:
            loads[stop.farm].extend(stop.load)
            for number, load in enumerate(stop.load, start=1):
                if load < 0:
                    message = f"the load {load:g} {day.unit} is negative"
                    yield _in_round(
                        "supply", round_, -load, message, farm=stop.farm, compartment=number
                    )
    for farm in day.farms:
        left = farm.supply - fsum(loads[farm.id])
        if abs(left) > QUANTITY_NOISE * farm.supply:
            outcome = "is left behind" if left > 0 else "more is loaded than the farm has"
            message = f"{abs(left):g} {day.unit} {outcome} (its supply is {farm.supply:g})"
            yield Violation("supply", abs(left), message, farm=farm.id)


def route(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """A round has at least one stop, and stops at a farm at most once."""
    for round_ in timeline.rounds:
        if not round_.trip.stops:
            yield _in_round("route", round_, 1, "the round has no stop")
        for farm, count in Counter(stop.farm for stop in round_.trip.stops).items():
            if count > 1:
                message = f"the round stops at this farm {count} times"
                yield _in_round("route", round_, count - 1, message, farm=farm)


def compartment_capacity(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """No compartment holds more than its capacity."""
    for round_ in timeline.rounds:
        for index, capacity in enumerate(round_.truck.compartments):
            excess = fsum(stop.load[index] for stop in round_.trip.stops) - capacity
            if excess > QUANTITY_NOISE * capacity:
                message = f"{excess:g} {day.unit} over the compartment's {capacity:g}"
                yield _in_round(
                    "compartment-capacity", round_, excess, message, compartment=index + 1
                )


def mixing(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """No compartment holds the milk of too many farms."""
    limit = day.max_farms_per_compartment
    if limit is None:
        return
    for round_ in timeline.rounds:
        for index in range(len(round_.truck.compartments)):
            stops = round_.trip.stops
            farms = len({stop.farm for stop in stops if stop.load[index] > 0})
            if farms > limit:
                message = f"milk of {farms} farms is mixed, and the limit is {limit}"
                yield _in_round("mixing", round_, farms - limit, message, compartment=index + 1)


def window(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """A round departs at or after 00:00, and its stops all lie within one window."""
    for round_ in timeline.rounds:
        if round_.depart < -MINUTE_NOISE:
            message = f"departs {-round_.depart:g} min before 00:00"
            yield _in_round("window", round_, -round_.depart, message)
        if day.windows is None or not round_.trip.stops:
            continue
        first, last = round_.trip.stops[0].start, round_.trip.stops[-1].leave
        outside, start, end = min(
            (max(start - first, last - end), start, end) for start, end in day.windows
        )
        if outside > MINUTE_NOISE:
            message = (
                f"at the farms {clock(first)}-{clock(last)}, {outside:g} min outside "
                f"the nearest window, {clock(start)}-{clock(end)}"
            )
            yield _in_round("window", round_, outside, message)


def round_duration(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """The time away and the round's own unloading fit the limit. The queue is not counted."""
    if day.max_round_minutes is None:
        return
    for round_ in timeline.rounds:
        excess = round_.working_minutes - day.max_round_minutes
        if excess > MINUTE_NOISE:
            message = f"{excess:g} min over the limit of {day.max_round_minutes:g}"
            yield _in_round("round-duration", round_, excess, message)


def round_limit(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """No truck makes too many rounds."""
    limit = day.max_rounds_per_truck
    for truck, rounds in _rounds_by_truck(timeline).items():
        if len(rounds) > limit:
            message = f"makes {len(rounds)} rounds, and the limit is {limit}"
            yield Violation("round-limit", len(rounds) - limit, message, truck=truck)


def shift_arrival(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """A truck is back by the start of its shift."""
    for round_ in timeline.rounds:
        late = round_.trip.back - round_.shift.start
        if late > MINUTE_NOISE:
            message = f"back {late:g} min after the shift starts at {clock(round_.shift.start)}"
            yield _in_round("shift-arrival", round_, late, message, shift=round_.shift.number)


def tank_capacity(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """A shift's milk fits the tank."""
    capacity = day.plant.tank_capacity
    if capacity is None:
        return
    for shift in timeline.shifts:
        excess = shift.volume - capacity
        if excess > QUANTITY_NOISE * capacity:
            message = f"{excess:g} {day.unit} over the tank's {capacity:g}"
            yield Violation("tank-capacity", excess, message, shift=shift.number)


def shift_order(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """The first shift waits for the plant to open, and each other for the one before to end."""
    free, event = day.plant.opens, "the plant opens"
    for shift in timeline.shifts:
        early = free - shift.start
        if early > MINUTE_NOISE:
            message = f"starts {early:g} min before {event} at {clock(free)}"
            yield Violation("shift-order", early, message, shift=shift.number)
        # Or a run of empty shifts could wind the clock back, by a little noise each.
        if shift.end >= free:
            free, event = shift.end, f"shift {shift.number} ends"


def truck_availability(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """A truck departs again only when its shift is unloaded and its compartments are clean."""
    for rounds in _rounds_by_truck(timeline).values():
        for before, after in pairwise(rounds):
            early = before.ready - after.depart
            if early > MINUTE_NOISE:
                message = (
                    f"departs {early:g} min before the truck is ready from round "
                    f"{before.number}, at {clock(before.ready)}"
                )
                yield _in_round("truck-availability", after, early, message)


def farm_window(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """Work at a farm starts within one of its windows."""
    for round_ in timeline.rounds:
        for stop in round_.trip.stops:
            if stop.window and (late := stop.start - stop.window[1]) > MINUTE_NOISE:
                message = (
                    f"arrives {late:g} min after the farm's last window ends "
                    f"at {clock(stop.window[1])}"
                )
                yield _in_round("farm-window", round_, late, message, farm=stop.farm)


def access(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """A truck stops only at the farms that admit it."""
    farms = {farm.id: farm for farm in day.farms}
    for round_ in timeline.rounds:
        for farm in (farms[stop.farm] for stop in round_.trip.stops):
            if not farm.admits(round_.truck):
                message = f"only {', '.join(farm.trucks or ())} may stop at this farm"
                yield _in_round("access", round_, 1, message, farm=farm.id)


def visits(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """No farm has too many stops, over all rounds."""
    limit = day.max_visits_per_farm
    if limit is None:
        return
    stops = Counter(stop.farm for round_ in timeline.rounds for stop in round_.trip.stops)
    for farm, count in stops.items():
        if count > limit:
            message = f"is visited {count} times, and the limit is {limit}"
            yield Violation("visits", count - limit, message, farm=farm)


def last_return(day: Day, timeline: Timeline) -> Iterator[Violation]:
    """Every round is back by the plant's last return."""
    limit = day.plant.last_return
    if limit is None:
        return
    for round_ in timeline.rounds:
        late = round_.trip.back - limit
        if late > MINUTE_NOISE:
            message = f"back {late:g} min after the last return at {clock(limit)}"
            yield _in_round("last-return", round_, late, message)


RULES: tuple[Callable[[Day, Timeline], Iterator[Violation]], ...] = (
    supply,
    route,
    compartment_capacity,
    mixing,
    window,
    round_duration,
    round_limit,
    shift_arrival,
    tank_capacity,
    shift_order,
    truck_availability,
    farm_window,
    access,
    visits,
    last_return,
)
