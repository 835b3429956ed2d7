"""The farms sheet."""

import math
from collections.abc import Iterator
from typing import Any

from rmtp.files.names import key_of, note_of
from rmtp.files.tables.cells import CellError, is_blank, is_dash, is_total, text
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Columns, Row, Sheet, Table

FARM_COLUMNS = Columns(
    {
        "id": ("farmid", "farm", "code", "farmcode", "name", "farmname"),
        "supply": ("milk", "quantity", "volume", "amount", "demand"),
        "x": (),
        "y": (),
        "latitude": ("lat",),
        "longitude": ("lon", "long", "lng"),
    },
    required=("id", "supply"),
)
AXES = ("x", "y", "latitude", "longitude")
PLANT_WORDS = ("plant", "depot", "factory", key_of("โรงงาน"))


def read_farms(sheet: Sheet, draft: Draft, settings: dict[str, Any]) -> list[dict[str, Any]]:
    """Each farm's id, supply and any coordinates. A row for the plant goes into `settings`."""
    table = Table(sheet, FARM_COLUMNS)
    draft.faults.extend(table.overflows())
    draft.locate("farms", sheet.fault(""))
    for name in ("supply", "x", "y"):
        where = table.fault("", table.header, name)
        draft.check_unit(note_of(table.title(name)), where, name == "supply", length="km")
    numbers = Numbers(table.cells("supply", *AXES), sheet.delimiter, draft.decimal)

    def supply(cell: Any) -> float:
        if is_blank(cell):
            raise CellError("is empty; write 0 for a farm with no milk today")
        return 0.0 if is_dash(cell) else numbers(cell)

    farms: list[dict[str, Any]] = []
    for row in _without_totals(table, numbers, draft):
        is_plant = _is_plant(table, row, numbers, settings.get("map.id"))
        path = "plant" if is_plant else f"farms[{len(farms)}]"
        readers: dict[str, Any] = {"id": text} if is_plant else {"id": text, "supply": supply}
        readers |= {axis: numbers for axis in AXES if not is_blank(table.cell(row, axis))}
        values = {
            key: draft.take(f"{path}.{key}", read, table.cell(row, key), table.fault("", row, key))
            for key, read in readers.items()
        }
        if is_plant:
            _place_plant(values, settings, table, row, draft)
        else:
            farms.append(values | {"where": sheet.fault("", row)})
    return farms


def _is_plant(table: Table, row: Row, numbers: Numbers, plant_id: str | None) -> bool:
    label = table.cell(row, "id")
    named = str(label).strip() == plant_id if plant_id else key_of(label) in PLANT_WORDS
    return named and not _amount(table, row, numbers)


def _place_plant(
    values: dict[str, Any], settings: dict[str, Any], table: Table, row: Row, draft: Draft
) -> None:
    for key, value in values.items():
        path = f"plant.{key}" if key in ("x", "y") else f"map.{key}"
        if settings.setdefault(path, value) != value:
            draft.faults.add(table.fault("differs from the plant's in the settings", row, key))


def _amount(table: Table, row: Row, numbers: Numbers) -> float | None:
    """The row's supply, NaN if it is unreadable, or None if there is none."""
    cell = table.cell(row, "supply")
    try:
        return None if is_blank(cell) or is_dash(cell) else numbers(cell)
    except CellError:
        return math.nan


def _without_totals(table: Table, numbers: Numbers, draft: Draft) -> Iterator[Row]:
    """A totals row is known by its label or its lack of one, and it must add up."""
    total = subtotal = 0.0
    for row in table.rows:
        label, amount = table.cell(row, "id"), _amount(table, row, numbers)
        if not (is_blank(label) or is_total(label)):
            total, subtotal = total + (amount or 0), subtotal + (amount or 0)
            yield row
        elif amount is None and all(is_blank(table.cell(row, axis)) for axis in AXES):
            continue  # A remark beside the table, or a sum that was never calculated.
        elif amount is not None and not all(abs(amount - s) > 5e-3 * s for s in (total, subtotal)):
            subtotal = 0.0
        elif is_blank(label):
            yield row
        else:
            cause = (
                f"looks like a totals row, but the farms above add up to {total:g}, not "
                f"{amount or 0:g}; if it is a farm, put an apostrophe before its id"
            )
            draft.faults.add(table.fault(cause, row))
