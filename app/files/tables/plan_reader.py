"""A plan from a table of stops. What the table states is kept, and only the rest is chosen."""

from collections import defaultdict
from itertools import groupby
from pathlib import Path
from typing import Any

from rmtp.files.names import key_of
from rmtp.files.tables.csv_files import sheet_from_csv
from rmtp.files.tables.plan_rows import PLAN_COLUMNS, TIMING, Line, LineReader
from rmtp.files.tables.sheet import Faults, Sheet, Table
from rmtp.heuristics.completion import draft_plan
from rmtp.model.day import Day
from rmtp.model.errors import InputError, refuse
from rmtp.model.limits import MAX_ROUNDS, MAX_STOPS, check_limit
from rmtp.model.plan import Plan

_SHEET_NAMES = ("plan", "stops", "routes")

Rounds = dict[tuple[str, int], list[Line]]
"""The lines of each truck and round."""


def plan_from_csv(text: str, day: Day, decimal: str | None) -> Plan:
    return plan_from_sheet(sheet_from_csv(text, MAX_STOPS, PLAN_COLUMNS.recognise), day, decimal)


def read_plan_workbook(path: Path, day: Day, decimal: str | None) -> Plan:
    from rmtp.files.tables.workbook import WorkbookFile

    book = WorkbookFile(path)
    named = [name for key in _SHEET_NAMES for name in book.names if key_of(name) == key]
    sheets = [book.sheet(name, MAX_STOPS) for name in named[:1] or book.names]
    if len(sheets) != 1:
        sheets = [sheet for sheet in sheets if PLAN_COLUMNS.header_in(sheet)[1] >= 3]
    if len(sheets) != 1:
        raise InputError(
            "needs one sheet with the columns truck, round, farm and quantity, and has "
            f"{len(sheets)}; name the right one 'plan'"
        )
    return plan_from_sheet(sheets[0], day, decimal)


def plan_from_sheet(sheet: Sheet, day: Day, decimal: str | None) -> Plan:
    table, faults = Table(sheet, PLAN_COLUMNS), Faults()
    named = {(str(t), str(r)) for t, r in zip(*map(table.cells, ("truck", "round")), strict=True)}
    check_limit(len(named), MAX_ROUNDS, "rounds")
    lines = list(LineReader(table, day, decimal, faults).lines())
    refuse(faults)
    rounds: Rounds = defaultdict(list)
    for line in lines:
        if line.truck is not None:
            rounds[line.truck, line.round].append(line)
    is_timed = any(line.timing for line in lines)
    timing = _stated_timing(table, lines, rounds) if is_timed else None
    # Without times, a truck drives its rounds in the order of their numbers.
    order = list(rounds) if is_timed else sorted(rounds, key=lambda key: key[1])
    stops = [_stops(rounds[key]) for key in order]
    says_loads = all(line.load is not None for line in lines if line.farm)
    if timing and says_loads:
        document: dict[str, Any] = {"rounds": [{"truck": truck} for truck, _ in order]}
    else:
        document = _completed(day, [truck for truck, _ in order], stops)
    for index, round_ in enumerate(document["rounds"]):
        round_.update(timing[1][index] if timing else {})
        round_.update({"stops": stops[index]} if says_loads else {})
    shifts = {"shifts": timing[0]} if timing else {}
    return Plan.model_validate(document | shifts | {"instance": day.name})


def _stops(lines: list[Line]) -> list[dict[str, Any]]:
    """Rows that follow one another at one farm are one stop, unless their stop numbers differ."""
    visits = sorted((line for line in lines if line.farm), key=lambda line: line.stop)
    stops = []
    for (farm, _), group in groupby(visits, key=lambda line: (line.farm, line.stop)):
        parts = list(group)
        load = [sum(loads) for loads in zip(*(part.load or () for part in parts), strict=True)]
        stops.append({"farm": farm, "load": load, "quantity": sum(p.quantity for p in parts)})
    return stops


def _completed(day: Day, trucks: list[str], stops: list[list[dict[str, Any]]]) -> dict[str, Any]:
    routes = ([(stop["farm"], stop["quantity"]) for stop in route] for route in stops)
    return draft_plan(day, zip(trucks, routes, strict=True)).model_dump()


def _stated_timing(
    table: Table, lines: list[Line], rounds: Rounds
) -> tuple[list[dict[str, float]], list[dict[str, float]]]:
    """Each shift's start, and each round's departure and shift."""
    missing = [name for name in TIMING if all(name not in line.timing for line in lines)]
    if missing and rounds:
        cause = (
            f"gives times, but no {' or '.join(map(repr, missing))}; give depart, shift and "
            "shift start together, or none of them to have them chosen"
        )
        raise InputError([table.sheet.fault(cause, table.header)])
    faults = Faults()
    departures = []
    by_shift: dict[int, list[Line]] = defaultdict(list)
    for group in [*rounds.values(), *([line] for line in lines if line.truck is None)]:
        shift = _agreed(table, group, "shift", "round", faults)
        by_shift[shift] += group
        if group[0].truck is not None:
            depart = _agreed(table, group, "depart", "round", faults)
            departures.append({"depart": depart, "shift": shift})
    refuse(faults)
    for place, shift in enumerate(sorted(by_shift), start=1):
        if shift != place:
            cause = f"shifts must count 1, 2, 3 and so on, but {shift} comes in place of {place}"
            raise InputError([table.fault(cause, by_shift[shift][0].row, "shift")])
    starts = [_agreed(table, by_shift[k], "shift start", "shift", faults) for k in sorted(by_shift)]
    refuse(faults)
    return [{"start": start} for start in starts], departures


def _agreed(table: Table, lines: list[Line], name: str, whole: str, faults: Faults) -> Any:
    """The value that these rows share. It need only be written in one of them."""
    giving = [line for line in lines if name in line.timing]
    if not giving:
        faults.add(table.fault("is empty", lines[0].row, name))
        return None
    value = giving[0].timing[name]
    for line in giving:
        if line.timing[name] != value:
            cause = f"is {line.timing[name]:.10g}, but {value:.10g} elsewhere in the same {whole}"
            faults.add(table.fault(cause, line.row, name))
    return value
