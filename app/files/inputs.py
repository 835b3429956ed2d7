"""From what the user names to a checked day and plan, with all faults reported at once."""

import logging
import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar, Unpack

from rmtp.files.days import read_day
from rmtp.files.options import ReadOptions
from rmtp.files.plans import PlanSource, read_day_and_plan, read_like_plan
from rmtp.model.day import Day
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair
from rmtp.model.unit_warnings import unit_warnings
from rmtp.model.validator import check_plan
from rmtp.results.outcomes import Validation
from rmtp.results.text import printable

DaySource: TypeAlias = Day | str | os.PathLike[str]
Value = TypeVar("Value")


class Inputs(NamedTuple):
    day: Day
    start: Plan | None


def attempt(faults: list[Fault], step: Callable[[], Value]) -> Value | None:
    """The step's value; or None, with its faults added to the list."""
    try:
        return step()
    except InputError as error:
        faults += error.faults
        return None


def gather(*steps: Callable[[], Any]) -> list[Any]:
    """Each step's value, or one `InputError` with the faults of them all."""
    faults: list[Fault] = []
    values = [attempt(faults, step) for step in steps]
    refuse(faults)
    return values


def several(given: Any) -> Any:
    """Let one name, day or function stand for a list of one."""
    is_one = isinstance(given, str | Day) or not isinstance(given, Iterable)
    return [given] if is_one else given


def judge_plan(
    day: DaySource, plan: PlanSource, *, strict: bool = False, **reading: Unpack[ReadOptions]
) -> Validation:
    day, decisions = read_day_and_plan(day, plan, **reading)
    verdict = check_plan(day, decisions) if strict else check_with_repair(day, decisions)
    return Validation(
        day=day,
        plan=verdict.repaired or decisions,
        feasible=verdict.feasible,
        cost=verdict.cost,
        violations=verdict.violations,
        rounded=verdict.repaired is not None,
        notes=() if verdict.feasible else tuple(why_no_plan(day)),
        _verdict=verdict,
    )


def read_day_and_start(
    day: DaySource, start: PlanSource | None, **reading: Unpack[ReadOptions]
) -> Inputs:
    if start is None:
        return Inputs(read_day(day, **reading), None)
    validation = judge_plan(day, start, **reading)
    if not validation.feasible:
        file = str(start) if isinstance(start, str | os.PathLike) else "start"
        causes = (f"a starting plan must be valid: {broken}" for broken in validation.violations)
        raise InputError(Fault(cause, file=file) for cause in causes)
    return Inputs(validation.day, validation.plan)


def read_day_and_like_plan(
    day: DaySource, start: PlanSource | None, **reading: Unpack[ReadOptions]
) -> Inputs:
    """The plan may break rules, and name farms and trucks that the day lacks."""
    if start is None:
        return Inputs(read_day(day, **reading), None)
    if str(start if isinstance(start, str | os.PathLike) else "").lower().endswith(".sol"):
        return Inputs(*read_day_and_plan(day, start, **reading))  # It numbers the day's own farms.
    day = read_day(day, **reading)
    return Inputs(day, read_like_plan(start, day, reading.get("encoding"), reading.get("decimal")))


def warn_of_units(day: Day) -> None:
    for warning in unit_warnings(day):
        logging.getLogger("rmtp").warning("warning: %s", printable(warning))
