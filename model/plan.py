"""A plan: decisions only, with no derived time or cost. Its file format is `rmtp-plan/1`."""

from typing import Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)

from rmtp.model.errors import InputError
from rmtp.model.faults import faults_of
from rmtp.model.fields import Count, Id, Minute, Number


class _Decision(BaseModel):
    # Other programs may write their own keys beside ours, and none is trusted.
    model_config = ConfigDict(frozen=True, extra="ignore", use_attribute_docstrings=True)


class Stop(_Decision):
    """A visit to a farm."""

    farm: Id
    load: tuple[Number, ...]
    """Milk taken into each compartment of the truck."""


class Round(_Decision):
    """One trip of one truck: plant, farms, plant."""

    truck: Id
    depart: Minute
    """Minutes after midnight."""
    shift: Count
    """The shift that takes the whole load, counted from 1."""
    stops: tuple[Stop, ...]


class Shift(_Decision):
    """One batch of the plant's tank: fill, process, clean."""

    start: Minute
    """Minutes after midnight."""


class Plan(_Decision):
    """What the trucks and the tank do. Only `validate` can say whether it keeps the rules."""

    format: Literal["rmtp-plan/1"] = "rmtp-plan/1"
    instance: str = ""
    """The day's name, as a label."""
    shifts: tuple[Shift, ...]
    rounds: tuple[Round, ...]

    @model_validator(mode="wrap")
    @classmethod
    def _report_all_faults(cls, raw: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return check(raw)
        except ValidationError as error:
            raise InputError(faults_of(error)) from None
