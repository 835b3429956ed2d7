"""Sheets from and to delimited text."""

import csv
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from rmtp.files.tables.cells import guard
from rmtp.files.tables.sheet import Recognise, Row, Sheet, first_rows
from rmtp.files.text import number_text
from rmtp.model.errors import Fault, InputError
from rmtp.model.limits import MAX_VALUES, check_limit

_DELIMITERS = ",;\t|"


def sheet_from_csv(text: str, limit: int | None, recognise: Recognise, file: str = "") -> Sheet:
    if declared := re.match(r'"?sep=([,;\t|])"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _known_words(text, mark, recognise))
    check_limit(text.count(delimiter) + text.count("\n"), MAX_VALUES, "cells")
    return Sheet(first_rows(_rows(text, delimiter), limit), file, delimiter=delimiter)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if any(map(str.strip, cells)):
                # A large table repeats its ids and numbers, so keep each of them once.
                yield Row(number, tuple(map(sys.intern, cells)))
    except csv.Error as error:
        cause = f"is not valid CSV; check its quotation marks ({error})"
        raise InputError([Fault(cause, f"row {number + 1}")]) from None


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """With a byte-order mark, without which Excel does not take the file for UTF-8."""
    file = io.StringIO()
    csv.writer(file).writerows([_written(cell) for cell in row] for row in rows)
    return file.getvalue().encode("utf-8-sig")


def _written(cell: Any) -> Any:
    if isinstance(cell, str):
        if "\r" in cell or "\0" in cell:
            raise InputError(f"a CSV file cannot hold the control character in {cell!r}")
        return guard(cell, formulas=True)
    return number_text(cell) if isinstance(cell, float) else cell


def _known_words(text: str, delimiter: str, recognise: Recognise) -> int:
    """Decimal commas can outnumber the semicolons, but only the real delimiter frees the words."""
    lines = islice(filter(str.strip, text[:100_000].split("\n")), 40)
    rows = (line.split(delimiter, 50)[:50] for line in lines)
    return sum(recognise(cell.strip(' "')) for row in rows if len(row) > 1 for cell in row)
