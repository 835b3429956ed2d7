"""`python -m benchmarks certify`: the gap that `rmtp solve` certifies on each day."""

from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

import typer

from benchmarks import markdown_table, peak_megabytes
from rmtp.data.days import day_names

if TYPE_CHECKING:
    from rmtp.results.outcomes import Result

_HEADERS = ("Day", "Cost", "Bound", "%diff", "Status", "Bound by", "Seconds")


def certify(
    days: Annotated[
        list[str] | None, typer.Argument(help="Names or paths; else the matrix days.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0.1, help="For each day.")] = 60,
    seed: int = 0,
    keep: Annotated[
        Path | None, typer.Option(help="Save each plan that beats the one in this folder.")
    ] = None,
    certificates: Annotated[
        Path | None,
        typer.Option(help="Also make and check certificates, and keep the best in this folder."),
    ] = None,
) -> None:
    """Plan and bound together, by `auto`, with Equation (41) and the peak memory."""
    from benchmarks.certificates import Certificates
    from benchmarks.search_runs import keep_if_cheaper
    from rmtp.solving.api import solve

    warm_up()
    rows, gaps = [], []
    checks = certificates and Certificates(certificates)
    for name in days or [name for name in day_names() if name.startswith("matrix")]:
        result = solve(
            name, time_limit=seconds, seed=seed, certificate=checks.draft if checks else None
        )
        if result.interrupted:
            break
        if keep and result.plan and name in day_names():
            keep_if_cheaper(result.day, result.plan, keep)
        if checks:
            checks.add(result)
        rows.append(_row(result))
        gaps.append(result.percent_diff)
        typer.echo(" ".join(rows[-1]), err=True)
    if gaps and None not in gaps:
        rows.append(["Mean", "", "", figure(fmean(gap or 0.0 for gap in gaps)), "", "", ""])
    print(markdown_table(_HEADERS, rows))
    if checks:
        print(f"\n{checks.table()}")
    print(f"\nThe largest solver process took {peak_megabytes(of_children=True)} MB.")


def warm_up() -> None:
    """Compile the solvers, off the clock."""
    from rmtp.solving.api import solve
    from rmtp.solving.race import SHORT_OF_TIME_NOTICE

    while SHORT_OF_TIME_NOTICE in solve("matrix-03-n15", time_limit=2).notes:
        pass


def figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.2f}"


def _row(result: "Result") -> list[str]:
    figures = map(figure, (result.cost, result.lower_bound, result.percent_diff))
    how = result.status, result.bound_method or "", f"{result.seconds:.0f}"
    return [result.day.name, *figures, *how]
