"""The `rmtp` command. Each command has a module, which imports heavy libraries only when run."""

import io
import logging
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from rmtp.cli.bound import bound
from rmtp.cli.common import BAD_INPUT, FAULT_IN_RMTP, NoticeHandler, say
from rmtp.cli.compare import compare
from rmtp.cli.convert import convert
from rmtp.cli.days import days
from rmtp.cli.distances import distances
from rmtp.cli.export import export
from rmtp.cli.formulations import formulations
from rmtp.cli.generate import generate
from rmtp.cli.solve import solve
from rmtp.cli.template import template
from rmtp.cli.validate import validate
from rmtp.cli.verify import verify
from rmtp.model.errors import InputError, SoundnessError
from rmtp.results.text import printable


def new_app(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


app = new_app("Plan a dairy's raw milk collection and prove how good the plan is.")
app.command()(solve)
app.command()(bound)
app.command()(validate)
app.command()(verify)
app.command()(export)
app.command()(formulations)
app.command()(compare)
app.command()(days)
app.command()(template)
app.command()(convert)
app.command()(distances)
app.command()(generate)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"rmtp {version('rmtp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def run(commands: typer.Typer, name: str, arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit. An error that users are meant to see gets no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Thai names on a Latin terminal.
    logger, notices = logging.getLogger("rmtp"), NoticeHandler()
    logger.addHandler(notices)
    try:
        commands(args=arguments, prog_name=name)
    except InputError as error:
        for fault in error.faults:
            say(printable(f"error: {fault}"), stderr=True)
        sys.exit(BAD_INPUT)
    except SoundnessError as error:
        say(f"internal error, please report it: {error}", stderr=True)
        sys.exit(FAULT_IN_RMTP)
    finally:
        logger.removeHandler(notices)


def main(arguments: Sequence[str] | None = None) -> None:
    run(app, "rmtp", arguments)
