"""Which of a dairy's own rules a day uses, and how a method declines those it does not cover."""

from collections.abc import Collection, Sequence

from pydantic import BaseModel

from rmtp.model.day import CONTACT_KEYS, Day
from rmtp.model.errors import InputError

# Any other optional key counts as a rule, so that no method can overlook a new one.
_DESCRIPTIVE_KEYS = {"format", "unit", "currency", "x", "y", "latitude", "longitude", *CONTACT_KEYS}

DAIRY_RULES = (
    "farm.windows",
    "farm.service_minutes",
    "farm.trucks",
    "max_visits_per_farm",
    "travel_minutes",
    "truck.fixed_cost",
    "plant.last_return",
)
"""For a method that covers all seven. Do not add to it: a new rule must be declined at first."""


def optional_rules(day: Day) -> frozenset[str]:
    """The optional keys that bear on the day's plans, named like `farm.windows`."""
    groups: dict[str, Sequence[BaseModel]] = {
        "": [day],
        "plant.": [day.plant],
        "truck.": day.trucks,
        "farm.": day.farms,
    }
    return frozenset(
        prefix + key
        for prefix, records in groups.items()
        for key, field in type(records[0]).model_fields.items()
        if not (field.is_required() or key in _DESCRIPTIVE_KEYS)
        and any(getattr(record, key) != field.default for record in records)
    )


def decline_uncovered(day: Day, method: str, covered: Collection[str] = ()) -> None:
    """Raise `InputError` if the day uses an optional rule that `method` does not list."""
    if uncovered := sorted(optional_rules(day).difference(covered)):
        raise InputError(f"{method} does not cover this day's {', '.join(uncovered)}")
