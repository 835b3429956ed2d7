"""A plan: decisions only, with no derived time or cost. Its file format is `rmtp-plan/1`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)

from rmtp.model.errors import InputError
from rmtp.model.faults import faults_of, refuse_long_lists
from rmtp.model.fields import Count, Id, Label, Minute, Number
from rmtp.model.limits import MAX_COMPARTMENTS, MAX_ROUNDS, MAX_STOPS


class _Decision(BaseModel):
    # Other programs may write their own keys beside ours, and none is trusted.
    model_config = ConfigDict(frozen=True, extra="ignore", use_attribute_docstrings=True)


class Stop(_Decision):
    """A visit to a farm."""

    farm: Id
    load: Annotated[tuple[Number, ...], Field(max_length=MAX_COMPARTMENTS)]
    """Milk taken into each compartment of the truck."""


class Round(_Decision):
    """One trip of one truck: plant, farms, plant."""

    truck: Id
    depart: Minute
    """Minutes after midnight."""
    shift: Count
    """The shift that takes the whole load, counted from 1."""
    stops: Annotated[tuple[Stop, ...], Field(max_length=MAX_STOPS)]


class Shift(_Decision):
    """One batch of the plant's tank: fill, process, clean."""

    start: Minute
    """Minutes after midnight."""


class Plan(_Decision):
    """What the trucks and the tank do. Only `validate` can say whether it keeps the rules."""

    format: Literal["rmtp-plan/1"] = "rmtp-plan/1"
    instance: Label = ""
    """The day's name, as a label."""
    shifts: Annotated[tuple[Shift, ...], Field(max_length=MAX_ROUNDS)]
    rounds: Annotated[tuple[Round, ...], Field(max_length=MAX_ROUNDS)]

    @model_validator(mode="wrap")
    @classmethod
    def _report_all_faults(cls, raw: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(raw, Mapping):
            refuse_long_lists(raw, {"rounds": MAX_ROUNDS, "shifts": MAX_ROUNDS})
        try:
            return check(raw)
        except ValidationError as error:
            raise InputError(faults_of(error)) from None
