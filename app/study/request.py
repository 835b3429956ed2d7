"""A study as it was asked for, checked as a whole so that every fault is reported at once."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rmtp.files import read_day
from rmtp.files.inputs import DaySource, attempt
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.options import choice_fault, range_fault
from rmtp.study.methods import Method, MethodSource, read_methods
from rmtp.study.settings import PRESETS, Settings, preset_named


@dataclass(frozen=True)
class Request:
    days: list[Day]
    methods: dict[str, Method]
    settings: Settings
    workers: int | None
    scheduler: str | None


def check_request(
    days: Iterable[DaySource],
    methods: Iterable[MethodSource] | Mapping[str, MethodSource] | None,
    preset: str | None,
    changes: Mapping[str, Any],
    workers: int | None,
    scheduler: str | None,
    *,
    read: Callable[[DaySource], Day] = read_day,
    faults: Iterable[Fault] = (),
) -> Request:
    """The preset supplies whatever is None or empty. `faults` are those found already."""
    found = list(faults)
    if preset is not None:
        found += choice_fault("preset", preset, PRESETS)
    base = preset_named(preset)
    settings = replace(base.settings, **{k: v for k, v in changes.items() if v is not None})
    found += settings.faults()
    if workers is not None:
        found += range_fault("workers", workers, 1, 10_000, whole=True)

    sources = list(days) or list(base.days)
    if not sources and preset is None:
        found.append(Fault("name at least one day, or a preset"))
    checked_days = [day for source in sources if (day := attempt(found, partial(read, source)))]
    for name, uses in Counter(day.name for day in checked_days).items():
        if uses > 1:
            found.append(Fault(f"{uses} days are called {name!r}; each row needs its own name"))

    named = base.methods if methods is None else methods
    checked = attempt(found, lambda: read_methods(named, for_cluster=scheduler is not None))
    if found or checked is None:
        raise InputError(found)
    return Request(checked_days, checked, settings, workers, scheduler)
