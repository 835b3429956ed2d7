"""A day: the farms, the fleet, the plant and the limits. Its file format is `rmtp-instance/1`.

Times are minutes after midnight, rates are per hour, and all quantities share one unit.
"""

import math
from collections.abc import Iterator, Mapping, Sized
from functools import cache
from itertools import islice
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
    Latitude,
    Longitude,
    NonNegative,
    Number,
    Positive,
    RoundCount,
    TimeOfDay,
    ZeroIfNull,
    id_text,
)
from rmtp.model.limits import (
    MAX_COMPARTMENTS,
    MAX_FARMS,
    MAX_TRUCKS,
    MAX_WINDOWS,
)

Rows = tuple[tuple[float, ...], ...]
_LEAST_ROWS_TO_SHARE, _MOST_SHARED = 500, 250_000


def _across_midnight(window: tuple[float, float]) -> tuple[float, float]:
    """Read 22:00-02:00 as ending the next day, but take 06:00-05:00 for the slip that it is."""
    start, end = window
    if end > start:
        return window
    if start <= MINUTES_PER_DAY and 0 < end + MINUTES_PER_DAY - start <= MINUTES_PER_DAY / 2:
        return start, end + MINUTES_PER_DAY
    raise ValueError("must end after it starts, or within 12 hours if it runs across midnight")


def _instant_or_span(window: tuple[float, float]) -> tuple[float, float]:
    """A farm's window limits only the start of work, so it may be one instant."""
    return window if window[0] == window[1] else _across_midnight(window)


def _share_equal_numbers(rows: Rows) -> Rows:
    """A large matrix has millions of entries but few values, and a float takes four pointers' room.

    The shared floats are new ones, so that the memory of all the old ones can be given back.
    """
    if len(rows) < _LEAST_ROWS_TO_SHARE:
        return rows
    shared = cache(lambda number: number + 0.0)
    return tuple(
        tuple(map(shared, row)) if shared.cache_info().currsize < _MOST_SHARED else row
        for row in rows
    )


Window = Annotated[tuple[TimeOfDay, TimeOfDay], AfterValidator(_across_midnight)]
FarmWindow = Annotated[tuple[TimeOfDay, TimeOfDay], AfterValidator(_instant_or_span)]
Matrix = Annotated[tuple[tuple[NonNegative, ...], ...], AfterValidator(_share_equal_numbers)]
CONTACT_KEYS = ("name", "address", "phone", "notes")
_MATRICES = ("distances", "travel_minutes")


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
    windows: (
        Annotated[tuple[FarmWindow, ...], Field(min_length=1, max_length=MAX_WINDOWS)] | None
    ) = None
    """Work here starts within one of these, and an early truck waits; null for any time."""
    service_minutes: ZeroIfNull = 0.0
    """Spent at every stop here, besides loading."""
    trucks: Annotated[tuple[Id, ...], Field(min_length=1, max_length=MAX_TRUCKS)] | None = None
    """The ids of the only trucks that may stop here; null for all."""
    name: Label | None = None
    """For the drivers' sheets, as are the next three."""
    address: Label | None = None
    phone: Label | None = None
    notes: Label | None = None
    latitude: Latitude | None = None
    """Degrees north."""
    longitude: Longitude | None = None
    """Degrees east."""

    @property
    def contact(self) -> dict[str, str]:
        """Those of the name, address, phone and notes that are given, each on one line."""
        texts = {key: getattr(self, key) or "" for key in CONTACT_KEYS}
        return {key: " ".join(text.split()) for key, text in texts.items() if text.strip()}

    def admits(self, truck: "Truck") -> bool:
        return self.trucks is None or truck.id in self.trucks


