"""What a user may say about how a day's files are to be read."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TypedDict

from rmtp.model.errors import Fault, refuse

ROUNDING_NAMES = ("round", "trunc1", "none", "ceil", "floor")


class ReadOptions(TypedDict, total=False):
    """The keywords of `read_day`, for the functions that pass them on to it."""

    encoding: str | None
    decimal: str | None
    rounding: str | None
    max_visits: int | None
    read_as: Mapping[str, str] | None
    ignore: Sequence[str] | str | None


def check_read_options(options: ReadOptions) -> None:
    if unknown := options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    faults = []
    rounding, visits = options.get("rounding"), options.get("max_visits")
    if rounding is not None and rounding not in ROUNDING_NAMES:
        faults.append(Fault(f"must be round, trunc1 or none (got {rounding!r})", "rounding"))
    if visits is not None and not (isinstance(visits, Integral) and visits >= 1):
        faults.append(Fault(f"must be a whole number, at least 1 (got {visits!r})", "max_visits"))
    if not isinstance(options.get("read_as") or {}, Mapping):
        faults.append(Fault("must be a dictionary, such as {'Vat': 'supply'}", "read_as"))
    refuse(faults)
