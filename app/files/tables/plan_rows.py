"""The rows of a plan's table, each read into a `Line`."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from rmtp.files.names import note_of
from rmtp.files.tables.cells import CellError, Ids, is_blank, is_dash, is_total
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Faults, Row
from rmtp.files.tables.table import Table
from rmtp.files.tables.times import time_of_day
from rmtp.files.units import unit_clash, unit_in
from rmtp.model.day import Day
from rmtp.model.faults import did_you_mean
from rmtp.model.fields import LARGEST_NUMBER, LATEST_MINUTE, id_text
from rmtp.model.limits import MAX_COMPARTMENTS
from rmtp.model.repair import last_digit, load_leeway

TIMING = ("depart", "shift", "shift start")


@dataclass(frozen=True)
class Line:
    """A stop. With no farm it is a round without stops; with no truck, a shift without rounds."""

    row: Row
    truck: str | None
    round: int
    farm: str | None
    stop: float
    quantity: float | None
    """None if the table leaves it to be chosen."""
    load: tuple[float, ...] | None
    """By compartment, if the table says."""
    timing: dict[str, Any]
    """Those of `TIMING` that the row gives."""


class LineReader:
    def __init__(
        self, table: Table, day: Day, decimal: str | None, faults: Faults, lenient: bool = False
    ) -> None:
        self._table, self._faults, self._lenient = table, faults, lenient
        self._compartments = table.compartment_columns()
        self._trucks = {truck.id: truck for truck in day.trucks}
        self._names = {"truck": list(self._trucks), "farm": [farm.id for farm in day.farms]}
        self._ids = {kind: Ids(names) for kind, names in self._names.items()}
        timed = [name for name in TIMING if self._is_in_minutes(name)]
        samples = table.cells("quantity", *self._compartments, *timed)
        self._numbers = Numbers(samples, table.sheet.delimiter, decimal)
        self._says_loads = not all(map(is_blank, table.cells("compartment", *self._compartments)))
        self._says_quantities = not all(map(is_blank, table.cells("quantity")))
        for name in ("quantity", *self._compartments):
            if cause := unit_clash(table.title(name), quantity=unit_in(day.unit, "quantity")):
                faults.add(table.fault(cause, table.header, name))

    def lines(self) -> Iterator[Line]:
        """An empty truck or round is the one above, as where cells are merged."""
        truck, round_ = None, None
        for row in filter(self._is_part_of_the_plan, self._table.rows):
            timing = {
                name: self._timing(row, name) for name in TIMING if self._table.has(row, name)
            }
            if not any(
                self._table.has(row, name) for name in ("truck", "round", "farm", "quantity")
            ):
                yield Line(row, None, 0, None, 0, 0, None, timing)
                continue
            if self._table.has(row, "truck") or truck is None:
                named = self._id(row, "truck") or ""
                truck, round_ = named, round_ if named == truck else None
            if self._table.has(row, "round") or round_ is None:
                round_ = self._read(row, "round", self._whole) or 0
            if not (self._table.has(row, "farm") or self._table.has(row, "quantity")):
                yield Line(row, truck, round_, None, 0, 0, None, timing)
                continue
            farm = self._id(row, "farm")
            stop = self._read(row, "stop", self._numbers) if "stop" in self._table.columns else 0
            quantity = self._stated_quantity(row)
            load = self._load(row, truck, quantity) if self._says_loads and truck else None
            yield Line(row, truck, round_, farm, stop, quantity, load, timing)

    def _is_part_of_the_plan(self, row: Row) -> bool:
        """Totals and remarks are not. A sum with no label has a quantity and nothing else."""
        if self._ids["farm"].find(self._table.cell(row, "farm")):
            return True
        if any(is_total(self._table.cell(row, name)) for name in ("round", "farm")):
            return False
        truck = self._table.cell(row, "truck")
        if is_total(truck) and not self._ids["truck"].find(truck):
            return False
        return any(self._table.has(row, name) for name in ("truck", "round", "farm", "shift start"))

    def _read(self, row: Row, name: str, read: Callable[[Any], Any]) -> Any:
        where = self._table.fault("", row, name)
        return self._faults.parse(read, self._table.cell(row, name), where)

    def _id(self, row: Row, kind: str) -> str | None:
        def find(cell: Any) -> str:
            if name := self._ids[kind].find(cell):
                return name
            if is_blank(cell):
                raise CellError("is empty")
            if self._lenient:
                return str(id_text(cell)).strip()
            raise CellError(f"unknown {kind}{did_you_mean(str(cell), self._names[kind])}")

        return self._read(row, kind, find)

    def _whole(self, cell: Any) -> int:
        value = self._numbers(cell)
        if not (value.is_integer() and 0 <= value <= LARGEST_NUMBER):
            raise CellError("must be a whole number")
        return int(value)

    def _quantity(self, cell: Any) -> float:
        value = 0.0 if is_dash(cell) else self._numbers(cell)
        if abs(value) > LARGEST_NUMBER:
            raise CellError(f"must be at most {LARGEST_NUMBER:g}")
        return value

    def _stated_quantity(self, row: Row) -> float | None:
        if self._says_quantities or (self._says_loads and not self._compartments):
            return self._read(row, "quantity", self._quantity)
        if not self._says_loads:
            return None
        loads = [
            self._read(row, n, self._quantity)
            for n in self._compartments
            if self._table.has(row, n)
        ]
        return None if None in loads else math.fsum(loads)

    def _is_in_minutes(self, name: str) -> bool:
        return unit_in(note_of(self._table.title(name)), "time") == "minutes"

    def _timing(self, row: Row, name: str) -> float | None:
        def minute(cell: Any) -> float:
            is_number = self._is_in_minutes(name) and not re.search("[:m]", str(cell).lower())
            value = self._numbers(cell) if is_number else time_of_day(cell)
            if abs(value) > LATEST_MINUTE:
                raise CellError(f"must be at most {LATEST_MINUTE:g} minutes")
            return value

        return self._read(row, name, self._whole if name == "shift" else minute)

    def _load(self, row: Row, truck: str, quantity: float | None) -> tuple[float, ...]:
        before = len(self._faults)
        if self._compartments:
            loads = {
                number: self._read(row, name, self._quantity)
                for number, name in enumerate(self._compartments, start=1)
                if self._table.has(row, name)
            }
        else:
            loads = {self._read(row, "compartment", self._whole): quantity} if quantity else {}
        if quantity is None or len(self._faults) > before:
            return ()
        width = len(self._trucks[truck].compartments) if truck in self._trucks else 0
        beyond = [number for number, milk in loads.items() if milk and not 0 < number <= width]
        if self._lenient and (beyond or not width):
            return (*loads.values(), *[0.0] * width)[:MAX_COMPARTMENTS]
        if beyond:
            cause = f"truck {truck!r} has {width} compartments, and none is number {beyond[0]}"
            self._faults.add(self._table.sheet.fault(cause, row))
        total = math.fsum(loads.values())
        leeway = load_leeway(self._trucks[truck], last_digit([quantity, *loads.values()]))
        if not math.isclose(total, quantity, abs_tol=leeway * (len(loads) + 1) / 2):
            cause = f"is {quantity:.10g}, but the compartments add up to {total:.10g}"
            self._faults.add(self._table.fault(cause, row, "quantity"))
        return tuple(loads.get(number, 0.0) for number in range(1, width + 1))
