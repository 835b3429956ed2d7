"""`rmtp template`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from rmtp.cli.common import say
from rmtp.model.errors import InputError


def template(
    out: Annotated[
        str,
        typer.Argument(metavar="OUT", help="An .xlsx or .json file, or a folder for CSV files."),
    ],
    example: Annotated[
        bool, typer.Option("--example", help="A dairy in litres, with names, windows and lanes.")
    ] = False,
) -> None:
    """Write a filled-in day, to be typed over with your own."""
    from rmtp.files.days import write_example, write_template
    from rmtp.files.names import day_files

    # Whatever is there may be a template that somebody has already filled in.
    if os.path.isfile(out) or (os.path.isdir(out) and day_files(Path(out))):
        raise InputError("holds data already; remove it, or choose another name").in_file(out)
    (write_example if example else write_template)(out)
    say(f"Wrote {out}")
