"""What each chart shows, in the day's own units. The HTML report and the plots only draw it."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from rmtp.files.inputs import judge_plan
from rmtp.model.day import Truck
from rmtp.model.errors import InputError
from rmtp.model.rules import Violation
from rmtp.model.timeline import Costs, TimedRound, TimedShift, Timeline, cost_parts
from rmtp.report.layout import Layout, lay_out
from rmtp.results.outcomes import ModelResult, Result, Validation
from rmtp.results.plan_text import partial_notice, window_text

Drawable = Result | Validation | ModelResult

# Red is kept for violations.
VIOLATION_COLOUR = "#c8102e"
PLAN_COLOUR, BOUND_COLOUR = "#2f6fb2", "#a9b4c0"
ROUTE_COLOURS = ("#2f6fb2", "#e08a1e", "#2e9166", "#8460b5", "#1ba3b5", "#8c6239", "#c465a8")
FILL_COLOURS = ("#a9ccee", "#fbd199", "#a8dfc1", "#d3c1ee", "#f3e798", "#a5e3ea", "#e3c9b0")
ACTIVITY_COLOURS = {
    "driving": "#2f6fb2",
    "loading": "#56b88a",
    "waiting": "#f0b429",
    "unloading": "#8460b5",
    "processing": "#4a5866",
    "cleaning": "#8fd6e3",
    "window": "#cfe5c3",
}
MOST_FARMS_TO_LABEL = 50
_MOST_TICKS = 14


class Span(NamedTuple):
    """A bar of the Gantt chart."""

    activity: str
    start: float
    end: float
    about: str


class Mark(NamedTuple):
    """A violation, by its place in the list of them, at a time of day."""

    number: int
    minute: float


class Lane(NamedTuple):
    """A row of the Gantt chart."""

    label: str
    truck: int | None
    spans: list[Span]
    marks: list[Mark]


class Portion(NamedTuple):
    farm: str
    amount: float
    colour: str


class Fill(NamedTuple):
    """One compartment in one round."""

    number: int
    capacity: float
    portions: list[Portion]
    violations: list[int]

    @property
    def volume(self) -> float:
        return math.fsum(portion.amount for portion in self.portions)


class Duty(NamedTuple):
    """A truck that is used, and its rounds in order of departure."""

    position: int
    truck: Truck
    rounds: list[TimedRound]
    colour: str


class CostRow(NamedTuple):
    label: str
    plan: float | None
    bound: float | None
    start: float | None = None


class Charts:
    def __init__(self, drawn: Drawable) -> None:
        self.result = result = _judged(drawn)
        self.day = result.day
        self.timeline = result._timeline or Timeline((), (), Costs())
        self.violations = result.violations if isinstance(result, Validation) else ()
        self.partial_notice = (
            partial_notice(self.day, result._verdict) if isinstance(result, Validation) else None
        )
        self.node_of = {farm.id: node for node, farm in enumerate(self.day.farms, start=1)}

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.day)

    @cached_property
    def duties(self) -> list[Duty]:
        rounds: dict[str, list[TimedRound]] = {truck.id: [] for truck in self.day.trucks}
        for round_ in self.timeline.by_departure():
            rounds[round_.truck.id].append(round_)
        used = [truck for truck in self.day.trucks if rounds[truck.id]]
        return [
            Duty(index, truck, rounds[truck.id], ROUTE_COLOURS[index % len(ROUTE_COLOURS)])
            for index, truck in enumerate(used)
        ]

    def path(self, round_: TimedRound) -> list[int]:
        """The round's rows of `layout.points`."""
        return [0, *(self.node_of[stop.farm] for stop in round_.trip.stops), 0]

    def violations_at(self, key: str, value: object) -> list[tuple[int, Violation]]:
        """The numbered violations whose round, truck, farm or shift is the one given."""
        return self._violations_by_place.get((key, value), [])

    @cached_property
    def _violations_by_place(self) -> dict[tuple[str, object], list[tuple[int, Violation]]]:
        places: dict[tuple[str, object], list[tuple[int, Violation]]] = {}
        for number, broken in enumerate(self.violations, start=1):
            for key in ("round", "truck", "farm", "shift"):
                places.setdefault((key, getattr(broken, key)), []).append((number, broken))
        return places

    def cost_rows(self) -> list[CostRow]:
        """The parts, then the total."""
        result = self.result
        plan = None if result.plan is None else self.timeline.costs
        parts, bound, start = None, None, None
        if not isinstance(result, Validation):
            parts, bound, start = result._bounds_own_parts, result.lower_bound, result._start_parts
        rows = [
            CostRow(
                part.replace("_", " ").capitalize(),
                getattr(plan, part, None),
                getattr(parts, part, None),
                getattr(start, part, None),
            )
            for part in cost_parts(plan, parts)
        ]
        return [
            *rows,
            CostRow("Total", plan.total if plan else None, bound, start.total if start else None),
        ]

    def fills(self, round_: TimedRound) -> Iterator[Fill]:
        broken = self.violations_at("round", round_.number)
        for index, capacity in enumerate(round_.truck.compartments):
            portions = [
                Portion(stop.farm, stop.load[index], FILL_COLOURS[order % len(FILL_COLOURS)])
                for order, stop in enumerate(round_.trip.stops)
                if stop.load[index] > 0
            ]
            numbers = [number for number, fault in broken if fault.compartment == index + 1]
            yield Fill(index + 1, capacity, portions, numbers)

    @cached_property
    def lanes(self) -> list[Lane]:
        """The trucks, above the tank and the windows."""
        lanes = [self._truck_lane(duty) for duty in self.duties]
        shifts = self.timeline.shifts
        marks = [
            Mark(number, shift.start)
            for shift in shifts
            for number, broken in self.violations_at("shift", shift.number)
            if broken.round is None
        ]
        lanes.append(Lane("Tank", None, [s for shift in shifts for s in _tank_spans(shift)], marks))
        if self.day.windows is not None:
            windows = [Span("window", *window, "farms open") for window in self.day.windows]
            lanes.append(Lane("Windows", None, windows, []))
        return lanes

    @cached_property
    def ticks(self) -> list[float]:
        """Whole hours that cover all the work, from the first tick to the last."""
        spans = [span for lane in self.lanes for span in lane.spans]
        work = [span for span in spans if span.activity != "window"] or spans
        times = [time for span in work for time in (span.start, span.end)] or [0.0]
        times += [mark.minute for lane in self.lanes for mark in lane.marks]
        step = 60 * max(1, math.ceil((max(times) - min(times)) / 60 / _MOST_TICKS))
        first = math.floor(min(times) / step)
        last = max(math.ceil(max(times) / step), first + 1)
        return [float(step * count) for count in range(first, last + 1)]

    def _truck_lane(self, duty: Duty) -> Lane:
        by_number = {round_.number: round_ for round_ in duty.rounds}
        marks = [
            Mark(number, _moment(broken, by_number.get(broken.round or 0, duty.rounds[-1])))
            for number, broken in self.violations_at("truck", duty.truck.id)
        ]
        spans = [span for round_ in duty.rounds for span in _truck_spans(round_)]
        return Lane(duty.truck.id, duty.position, spans, marks)


