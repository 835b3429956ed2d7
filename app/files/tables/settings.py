"""The settings sheet: a name and a value in each row."""

import re
from collections.abc import Callable
from typing import Any

from rmtp.files.names import key_of
from rmtp.files.tables.cells import CellError, is_blank, text
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.setting_names import SETTINGS
from rmtp.files.tables.setting_rows import Entry, setting_entries
from rmtp.files.tables.sheet import Sheet
from rmtp.files.tables.times import duration, is_range, time_of_day, windows_in
from rmtp.files.units import unit_in
from rmtp.model.errors import Fault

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


def read_settings(sheet: Sheet, draft: Draft) -> dict[str, Any]:
    """The values by their paths in the day."""
    entries = list(setting_entries(sheet, draft.account))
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
            cause = f"the setting {name!r} is missing. {setting.meaning}"
            draft.give_up(setting.path, sheet.fault(cause))
    return found


def _whole_value(entry: Entry, sheet: Sheet) -> Any:
    """Between commas, an unquoted 53,7 arrives as two cells."""
    first, *rest = entry.values
    is_cut = sheet.delimiter == "," and rest and re.fullmatch(r"[\d.]+", rest[0].strip())
    return [first, rest[0]] if is_cut else first


def _reader(entry: Entry, numbers: Numbers) -> Callable[[Any], Any]:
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


def _windows(entries: list[Entry], draft: Draft) -> list[tuple[float, float]] | None:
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
