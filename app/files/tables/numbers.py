"""Numbers as people type them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from rmtp.files.tables.cells import CellError, check_has_value, is_blank
from rmtp.model.errors import InputError

_GAPS = " '\u2019"
_SHAPES = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+|[1-9]\d{{0,2}}([{_GAPS}]\d{{3}})+|(?=\{mark}\d))"
        rf"(\{mark}\d*)?([eE][+-]?\d{{1,3}})?"
    )
    for mark, other in (".,", ",.")
}
_LIST_SEPARATORS = re.compile(r"[;|/]|(?<![eE])\+|, ")


class Numbers:
    """Reads the numbers of one table.

    1,234 and 1.234 mean different things in different countries. They are read by `decimal` if
    the user gave it, or else as the table's other numbers are written, and are never guessed.
    """

    def __init__(self, cells: Iterable[Any], delimiter: str, decimal: str | None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',' (got {decimal!r})")
        self._known: dict[str, float] = {}
        self._stated = decimal
        self._delimiter = delimiter
        self._cells = cells
        self._marks: set[str] | None = None

    def __call__(self, cell: Any) -> float:
        if isinstance(cell, str) and cell in self._known:
            return self._known[cell]
        check_has_value(cell)
        if isinstance(cell, str):
            value = self._known[cell] = self._from_text(cell)
            return value
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            raise CellError("must be a number")
        if not abs(cell) < 1e300:
            raise CellError("must be a finite number")
        return float(cell)

    def degrees(self, cell: Any) -> float:
        """No latitude or longitude has thousands, so 54.342 and 54,342 leave no doubt."""
        readings = _readings(cell.strip().removesuffix("°")) if isinstance(cell, str) else {}
        return min(readings.values(), key=abs) if readings else self(cell)

    def several(self, cell: Any) -> list[float]:
        """A list in one cell, such as `4 + 4 + 4`, `4; 4; 4` or `4 4 4`."""
        if isinstance(cell, list | tuple):
            return [self(entry) for entry in cell]
        if is_blank(cell) or not isinstance(cell, str):
            return [self(cell)]
        listed = cell.strip().strip("[]()")
        advice = "write each compartment's capacity, as in 4 + 4 + 4"
        if re.search(r"[x*\u00d7]", listed, re.IGNORECASE):
            raise CellError(f"does not say which number is the count; {advice}")
        if _LIST_SEPARATORS.search(listed):
            return [self(part) for part in _LIST_SEPARATORS.split(listed) if part.strip()]
        if re.fullmatch(r"\d{1,2}\s\d{3}", listed):
            if listed[-3] != "0":
                raise CellError(f"may be one number or two; {advice}")
            return [self(listed)]
        if len(listed.split()) > 1:
            return [self(part) for part in listed.split()]
        if "," in listed and not _readings(listed):
            return [self(part) for part in listed.split(",")]
        if "," in listed and self._decimal_mark() != "," and "." not in _readings(listed):
            raise CellError(f"may be one number or two; {advice}, or pass --decimal ,")
        return [self(listed)]

    def _from_text(self, cell: str) -> float:
        readings = _readings(cell)
        if not readings:
            raise CellError("must be a number")
        if self._stated and self._stated not in readings:
            raise CellError(f"must be a number with the decimal mark {self._stated!r}")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark, written = self._decimal_mark(), "." if "." in cell else ","
        # Commas separate the cells only where the decimal mark is a point.
        if mark is None and (written, self._delimiter) == (".", ","):
            mark = "."
        # Semicolons suggest a decimal comma, even if some pasted numbers have points.
        if not self._stated and (mark, written, self._delimiter) == (".", ",", ";"):
            mark = None
        if mark:
            return readings[mark]
        low, high = sorted(readings.values(), key=abs)
        raise CellError(f"may be {low:g} or {high:g}; say which with --decimal . or --decimal ,")

    def _decimal_mark(self) -> str | None:
        if self._stated:
            return self._stated
        if self._marks is None:
            texts = {cell for cell in self._cells if isinstance(cell, str)}
            self._marks = {mark for t in texts if len(marks := _readings(t)) == 1 for mark in marks}
        return next(iter(self._marks)) if len(self._marks) == 1 else None


def _readings(cell: str) -> dict[str, float]:
    """The value under each decimal mark that the text fits."""
    word = unicodedata.normalize("NFKC", cell[:100]).strip().lstrip("'").replace("\u2212", "-")
    readings = {}
    for mark, shape in _SHAPES.items():
        if len(cell) <= 100 and shape.fullmatch(word):
            digits = re.sub(rf"[^\deE+\-\{mark}]", "", word).replace(mark, ".")
            if math.isfinite(value := float(digits)):
                readings[mark] = value
    return readings
