"""`python -m benchmarks first-run`: `rmtp solve` with nothing compiled, and then again."""

import tempfile
from typing import Annotated

import typer

from benchmarks import markdown_table
from benchmarks.certify import figure
from benchmarks.commands import THIS_RMTP, Measured, measure

_HEADERS = ("Day", "Run", "Plan at (s)", "Shown at (s)", "Ends (s)", "CPU (s)", "%diff", "Compiles")


def first_run(
    days: Annotated[list[str] | None, typer.Argument(help="Names or paths.")] = None,
    seconds: Annotated[float, typer.Option(min=0, help="The time limit.")] = 10,
) -> None:
    """Solve the first day with an empty cache and once more, and then each of the others."""
    first, *others = days or ("matrix-09-n30", "map-06-n450")
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        for number, day in enumerate([first, first, *others], start=1):
            arguments = ("solve", day, "--time-limit", seconds)
            run = measure(THIS_RMTP, *arguments, environment={"NUMBA_CACHE_DIR": cache})
            rows.append([day, number, *_figures(run)])
    print(markdown_table(_HEADERS, rows))


def _figures(run: Measured) -> list[str]:
    start_up = run.seconds - run.result["seconds"]  # With the ending, so it errs on the slow side.
    found = (start_up + m["seconds"] for m in run.result["history"] if m["cost"] is not None)
    shown = (second for second, line in run.notices if "a valid plan" in line)
    values = next(found, None), next(shown, None), run.seconds, run.cpu_seconds
    compiles = any("Compiling" in line for _, line in run.notices)
    return [*map(figure, [*values, run.result["percent_diff"]]), "yes" if compiles else "no"]
