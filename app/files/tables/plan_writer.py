"""A plan as a table with a row for each stop, which reads back as the same plan."""

import math
from collections.abc import Sequence
from typing import Any

from rmtp.files.tables.csv_files import csv_bytes
from rmtp.model.day import CONTACT_KEYS, Day
from rmtp.model.fields import clock
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair
from rmtp.model.timeline import Timeline, derive_timeline
from rmtp.model.validator import Verdict
from rmtp.results.plan_text import PARTIAL, load_decimals, partial_notice, window_text

Rows = list[list[Any]]


def plan_to_csv(plan: Plan, day: Day) -> bytes:
    return csv_bytes(_marked(_stops(day, plan), partial_notice(day, check_with_repair(day, plan))))


def plan_to_workbook(plan: Plan, day: Day) -> bytes:
    """Only the first sheet is read back. The others follow from it."""
    from rmtp.files.tables.xlsx import workbook_bytes

    verdict = check_with_repair(day, plan)
    sheets = {
        "plan": _stops(day, plan),
        "rounds": _rounds(verdict.timeline),
        "shifts": _shifts(verdict.timeline),
        "costs": _costs(day, verdict),
    }
    if any(farm.contact for farm in day.farms):
        sheets["drivers"] = _drivers(day, verdict.timeline)
    notice = partial_notice(day, verdict)
    sheets = {name: _marked(rows, notice) for name, rows in sheets.items()}
    if verdict.violations:
        broken = ([v.rule, v.where, v.amount, v.message] for v in verdict.violations)
        sheets["violations"] = [["rule", "where", "by how much", "what is wrong"], *broken]
    return workbook_bytes(sheets)


def _marked(rows: Rows, notice: str | None) -> Rows:
    """A partial plan says so in every row, since any of them may be copied out alone."""
    if notice is None:
        return rows
    remarks = ["note", notice, *[PARTIAL] * len(rows)]
    width = len(rows[0])
    padded = ([*row, *[None] * (width - len(row))] for row in rows)
    return [[*row, remark] for row, remark in zip(padded, remarks, strict=False)]


def _stops(day: Day, plan: Plan) -> Rows:
    timeline = derive_timeline(day, plan)
    widest = max(len(truck.compartments) for truck in day.trucks)
    compartments = [f"compartment {number}" for number in range(1, widest + 1)]
    header = ["truck", "round", "stop", "farm", "quantity", *compartments, "arrive", "leave"]
    has_windows = any(farm.windows for farm in day.farms)
    header += ["window", "idle (min)"] if has_windows else []
    rows: Rows = [[*header, "depart (min)", "shift", "shift start (min)"]]

    def add(start: list[Any], timing: list[Any], times: Sequence[Any] = ()) -> None:
        rows.append([*start, *[None] * (len(header) - len(start) - len(times)), *times, *timing])

    for round_, decided in zip(timeline.rounds, plan.rounds, strict=True):
        which = [round_.truck.id, round_.number]
        timing = [round_.depart, round_.shift.number, round_.shift.start]
        if not round_.trip.stops:
            add(which, timing)
        for number, stop in enumerate(round_.trip.stops, start=1):
            load = decided.stops[number - 1].load  # The timeline's is cleared of noise.
            visit = [number, stop.farm, round(math.fsum(load), 9), *load]
            times = [clock(stop.arrive), clock(stop.leave)]
            window = [window_text(stop), round(stop.idle_minutes)] if has_windows else []
            add(which + visit, timing, times + window)
    used = {round_.shift.number for round_ in timeline.rounds}
    for shift in timeline.shifts:
        if shift.number not in used:
            add([], [None, shift.number, shift.start])
    return rows


def _drivers(day: Day, timeline: Timeline) -> Rows:
    """Each truck's stops in the order driven, with clock times only."""
    contacts = {farm.id: farm.contact for farm in day.farms}
    decimals = load_decimals(timeline)
    milk = f"milk ({day.unit})"
    rows: Rows = [["truck", "round", "arrive", "leave", "farm", milk, "window", *CONTACT_KEYS]]
    for round_ in timeline.by_truck(day):
        which = [round_.truck.id, round_.number]
        rows.append([*which, None, clock(round_.depart), "plant"])
        for stop in round_.trip.stops:
            visit = [clock(stop.arrive), clock(stop.leave), stop.farm]
            work = [round(math.fsum(stop.load), decimals), window_text(stop)]
            rows.append([*which, *visit, *work, *map(contacts[stop.farm].get, CONTACT_KEYS)])
        rows.append([*which, clock(round_.trip.back), None, "plant"])
    return rows


def _rounds(timeline: Timeline) -> Rows:
    header = ["truck", "round", "departs", "back", "km", "milk", "shift", "waits (min)", "cost"]
    return [header] + [
        [
            *(round_.truck.id, round_.number, clock(round_.depart), clock(round_.trip.back)),
            *(round(round_.trip.km, 3), round(round_.trip.volume, 6), round_.shift.number),
            *(round(round_.waiting_minutes, 1), round(round_.costs.total, 2)),
        ]
        for round_ in timeline.rounds
    ]


def _shifts(timeline: Timeline) -> Rows:
    rows: Rows = [["shift", "milk", "starts", "filled", "processed", "clean"]]
    for shift in timeline.shifts:
        times = (shift.start, shift.unloaded, shift.processed, shift.end)
        rows.append([shift.number, round(shift.volume, 6), *map(clock, times)])
    return rows


def _costs(day: Day, verdict: Verdict) -> Rows:
    parts = verdict.costs.to_dict().items()
    total = "none: the plan breaks a rule" if verdict.cost is None else round(verdict.cost, 2)
    return [
        ["part", f"cost ({day.currency})"],
        *([part.replace("_", " "), round(cost, 2)] for part, cost in parts),
        ["whole plan", total],
    ]
