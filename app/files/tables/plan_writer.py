"""A plan as a table with a row for each stop, which reads back as the same plan."""

import math
from collections import Counter
from typing import Any

from rmtp.files.tables.csv_files import csv_bytes
from rmtp.model.day import Day
from rmtp.model.fields import clock
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair
from rmtp.model.timeline import Timeline
from rmtp.model.validator import Verdict

Rows = list[list[Any]]


def plan_to_csv(plan: Plan, day: Day) -> bytes:
    return csv_bytes(_stops(day, check_with_repair(day, plan).timeline))


def plan_to_workbook(plan: Plan, day: Day) -> bytes:
    """Only the first sheet is read back. The others follow from it."""
    from rmtp.files.tables.workbook import workbook_bytes

    verdict = check_with_repair(day, plan)
    sheets = {
        "plan": _stops(day, verdict.timeline),
        "rounds": _rounds(verdict.timeline),
        "shifts": _shifts(verdict.timeline),
        "costs": _costs(day, verdict),
    }
    if verdict.violations:
        broken = ([v.rule, v.where, v.amount, v.message] for v in verdict.violations)
        sheets["violations"] = [["rule", "where", "by how much", "what is wrong"], *broken]
    return workbook_bytes(sheets)


def _turns(timeline: Timeline) -> dict[int, int]:
    """Each round's number among its own truck's rounds, by its number in the plan."""
    made: Counter[str] = Counter()
    turns = {}
    for round_ in timeline.by_departure():
        made[round_.truck.id] += 1
        turns[round_.number] = made[round_.truck.id]
    return turns


def _stops(day: Day, timeline: Timeline) -> Rows:
    widest = max(len(truck.compartments) for truck in day.trucks)
    compartments = [f"compartment {number}" for number in range(1, widest + 1)]
    header = ["truck", "round", "stop", "farm", "quantity", *compartments, "arrive", "leave"]
    rows: Rows = [[*header, "depart (min)", "shift", "shift start (min)"]]

    def add(start: list[Any], timing: list[Any], times: tuple[str, ...] = ()) -> None:
        rows.append([*start, *[None] * (len(header) - len(start) - len(times)), *times, *timing])

    turns = _turns(timeline)
    for round_ in timeline.rounds:
        which = [round_.truck.id, turns[round_.number]]
        timing = [round_.depart, round_.shift.number, round_.shift.start]
        if not round_.trip.stops:
            add(which, timing)
        for number, stop in enumerate(round_.trip.stops, start=1):
            visit = [number, stop.farm, round(math.fsum(stop.load), 9), *stop.load]
            add(which + visit, timing, (clock(stop.arrive), clock(stop.leave)))
    used = {round_.shift.number for round_ in timeline.rounds}
    for shift in timeline.shifts:
        if shift.number not in used:
            add([], [None, shift.number, shift.start])
    return rows


def _rounds(timeline: Timeline) -> Rows:
    turns = _turns(timeline)
    header = ["truck", "round", "departs", "back", "km", "milk", "shift", "waits (min)", "cost"]
    return [header] + [
        [
            *(round_.truck.id, turns[round_.number], clock(round_.depart), clock(round_.trip.back)),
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
