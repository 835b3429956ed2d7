"""What a cell says as text, and how text is written so that it stays text."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

_TOTAL = re.compile(
    r"(?i)((grand|sub)[ -]?)?(total[esi]?|totaal|sum|summe|somma|suma|gesamt|รวม|รวมทั้งหมด|ยอดรวม)"
    r"( (milk|supply|farms|trucks|quantity))?\s*:?"
)
_FORMULA_STARTS = ("=", "+", "-", "@")
_INVISIBLE = "\u200b\ufeff"
DASHES = ("-", "\u2013", "\u2014")


class CellError(Exception):
    """Why a cell cannot be read. The caller adds the place and the value."""


@dataclass(frozen=True)
class NoValue:
    """A cell that is not empty, yet has no value to read."""

    shown: str
    cause: str

    def __str__(self) -> str:
        return self.shown


UNCALCULATED = NoValue(
    "=...", "is a formula with no saved value; open the workbook in a spreadsheet and save it"
)


def error_value(shown: str) -> NoValue:
    return NoValue(shown, "is a formula that gives an error")


def check_has_value(cell: Any) -> None:
    if isinstance(cell, NoValue):
        raise CellError(cell.cause)
    if is_blank(cell):
        raise CellError("is empty")


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_dash(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip() in DASHES


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell.strip()))


def text(cell: Any) -> str:
    """An id or a label."""
    check_has_value(cell)
    if isinstance(cell, str):
        if cell.startswith("'") and _needs_guard(cell[1:]):
            return cell[1:]
        if guarded := re.fullmatch(r'="([^"]+)"', cell):  # How some programs keep 007 from Excel.
            return guarded[1]
        return unicodedata.normalize("NFC", _trimmed(cell) or cell)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise CellError("must be text, but the spreadsheet has made it a date or a time")
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        raise CellError("must be text")
    return str(cell).removesuffix(".0")


def guard(label: str, *, formulas: bool) -> str:
    """Put an apostrophe before text that would be trimmed, or taken for a total or a formula.

    `text` takes it off again. A workbook marks a cell as text, so it needs no guard on `formulas`.
    """
    plain = label == _trimmed(label) and not label.startswith('="')
    if not formulas and plain and label.startswith(_FORMULA_STARTS):
        return label
    return f"'{label}" if _needs_guard(label) else label


def _needs_guard(label: str) -> bool:
    bare = label.lstrip("'")
    return bare != _trimmed(bare) or bare.startswith(_FORMULA_STARTS) or is_total(bare)


def _trimmed(label: str) -> str:
    return label.strip().strip(_INVISIBLE).strip()


class Ids:
    """Finds an id from a cell that may have lost its case, its spacing or its leading zeros."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = set(ids)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            key = _loosely(name)
            self._loose[key] = None if key in self._loose else name

    def __len__(self) -> int:
        return len(self._exact)

    def find(self, cell: Any) -> str | None:
        try:
            name = text(cell)
        except CellError:
            return None
        exact = (form for form in (name, name.removesuffix(".0")) if form in self._exact)
        return next(exact, None) or self._loose.get(_loosely(name))


def _loosely(name: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    whole = re.fullmatch(r"(\d+)(\.0)?", plain)
    return (whole[1].lstrip("0") or "0") if whole else plain
