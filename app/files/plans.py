"""Read and write a plan in any of its forms."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, Union, Unpack

from rmtp.files.days import WORKBOOK_SUFFIXES, open_day, read_day
from rmtp.files.geojson import plan_to_geojson
from rmtp.files.names import TABLE_SUFFIXES
from rmtp.files.notices import warn
from rmtp.files.options import ReadOptions
from rmtp.files.output import PathLike, check_output, write_atomically
from rmtp.files.text import read_text
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError, naming_file
from rmtp.model.json_format import plan_from_json, plan_to_json
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair
from rmtp.model.timeline import derive_timeline, fits_day
from rmtp.results.plan_text import partial_notice

if TYPE_CHECKING:
    import pandas as pd


class HasPlan(Protocol):
    """What `solve`, `bound`, `validate`, `solve_model` and `complete_routes` return."""

    @property
    def plan(self) -> Plan | None: ...


PlanSource: TypeAlias = Union[Plan, PathLike, Mapping[str, Any], "pd.DataFrame", HasPlan]


def read_plan(
    source: PlanSource,
    day: Day | PathLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """Read JSON, a VRPLIB solution, or a table: a workbook, a CSV file or a DataFrame.

    A `Plan`, a dictionary with its keys, and a result that holds one are taken too.
    A plan that breaks a rule is read as it is. One that names what `day` lacks is an `InputError`.
    """
    return _plan_from(source, day, encoding, decimal, lenient=False)


def read_like_plan(source: PlanSource, day: Day, encoding: str | None, decimal: str | None) -> Plan:
    """The plan of a day that had some other farms or trucks."""
    plan = _plan_from(source, day, encoding, decimal, lenient=True)
    farms = {stop.farm for round_ in plan.rounds for stop in round_.stops}
    if 2 * len(strangers := sorted(farms - {farm.id for farm in day.farms})) > len(farms):
        cause = (
            f"is not a plan for a like day: most of its farms are unknown, as {strangers[0]!r} is"
        )
        file = str(source) if isinstance(source, str | os.PathLike) else "start"
        raise InputError([Fault(cause, file=file)])
    return plan


def _plan_from(
    source: PlanSource,
    day: Day | PathLike,
    encoding: str | None,
    decimal: str | None,
    lenient: bool,
) -> Plan:
    if not hasattr(source, "columns"):  # A DataFrame may have a column called plan.
        source = getattr(source, "plan", source)
    if isinstance(source, Plan):
        return source
    if isinstance(source, Mapping):
        return Plan.model_validate(source)
    day = read_day(day, encoding=encoding, decimal=decimal)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "columns"):
            raise _not_a_plan(source)
        from rmtp.files.frames import plan_from_frame

        return plan_from_frame(source, day, decimal, lenient)
    with naming_file(source):
        plan = _read(Path(source), day, encoding, decimal, lenient)
        if not lenient:
            derive_timeline(day, plan)  # Raises here, where the file is known.
        return plan


def read_day_and_plan(
    day_source: Day | PathLike,
    plan_source: PlanSource,
    **options: Unpack[ReadOptions],
) -> tuple[Day, Plan]:
    """Read both. A benchmark file's unlimited fleet grows to a truck for each route of a .sol."""
    opened = open_day(day_source, options)
    day, encoding = opened.day, options.get("encoding")
    if (
        opened.is_fleet_unlimited
        and isinstance(plan_source, str | os.PathLike)
        and Path(plan_source).suffix.lower() == ".sol"
    ):
        from rmtp.files.classic.solution import with_trucks_for

        with naming_file(plan_source):
            day = with_trucks_for(read_text(Path(plan_source), encoding), day)
    return day, read_plan(plan_source, day, encoding=encoding, decimal=options.get("decimal"))


def check_plan_output(path: PathLike, inputs: Iterable[object] = ()) -> None:
    """Raise `InputError` now if `write_plan` would refuse this path after a long solve."""
    if Path(path).suffix.lower() not in ("", ".json", ".xlsx", ".csv", ".sol", ".geojson"):
        raise InputError("a plan is written as .json, .xlsx, .csv, .sol or .geojson").in_file(path)
    check_output(path, inputs)


def write_plan(plan: PlanSource, day: Day | PathLike, path: PathLike) -> None:
    """Write .json, .xlsx, .csv, .sol or .geojson, by the suffix. With no suffix it is JSON."""
    day, plan = read_day_and_plan(day, plan)
    check_plan_output(path)
    suffix = Path(path).suffix.lower()
    with naming_file(path):
        notice = partial_notice(day, check_with_repair(day, plan)) if fits_day(plan, day) else None
        if suffix in (".xlsx", ".csv"):
            from rmtp.files.tables.plan_writer import plan_to_csv, plan_to_workbook

            write = plan_to_csv if suffix == ".csv" else plan_to_workbook
            write_atomically(path, write(plan, day))
        elif suffix == ".geojson":
            write_atomically(path, plan_to_geojson(plan, day))
        elif suffix == ".sol":
            from rmtp.files.classic.solution import plan_to_solution

            if notice:
                raise InputError(
                    "a .sol file cannot mark a plan as partial; use .json, .xlsx or .csv"
                )
            write_atomically(path, plan_to_solution(plan, day))
        else:
            write_atomically(path, plan_to_json(plan, notice))


def _not_a_plan(given: object) -> InputError:
    if given is None:
        return InputError("there is no plan (got None); see the status of the run that gave none")
    forms = "a Plan, a path, a dictionary, a DataFrame or a result"
    return InputError(f"the plan must be {forms} (got {type(given).__name__})")


def _read(path: Path, day: Day, encoding: str | None, decimal: str | None, lenient: bool) -> Plan:
    suffix = path.suffix.lower()
    if suffix == ".geojson":
        raise InputError("GeoJSON holds only a map of a plan; use .json, .xlsx or .csv")
    if suffix in WORKBOOK_SUFFIXES:
        from rmtp.files.tables.plan_reader import read_plan_workbook

        return read_plan_workbook(path, day, decimal, lenient)
    text = read_text(path, encoding)
    is_json = suffix == ".json" or text[:2000].lstrip().startswith("{")
    if suffix == ".sol" or (not is_json and re.search(r"(?im)^route ?#? ?\d+ ?:", text[:2000])):
        from rmtp.files.classic.solution import plan_from_solution, stated_cost_remark

        plan = plan_from_solution(text, day)
        if remark := stated_cost_remark(text, plan, day):
            warn(path, remark)
        return plan
    if suffix in TABLE_SUFFIXES and not is_json:
        from rmtp.files.tables.plan_reader import plan_from_csv

        return plan_from_csv(text, path, day, decimal, lenient)
    return plan_from_json(text)
