"""Times of day as people type them, and as spreadsheets store them."""

import datetime
import re
import unicodedata
from typing import Any

from rmtp.files.tables.cells import CellError, check_has_value
from rmtp.files.tables.numbers import Numbers
from rmtp.model.fields import MINUTES_PER_DAY, clock

_TIME = re.compile(
    r"(?P<hour>\d{1,4})(?:(?P<mark>[:.h])(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>น\.?|uhr|h))?"
)
_MINUTES = re.compile(r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)\s*min(?:utes)?")
_UNTIL = re.compile(r"(?<!\de)[-\u2013\u2014~]|\bto\b")
_WORDS = {"midnight": 0.0, "noon": 720.0}
# A spreadsheet shows a time past 24:00 as one of the first days of its calendar.
_FIRST_DAYS = {
    1899: datetime.datetime(1899, 12, 30),
    1900: datetime.datetime(1899, 12, 31),
    1904: datetime.datetime(1904, 1, 1),
}


def time_of_day(cell: Any) -> float:
    """Minutes after midnight. A bare number could be hours, minutes or 0630, so it is refused."""
    check_has_value(cell)
    if isinstance(cell, datetime.datetime):
        if cell.year not in _FIRST_DAYS:
            raise CellError("must be a time of day, without a date")
        cell = cell.replace(tzinfo=None) - _FIRST_DAYS[cell.year]
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    return _from_text(_plain(cell), in_range=False)


def duration(cell: Any, numbers: Numbers) -> float:
    """Minutes, from a number, `15 min` or a time cell."""
    if isinstance(cell, datetime.time | datetime.timedelta):
        return time_of_day(cell)
    if isinstance(cell, str) and (hours := re.fullmatch(r"\s*0?0:[0-5]\d(:[0-5]\d)?\s*", cell)):
        return time_of_day(hours[0])  # With hours, 10:00 might be ten minutes.
    return numbers(
        re.sub(r"(?i)\s*min(s|utes?)?\.?\s*$", "", cell) if isinstance(cell, str) else cell
    )


def windows_in(cell: Any) -> list[tuple[float, float]]:
    """`06:00-09:00`, or several with semicolons or commas between them."""
    check_has_value(cell)
    windows = []
    for part in filter(str.strip, re.split(r"[;,\n&]|\band\b", _plain(cell))):
        ends = [end.strip() for end in _UNTIL.split(part)]
        if len(ends) != 2:
            raise CellError("must be a start and an end, such as 06:00-09:00")
        _check_halves(ends)
        windows.append((_from_text(ends[0], in_range=True), _from_text(ends[1], in_range=True)))
    return windows


def is_range(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_UNTIL.search(_plain(cell)))


def time_text(minutes: float) -> str:
    return clock(minutes) if minutes.is_integer() and minutes < 6000 else f"{minutes!r} min"


def _plain(cell: Any) -> str:
    return unicodedata.normalize("NFKC", str(cell)[:5000]).strip().lower()


def _check_halves(ends: list[str]) -> None:
    """In 6:00-9:00 pm, the start may be morning or evening."""
    times = [time for end in ends if (time := _TIME.fullmatch(end))]
    unsure = any(not time["half"] and 1 <= int(time["hour"]) <= 12 for time in times)
    if unsure and any(time["half"] for time in times):
        raise CellError("must have am or pm on both of its times")


def _from_text(word: str, *, in_range: bool) -> float:
    if word in _WORDS or word in ("0", "0.0"):
        return _WORDS.get(word, 0.0)
    if match := _MINUTES.fullmatch(word):
        return float(match[1])
    time = _TIME.fullmatch(word)
    if not time or not (time["mark"] or time["half"] or time["word"]):
        raise CellError("must be a time such as 06:30, 6.30 pm or 390 min")
    if time["mark"] == "." and not (in_range or time["half"] or time["word"] not in (None, "h")):
        raise CellError("may be a clock time or a decimal number; write it as 06:30 or 6.30 am")
    hour = int(time["hour"])
    if time["half"]:
        if hour > 12 and (time["half"] == "a" or hour * 60 >= MINUTES_PER_DAY):
            raise CellError("has an hour that does not go with am or pm")
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    return 60 * hour + int(time["minute"] or 0) + float(time["second"] or 0) / 60
