"""`rmtp export`."""

from typing import Annotated, Unpack

import typer

from rmtp.cli.common import (
    DayArgument,
    JsonFlag,
    names_in,
    print_json,
    say,
)
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions


@reads_a_day
def export(
    day: DayArgument,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Its name ends in .lp or .mps.")],
    formulation: Annotated[
        str, typer.Option(metavar="NAME", help="One of those in `rmtp formulations`.")
    ] = "default",
    without: Annotated[
        list[str] | None, typer.Option(metavar="FAMILY", help="Leave out a family of rows.")
    ] = None,
    as_json: JsonFlag = False,
    **reading: Unpack[ReadOptions],
) -> None:
    """Write the day's MILP for any solver to read."""
    from rmtp.files import read_day
    from rmtp.files.inputs import gather
    from rmtp.modelling import models
    from rmtp.modelling.formulations import formulation_options

    the_day, options, _ = gather(
        lambda: read_day(day, **reading),
        lambda: formulation_options(formulation),
        lambda: models.export_format(file, [day]),
    )
    model = models.build_model(the_day, without=names_in(without or []), **options)
    models.export_model(model, file)
    variables, rows, scale = model.nvariables(), model.nconstraints(), model.scale.value
    if as_json:
        sizes = {"variables": variables, "rows": rows, "milk_scale": scale}
        print_json({"instance": the_day.name, "file": file, **sizes})
    else:
        unit = f"{scale:g} {the_day.unit}"
        say(f"Wrote {file}: {variables:,} variables and {rows:,} rows. Milk is in units of {unit}.")
