"""The settings sheet: a name and a value in each row."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from rmtp.files import headers
from rmtp.files.names import key_of, rank_of
from rmtp.files.tables.account import Account
from rmtp.files.tables.cells import CellError, is_blank, text
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Row, Sheet, column_letters, show
from rmtp.files.tables.times import duration, is_range, time_of_day, windows_in
from rmtp.files.tables.unread import is_number, is_record, rule_in
from rmtp.files.units import unit_in
from rmtp.model.errors import Fault
from rmtp.model.faults import did_you_mean


class Setting(NamedTuple):
    path: str
    """Where it goes in the day. `map` serves to find the distances, and `farms` is for each."""
    kind: str
    meaning: str
    required: bool = True


SETTINGS = {
    "name": Setting("name", "text", "A label for the day", False),
    "unit": Setting("unit", "text", "The one unit of every quantity", False),
    "currency": Setting("currency", "text", "A label for costs", False),
    "window": Setting("windows", "window", "When farms may be visited: a row for each, or none"),
    "speed": Setting(
        "speed", "speed", "Kilometres per hour, unless travel minutes are given", False
    ),
    "loading_rate": Setting("loading_rate", "rate", "Per hour at a farm, or none for no time"),
    "max_farms_per_compartment": Setting(
        "max_farms_per_compartment", "count", "The mixing limit, or none"
    ),
    "max_rounds_per_truck": Setting(
        "max_rounds_per_truck", "number", "Trips that a truck may make"
    ),
    "max_round_minutes": Setting(
        "max_round_minutes", "time limit", "Limit on a round's driving and pumping, or none"
    ),
    "compartment_cleaning_minutes": Setting(
        "compartment_cleaning_minutes", "minutes", "For each compartment used"
    ),
    "max_visits_per_farm": Setting(
        "max_visits_per_farm", "count", "1 forbids splitting a farm between rounds, or none", False
    ),
    "service_minutes": Setting(
        "farms.service_minutes", "minutes", "At each farm that has none of its own", False
    ),
    "tank_capacity": Setting("plant.tank_capacity", "quantity", "Most milk in one shift, or none"),
    "unloading_rate": Setting("plant.unloading_rate", "rate", "Per hour into the tank, or none"),
    "processing_rate": Setting("plant.processing_rate", "rate", "Per hour, or none for no time"),
    "tank_cleaning_cost": Setting("plant.cleaning_cost", "cost", "Paid for each shift"),
    "tank_cleaning_minutes": Setting("plant.cleaning_minutes", "minutes", "After each shift"),
    "waiting_cost_per_hour": Setting(
        "plant.waiting_cost_per_hour", "hourly", "For a truck that is back before its shift"
    ),
    "opens": Setting("plant.opens", "time", "The earliest start of the first shift"),
    "last_return": Setting(
        "plant.last_return", "time", "When every round must be back, or none", False
    ),
    "plant_x": Setting("plant.x", "km", "In km, if the farms have x and y", False),
    "plant_y": Setting("plant.y", "km", "In km, if the farms have x and y", False),
    "plant_latitude": Setting("plant.latitude", "degrees", "In degrees, like the farms'", False),
    "plant_longitude": Setting("plant.longitude", "degrees", "In degrees, like the farms'", False),
    "plant_id": Setting("map.id", "text", "The plant's label in the distances", False),
    "road_factor": Setting(
        "map.road_factor", "number", "Road km per straight km, if there are no distances", False
    ),
}
_NAMES = (
    {key_of(setting.path.removeprefix("plant.")): name for name, setting in SETTINGS.items()}
    | {key_of(setting.path): name for name, setting in SETTINGS.items()}
    | {key_of(name): name for name in SETTINGS}
)
_SPELLINGS = {
    name: (
        *(key for key, named in _NAMES.items() if named == name),
        *headers.SETTINGS.get(name, ()),
    )
    for name, setting in SETTINGS.items()
    if setting.kind != "text" or name in headers.SETTINGS
}
_BESIDE_VALUES = ("", "end", "to", "until", "meaning", "note", "notes", "comment", "description")
"""Headers of columns that a value may run on into."""
_CHOICES = ("ignore", "readas")
_MAY_BE_NONE = ("speed", "rate", "count", "time limit", "quantity")
_NONE = ("none", "null", "nolimit", "unlimited", "any", "anytime")
_UNITS: dict[str, dict[str, Any]] = {
    "speed": {"length": "km", "time": "hours"},
    "rate": {"quantity": True, "time": "hours"},
    "quantity": {"quantity": True},
    "cost": {"money": True},
    "hourly": {"time": "hours", "money": True},
    "minutes": {"time": "minutes"},
    "time limit": {"time": "minutes"},
    "km": {"length": "km"},
}


class _Entry(NamedTuple):
    name: str
    values: list[Any]
    """The value's cell and those to the right of it."""
    note: str
    where: Fault


