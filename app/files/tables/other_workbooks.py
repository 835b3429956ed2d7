"""Sheets from .ods and .xls workbooks.

python-calamine reads their values, but shows neither hidden rows nor which cells are formulas or
errors. For .ods those are taken from the file's XML. For .xls the user is told.
"""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rmtp.files.notices import warn
from rmtp.files.tables.cells import UNCALCULATED, NoValue, error_value, is_blank
from rmtp.files.tables.damage import reading
from rmtp.files.tables.sheet import Row, Sheet, Span, first_rows
from rmtp.model.limits import MAX_UNPACKED_BYTES, MAX_VALUES, check_limit

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class _Layout:
    """What calamine does not show of a sheet. Rows count from 1, and columns from 0."""

    hidden_rows: dict[int, str] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    without_value: dict[int, dict[int, NoValue]] = field(default_factory=dict)
    width: int = 0


class OtherWorkbook:
    def __init__(self, path: Path, data: bytes) -> None:
        self._layouts: dict[str, _Layout] = {}
        with reading():
            if is_ods := data.startswith(b"PK"):
                self._layouts = _ods_layouts(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden_names = {s.name for s in sheets if s.visible != SheetVisibleEnum.Visible}
        if not is_ods:
            warn(
                path,
                "in an .xls file, hidden rows are read like the others, and a formula with an "
                "error or no saved value as empty; save it as .xlsx to have them checked",
            )

    def sheet(self, name: str, limit: int | None) -> Sheet:
        place, layout = f"sheet {name!r}", self._layouts.get(name, _Layout())
        with reading(place):
            sheet = self._book.get_sheet_by_name(name)
            rows = first_rows(_rows(sheet.to_python(skip_empty_area=False), layout), limit)
            spans = [
                Span(top + 1, bottom + 1, left)
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
            ]
        return Sheet(rows, name=place, hidden_rows=layout.hidden_rows, merged=spans + layout.merged)


def _rows(values: list[list[Any]], layout: _Layout) -> Iterator[Row]:
    for number, row in enumerate(values, start=1):
        filled = {k: _plain(cell) for k, cell in enumerate(row) if not is_blank(cell)}
        if filled := filled | layout.without_value.get(number, {}):
            yield Row(number, tuple(map(filled.get, range(max(filled) + 1))))


def _plain(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _ods_layouts(data: bytes) -> dict[str, _Layout]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = archive.getinfo("content.xml").file_size
        check_limit(size, MAX_UNPACKED_BYTES, "bytes when unpacked")
        with archive.open("content.xml") as content:
            return dict(_scan(content))


def _scan(content: IO[bytes]) -> Iterator[tuple[str, _Layout]]:
    layout, number = _Layout(), 1
    for _, node in iterparse(content):
        if node.tag == f"{_TABLE}table":
            yield node.get(f"{_TABLE}name", ""), layout
            layout, number = _Layout(), 1
        elif node.tag == f"{_TABLE}table-row":
            after = number + int(node.get(f"{_TABLE}number-rows-repeated", 1))
            if _scan_row(node, number, layout):
                # calamine fills the whole rectangle out to the farthest cell.
                check_limit((after - 1) * layout.width, MAX_VALUES, "cells or more")
                if node.get(f"{_TABLE}visibility", "visible") != "visible":
                    layout.hidden_rows |= dict.fromkeys(range(number, after), "hidden")
            number = after
            node.clear()


def _scan_row(row: Element, number: int, layout: _Layout) -> bool:
    """Whether the row holds anything."""
    column, is_filled = 0, False
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        has_value = f"{_OFFICE}value-type" in cell.attrib or len(cell) > 0
        if cell.get(f"{_CALC}value-type") == "error":
            layout.without_value.setdefault(number, {})[column] = error_value(
                "".join(cell.itertext())
            )
        elif f"{_TABLE}formula" in cell.attrib and not has_value:
            layout.without_value.setdefault(number, {})[column] = UNCALCULATED
        if f"{_TABLE}number-rows-spanned" in cell.attrib:
            bottom = number + int(cell.attrib[f"{_TABLE}number-rows-spanned"]) - 1
            layout.merged.append(Span(number, bottom, column))
        column += repeats
        if has_value or f"{_TABLE}formula" in cell.attrib:
            layout.width, is_filled = max(layout.width, column), True
    return is_filled
