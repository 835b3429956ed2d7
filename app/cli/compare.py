"""`rmtp compare`."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rmtp.cli.common import (
    NO_VALID_PLAN,
    DecimalOption,
    EncodingOption,
    JsonFlag,
    console,
    print_json,
    print_table,
    say,
)
from rmtp.heuristics.de.options import DEOptions
from rmtp.model.errors import Fault, InputError
from rmtp.text import printable

if TYPE_CHECKING:
    from rmtp.study.progress import StudyProgress
    from rmtp.study.result import Study

_INTERRUPTED = 130
_SECONDS_BETWEEN_LINES = 30


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def compare(
    days: Annotated[
        list[str] | None, typer.Argument(metavar="DAY...", help="Paths, or names from `rmtp days`.")
    ] = None,
    methods: Annotated[
        list[str] | None,
        _option("A,B", "Methods of solve, module:function, or folders of plans (de-1 to de-8)."),
    ] = None,
    preset: Annotated[str | None, _option("NAME", "paper or quick: fills in the rest.")] = None,
    runs: Annotated[int | None, _option("N", "Seeds for each day and method (5).")] = None,
    seed: Annotated[int | None, _option("N", "The first seed (0).")] = None,
    bound_time: Annotated[float | None, _option("S", "Seconds for each bound (10).")] = None,
    time_limit: Annotated[
        float | None, _option("S", "Seconds for each run (de-*: no limit; others: 10).")
    ] = None,
    times: Annotated[
        str | None, _option("S,S", "Seconds of Table 9's equal-time runs, or paper, or none.")
    ] = None,
    equal_evaluations: Annotated[
        bool, typer.Option("--equal-evaluations", help="Double de-1's and de-5's generations.")
    ] = False,
    out: Annotated[str | None, _option("DIR", "Save everything here, and resume from it.")] = None,
    workers: Annotated[int | None, _option("N", "Runs at a time (one for each core).")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: JsonFlag = False,
    population: Annotated[int | None, _option("NP", "de-*: vectors.")] = None,
    scale: Annotated[float | None, _option("F", "de-*: mutation scale.")] = None,
    crossover: Annotated[float | None, _option("CR", "de-*: crossover rate.")] = None,
    disturbance: Annotated[float | None, _option("K", "de-*: K of Equation (40).")] = None,
    cooling: Annotated[str | None, _option("HOW", "de-*: linear or ratio.")] = None,
    generations: Annotated[int | None, _option("G", "de-*: generations, 0 for no limit.")] = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Run methods on days, and print each one's %diff from the lower bound."""
    from rmtp.files import read_day
    from rmtp.study.harness import carry_out
    from rmtp.study.request import attempt, check_request

    de_settings = {
        "population": population,
        "scale": scale,
        "crossover": crossover,
        "disturbance": disturbance,
        "cooling": cooling,
        "generations": generations,
    }
    faults: list[Fault] = []
    request = check_request(
        days or (),
        methods and [name.strip() for names in methods for name in names.split(",")],
        preset,
        {
            "runs": runs,
            "seed": seed,
            "bound_time": bound_time,
            "time_limit": time_limit,
            "de_options": attempt(faults, lambda: _de_options(preset, de_settings)),
            "equal_evaluations": equal_evaluations,
            "times": attempt(faults, lambda: _seconds(times)),
        },
        workers,
        scheduler,
        read=partial(read_day, encoding=encoding, decimal=decimal),
        faults=faults,
    )
    try:
        with study_progress() as on_progress:
            study = carry_out(request, out, on_progress)
    except KeyboardInterrupt:
        advice = "The same command resumes it." if out else "With --out, it could be resumed."
        say(f"The study was stopped. {advice}", stderr=True)
        raise typer.Exit(_INTERRUPTED) from None
    if as_json:
        print_json(study.to_dict())
    else:
        _show(study, out)
    if (study.rows["status"] == "no plan").all():
        raise typer.Exit(NO_VALID_PLAN)


def _de_options(preset: str | None, settings: dict[str, Any]) -> DEOptions:
    from rmtp.study.settings import PRESETS

    given = {name: value for name, value in settings.items() if value is not None}
    if given.get("generations") == 0:
        given["generations"] = None
    base = PRESETS[preset].settings.de_options if preset in PRESETS else DEOptions()
    return replace(base, **given)


def _seconds(times: str | None) -> tuple[float, ...] | None:
    from rmtp.study.settings import PAPER_TIMES

    if times is None:
        return None
    if times in ("paper", "none"):
        return PAPER_TIMES if times == "paper" else ()
    try:
        return tuple(map(float, times.split(",")))
    except ValueError:
        cause = f"must be seconds such as 1,5,10, or paper, or none, not {times!r}"
        raise InputError([Fault(cause, "times")]) from None


@contextmanager
def study_progress() -> Iterator[Callable[["StudyProgress"], None]]:
    """A bar on a terminal, and in a log a line now and then."""
    if not sys.stderr.isatty():
        last_line = -math.inf

        def log(moment: "StudyProgress") -> None:
            nonlocal last_line
            if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                say(_describe(moment), stderr=True)

        yield log
        return
    from rich import progress

    columns = (progress.BarColumn(), progress.TimeElapsedColumn(), "{task.description}")
    with progress.Progress(
        *columns, console=console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda moment: bar.update(
            task, completed=moment.done, total=moment.total, description=_describe(moment)
        )


def _describe(moment: "StudyProgress") -> str:
    if moment.total == 0:
        return "Every run and bound is saved already."
    left = timedelta(seconds=math.ceil(moment.seconds_left))
    return f"{moment.done} of {moment.total} runs and bounds done, about {left} left"


def _show(study: "Study", out: str | None) -> None:
    from rmtp.study import claims, sheets

    shown = [sheets.table7(study)]
    if not study.table9.empty:
        shown.append(sheets.table9(study))
    if len(study.bounds) > 1:
        shown.append(claims.claims_sheet(study))
    for sheet in shown:
        if sheet.rows:
            say(sheet.title)
            print_table(sheet.headers, sheet.rows, left=sheet.word_columns)
            say("\n".join([*map(printable, sheet.notes), ""]))
    if out is not None:
        say(f"The tables, figures, runs and plans are in {out}")