def setting_named(cell: object) -> str | None:
    return _setting_spelt(cell) if isinstance(cell, str) else None


@lru_cache(maxsize=4096)
def _setting_spelt(cell: str) -> str | None:
    spelt = (n for n, spellings in _SPELLINGS.items() if rank_of(cell, spellings) is not None)
    return _NAMES.get(key_of(cell)) or next(spelt, None)


def read_settings(sheet: Sheet, draft: Draft) -> dict[str, Any]:
    """The values by their paths in the day."""
    entries = list(_entries(_upright(sheet), draft.account))
    numeric = [e.values[0] for e in entries if SETTINGS[e.name].kind not in ("text", "time")]
    numbers = Numbers(numeric, sheet.delimiter, draft.decimal)
    found: dict[str, Any] = {}
    for entry in sorted(entries, key=lambda entry: entry.name not in ("unit", "currency")):
        path, kind, _, required = SETTINGS[entry.name]
        if kind == "window" or (not required and is_blank(entry.values[0])):
            continue
        if path in found:
            draft.faults.add(Fault("is given more than once", entry.where.place, sheet.file))
        draft.check_unit(entry.note, entry.where, **_UNITS.get(kind, {}))
        read = _reader(entry, numbers)
        found[path] = draft.take(path, read, _whole_value(entry, sheet), entry.where)
        if path == "unit":
            draft.unit = unit_in(found[path] or "", "quantity")
        elif path == "currency":
            draft.currency = unit_in(found[path] or "", "currency")
    if rows := [entry for entry in entries if entry.name == "window"]:
        found["windows"] = _windows(rows, draft)
    for name, setting in SETTINGS.items():
        if setting.required and setting.path not in found:
            draft.give_up(setting.path, sheet.fault(f"the setting {name!r} is missing"))
    return found


def _upright(sheet: Sheet) -> Sheet:
    """Settings may also run across the sheet, as one row of names above one of values."""
    for names, values in zip(sheet.rows[:50], sheet.rows[1:], strict=False):
        is_across = len({setting_named(cell) for cell in names.cells[:200]} - {None}) > 4
        if is_across and values is sheet.rows[-1]:
            rows = [Row(values.number, [name, values.at(k)]) for k, name in enumerate(names.cells)]
            return Sheet(rows, sheet.file, sheet.name, sheet.delimiter)
    return sheet


class _Layout(NamedTuple):
    """The columns of the names and the values, the first past the values, and that of the units."""

    names: int
    values: int
    end: int | None = None
    units: int | None = None
    header: Row | None = None


def _layout(sheet: Sheet) -> _Layout:
    uses = Counter(
        k for row in sheet.rows for k, c in enumerate(row.cells[:20]) if setting_named(c)
    )
    names = uses.most_common(1)[0][0] if uses else 0
    for row in sheet.rows:
        keys = [key_of(cell) for cell in row.cells[:20]]
        if "value" in keys:
            values = keys.index("value")
            others = (k for k, key in enumerate(keys) if k > values and key not in _BESIDE_VALUES)
            units = next((k for k, key in enumerate(keys) if key in ("unit", "units")), None)
            return _Layout(names, values, next(others, None), units, row)
        if setting_named(row.at(names)):
            break
    return _Layout(names, names + 1)


def _entries(sheet: Sheet, account: Account) -> Iterator[_Entry]:
    layout = _layout(sheet)
    rows = [row for row in sheet.rows if row is not layout.header]
    choices = [row for row in rows if key_of(row.at(layout.names)) in _CHOICES]
    for row in choices:
        _add_choice(row.at(layout.names), row.at(layout.values), sheet.fault("", row), account)
    last = None
    for row in (row for row in rows if row not in choices):
        label, value = row.at(layout.names), row.at(layout.values)
        if not is_blank(label) and account.is_set_aside(label):
            account.leave_out(f"setting {show(label)}", sheet)
            last = None
            continue
        if name := setting_named(account.meaning_of(label)):
            account.apply(label)
        elif is_blank(label) and last == "window" and not is_blank(value):
            name = label = "window"
        if name := name or setting_named(label):
            last, note = name, f"{label} {row.at(layout.units) or ''}"
            cells = list(row.cells[layout.values : layout.end]) or [None]
            if row.number in sheet.hidden_rows:
                account.warn(
                    sheet.fault(f"is {sheet.hidden_rows[row.number]}, but is read", row, label)
                )
            yield _Entry(name, cells, note, sheet.fault("", row, label))
        elif key_of(label) != "format":
            _account_for_row(row, layout, sheet, account, is_title=last is None)
    _account_for_columns(rows, layout, sheet, account)


