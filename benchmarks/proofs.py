"""`python -m benchmarks proofs`: which small days `auto` proves optimal, and how soon."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from benchmarks import markdown_table
from benchmarks.commands import THIS_RMTP, measure
from rmtp.data.awkward import few_trucks_day
from rmtp.data.days import day_names, shipped_day
from rmtp.data.generator import generate_day
from rmtp.model.day import Day

Count = Annotated[int, typer.Option(min=0, help="Days of this kind.")]


def proofs(
    few_trucks: Count = 50,
    twelve: Count = 5,
    fifteen: Count = 5,
    twenty: Count = 0,
    first_seed: int = 0,
) -> None:
    """`rmtp solve` on days with few trucks, and on `matrix` days, the shipped ones first."""
    seeds = range(first_seed, first_seed + few_trucks)
    kinds = [
        ("5 or 6 farms, few trucks", 10, [few_trucks_day(seed) for seed in seeds]),
        ("12 farms", 60, _matrix_days(12, twelve, first_seed)),
        ("15 farms", 60, _matrix_days(15, fifteen, first_seed)),
        ("20 farms", 600, _matrix_days(20, twenty, first_seed)),
    ]
    rows = []
    for title, limit, days in kinds:
        if days:
            proved, seconds, gaps = zip(*_solved(days, limit), strict=True)
            times = (f"{figure:.1f}" for figure in (median(seconds), max(seconds)))
            rows.append([title, limit, f"{sum(proved)} of {len(days)}", *times, f"{max(gaps):.2f}"])
    headers = ["Days", "Limit (s)", "Proved", "Median s", "Longest s", "Largest %diff"]
    print(markdown_table(headers, rows))


def _matrix_days(farms: int, count: int, first_seed: int) -> list[Day]:
    names = [name for name in day_names() if name.startswith("matrix")]
    shipped = [shipped_day(name) for name in names if name.endswith(f"-n{farms}")]
    drawn = [generate_day("matrix", farms, seed=first_seed + k) for k in range(count)]
    return [*shipped, *drawn][:count]


def _solved(days: list[Day], limit: float) -> Iterator[tuple[bool, float, float]]:
    """Whether each is proved optimal or to have no plan, the seconds, and the gap that is left."""
    with tempfile.TemporaryDirectory() as folder:
        for day in days:
            path = Path(folder) / "day.json"
            path.write_text(day.model_dump_json(), encoding="utf-8")
            run = measure(THIS_RMTP, "solve", path, "--time-limit", limit)
            status = run.result["status"]
            gap = 100.0 if status == "unknown" else run.result["percent_diff"] or 0.0
            typer.echo(f"{day.name}: {status} in {run.seconds:.1f} s, {gap:.2f}%", err=True)
            yield status in ("optimal", "infeasible"), run.seconds, gap
