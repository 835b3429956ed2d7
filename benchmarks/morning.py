"""`python -m benchmarks morning`: start from yesterday's plan, with every supply a little off."""

import random
import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

import rmtp
from benchmarks import markdown_table
from benchmarks.certify import figure
from benchmarks.commands import THIS_RMTP, measure

_HEADERS = ("Day", "Valid", "Mended in (s)", "CPU (s)", "Dearer (%)", "Moves")
_COLD_HEADERS = ("Empty cache: ends (s)", "CPU (s)", "Status")


def morning(
    days: Annotated[list[str] | None, typer.Argument(help="Names or paths.")] = None,
    mornings: Annotated[int, typer.Option(min=1, help="For each day.")] = 10,
    change: Annotated[float, typer.Option(min=0, max=1, help="Of each supply, at most.")] = 0.05,
) -> None:
    """The mended plan alone: its worst times, and its mean cost and moves."""
    rows = []
    for name in days or ("map-04-n45", "matrix-15-n45", "matrix-16-n45", "dairy-04-n60"):
        day = rmtp.read_day(name)
        yesterday = rmtp.solve(day, method="search", iterations=60_000, time_limit=600)
        assert yesterday.cost is not None
        todays = [_with_other_supplies(day, change, seed) for seed in range(mornings)]
        results, cpu_seconds = [], []
        for today in todays:
            started = time.process_time()
            results.append(rmtp.solve(today, start=yesterday, time_limit=0))
            cpu_seconds.append(time.process_time() - started)
        dearer = [100 * (r.cost / yesterday.cost - 1) for r in results if r.cost is not None]
        figures = (
            max(result.seconds for result in results),
            max(cpu_seconds),
            sum(dearer) / max(1, len(dearer)),
            sum(result.moves or 0 for result in results) / max(1, len(dearer)),
        )
        valid = f"{len(dearer)} of {mornings}"
        rows.append([name, valid, *map(figure, figures), *_cold(todays[0], yesterday)])
    print(markdown_table((*_HEADERS, *_COLD_HEADERS), rows))


def _with_other_supplies(day: rmtp.Day, change: float, seed: int) -> rmtp.Day:
    draw = random.Random(seed).uniform
    farms = [dict(f) | {"supply": f.supply * draw(1 - change, 1 + change)} for f in day.farms]
    return day.replace(farms=farms)


def _cold(today: rmtp.Day, yesterday: rmtp.Result) -> list[str]:
    """The whole command, with nothing compiled."""
    with tempfile.TemporaryDirectory() as folder:
        day, plan = Path(folder, "day.json"), Path(folder, "plan.json")
        rmtp.write_day(today, day)
        rmtp.write_plan(yesterday, yesterday.day, plan)
        arguments = ("solve", day, "--start", plan, "--time-limit", 0)
        run = measure(THIS_RMTP, *arguments, environment={"NUMBA_CACHE_DIR": folder})
    return [figure(run.seconds), figure(run.cpu_seconds), run.result["status"]]
