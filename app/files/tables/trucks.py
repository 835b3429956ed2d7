"""The trucks sheet."""

import math
from collections.abc import Callable
from typing import Any

from rmtp.files.names import note_of
from rmtp.files.tables.cells import CellError, is_blank, is_dash, is_total, text
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Columns, Row, Sheet, Table
from rmtp.model.errors import InputError
from rmtp.model.limits import MAX_COMPARTMENTS, MAX_TRUCKS, check_limit

TRUCK_COLUMNS = Columns(
    {
        "id": ("truckid", "truck", "vehicle", "name"),
        "compartments": ("compartmentcapacities", "numberofcompartments"),
        "compartment_capacity": ("compartmentsize", "capacitypercompartment"),
        "capacity": ("totalcapacity",),
        "cost_per_km": ("costkm",),
        "cleaning_cost": ("compartmentcleaningcost",),
        "count": ("numberoftrucks", "available", "quantity", "qty"),
    },
    required=("id", "cost_per_km", "cleaning_cost"),
)


def read_trucks(sheet: Sheet, draft: Draft) -> list[dict[str, Any]]:
    table = Table(sheet, TRUCK_COLUMNS)
    numbered = table.compartment_columns()
    if not numbered and "compartments" not in table.columns:
        cause = "has no column 'compartments', such as 4 + 4 + 4, nor 'compartment 1' and so on"
        raise InputError([sheet.fault(cause, table.header)])
    draft.faults.extend(table.overflows())
    draft.locate("trucks", sheet.fault(""))
    sizes = ("compartment_capacity", "capacity", *numbered)
    for name in ("compartments", "cost_per_km", *sizes):
        where = table.fault("", table.header, name)
        draft.check_unit(note_of(table.title(name)), where, name != "cost_per_km", length="km")
    samples = table.cells("cost_per_km", "cleaning_cost", *sizes)
    numbers = Numbers(samples, sheet.delimiter, draft.decimal)
    trucks: list[dict[str, Any]] = []
    for row in table.rows:
        if _is_truck(table, row):
            trucks += _trucks_in(table, row, numbers, draft, len(trucks))
            check_limit(len(trucks), MAX_TRUCKS, "trucks or more")
    return trucks


def _is_truck(table: Table, row: Row) -> bool:
    label = table.cell(row, "id")
    if is_blank(label):
        is_remark = all(is_blank(table.cell(row, name)) for name in table.columns)
        return not (is_remark or any(map(is_total, row.cells)))
    return not is_total(label)


def _trucks_in(
    table: Table, row: Row, numbers: Numbers, draft: Draft, first: int
) -> list[dict[str, Any]]:
    """The row's truck, or as many like it as its count says."""

    def count(cell: Any) -> int:
        value = numbers(cell)
        if not (value.is_integer() and 0 <= value <= MAX_TRUCKS):
            raise CellError(f"must be a whole number of trucks, at most {MAX_TRUCKS:,}")
        return int(value)

    copies = 1
    if "count" in table.columns:
        copies = draft.faults.parse(count, table.cell(row, "count"), table.fault("", row, "count"))
    if not copies:
        return []
    readers: dict[str, Callable[[Any], Any]] = {
        "id": text,
        "compartments": lambda cell: _compartments(cell, table, row, numbers),
        "cost_per_km": numbers,
        "cleaning_cost": numbers,
    }
    truck = {
        key: draft.take(f"trucks[{first}].{key}", read, table.cell(row, key), where)
        for key, read in readers.items()
        for where in [table.fault("", row, key)]
    }
    if copies == 1:
        return [truck]
    for copy in range(1, copies):
        draft.locate(f"trucks[{first + copy}]", table.fault("", row, "id"))
        for key in ("compartments", "cost_per_km", "cleaning_cost"):
            draft.give_up(f"trucks[{first + copy}].{key}")  # The first copy tells of any fault.
    return [truck | {"id": f"{truck['id']}-{copy + 1}"} for copy in range(copies)]


def _compartments(cell: Any, table: Table, row: Row, numbers: Numbers) -> list[float]:
    if numbered := table.compartment_columns():
        sizes = [_size(table, row, name, numbers) for name in numbered]
        return [size for size in sizes if size]
    if "compartment_capacity" in table.columns:
        how_many = numbers(cell)
        if not (how_many.is_integer() and 1 <= how_many <= MAX_COMPARTMENTS):
            raise CellError(f"must be a count of compartments, 1 to {MAX_COMPARTMENTS}")
        return [_size(table, row, "compartment_capacity", numbers)] * int(how_many)
    sizes = numbers.several(cell)
    # Beside a capacity of 12, a lone 3 is a count of compartments and not their size.
    total = _size(table, row, "capacity", numbers)
    if total and not math.isclose(sum(sizes), total, rel_tol=5e-3):
        raise CellError(f"must list capacities that add up to the truck's {total:g}, as in 4 + 4")
    return sizes


def _size(table: Table, row: Row, name: str, numbers: Numbers) -> float:
    cell = table.cell(row, name)
    try:
        return 0.0 if is_blank(cell) or is_dash(cell) else numbers(cell)
    except CellError as error:
        raise CellError(f"{name}, {str(cell)[:40]!r}, {error}") from None
