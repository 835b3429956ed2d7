"""The options of every command that reads a day."""

import functools
import inspect
import logging
from collections.abc import Callable
from typing import Annotated, Any

import typer

from rmtp.files.notices import LOGGER
from rmtp.model.errors import Fault, InputError

_OPTIONS = {
    "max_visits": (int, "N", "The most stops at one farm. 1 forbids splitting its milk."),
    "rounding": (str, "HOW", "Of a benchmark file's distances: round, trunc1 or none."),
    "read_as": (list[str], "NAME=OURS", "Say what a column, sheet or setting holds."),
    "ignore": (list[str], "NAME", "Set a column, sheet or setting aside."),
    "encoding": (str, "NAME", "The text encoding of the files, if it cannot be told."),
    "decimal": (str, ".|,", "The decimal mark of the tables, if it cannot be told."),
}


def reads_a_day(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the command's `**reading` as options, and show what the readers understood."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        arguments["read_as"] = dict(map(_name_and_meaning, arguments["read_as"] or ()))
        level = LOGGER.level
        LOGGER.setLevel(logging.INFO)
        try:
            command(**arguments)
        finally:
            LOGGER.setLevel(level)

    *own, _ = inspect.signature(command).parameters.values()
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, typer.Option(metavar=metavar, help=meaning)],
        )
        for name, (kind, metavar, meaning) in _OPTIONS.items()
    ]
    with_options.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    return with_options


def _name_and_meaning(given: str) -> tuple[str, str]:
    name, _, meaning = given.rpartition("=")
    if not (name and meaning):
        cause = f'must be a name and its meaning, such as "Vat=supply" (got {given!r})'
        raise InputError([Fault(cause, "--read-as")])
    return name, meaning
