"""A day: the farms, the fleet, the plant and the limits. Its file format is `rmtp-instance/1`.

Times are minutes after midnight, rates are per hour, and all quantities share one unit.
"""

import math
from collections.abc import Iterator, Mapping, Sized
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from rmtp.model.errors import MAX_FAULTS, Fault, InputError, refuse
from rmtp.model.faults import faults_of, refuse_long_lists
from rmtp.model.fields import (
    MINUTES_PER_DAY,
    Count,
    Id,
    Label,
    NonNegative,
    Number,
    Positive,
    RoundCount,
    TimeOfDay,
    id_text,
)
from rmtp.model.limits import (
    MAX_COMPARTMENTS,
    MAX_FARMS,
    MAX_TRUCKS,
    MAX_WINDOWS,
)


def _across_midnight(window: tuple[float, float]) -> tuple[float, float]:
    """Read 22:00-02:00 as ending the next day, but take 06:00-05:00 for the slip that it is."""
    start, end = window
    if end > start:
        return window
    if start <= MINUTES_PER_DAY and 0 < end + MINUTES_PER_DAY - start <= MINUTES_PER_DAY / 2:
        return start, end + MINUTES_PER_DAY
    raise ValueError("must end after it starts, or within 12 hours if it runs across midnight")


Window = Annotated[tuple[TimeOfDay, TimeOfDay], AfterValidator(_across_midnight)]


class _Record(BaseModel):
    # A misspelt limit must never pass as "no limit", so unknown keys are refused.
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class Farm(_Record):
    """A farm and the milk that it has today."""

    id: Id
    supply: NonNegative
    """Milk to collect."""
    x: Number | None = None
    y: Number | None = None


class Truck(_Record):
    """A tanker with one or more compartments."""

    id: Id
    compartments: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=MAX_COMPARTMENTS)]
    """The capacity of each compartment."""
    cost_per_km: NonNegative
    cleaning_cost: NonNegative
    """Paid for each compartment that holds milk in a round."""

    @property
    def capacity(self) -> float:
        return math.fsum(self.compartments)


class Plant(_Record):
    """The plant and its one tank, which is filled, processed and cleaned in shifts."""

    tank_capacity: Positive | None
    """Most milk in one shift; null for no limit."""
    unloading_rate: Positive | None
    """Quantity per hour from the trucks into the tank; null if it takes no time."""
    processing_rate: Positive | None
    """Quantity per hour; null if it takes no time."""
    cleaning_cost: NonNegative
    """Paid for each shift."""
    cleaning_minutes: NonNegative
    waiting_cost_per_hour: NonNegative
    """Paid for each truck that is back before its shift starts."""
    opens: TimeOfDay
    """The earliest start of the first shift."""
    x: Number | None = None
    y: Number | None = None


class Day(_Record):
    """One day's problem. Building one checks it, and raises `InputError` with every fault."""

    format: Literal["rmtp-instance/1"] = "rmtp-instance/1"
    name: Id
    unit: Label = "t"
    """A label for quantities."""
    currency: Label = "baht"
    """A label for costs."""
    windows: Annotated[tuple[Window, ...], Field(min_length=1, max_length=MAX_WINDOWS)] | None
    """A round's stops all lie within one of these; null for any time."""
    speed: Positive
    """Kilometres per hour."""
    loading_rate: Positive | None
    """Quantity per hour at a farm; null if it takes no time."""
    max_farms_per_compartment: Count | None
    """The mixing limit; null for no limit."""
    max_rounds_per_truck: RoundCount
    max_round_minutes: Positive | None
    """Limit on a round's driving, loading and own unloading; null for no limit."""
    compartment_cleaning_minutes: NonNegative
    plant: Plant
    trucks: Annotated[tuple[Truck, ...], Field(min_length=1, max_length=MAX_TRUCKS)]
    farms: Annotated[tuple[Farm, ...], Field(min_length=1, max_length=MAX_FARMS)]
    distances: Annotated[tuple[tuple[NonNegative, ...], ...], Field(repr=False)]
    """Kilometres from row to column: the plant first, then the farms in order."""

    @property
    def total_supply(self) -> float:
        return math.fsum(farm.supply for farm in self.farms)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. `plant={...}` changes only the keys given."""
        if isinstance(changes.get("plant"), Mapping):
            changes["plant"] = dict(self.plant) | dict(changes["plant"])
        return self.model_validate(dict(self) | changes)

    @model_validator(mode="wrap")
    @classmethod
    def _report_all_faults(cls, raw: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        # Checks across keys read the raw input, so a fault in one key does not hide them.
        faults = []
        if isinstance(raw, Mapping):
            refuse_long_lists(raw, {"farms": MAX_FARMS, "trucks": MAX_TRUCKS})
            faults = [*_repeated_ids(raw, "trucks"), *_repeated_ids(raw, "farms"), *_shape(raw)]
            raw = _without_hopeless_rows(raw)
        try:
            day = check(raw)
        except ValidationError as error:
            keys = {
                "": Day.model_fields,
                "plant": Plant.model_fields,
                "trucks": Truck.model_fields,
                "farms": Farm.model_fields,
            }
            raise InputError(faults_of(error, keys) + faults) from None
        refuse(faults)
        return day


_ROW = TypeAdapter(tuple[NonNegative, ...])


def _without_hopeless_rows(raw: Mapping[str, Any]) -> Mapping[str, Any]:
    """Cut a faulty matrix short: listing millions of faults would exhaust the memory."""
    rows = raw.get("distances")
    if not isinstance(rows, list):
        return raw
    faults = 0
    for index, row in enumerate(rows[: MAX_FARMS + 1]):
        if isinstance(row, list) and len(row) > MAX_FARMS + 1:
            return {**raw, "distances": rows[:index]}
        try:
            _ROW.validate_python(row)
        except ValidationError as error:
            faults += error.error_count()
        if faults > MAX_FAULTS:
            return {**raw, "distances": rows[: index + 1]}
    return {**raw, "distances": rows[: MAX_FARMS + 1]}


def _is_list(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str | Mapping)


def _repeated_ids(raw: Mapping[str, Any], key: str) -> Iterator[Fault]:
    first_use: dict[str, int] = {}
    for index, entry in enumerate(raw[key] if _is_list(raw.get(key)) else ()):
        name = id_text(
            entry.get("id") if isinstance(entry, Mapping) else getattr(entry, "id", None)
        )
        if isinstance(name, str) and first_use.setdefault(name, index) != index:
            yield Fault(f"duplicate id {name!r}", f"{key}[{index}].id")


def _shape(raw: Mapping[str, Any]) -> Iterator[Fault]:
    if not (_is_list(raw.get("farms")) and _is_list(raw.get("distances"))):
        return
    size = len(raw["farms"]) + 1
    needed = f"the plant and {size - 1} farms need {size}"
    if len(raw["distances"]) != size:
        yield Fault(f"has {len(raw['distances'])} rows, but {needed}", "distances")
        return
    for index, row in enumerate(raw["distances"]):
        if _is_list(row) and len(row) != size:
            yield Fault(f"has {len(row)} entries, but {needed}", f"distances[{index}]")
