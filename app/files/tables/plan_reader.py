"""A plan from a table of stops. What the table states is kept, and only the rest is chosen."""

from collections import defaultdict
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

from rmtp.files.names import key_of
from rmtp.files.notices import warn
from rmtp.files.tables.account import Account
from rmtp.files.tables.cells import CellError
from rmtp.files.tables.columns import PLAN_COLUMNS
from rmtp.files.tables.csv_files import sheet_from_csv
from rmtp.files.tables.plan_rows import TIMING, Line, LineReader
from rmtp.files.tables.sheet import Faults, Sheet, show
from rmtp.files.tables.table import Table
from rmtp.files.tables.times import time_of_day
from rmtp.files.tables.workbooks import open_workbook
from rmtp.heuristics.completion import draft_plan
from rmtp.model.day import Day
from rmtp.model.errors import InputError, refuse
from rmtp.model.fields import MINUTES_PER_DAY, clock
from rmtp.model.limits import MAX_ROUNDS, MAX_STOPS, check_limit
from rmtp.model.plan import Plan
from rmtp.model.timeline import TimedStop, derive_timeline, fits_day
from rmtp.model.validator import check_plan
from rmtp.results.plan_text import window_text

_SHEET_NAMES = ("plan", "stops", "routes")
_DERIVED_SHEETS = ("rounds", "shifts", "costs", "drivers", "violations")
"""Those that rmtp writes beside a plan."""
_DERIVED_COLUMNS: dict[str, Callable[[TimedStop], str]] = {
    "arrive": lambda stop: clock(stop.arrive),
    "leave": lambda stop: clock(stop.leave),
    "window": lambda stop: window_text(stop) or "",
    "idle": lambda stop: str(round(stop.idle_minutes)),
}

Rounds = dict[tuple[str, int], list[Line]]
"""The lines of each truck and round."""


def plan_from_csv(
    text: str, path: Path, day: Day, decimal: str | None, lenient: bool = False
) -> Plan:
    sheet = sheet_from_csv(text, MAX_STOPS, PLAN_COLUMNS.recognise)
    return plan_from_sheet(sheet, day, decimal, path, lenient)


def read_plan_workbook(path: Path, day: Day, decimal: str | None, lenient: bool = False) -> Plan:
    book = open_workbook(path)
    names = [name for key in _SHEET_NAMES for name in book.names if key_of(name) == key][:1]
    names = names or book.names
    if len(names) != 1:
        names = [name for name in names if _has_plan_columns(book.sheet(name, None))]
    if len(names) != 1:
        raise InputError(
            f"needs one sheet with the columns truck, round and farm, and has {len(names)}; name "
            "the right one 'plan'"
        )
    if others := [name for name in book.names if name not in (*names, *_DERIVED_SHEETS)]:
        warn(path, f"not used: {', '.join(f'sheet {name!r}' for name in others)}")
    return plan_from_sheet(book.sheet(names[0], MAX_STOPS), day, decimal, path, lenient)


def plan_from_sheet(
    sheet: Sheet, day: Day, decimal: str | None, path: Path | None = None, lenient: bool = False
) -> Plan:
    """If `lenient`, farms, trucks and compartments that the day lacks are kept as written."""
    account = Account()
    table = Table(sheet, PLAN_COLUMNS, account)
    table.account_for_the_rest()
    if hidden := [str(row.number) for row in table.rows if row.number in sheet.hidden_rows]:
        cause = f"hidden or struck-out rows are read like the others: {', '.join(hidden[:20])}"
        account.warn(sheet.fault(cause))
    plan, stops = _read(table, day, decimal, account.faults, lenient)
    if any(line.quantity is None for line in stops):
        account.understand(sheet.fault("has no quantities, so they are worked out"))
    if not lenient or _is_of(plan, day):
        _check_derived_columns(table, stops, plan, day, account)
    account.report(path)
    return plan


def _is_of(plan: Plan, day: Day) -> bool:
    """Another day's times differ without anyone's editing them."""
    return fits_day(plan, day) and check_plan(day, plan).feasible


def _has_plan_columns(sheet: Sheet) -> bool:
    return any(
        len(PLAN_COLUMNS.required_in(row)) == len(PLAN_COLUMNS.required) for row in sheet.rows
    )


