"""The checked value types that days and plans are made of."""

import re
import unicodedata
from numbers import Integral
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from rmtp.model.limits import MAX_ROUNDS_PER_TRUCK

MINUTES_PER_DAY = 1440

# Past these sizes a float cannot resolve the validator's tolerances.
LARGEST_NUMBER = 1e10
LATEST_MINUTE = 1e9
SMALLEST_POSITIVE = 1e-9

_CLOCK = r"^\s*(\d{1,4}):([0-5]\d)(?::([0-5]\d))?\s*$"


def clock(minutes: float) -> str:
    """Minutes after midnight as HH:MM. Hours run on past 24, as the formats allow."""
    hours, rest = divmod(abs(round(minutes)), 60)
    return f"{'-' if round(minutes) < 0 else ''}{hours:02d}:{rest:02d}"


def _clock_to_minutes(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if match := re.match(_CLOCK, value):
        return 60 * int(match[1]) + int(match[2]) + int(match[3] or 0) / 60
    raise ValueError('must be a time "HH:MM", or a number of minutes')


def _whole_number(value: Any) -> Any:
    """Let 2.0 and NumPy's integers stand for 2, which strict checking would refuse."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_vanishing(value: float) -> float:
    """Dividing by a smaller speed or rate could give an infinite time."""
    if value < SMALLEST_POSITIVE:
        raise ValueError(f"must be at least {SMALLEST_POSITIVE:g}")
    return value


def id_text(value: Any) -> Any:
    """Other programs often write the id "3" as the number 3, and macOS writes an accent apart."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    return str(value) if isinstance(value, Integral) and not isinstance(value, bool) else value


_Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]

Number = Annotated[_Finite, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
NonNegative = Annotated[_Finite, Field(ge=0, le=LARGEST_NUMBER)]
ZeroIfNull = Annotated[
    NonNegative,
    BeforeValidator(
        lambda value: 0.0 if value is None else value, json_schema_input_type=NonNegative | None
    ),
]
Latitude = Annotated[_Finite, Field(ge=-90, le=90)]
Longitude = Annotated[_Finite, Field(ge=-180, le=180)]
Positive = Annotated[_Finite, Field(gt=0, le=LARGEST_NUMBER), AfterValidator(_not_vanishing)]
Count = Annotated[int, Field(strict=True, ge=1, le=10**9), BeforeValidator(_whole_number)]
RoundCount = Annotated[
    int, Field(strict=True, ge=1, le=MAX_ROUNDS_PER_TRUCK), BeforeValidator(_whole_number)
]
Label = Annotated[str, Field(strict=True, max_length=1000)]
Id = Annotated[
    str,
    Field(strict=True, min_length=1, max_length=1000),
    BeforeValidator(id_text, json_schema_input_type=Annotated[str, Field(min_length=1)] | int),
]
Minute = Annotated[_Finite, Field(ge=-LATEST_MINUTE, le=LATEST_MINUTE)]
TimeOfDay = Annotated[
    _Finite,
    Field(ge=0, le=LATEST_MINUTE),
    BeforeValidator(
        _clock_to_minutes,
        json_schema_input_type=Annotated[float, Field(ge=0)]
        | Annotated[str, Field(pattern=_CLOCK)],
    ),
]