def _judged(drawn: Drawable) -> Result | Validation:
    if isinstance(drawn, ModelResult):
        if drawn.plan is None:
            raise InputError(f"there is no plan to draw: the solver says {drawn.solver_status}")
        return judge_plan(drawn.day, drawn.plan, strict=True)
    if isinstance(drawn, Result) and drawn.partial is not None:
        return drawn.partial
    if isinstance(drawn, Result | Validation):
        return drawn
    raise InputError(
        f"only a result can be drawn (got {type(drawn).__name__}); "
        "for a plan, pass rmtp.validate(day, plan)"
    )


def _moment(broken: Violation, round_: TimedRound) -> float:
    """When in its round a rule is broken."""
    stops = round_.trip.stops
    if broken.farm is not None:
        return next(stop.arrive for stop in reversed(stops) if stop.farm == broken.farm)
    if broken.rule in ("shift-arrival", "round-duration", "last-return"):
        return round_.trip.back
    if broken.rule in ("window", "mixing", "compartment-capacity") and stops:
        return (stops[0].arrive + stops[-1].leave) / 2
    return round_.depart


def _truck_spans(round_: TimedRound) -> list[Span]:
    name, shift = f"round {round_.number}", round_.shift
    spans, now = [], round_.depart
    for stop in round_.trip.stops:
        window = f", window {window_text(stop)}" if stop.window else ""
        spans.append(Span("driving", now, stop.arrive, f"{name}, to farm {stop.farm}"))
        spans.append(Span("waiting", stop.arrive, stop.start, f"{name}, at farm {stop.farm}"))
        spans.append(Span("loading", stop.start, stop.leave, f"{name}, farm {stop.farm}{window}"))
        now = stop.leave
    spans += [
        Span("driving", now, round_.trip.back, f"{name}, to the plant"),
        Span("waiting", round_.trip.back, shift.start, name),
        Span("unloading", shift.start, shift.unloaded, f"{name}, shift {shift.number}"),
        Span("cleaning", shift.unloaded, round_.ready, name),
    ]
    return [span for span in spans if span.end > span.start]


def _tank_spans(shift: TimedShift) -> list[Span]:
    name = f"shift {shift.number}"
    spans = [
        Span("unloading", shift.start, shift.unloaded, name),
        Span("processing", shift.unloaded, shift.processed, name),
        Span("cleaning", shift.processed, shift.end, name),
    ]
    return [span for span in spans if span.end > span.start]
