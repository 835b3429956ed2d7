"""Turn whatever a library makes of a damaged workbook into a fault."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from rmtp.model.errors import Fault, InputError


@contextmanager
def reading(place: str = "") -> Iterator[None]:
    """A damaged workbook makes the libraries raise almost anything."""
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and drawings.
            yield
    except InputError as error:
        raise InputError(Fault(fault.cause, place) for fault in error.faults) from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            [Fault(f"is not a readable workbook ({str(error)[:80]})", place)]
        ) from None
