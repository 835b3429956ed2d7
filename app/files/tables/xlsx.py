"""Sheets from and to .xlsx workbooks.

openpyxl's `load_workbook` reads every sheet before the first can be refused, and pads a stray far
cell into a grid of billions. Its row parser does neither, so that is called directly.
"""

import gc
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles import Font
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from rmtp.files.tables.cells import UNCALCULATED, error_value, guard, is_blank
from rmtp.files.tables.columns import MAX_COLUMNS
from rmtp.files.tables.damage import reading
from rmtp.files.tables.sheet import Row, Sheet, Span, first_rows
from rmtp.model.errors import InputError
from rmtp.model.limits import MAX_PART_BYTES, MAX_UNPACKED_BYTES, MAX_VALUES, check_limit

_NOT_FOR_XML = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")
_MAIN = f"{{{SHEET_MAIN_NS}}}"


@dataclass
class _Layout:
    hidden_rows: dict[int, str] = field(default_factory=dict)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)

    def add(self, node: Element) -> None:
        if node.tag == f"{_MAIN}mergeCell":
            left, top, _, bottom = range_boundaries(node.attrib["ref"])
            self.merged.append(Span(top, bottom, left - 1))
        elif _is_hidden(node):
            last = min(int(node.attrib["max"]), MAX_COLUMNS)
            self.hidden_columns.update(range(int(node.attrib["min"]) - 1, last))


class XlsxWorkbook:
    """A workbook whose sheets are read only when asked for. Formulas give their saved values."""

    def __init__(self, data: bytes) -> None:
        with reading():
            self._reader = reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
            _check_unpacked_size(reader.archive)
            reader.read_manifest()
            reader.read_workbook()
            apply_stylesheet(reader.archive, reader.wb)
            sheets = list(reader.parser.find_sheets())
            self._strings = list(self._shared_strings())
            self._digits = self._zero_padded_styles()
            styles, fonts = reader.wb._cell_styles, reader.wb._fonts
            self._struck_out = {k for k, style in enumerate(styles) if fonts[style.fontId].strike}
            # Programs that cannot calculate save 0 for each formula, and ask the spreadsheet to.
            index = reader.archive.read(reader.parser.workbook_part_name)
            self._awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', index))
        self._parts = {sheet.name: link.target for sheet, link in sheets}
        self.names = list(self._parts)
        self.hidden_names = {sheet.name for sheet, _ in sheets if sheet.state != "visible"}

    def sheet(self, name: str, limit: int | None) -> Sheet:
        place, layout = f"sheet {name!r}", _Layout()
        with reading(place), _no_collection(), self._reader.archive.open(self._parts[name]) as part:
            rows = first_rows(self._rows(part, layout), limit)
        return Sheet(rows, "", place, "", layout.hidden_rows, layout.hidden_columns, layout.merged)

    def _rows(self, part: IO[bytes], layout: _Layout) -> Iterator[Row]:
        book, cell_count = self._reader.wb, 0
        parser = WorkSheetParser(
            part, self._strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for node in _elements(part, "row", "col", "mergeCell"):
            if node.tag != f"{_MAIN}row":
                layout.add(node)
                continue
            number, cells = parser.parse_row(node)
            if node.find(f"*/{_MAIN}f") is not None:
                self._mark_uncalculated(node, cells)
            cells = [cell for cell in cells if not is_blank(cell["value"])]
            if filled := {cell["column"]: self._value(cell) for cell in cells}:
                cell_count += max(filled)
                check_limit(cell_count, MAX_VALUES, "cells or more")
                if _is_hidden(node) or node.get("ht") == "0":
                    layout.hidden_rows[number] = "hidden"
                elif cells[0]["style_id"] in self._struck_out:
                    layout.hidden_rows[number] = "struck-out"
                yield Row(number, tuple(map(filled.get, range(1, max(filled) + 1))))

    def _mark_uncalculated(self, row: Element, cells: list[dict[str, Any]]) -> None:
        for node, cell in zip(row, cells, strict=True):
            is_missing = cell["value"] is None and node.get("t") != "str"  # "" is a result.
            is_stand_in = self._awaits_calculation and cell["value"] == 0
            if node.find(f"{_MAIN}f") is not None and (is_missing or is_stand_in):
                cell["value"] = UNCALCULATED

    def _value(self, cell: dict[str, Any]) -> Any:
        """The number 7 in the format 000 is the id 007 to whoever sees it."""
        if cell["data_type"] == "e":
            return error_value(str(cell["value"]))
        digits = self._digits.get(cell["style_id"])
        is_whole = type(cell["value"]) is int
        return f"{cell['value']:0{digits}d}" if digits and is_whole else cell["value"]

    def _zero_padded_styles(self) -> dict[int, int]:
        book = self._reader.wb
        codes = dict(enumerate(book._number_formats, start=164))  # Lower numbers are built in.
        styles = ((k, codes.get(style.numFmtId, "")) for k, style in enumerate(book._cell_styles))
        return {k: len(code) for k, code in styles if re.fullmatch("0{2,20}", code)}

    def _shared_strings(self) -> Iterator[str]:
        if (entry := self._reader.package.find(SHARED_STRINGS)) is None:
            return
        with self._reader.archive.open(entry.PartName[1:]) as part:
            for node in _elements(part, "si"):
                runs = (node, *node.findall(f"{_MAIN}r"))
                yield "".join(run.findtext(f"{_MAIN}t", "") for run in runs)


def _is_hidden(node: Element) -> bool:
    return node.get("hidden") in ("1", "true")


def _elements(part: IO[bytes], *names: str) -> Iterator[Element]:
    """Each is emptied after use. openpyxl's own loop may pick a parser written in Python."""
    tags = {_MAIN + name for name in names}
    for _, node in iterparse(part):
        if node.tag in tags:
            yield node
            node.clear()


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    """Each sheet's first row is its header."""
    tables = {name: list(rows) for name, rows in sheets.items()}
    for cell in (cell for rows in tables.values() for row in rows for cell in row):
        if isinstance(cell, str) and _NOT_FOR_XML.search(cell):
            raise InputError(f"a workbook cannot hold the control character in {cell!r}")
    book = Workbook(write_only=True)
    for name, (header, *rows) in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column in range(min(len(header), 50)):
            texts = [row[column] for row in (header, *rows[:50]) if column < len(row)]
            width = max((len(text) for text in texts if isinstance(text, str)), default=0)
            sheet.column_dimensions[get_column_letter(column + 1)].width = max(
                9, min(70, width + 2)
            )
        sheet.append([_cell(sheet, value, Font(bold=True)) for value in header])
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, guard(value, formulas=False))
        cell.data_type = "s"  # Or openpyxl would make =1+1 a formula.
        cell.quotePrefix = value.startswith("=")
        if font:
            cell.font = font
        return cell
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would drop the 17th digit.
        cell.data_type = "n"
        return cell
    return value


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """The stated sizes can be trusted, since `zipfile` unpacks no more than is stated."""
    parts = archive.infolist()
    check_limit(sum(part.file_size for part in parts), MAX_UNPACKED_BYTES, "bytes when unpacked")
    for part in parts:
        if re.search(r"(sharedStrings|styles|workbook|Types\])\.xml(\.rels)?$", part.filename):
            check_limit(part.file_size, MAX_PART_BYTES, f"bytes in {part.filename}, unpacked")


@contextmanager
def _no_collection() -> Iterator[None]:
    """Cells make no cycles, but the collector would search all the rows so far again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
