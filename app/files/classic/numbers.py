"""The numbers of a benchmark file. A faulty one is noted with its line, and reading goes on."""

import re
import reprlib

from rmtp.model.errors import Fault
from rmtp.model.fields import LARGEST_NUMBER

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def plain_number(
    word: str, what: str, line: int, faults: list[Fault], least: float = -LARGEST_NUMBER
) -> float:
    """The word's value. If it has none in range, a fault is noted and 1 stands in."""
    if len(word) > 50 or not _NUMBER.fullmatch(word):
        cause = "must be a number"
    elif float(word) < least:
        cause = f"must be at least {least:g}"
    elif float(word) > LARGEST_NUMBER:
        cause = f"must be at most {LARGEST_NUMBER:g}"
    else:
        return float(word) + 0.0  # Adding zero turns -0 into 0.
    faults.append(Fault(f"{what} {cause} (got {reprlib.repr(word)})", f"line {line}"))
    return 1.0


def count(word: str, what: str, line: int, faults: list[Fault]) -> int:
    value = plain_number(word, what, line, faults, least=1)
    if not value.is_integer():
        faults.append(Fault(f"{what} must be a whole number (got {word!r})", f"line {line}"))
    return int(value)


def check_window(start: float, end: float, line: int, faults: list[Fault]) -> None:
    """These files have no midnight for a window to run across."""
    if end < start:
        cause = f"the window ends at {end:g}, before it starts at {start:g}"
        faults.append(Fault(cause, f"line {line}"))
