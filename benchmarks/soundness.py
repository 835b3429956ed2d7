"""`python -m benchmarks soundness`: look for a bound that is above a known plan."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import markdown_table
from rmtp.data.awkward import awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import day_names, shipped_day
from rmtp.lowerbound.gap import percent_diff
from rmtp.lowerbound.ladder import prove
from rmtp.model.control import FLOAT_NOISE, Control
from rmtp.model.day import Day
from rmtp.model.validator import check_plan

_RUNGS: tuple[str, ...] = ("counting", "lp", "rounds", "shifts", "enumeration")
_SECONDS_FOR_AN_OPTIMUM = 20.0


def soundness(
    days: Annotated[int, typer.Option(min=0, help="Random awkward days.")] = 300,
    seconds: Annotated[float, typer.Option(min=0.01, help="For a rung on an awkward day.")] = 0.3,
    known_seconds: Annotated[float, typer.Option(min=0, help="For a rung on another day.")] = 5,
    outside: Annotated[Path | None, typer.Option(help="A folder that holds sdvrp/.")] = None,
) -> None:
    """Each rung of the bounds against exact optima, and against the best plans known."""
    prove(shipped_day("tiny-06"), "auto", Control().within(60))  # Compiles, off the clock.
    groups = [("awkward, optimum by the MILP", _awkward(days), _RUNGS, seconds)]
    if known_seconds:
        # The MILP's LP is left out here: it is too large to build for most of these days.
        rungs = tuple(rung for rung in _RUNGS if rung != "lp")
        groups.append(("shipped, best plan", _shipped(), rungs, known_seconds))
        if outside:
            groups.append(("sdvrp, best known", _sdvrp(outside), rungs, known_seconds))
    rows = [row for group in groups for row in _check(*group)]
    print(markdown_table(["Days", "Rung", "Bounds", "False", "Median %diff"], rows))
    if any(row[3] for row in rows):
        raise typer.Exit(1)


def exact_optimum(day: Day, seconds: float) -> float:
    """Infinity if there is no plan, and NaN if the MILP does not settle it in time."""
    from rmtp.model.milp import solve_milp

    outcome = solve_milp(day, Control().within(seconds))
    cost = math.inf if outcome.cost is None else outcome.cost
    return cost if outcome.bound and outcome.bound.value >= cost * (1 - 2e-4) else math.nan


def _awkward(count: int) -> Iterator[tuple[Day, float]]:
    for seed in range(count):
        day = awkward_day(seed)
        if not math.isnan(optimum := exact_optimum(day, _SECONDS_FOR_AN_OPTIMUM)):
            yield day, optimum


def _shipped() -> Iterator[tuple[Day, float]]:
    for name in day_names():
        if plan := best_plan(name):
            day = shipped_day(name)
            yield day, check_plan(day, plan).costs.total


def _sdvrp(outside: Path) -> Iterator[tuple[Day, float]]:
    from benchmarks.search_tables import SDVRP_BEST_KNOWN
    from rmtp.files import read_day

    for name, cost in SDVRP_BEST_KNOWN.items():
        yield read_day(outside / "sdvrp" / name), cost


def _check(
    title: str, cases: Iterable[tuple[Day, float]], rungs: tuple[str, ...], seconds: float
) -> Iterator[tuple[str, str, int, int, str]]:
    import numpy as np

    found: dict[str, list[tuple[float, float]]] = {rung: [] for rung in rungs}
    for day, cost in cases:
        for rung in rungs:
            # No rung is given a plan, so none has a reason to stop short of a false value.
            if bound := prove(day, rung, Control().within(seconds)):
                found[rung].append((cost, bound.value))
                if _is_false(cost, bound.value):
                    typer.echo(f"{day.name}: {rung} gives {bound.value} > {cost}", err=True)
    for rung, pairs in found.items():
        gaps = [percent_diff(*pair) for pair in pairs if pair[0] < math.inf]
        median = f"{np.median(gaps):.2f}" if gaps else "-"
        yield title, rung, len(pairs), sum(_is_false(*pair) for pair in pairs), median


def _is_false(cost: float, bound: float) -> bool:
    return bound > cost + FLOAT_NOISE * max(cost, 1.0)
