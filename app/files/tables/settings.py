"""The settings sheet: a name and a value in each row."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from rmtp.files.names import key_of, note_of
from rmtp.files.tables.cells import CellError, is_blank, text
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Row, Sheet, show
from rmtp.files.tables.times import is_range, time_of_day, windows_in
from rmtp.files.tables.units import unit_in
from rmtp.model.errors import Fault
from rmtp.model.faults import did_you_mean


class Setting(NamedTuple):
    path: str
    """Where it goes in the day. Those under `map` only serve to find the distances."""
    kind: str
    meaning: str
    required: bool = True


SETTINGS = {
    "name": Setting("name", "text", "A label for the day", False),
    "unit": Setting("unit", "text", "The one unit of every quantity", False),
    "currency": Setting("currency", "text", "A label for costs", False),
    "window": Setting("windows", "window", "When farms may be visited: a row for each, or none"),
    "speed": Setting("speed", "speed", "Kilometres per hour"),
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
    "tank_capacity": Setting("plant.tank_capacity", "quantity", "Most milk in one shift, or none"),
    "unloading_rate": Setting("plant.unloading_rate", "rate", "Per hour into the tank, or none"),
    "processing_rate": Setting("plant.processing_rate", "rate", "Per hour, or none for no time"),
    "tank_cleaning_cost": Setting("plant.cleaning_cost", "number", "Paid for each shift"),
    "tank_cleaning_minutes": Setting("plant.cleaning_minutes", "minutes", "After each shift"),
    "waiting_cost_per_hour": Setting(
        "plant.waiting_cost_per_hour", "hourly", "For a truck that is back before its shift"
    ),
    "opens": Setting("plant.opens", "time", "The earliest start of the first shift"),
    "plant_x": Setting("plant.x", "km", "In km, if the farms have x and y", False),
    "plant_y": Setting("plant.y", "km", "In km, if the farms have x and y", False),
    "plant_latitude": Setting("map.latitude", "number", "In degrees, like the farms'", False),
    "plant_longitude": Setting("map.longitude", "number", "In degrees, like the farms'", False),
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
_BESIDE_VALUES = ("", "end", "to", "until", "meaning", "note", "notes", "comment", "description")
"""Headers of columns that a value may run on into. Any other column is ignored."""
_MAY_BE_NONE = ("rate", "count", "time limit", "quantity")
_NONE = ("none", "null", "nolimit", "unlimited", "any", "anytime")
_UNITS: dict[str, dict[str, Any]] = {
    "speed": {"length": "km", "time": "hours"},
    "rate": {"quantity": True, "time": "hours"},
    "quantity": {"quantity": True},
    "hourly": {"time": "hours"},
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
    key = key_of(cell)
    return "window" if re.fullmatch(r"(time)?windows?\d*", key) else _NAMES.get(key)


def read_settings(sheet: Sheet, draft: Draft) -> dict[str, Any]:
    """The values by their paths in the day."""
    entries = list(_entries(_upright(sheet), draft))
    numeric = [e.values[0] for e in entries if SETTINGS[e.name].kind not in ("text", "time")]
    numbers = Numbers(numeric, sheet.delimiter, draft.decimal)
    found: dict[str, Any] = {}
    for entry in sorted(entries, key=lambda entry: entry.name != "unit"):
        path, kind, _, required = SETTINGS[entry.name]
        if kind == "window" or (not required and is_blank(entry.values[0])):
            continue
        if path in found:
            draft.faults.add(Fault("is given more than once", entry.where.place, sheet.file))
        draft.check_unit(entry.note, entry.where, **_UNITS.get(kind, {}))
        read = _reader(kind, numbers, entry.note)
        found[path] = draft.take(path, read, _whole_value(entry, sheet), entry.where)
        if path == "unit":
            draft.unit = unit_in(found[path] or "", "quantity")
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


def _entries(sheet: Sheet, draft: Draft) -> Iterator[_Entry]:
    uses = Counter(
        k for row in sheet.rows for k, c in enumerate(row.cells[:20]) if setting_named(c)
    )
    names = uses.most_common(1)[0][0] if uses else 0
    values, units, end, last = names + 1, None, None, None
    has_header = False
    for row in sheet.rows:
        label, keys = row.at(names), [key_of(cell) for cell in row.cells[:20]]
        if not (last or has_header) and "value" in keys:
            has_header, values = True, keys.index("value")
            others = (k for k, key in enumerate(keys) if k > values and key not in _BESIDE_VALUES)
            end = next(others, None)
            units = next((k for k, key in enumerate(keys) if key in ("unit", "units")), None)
            continue
        name = setting_named(label)
        if is_blank(label) and last == "window" and not is_blank(row.at(values)):
            name = label = "window"
        if name:
            last, note = name, f"{note_of(label)} {row.at(units) or ''}"
            cells = list(row.cells[values:end]) or [None]
            yield _Entry(name, cells, note, sheet.fault("", row, label))
            continue
        hint = did_you_mean(str(label), SETTINGS)
        # A title, or a heading with no value, is no setting.
        if not is_blank(row.at(values)) and (last or hint) and key_of(label) != "format":
            draft.faults.add(sheet.fault(f"unknown setting {show(label or '')}{hint}", row))
        elif last and ((is_range(label) and str(label)[0].isdigit()) or hint.endswith("'window'?")):
            draft.faults.add(sheet.fault(f"must be a name and a value (got {show(label)})", row))


def _whole_value(entry: _Entry, sheet: Sheet) -> Any:
    """Between commas, an unquoted 53,7 arrives as two cells."""
    first, *rest = entry.values
    is_cut = sheet.delimiter == "," and rest and re.fullmatch(r"[\d.]+", rest[0].strip())
    return [first, rest[0]] if is_cut else first


def _reader(kind: str, numbers: Numbers, note: str) -> Callable[[Any], Any]:
    def read(cell: Any) -> Any:
        if isinstance(cell, list):
            raise CellError("must be one value; a value with a comma needs quotes")
        if kind == "text":
            return text(cell)
        if kind == "time":
            in_minutes = unit_in(note, "time") == "minutes" and ":" not in str(cell)
            return numbers(cell) if in_minutes else time_of_day(cell)
        if kind in _MAY_BE_NONE and key_of(cell) in _NONE:
            return None
        if kind in _MAY_BE_NONE and is_blank(cell):
            raise CellError("is empty; write a number, or the word none")
        return numbers(cell)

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
