"""Check the value of an option. Each function yields the fault, if there is one."""

from collections.abc import Iterable, Iterator
from numbers import Integral, Real

from rmtp.model.errors import Fault
from rmtp.model.faults import did_you_mean


def range_fault(
    name: str, value: object, low: float, high: float, *, whole: bool = False
) -> Iterator[Fault]:
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):  # type: ignore[operator]
        kind = "a whole number" if whole else "a number"
        yield Fault(f"must be {kind} from {low:,} to {high:,}, not {value!r}", name)


def choice_fault(name: str, value: object, choices: Iterable[str]) -> Iterator[Fault]:
    words = list(choices)
    if value not in words:
        listed = " or ".join(words) if len(words) == 2 else f"one of {', '.join(words)}"
        yield Fault(f"must be {listed}, not {value!r}{did_you_mean(str(value), words)}", name)


def flag_fault(name: str, value: object) -> Iterator[Fault]:
    if value not in (True, False):
        yield Fault(f"must be True or False, not {value!r}", name)
