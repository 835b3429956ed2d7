"""`rmtp compare`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import typer

from rmtp.cli import de_options as de
from rmtp.cli.common import (
    NO_VALID_PLAN,
    JsonFlag,
    names_in,
    print_json,
    print_table,
    say,
)
from rmtp.cli.progress import study_progress
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions
from rmtp.model.errors import Fault, InputError
from rmtp.results.text import printable

if TYPE_CHECKING:
    from rmtp.study.result import Study

_INTERRUPTED = 130


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


@reads_a_day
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
    certificates: Annotated[
        bool, typer.Option("--certificates", help="Keep a proof of each bound, with --out.")
    ] = False,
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
    population: de.Population = None,
    scale: de.Scale = None,
    crossover: de.Crossover = None,
    disturbance: de.Disturbance = None,
    cooling: de.Cooling = None,
    truck_order: de.TruckOrder = None,
    decoder: de.Decoder = None,
    generations: de.Generations = None,
    **reading: Unpack[ReadOptions],
) -> None:
    """Run methods on days, and print each one's %diff from the lower bound."""
    from rmtp.files import read_day
    from rmtp.files.inputs import attempt
    from rmtp.study.harness import carry_out
    from rmtp.study.request import check_request
    from rmtp.study.settings import preset_named

    de_flags = de.DEFlags(
        population, scale, crossover, disturbance, cooling, truck_order, decoder, generations
    )
    base = preset_named(preset).settings.de_options
    faults: list[Fault] = []
    request = check_request(
        days or (),
        methods and names_in(methods),
        preset,
        {
            "runs": runs,
            "seed": seed,
            "bound_time": bound_time,
            "certificates": certificates,
            "time_limit": time_limit,
            "de_options": attempt(faults, lambda: de_flags.applied_to(base)),
            "equal_evaluations": equal_evaluations,
            "times": attempt(faults, lambda: _seconds(times)),
        },
        workers,
        scheduler,
        read=partial(read_day, **reading),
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
