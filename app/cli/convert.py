"""`rmtp convert`."""

from typing import Annotated, Unpack

import typer

from rmtp.cli.common import DayArgument, say
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions


@reads_a_day
def convert(
    day: DayArgument,
    out: Annotated[
        str,
        typer.Argument(
            metavar="OUT", help="A .json, .xlsx, .vrp or .sd file, or a folder for CSV files."
        ),
    ],
    plan: Annotated[
        str | None,
        typer.Option(
            "--plan",
            metavar="PLAN",
            help="Convert this plan for the day instead, to .json, .xlsx, .csv or .sol.",
        ),
    ] = None,
    **reading: Unpack[ReadOptions],
) -> None:
    """Write a day, or a plan for it, in another form."""
    from rmtp import files
    from rmtp.files.inputs import warn_of_units

    if plan is None:
        files.check_day_output(out, [day])
        the_day = files.read_day(day, **reading)
        files.write_day(the_day, out)
    else:
        files.check_plan_output(out, [day, plan])
        the_day, the_plan = files.read_day_and_plan(day, plan, **reading)
        files.write_plan(the_plan, the_day, out)
    warn_of_units(the_day)
    say(f"Wrote {out}")
