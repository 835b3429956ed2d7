"""A grid of cells from any source, and the table that is found in it."""

import re
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rmtp.files.names import key_of
from rmtp.files.tables.cells import CellError, is_blank
from rmtp.files.tables.units import is_unit
from rmtp.model.errors import MAX_FAULTS, Fault, InputError, refuse
from rmtp.model.faults import did_you_mean

SPARE_ROWS = 200
"""Room in a sheet for titles, totals and notes."""


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]

    def at(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, numbered as a spreadsheet shows them."""

    rows: list[Row]
    file: str = ""
    name: str = ""
    delimiter: str = ""

    def fault(self, cause: str, row: Row | None = None, column: object = "") -> Fault:
        parts = (self.name, f"row {row.number}" if row else "", str(column).strip()[:60])
        return Fault(cause, ", ".join(filter(None, parts)), self.file)


Recognise = Callable[[str], bool]
Load = Callable[[int, Recognise], Sheet]
"""Reads a sheet of at most so many entries. Known words tell a CSV file's delimiter."""


def too_many_rows(limit: int) -> InputError:
    return InputError(f"has more rows than the limit of {limit:,}")


class Faults(list[Fault]):
    """The faults found so far. Reading goes on after one, until there are too many to show."""

    def add(self, fault: Fault) -> None:
        self.append(fault)
        if len(self) > MAX_FAULTS:
            raise InputError(self)

    def parse(self, read: Callable[[Any], Any], cell: Any, where: Fault) -> Any:
        """The cell's value, or None with a fault noted at `where`."""
        try:
            return read(cell)
        except CellError as error:
            got = "" if is_blank(cell) else f" (got {show(cell)})"
            self.add(Fault(f"{error}{got}", where.place, where.file))
            return None


def show(cell: Any) -> str:
    return reprlib.repr(cell) if isinstance(cell, str) else str(cell)[:40]


@dataclass(frozen=True)
class Columns:
    """The columns that a table may have. Any other is ignored."""

    spellings: Mapping[str, Sequence[str]]
    """Other headers for each column. Where a table has two, the earlier spelling is taken."""
    required: Collection[str]

    def match(self, header: object) -> tuple[str, int] | None:
        """The column that a header names, and how far down its spellings."""
        key = key_of(header)
        if numbered := re.fullmatch(r"compartment(\d{1,3})", key):
            return f"compartment {int(numbered[1])}", 0
        for name, others in self.spellings.items():
            keys = [key_of(name), *others]
            if key in keys:
                return name, keys.index(key)
        return None

    def recognise(self, header: str) -> bool:
        return self.match(header) is not None

    def header_in(self, sheet: Sheet) -> tuple[int, int]:
        """The index of the row that names the most required columns, and how many it names."""
        scores = [
            len({m[0] for cell in row.cells[:200] if (m := self.match(cell))} & {*self.required})
            for row in sheet.rows[:50]
        ]
        return (scores.index(max(scores)), max(scores)) if scores else (0, 0)


class Table:
    """The rows of a sheet under its header. Raises `InputError` if a column is missing."""

    def __init__(self, sheet: Sheet, columns: Columns) -> None:
        if not sheet.rows:
            raise InputError([sheet.fault("is empty")])
        index, _ = columns.header_in(sheet)
        self.sheet, self.header = sheet, sheet.rows[index]
        self.columns: dict[str, int] = {}
        faults = [*self._find_columns(columns), *self._missing(columns)]
        # A printed list repeats its header on every page.
        self.rows = [row for row in sheet.rows[index + 1 :] if row.cells != self.header.cells]
        refuse(faults)
        self._absorb_units_row(next(iter(columns.required)))

    def cell(self, row: Row, name: str) -> Any:
        return row.at(self.columns.get(name))

    def cells(self, *names: str) -> Iterator[Any]:
        return (self.cell(row, name) for name in names for row in self.rows)

    def title(self, name: str) -> Any:
        """A column's header as the file spells it."""
        return self.header.at(self.columns.get(name)) or name

    def fault(self, cause: str, row: Row, name: str = "") -> Fault:
        return self.sheet.fault(cause, row, self.title(name))

    def compartment_columns(self) -> list[str]:
        numbered = [name for name in self.columns if name.removeprefix("compartment ").isdigit()]
        return [f"compartment {k}" for k in range(1, 1 + max(map(_number, numbered), default=0))]

    def overflows(self) -> Iterator[Fault]:
        """In a CSV file, a comma in a number or a name moves every later cell to the right."""
        if self.sheet.delimiter != ",":
            return
        width = max(k for k, cell in enumerate(self.header.cells, start=1) if not is_blank(cell))
        for row in self.rows:
            longer = len(row.cells) > len(self.header.cells)
            if longer and not all(map(is_blank, row.cells[width:])):
                cause = "has more cells than the header; a value with a comma needs quotes"
                yield self.sheet.fault(f"{cause} (got {show(','.join(row.cells))})", row)

    def _absorb_units_row(self, id_column: str) -> None:
        """Units in a row of their own count as if they stood in brackets in the header."""
        cells = [self.cell(row, name) for row in self.rows[:1] for name in self.columns]
        units = [str(cell) for cell in cells if not is_blank(cell)]
        if units and all(map(is_unit, units)) and is_blank(self.cell(self.rows[0], id_column)):
            below = self.rows.pop(0)
            titles = [
                title if is_blank(below.at(k)) else f"{title} ({str(below.at(k)).strip(' ()[]')})"
                for k, title in enumerate(self.header.cells)
            ]
            self.header = Row(self.header.number, titles)

    def _find_columns(self, columns: Columns) -> Iterator[Fault]:
        matches = [(m, k) for k, cell in enumerate(self.header.cells) if (m := columns.match(cell))]
        ranks: dict[str, int] = {}
        for (name, rank), column in sorted(matches):
            if name not in ranks:
                ranks[name], self.columns[name] = rank, column
            elif ranks[name] == rank:
                yield self.sheet.fault(f"has two columns for {name!r}", self.header)

    def _missing(self, columns: Columns) -> Iterator[Fault]:
        unused = [
            cell.strip().lower()
            for cell in self.header.cells[:200]
            if isinstance(cell, str) and not columns.recognise(cell)
        ]
        for name in columns.required:
            if name not in self.columns:
                hint = did_you_mean(name, unused).replace("did you mean", "is it misspelt as")
                found = ", ".join(show(c) for c in self.header.cells[:9] if not is_blank(c))
                cause = f"has no column {name!r}{hint or f' (the header is {found})'}"
                yield self.sheet.fault(cause, self.header)


def _number(name: str) -> int:
    return int(name.split()[-1])