def _check_derived_columns(
    table: Table, stops: list[Line], plan: Plan, day: Day, account: Account
) -> None:
    """These follow from the day and the departures, so an edit to one changes nothing."""
    if table.columns.keys().isdisjoint(_DERIVED_COLUMNS):
        return
    timed = [stop for round_ in derive_timeline(day, plan).rounds for stop in round_.trip.stops]
    for name, derive in _DERIVED_COLUMNS.items():
        for line, stop in zip(stops, timed, strict=True):
            cell, ours = table.cell(line.row, name), derive(stop)
            is_same = str(cell).lstrip("'").removesuffix(".0") == ours or _is_same_time(cell, ours)
            if table.has(line.row, name) and not is_same:
                cause = (
                    f"is not used, since it follows from the day and the round's departure: it "
                    f"says {show(cell)}, but comes to {ours or 'nothing'}"
                )
                account.warn(table.fault(cause, line.row, name))
                break


def _is_same_time(cell: Any, ours: str) -> bool:
    try:
        apart = (time_of_day(cell) - time_of_day(ours)) % MINUTES_PER_DAY
    except CellError:
        return False
    return min(apart, MINUTES_PER_DAY - apart) <= 1


def _read(
    table: Table, day: Day, decimal: str | None, faults: Faults, lenient: bool
) -> tuple[Plan, list[Line]]:
    """The plan, and the first line of each of its stops."""
    named = {(str(t), str(r)) for t, r in zip(*map(table.cells, ("truck", "round")), strict=True)}
    check_limit(len(named), MAX_ROUNDS, "rounds")
    lines = list(LineReader(table, day, decimal, faults, lenient).lines())
    refuse(faults)
    rounds: Rounds = defaultdict(list)
    for line in lines:
        if line.truck is not None:
            rounds[line.truck, line.round].append(line)
    is_timed = any(line.timing for line in lines)
    timing = _stated_timing(table, lines, rounds) if is_timed else None
    # Without times, a truck drives its rounds in the order of their numbers. Numbers that no two
    # trucks share are the rounds' places in the plan.
    is_by_truck = len({number for _, number in rounds}) < len(rounds)
    order = list(rounds) if is_timed and is_by_truck else sorted(rounds, key=lambda key: key[1])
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
    plan = Plan.model_validate(document | shifts | {"instance": day.name})
    return plan, [stop["line"] for route in stops for stop in route]


def _stops(lines: list[Line]) -> list[dict[str, Any]]:
    """Rows that follow one another at one farm are one stop, unless their stop numbers differ."""
    visits = sorted((line for line in lines if line.farm), key=lambda line: line.stop)
    stops = []
    for (farm, _), group in groupby(visits, key=lambda line: (line.farm, line.stop)):
        parts = list(group)
        load = [sum(loads) for loads in zip(*(part.load or () for part in parts), strict=True)]
        stated = [part.quantity for part in parts if part.quantity is not None]
        quantity = sum(stated) if stated else None
        stops.append({"farm": farm, "load": load, "quantity": quantity, "line": parts[0]})
    return stops


def _completed(day: Day, trucks: list[str], stops: list[list[dict[str, Any]]]) -> dict[str, Any]:
    """What the day lacks cannot be completed, and is put back as it is written."""
    fleet, farms = {truck.id for truck in day.trucks}, {farm.id for farm in day.farms}
    routes = list(zip(trucks, stops, strict=True))
    known = [
        (truck, [(stop["farm"], stop["quantity"]) for stop in route if stop["farm"] in farms])
        for truck, route in routes
        if truck in fleet
    ]
    document = draft_plan(day, known).model_dump()
    completed, rounds = iter(document["rounds"]), list[dict[str, Any]]()
    for truck, route in routes:
        lost = [stop for stop in route if truck not in fleet or stop["farm"] not in farms]
        untimed: dict[str, Any] = {"truck": truck, "depart": len(rounds), "shift": 1, "stops": ()}
        round_ = next(completed) if truck in fleet else untimed
        supplies = {farm.id: farm.supply for farm in day.farms} if lost else {}
        loads = (
            {"farm": s["farm"], "load": [s["quantity"] or supplies.get(s["farm"], 0.0)]}
            for s in lost
        )
        rounds.append(round_ | {"stops": [*round_["stops"], *loads]})
    return document | {"rounds": rounds}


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
