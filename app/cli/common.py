"""What all commands share: arguments, the two output streams, and the exit codes."""

import json
import logging
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rmtp.results.text import printable

NO_VALID_PLAN = 1
BAD_INPUT = 2
FAULT_IN_RMTP = 3

DayArgument = Annotated[
    str, typer.Argument(metavar="DAY", help="A path, or a name from `rmtp days`.")
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TimeLimitOption = Annotated[float, typer.Option(metavar="S", help="Wall seconds for the command.")]
SeedOption = Annotated[int, typer.Option(metavar="N", help="For the heuristics' random choices.")]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="How many cores to use. The default is all.")
]
StartOption = Annotated[
    str | None, typer.Option(metavar="PLAN", help="A valid plan to start from, and to measure.")
]
CertificateOption = Annotated[
    str | None, typer.Option(metavar="FILE", help="Write a proof of the bound, for `rmtp verify`.")
]
ReportOption = Annotated[str | None, typer.Option(metavar="FILE", help="Write an HTML report.")]


def names_in(values: Iterable[str]) -> list[str]:
    """An option may be repeated, or hold several names with commas between."""
    return [name.strip() for value in values for name in value.split(",") if name.strip()]


def console(*, stderr: bool = False) -> Console:
    """A console that shows a name such as `[bold]` or `:cow:` as it is."""
    stream = sys.stderr if stderr else sys.stdout
    # In a file or a pipe, a table that is folded to 80 columns helps nobody.
    width = None if stream.isatty() else 1000
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(message: str = "", *, stderr: bool = False) -> None:
    lines = map(printable, message.split("\n"))
    print(*lines, sep="\n", file=sys.stderr if stderr else sys.stdout, flush=True)


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """The first `left` columns hold words, and the others numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        justify: Any = "left" if index < left else "right"
        table.add_column(Text(printable(header)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console().print(table)


class NoticeHandler(logging.Handler):
    """Shows the package's warnings on standard error, above any live progress line."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), stderr=True)
