"""A grid of cells from any source."""

import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from rmtp.files.tables.cells import CellError, is_blank
from rmtp.model.errors import MAX_FAULTS, Fault, InputError

SPARE_ROWS = 200
"""Room in a sheet for titles, totals and notes."""
_HEAD_ROWS = 30


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]

    def at(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else None


class Span(NamedTuple):
    """Merged cells: the numbers of their first and last rows, and their first column."""

    top: int
    bottom: int
    left: int


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, numbered as a spreadsheet shows them."""

    rows: list[Row]
    file: str = ""
    name: str = ""
    delimiter: str = ""
    hidden_rows: Mapping[int, str] = field(default_factory=dict)
    """How each of them is kept from view, by its number."""
    hidden_columns: Collection[int] = ()
    merged: Sequence[Span] = ()

    def fault(self, cause: str, row: Row | None = None, column: object = "") -> Fault:
        parts = (self.name, f"row {row.number}" if row else "", str(column).strip()[:60])
        return Fault(cause, ", ".join(filter(None, parts)), self.file)


Recognise = Callable[[str], bool]
Load = Callable[[int | None, Recognise], Sheet]
"""Reads a sheet, with the limit of `first_rows`. Known words tell a CSV file's delimiter."""


def first_rows(rows: Iterable[Row], limit: int | None) -> list[Row]:
    """All the rows of a sheet of at most `limit` entries, or with no limit, only its head."""
    if limit is None:
        return list(islice(rows, _HEAD_ROWS))
    taken = list(islice(rows, limit + SPARE_ROWS + 1))
    if len(taken) > limit + SPARE_ROWS:
        raise InputError(f"has more rows than the limit of {limit:,}")
    return taken


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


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