class Truck(_Record):
    """A tanker with one or more compartments."""

    id: Id
    compartments: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=MAX_COMPARTMENTS)]
    """The capacity of each compartment."""
    cost_per_km: NonNegative
    cleaning_cost: NonNegative
    """Paid for each compartment that holds milk in a round."""
    fixed_cost: ZeroIfNull = 0.0
    """Paid once if the truck makes any round."""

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
    last_return: TimeOfDay | None = None
    """Every round is back by then; null for any time."""
    latitude: Latitude | None = None
    """Degrees north."""
    longitude: Longitude | None = None
    """Degrees east."""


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
    speed: Positive | None
    """Kilometres per hour. It is not used, and may be null, if `travel_minutes` is given."""
    loading_rate: Positive | None
    """Quantity per hour at a farm; null if it takes no time."""
    max_farms_per_compartment: Count | None
    """The mixing limit; null for no limit."""
    max_rounds_per_truck: RoundCount
    max_round_minutes: Positive | None
    """Limit on a round's time away and its own unloading; null for no limit."""
    compartment_cleaning_minutes: NonNegative
    max_visits_per_farm: Count | None = None
    """The most stops at one farm, over all rounds; null for no limit."""
    plant: Plant
    trucks: Annotated[tuple[Truck, ...], Field(min_length=1, max_length=MAX_TRUCKS)]
    farms: Annotated[tuple[Farm, ...], Field(min_length=1, max_length=MAX_FARMS)]
    distances: Annotated[Matrix, Field(repr=False)]
    """Kilometres from row to column: the plant first, then the farms in order."""
    travel_minutes: Annotated[Matrix | None, Field(repr=False)] = None
    """Driving times, laid out like `distances`; null for distance / speed."""

    @property
    def total_supply(self) -> float:
        return math.fsum(farm.supply for farm in self.farms)

    @property
    def places(self) -> tuple[Plant | Farm, ...]:
        """The plant and the farms, in the order of `distances`."""
        return (self.plant, *self.farms)

    def driving_minutes(self, here: int, there: int) -> float:
        """Between two places, numbered as in `distances`."""
        if self.travel_minutes is not None:
            return self.travel_minutes[here][there]
        assert self.speed is not None
        return 60 * self.distances[here][there] / self.speed

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. `plant={...}` changes only the keys given."""
        if isinstance(changes.get("plant"), Mapping):
            changes["plant"] = dict(self.plant) | dict(changes["plant"])
        return self.model_validate(dict(self) | changes)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Pickling, as for a worker process, gives each entry a float of its own again."""
        super().__setstate__(state)
        for key in _MATRICES:
            if rows := self.__dict__[key]:
                self.__dict__[key] = _share_equal_numbers(rows)

    @model_validator(mode="wrap")
    @classmethod
    def _report_all_faults(cls, raw: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        # Checks across keys read the raw input, so a fault in one key does not hide them.
        faults = []
        if isinstance(raw, Mapping):
            refuse_long_lists(raw, {"farms": MAX_FARMS, "trucks": MAX_TRUCKS})
            faults = [*_repeated_ids(raw, "trucks"), *_repeated_ids(raw, "farms")]
            faults += [*islice(_unknown_trucks(raw), MAX_FAULTS), *_no_driving_times(raw)]
            for key in _MATRICES:
                faults += _shape(raw, key)
                raw = _without_hopeless_rows(raw, key)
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


def _without_hopeless_rows(raw: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """Cut a faulty matrix short: listing millions of faults would exhaust the memory."""
    rows = raw.get(key)
    if not isinstance(rows, list):
        return raw
    faults = 0
    for index, row in enumerate(rows[: MAX_FARMS + 1]):
        if isinstance(row, list) and len(row) > MAX_FARMS + 1:
            return {**raw, key: rows[:index]}
        try:
            _ROW.validate_python(row)
        except ValidationError as error:
            faults += error.error_count()
        if faults > MAX_FAULTS:
            return {**raw, key: rows[: index + 1]}
    return {**raw, key: rows[: MAX_FARMS + 1]}


def _is_list(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str | Mapping)


def _entries(raw: Mapping[str, Any], key: str, field: str) -> list[Any]:
    """One field of each farm or truck, whether these are still mappings or already records."""
    return [
        entry.get(field) if isinstance(entry, Mapping) else getattr(entry, field, None)
        for entry in (raw[key] if _is_list(raw.get(key)) else ())
    ]


def _repeated_ids(raw: Mapping[str, Any], key: str) -> Iterator[Fault]:
    first_use: dict[str, int] = {}
    for index, name in enumerate(map(id_text, _entries(raw, key, "id"))):
        if isinstance(name, str) and first_use.setdefault(name, index) != index:
            yield Fault(f"duplicate id {name!r}", f"{key}[{index}].id")


def _unknown_trucks(raw: Mapping[str, Any]) -> Iterator[Fault]:
    fleet = {name for name in map(id_text, _entries(raw, "trucks", "id")) if isinstance(name, str)}
    for index, allowed in enumerate(_entries(raw, "farms", "trucks")):
        for name in map(id_text, allowed if fleet and _is_list(allowed) else ()):
            if isinstance(name, str) and name not in fleet:
                yield Fault(f"unknown truck {name!r:.60}", f"farms[{index}].trucks")


def _no_driving_times(raw: Mapping[str, Any]) -> Iterator[Fault]:
    if "speed" in raw and raw["speed"] is None and raw.get("travel_minutes") is None:
        yield Fault("must be a number, unless travel_minutes is given (got None)", "speed")


def _shape(raw: Mapping[str, Any], key: str) -> Iterator[Fault]:
    if not (_is_list(raw.get("farms")) and _is_list(raw.get(key))):
        return
    size = len(raw["farms"]) + 1
    needed = f"the plant and {size - 1} farms need {size}"
    if len(raw[key]) != size:
        yield Fault(f"has {len(raw[key])} rows, but {needed}", key)
        return
    for index, row in enumerate(raw[key]):
        if _is_list(row) and len(row) != size:
            yield Fault(f"has {len(row)} entries, but {needed}", f"{key}[{index}]")
