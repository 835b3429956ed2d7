"""`rmtp generate`."""

from typing import Annotated

import typer

from rmtp.cli.common import say


def generate(
    recipe: Annotated[
        str,
        typer.Argument(
            metavar="RECIPE",
            help="matrix (like the paper's), map (farms in villages) or dairy (all the rules).",
        ),
    ],
    farms: Annotated[int, typer.Option(metavar="N", help="How many farms.")],
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same day.")] = 0,
    out: Annotated[
        str | None,
        typer.Option(metavar="DAY", help="A .json or .xlsx file, or a folder. Else JSON is shown."),
    ] = None,
) -> None:
    """Make a random day."""
    from rmtp.data.generator import generate_day
    from rmtp.files import check_day_output, write_day
    from rmtp.model.json_format import day_to_json

    if out is None:
        print(day_to_json(generate_day(recipe, farms, seed=seed)), end="")
        return
    check_day_output(out)
    write_day(generate_day(recipe, farms, seed=seed), out)
    say(f"Wrote {out}")
