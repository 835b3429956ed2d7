"""The trucks sheet."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rmtp.files.names import whole_key
from rmtp.files.tables.cells import CellError, check_has_value, is_blank, is_dash, is_total, text
from rmtp.files.tables.columns import TRUCK_COLUMNS
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Row, Sheet
from rmtp.files.tables.table import Table
from rmtp.model.errors import Fault, InputError
from rmtp.model.limits import MAX_COMPARTMENTS, MAX_TRUCKS, check_limit

_COSTS = ("cost_per_km", "cleaning_cost", "fixed_cost")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ok", "active", "available", "inservice"), True),
    **dict.fromkeys(("no", "n", "false", "0", "inactive", "unavailable", "outofservice"), False),
}


@dataclass
class TruckList:
    trucks: list[dict[str, Any]] = field(default_factory=list)
    fleet: dict[str, list[str]] = field(default_factory=dict)
    """The trucks that each label stands for: one, several, or none today."""
    origin: Fault = field(default_factory=lambda: Fault(""))


def read_trucks(sheet: Sheet, draft: Draft) -> TruckList:
    table = Table(sheet, TRUCK_COLUMNS, draft.account)
    sizes = ("compartment_capacity", "capacity", *table.compartment_columns())
    if table.columns.keys().isdisjoint(("compartments", *sizes)):
        cause = "has no column 'compartments', such as 4 + 4 + 4, nor 'compartment 1' and so on"
        raise InputError([sheet.fault(cause, table.header)])
    draft.locate("trucks", sheet.fault(""))
    for name in ("compartments", *sizes, *_COSTS):
        where, is_cost = table.fault("", table.header, name), name in _COSTS
        draft.check_unit(table.title(name), where, not is_cost, is_cost, length="km")
    numbers = Numbers(table.cells(*_COSTS, *sizes), sheet.delimiter, draft.decimal)
    found = TruckList(origin=sheet.fault(table.description()))
    idle = table.drop_hidden_rows()
    for row in table.rows:
        if not _is_truck(table, row):
            if not any(map(is_total, row.cells)):
                draft.account.leave_out(f"row {row.number}", sheet)
        elif copies := _copies(table, row, numbers, draft):
            trucks = _trucks_in(table, row, numbers, draft, len(found.trucks), copies)
            found.trucks += trucks
            found.fleet[_label(table, row)] = [truck["id"] for truck in trucks]
            check_limit(len(found.trucks), MAX_TRUCKS, "trucks or more")
        elif copies == 0:
            draft.account.leave_out(f"truck {_label(table, row)!r}, which is out of service", sheet)
            idle.append(row)
        else:
            draft.give_up("trucks")
    found.fleet = {_label(table, row): [] for row in idle} | found.fleet
    found.fleet |= {name: [name] for truck in found.trucks if (name := truck["id"])}
    table.account_for_the_rest(lambda column, cells, topic: topic)
    return found


def _label(table: Table, row: Row) -> str:
    try:
        return text(table.cell(row, "id"))
    except CellError:
        return ""  # The fault is reported where the id is read.


def _is_truck(table: Table, row: Row) -> bool:
    label = table.cell(row, "id")
    if is_blank(label):
        is_remark = all(is_blank(table.cell(row, name)) for name in table.columns)
        return not (is_remark or any(map(is_total, row.cells)))
    return not is_total(label)


def _copies(table: Table, row: Row, numbers: Numbers, draft: Draft) -> int | None:
    """How many such trucks are on the road today, or None if that is faulty."""

    def count(cell: Any) -> int:
        if (
            isinstance(cell, bool | str)
            and whole_key(cell).isalpha()
            and whole_key(cell) in _ANSWERS
        ):
            return _ANSWERS[whole_key(cell)]
        value = numbers(cell)
        if not (value.is_integer() and 0 <= value <= MAX_TRUCKS):
            raise CellError(f"must be a whole number of trucks, at most {MAX_TRUCKS:,}")
        return int(value)

    readers: dict[str, Callable[[Any], int]] = {
        "count": count,
        "in_service": _is_yes,
        "out_of_service": lambda cell: is_blank(cell) or is_dash(cell) or not _is_yes(cell),
    }
    factors = [
        draft.faults.parse(read, table.cell(row, name), table.fault("", row, name))
        for name, read in readers.items()
        if name in table.columns
    ]
    return None if None in factors else math.prod(factors)


def _is_yes(cell: Any) -> bool:
    check_has_value(cell)
    answer = whole_key(str(cell).removesuffix(".0"))
    if answer not in _ANSWERS:
        raise CellError("must be yes or no")
    return _ANSWERS[answer]


def _trucks_in(
    table: Table, row: Row, numbers: Numbers, draft: Draft, first: int, copies: int
) -> list[dict[str, Any]]:
    readers: dict[str, Callable[[Any], Any]] = {
        "id": text,
        "compartments": lambda cell: _compartments(cell, table, row, numbers),
        "cost_per_km": numbers,
        "cleaning_cost": numbers,
        "fixed_cost": lambda cell: 0.0 if is_blank(cell) or is_dash(cell) else numbers(cell),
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
        for key in ("compartments", *_COSTS):
            draft.give_up(f"trucks[{first + copy}].{key}")  # The first copy tells of any fault.
    return [truck | {"id": f"{truck['id']}-{copy + 1}"} for copy in range(copies)]


def _compartments(cell: Any, table: Table, row: Row, numbers: Numbers) -> list[float]:
    """The capacities, from whichever columns give them. The other columns must agree."""
    total = _size(table, row, "capacity", numbers)
    count = _size(table, row, "compartment_count", numbers)
    if numbered := table.compartment_columns():
        sizes = [size for name in numbered if (size := _size(table, row, name, numbers))]
        if not is_blank(cell) and numbers.several(cell) not in (sizes, [len(sizes)]):
            raise CellError("differs from the columns of each compartment")
    elif "compartment_capacity" in table.columns:
        count = count or numbers(cell)
        if not (count.is_integer() and 1 <= count <= MAX_COMPARTMENTS):
            raise CellError(f"must be a count of compartments, 1 to {MAX_COMPARTMENTS}")
        sizes = [_size(table, row, "compartment_capacity", numbers)] * int(count)
    elif "compartments" in table.columns:
        sizes = numbers.several(cell)
    else:
        sizes = [total]
    # Beside a capacity of 12, a lone 3 is a count of compartments and not their size.
    if total and not math.isclose(sum(sizes), total, rel_tol=5e-3):
        raise CellError(f"must list capacities that add up to the truck's {total:g}, as in 4 + 4")
    if count and count != len(sizes):
        raise CellError(f"must list the capacity of each of the {count:g}, as in 4 + 4")
    return sizes


def _size(table: Table, row: Row, name: str, numbers: Numbers) -> float:
    cell = table.cell(row, name)
    try:
        return 0.0 if is_blank(cell) or is_dash(cell) else numbers(cell)
    except CellError as error:
        raise CellError(f"{name}, {str(cell)[:40]!r}, {error}") from None
