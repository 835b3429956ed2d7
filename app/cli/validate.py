"""`rmtp validate`."""

from typing import Annotated, Unpack

import typer

from rmtp.cli.common import (
    NO_VALID_PLAN,
    DayArgument,
    JsonFlag,
    ReportOption,
    print_json,
)
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions


@reads_a_day
def validate(
    day: DayArgument,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A .json, .xlsx, .csv or .sol file.")],
    report: ReportOption = None,
    rows: Annotated[
        bool, typer.Option("--rows", help="Also list the rows of the MILP that the plan breaks.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Judge the plan as written: repair no rounding.")
    ] = False,
    out: Annotated[
        str | None,
        typer.Option("--out", metavar="FILE", help="Save the plan if valid, with any repair."),
    ] = None,
    as_json: JsonFlag = False,
    **reading: Unpack[ReadOptions],
) -> None:
    """Cost a plan, and list every rule that it breaks."""
    from rmtp.cli.display import show_broken_rows, show_validation
    from rmtp.cli.outputs import check_outputs, write_outputs
    from rmtp.files.inputs import gather, judge_plan, warn_of_units

    validation, _ = gather(
        lambda: judge_plan(day, plan, strict=strict, **reading),
        lambda: check_outputs(out, report, [day, plan]),
    )
    warn_of_units(validation.day)
    broken = {}
    if rows:
        from rmtp.modelling.models import check_rows

        broken["rows"] = check_rows(validation.day, validation.plan, strict=True).to_dict("records")
    write_outputs(validation, out, report)
    if as_json:
        print_json(validation.to_dict() | broken)
    else:
        show_validation(validation)
        if rows:
            show_broken_rows(broken["rows"])
    if not validation.feasible:
        raise typer.Exit(NO_VALID_PLAN)
