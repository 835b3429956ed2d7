"""`rmtp verify`."""

from typing import Annotated, Unpack

import typer

from rmtp.cli.common import NO_VALID_PLAN, DayArgument, JsonFlag, print_json
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions


@reads_a_day
def verify(
    day: DayArgument,
    certificate: Annotated[
        str | None,
        typer.Argument(metavar="CERTIFICATE", help="A file; else the one that ships for the day."),
    ] = None,
    plan: Annotated[
        str | None,
        typer.Option("--plan", metavar="PLAN", help="Give this plan's %diff from the bound."),
    ] = None,
    as_json: JsonFlag = False,
    **reading: Unpack[ReadOptions],
) -> None:
    """Check the certificate of a lower bound, without any solver."""
    from rmtp.cli.display import show_verification
    from rmtp.solving import api

    result = api.verify(day, certificate, plan=plan, **reading)
    if as_json:
        print_json(result.to_dict())
    else:
        show_verification(result)
    if not result.valid or (plan is not None and result.cost is None):
        raise typer.Exit(NO_VALID_PLAN)