def _add_choice(label: str, value: Any, where: Fault, account: Account) -> None:
    if is_blank(value):
        return
    name, _, meaning = str(value).rpartition("=")
    if key_of(label) == "ignore":
        account.add_choices({}, str(value))
    elif name.strip() and meaning.strip():
        account.add_choices({name.strip(): meaning}, ())
    else:
        cause = f"must be a name and its meaning, such as Vat = supply (got {show(value)})"
        account.faults.add(replace(where, cause=cause))


def _account_for_row(
    row: Row, layout: _Layout, sheet: Sheet, account: Account, is_title: bool
) -> None:
    """A row that is no setting of ours. With a number in it, it may be a misspelt limit."""
    label, value = row.at(layout.names), row.at(layout.values)
    hint = did_you_mean(str(label), SETTINGS)
    named = f"row {row.number}" if is_blank(label) else f"setting {show(label)}"
    if is_blank(value):
        is_window = (is_range(label) and str(label)[0].isdigit()) or hint.endswith("'window'?")
        if is_window and not is_title:
            account.faults.add(sheet.fault(f"must be a name and a value (got {show(label)})", row))
        elif not is_title:
            account.leave_out(named, sheet)
    elif is_blank(label) and not is_title and is_number(value):
        account.faults.add(sheet.fault(f"has a value with no name (got {show(value)})", row))
    elif is_blank(label) or is_record(label):
        account.leave_out(named, sheet)
    elif hint or rule_in(label, "settings") or (is_number(value) and not is_title):
        cause = f"unknown setting {show(label)}{hint or ', which looks as if it states a rule'}"
        meaning = hint.split("'")[1] if hint else ""
        account.refuse(str(label), cause, sheet.fault("", row), meaning)
    else:
        account.leave_out(named, sheet)


def _account_for_columns(rows: list[Row], layout: _Layout, sheet: Sheet, account: Account) -> None:
    """Cells beside a window are its times, and our own column of meanings needs no mention."""
    plain = [row for row in rows if setting_named(row.at(layout.names)) not in (None, "window")]
    filled = {k for row in plain for k, cell in enumerate(row.cells) if not is_blank(cell)}
    for column in sorted(filled - {layout.names, layout.values, layout.units}):
        title = layout.header.at(column) if layout.header else None
        if key_of(title) != "meaning":
            named = column_letters(column) if is_blank(title) else show(title)
            account.leave_out(f"column {named}", sheet)


def _whole_value(entry: _Entry, sheet: Sheet) -> Any:
    """Between commas, an unquoted 53,7 arrives as two cells."""
    first, *rest = entry.values
    is_cut = sheet.delimiter == "," and rest and re.fullmatch(r"[\d.]+", rest[0].strip())
    return [first, rest[0]] if is_cut else first


def _reader(entry: _Entry, numbers: Numbers) -> Callable[[Any], Any]:
    kind = SETTINGS[entry.name].kind
    may_be_none = kind in _MAY_BE_NONE or entry.name == "last_return"

    def read(cell: Any) -> Any:
        if isinstance(cell, list):
            raise CellError("must be one value; a value with a comma needs quotes")
        if kind == "text":
            return text(cell)
        if kind == "degrees":
            return numbers.degrees(cell)
        if may_be_none and key_of(cell) in _NONE:
            return None
        if kind == "time":
            in_minutes = unit_in(entry.note, "time") == "minutes" and ":" not in str(cell)
            return numbers(cell) if in_minutes else time_of_day(cell)
        if may_be_none and is_blank(cell):
            raise CellError("is empty; write a number, or the word none")
        return duration(cell, numbers) if kind in ("minutes", "time limit") else numbers(cell)

    return read


def _windows(entries: list[_Entry], draft: Draft) -> list[tuple[float, float]] | None:
    if len(entries) == 1 and key_of(entries[0].values[0]) in _NONE:
        return None
    windows: list[tuple[float, float]] = []
    for entry in entries:
        # Further cells hold the window's end, or more windows, unless they are remarks.
        times = [c for c in entry.values[1:] if c is not None and str(c).strip()[:1].isdigit()]
        for window in (
            draft.faults.parse(_spans, _Cells([entry.values[0], *times]), entry.where) or ()
        ):
            draft.locate(f"windows[{len(windows)}]", entry.where)
            windows.append(window)
    draft.locate("windows", entries[0].where)
    if not windows:
        draft.give_up("windows")
    return windows


class _Cells(list[Any]):
    def __str__(self) -> str:
        return repr(" | ".join("" if cell is None else str(cell) for cell in self))


def _spans(cells: list[Any]) -> list[tuple[float, float]]:
    if all(map(is_range, cells)):
        return [window for cell in cells for window in windows_in(cell)]
    if len(cells) % 2:
        raise CellError("must be a start and an end, such as 06:00-09:00, or the word none")
    times = [time_of_day(cell) for cell in cells]
    return list(zip(times[::2], times[1::2], strict=True))
