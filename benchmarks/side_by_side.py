"""`python -m benchmarks side-by-side`: this rmtp beside that of another checkout."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

from benchmarks import markdown_table
from benchmarks.certify import figure
from benchmarks.commands import THIS_RMTP, measure

_DAYS = ("matrix-05-n20", "matrix-09-n30", "matrix-16-n45", "map-04-n45", "map-05-n100")
_MEASURES = ("Steps per CPU second", "%diff", "Peak MB")


def side_by_side(
    other: Annotated[Path, typer.Argument(exists=True, help="The other `rmtp` program.")],
    days: Annotated[list[str] | None, typer.Argument(help="Names or paths.")] = None,
    seconds: Annotated[float, typer.Option(min=1, help="For each solve.")] = 60,
    steps: Annotated[int, typer.Option(min=1000, help="For each timing of the search.")] = 200_000,
) -> None:
    """The search's speed, and the gap and memory of `solve`. The two take turns on each day."""
    programs = {"other": (str(other),), "this": THIS_RMTP}
    days = days or list(_DAYS)
    for rmtp in programs.values():
        _warm_up(rmtp, days[0])
    table = []
    for day in days:
        by_program = [_figures(rmtp, day, seconds, steps) for rmtp in programs.values()]
        table.append([value for pair in zip(*by_program, strict=True) for value in pair])
    means = [_mean(column) for column in zip(*table, strict=True)]
    headers = ["Day", *(f"{name}, {program}" for name in _MEASURES for program in programs)]
    named = zip([*days, "Mean"], [*table, means], strict=True)
    print(markdown_table(headers, ([name, *map(figure, row)] for name, row in named)))


def _warm_up(rmtp: Sequence[str], day: str) -> None:
    for _ in range(5):
        notices = measure(rmtp, "solve", day, "--time-limit", 5).notices
        if not any("Compiling" in line for _, line in notices):
            return


def _figures(rmtp: Sequence[str], day: str, seconds: float, steps: int) -> list[float | None]:
    # The difference between a short and a long search leaves out the time to start.
    search = ("solve", day, "--method", "search", "--time-limit", 3600, "--iterations")
    short, long = (measure(rmtp, *search, count).cpu_seconds for count in (1000, 1000 + steps))
    solved = measure(rmtp, "solve", day, "--time-limit", seconds)
    speed = steps / (long - short) if long > short else None
    return [speed, solved.result["percent_diff"], solved.peak_megabytes]


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if len(known) == len(values) else None
