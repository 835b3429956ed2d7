"""`python -m benchmarks soundness`: look for a bound that is above a known plan."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from benchmarks import markdown_table
from benchmarks.hairline import hairline_days
from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import day_names, shipped_day
from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
from rmtp.lowerbound.gap import percent_diff
from rmtp.lowerbound.methods import prove
from rmtp.model.control import FLOAT_NOISE, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan

_TINY_DAY_METHODS = ("counting", "lp", "rounds", "shifts", "enumeration", "milp")
_SECONDS_FOR_AN_OPTIMUM = 20.0
_STEPS = {"rounds": 15, "shifts": 40}
Trial = tuple[Day, float, dict[str, float]]
"""A day, the cost of its best plan, and the bound of each method that gave one."""
Count = Annotated[int, typer.Option(min=0, help="Tiny days of this kind.")]


def soundness(
    awkward: Count = 100,
    hairline: Count = 2000,
    dairy: Count = 1000,
    untimed: Count = 200,
    first_seed: int = 0,
    known_seconds: Annotated[float, typer.Option(min=0, help="For a method on a larger day.")] = 2,
    outside: Annotated[Path | None, typer.Option(help="The folder of published days.")] = None,
) -> None:
    """Each bounding method alone, against exact optima and against the best plans known."""
    seeds = range(first_seed, 10**9)
    groups = {
        "awkward": _tiny(map(awkward_day, seeds), awkward),
        "hairline": _tiny(itertools.chain.from_iterable(map(hairline_days, seeds)), hairline),
        "dairy rules": _tiny((awkward_dairy_day(k, 2 + (k % 4 == 0)) for k in seeds), dairy),
        "untimed": _tiny(map(untimed_day, seeds), untimed),
    }
    if known_seconds:
        known = [*_shipped(), *(_published(outside) if outside else ())]
        groups["best known"] = _larger(known, known_seconds)
    rows = [row for title, trials in groups.items() for row in _tally(title, trials)]
    print(markdown_table(["Days", "Method", "Bounds", "False", "Median %diff"], rows))
    if any(row[3] for row in rows):
        raise typer.Exit(1)


def exact_optimum(day: Day, seconds: float) -> float:
    """By the MILP. Infinity if there is no plan, and NaN if that is not proved in time."""
    cost, bounds = _run_alone(day, ["milp"], seconds)
    return cost if _is_proved(cost, bounds) else math.nan


def untimed_day(seed: int) -> Day:
    """Small farms and no limit on time, so that pricing packs the compartments or is untimed."""
    day = awkward_day(seed, max_farms=4)
    farms = [{"id": farm.id, "supply": farm.supply / 2} for farm in day.farms]
    return day.replace(farms=farms, windows=None, max_round_minutes=None)


def _is_proved(cost: float, bounds: dict[str, float]) -> bool:
    return bounds.get("milp", -1) >= cost * (1 - 2e-4)


def _run_alone(day: Day, methods: Iterable[str], seconds: float) -> tuple[float, dict[str, float]]:
    """The cheapest valid plan that any method finds, and each one's bound.

    No method is given a plan, so none has a reason to stop short of a false value.
    """
    plans: list[Plan] = []
    bounds = {}
    for method in methods:
        try:
            if bound := prove(day, method, Control(on_plan=plans.append).within(seconds)):
                bounds[method] = bound.value
        except InputError:
            continue
        except SoundnessError:  # Its own plan contradicts it.
            bounds[method] = math.inf
    costs = (check_plan(day, plan).cost for plan in plans)
    return min((cost for cost in costs if cost is not None), default=math.inf), bounds


def _tiny(days: Iterable[Day], count: int) -> Iterator[Trial]:
    def proved() -> Iterator[Trial]:
        for day in days:
            to_the_end = [method for method in _TINY_DAY_METHODS if method not in _STEPS]
            cost, bounds = _run_alone(day, to_the_end, _SECONDS_FOR_AN_OPTIMUM)
            if not _is_proved(cost, bounds):
                typer.echo(f"{day.name}: left out, as the MILP has no proof", err=True)
                continue
            for method, steps in _STEPS.items():
                rising = rising_bounds(day, Control(), with_shifts=method == "shifts")
                if values := [bound.value for bound in itertools.islice(rising, steps)]:
                    bounds[method] = max(values)
            yield day, cost, bounds

    return itertools.islice(proved(), count)


def _larger(known: Iterable[tuple[Day, float]], seconds: float) -> Iterator[Trial]:
    """The MILP is too large to build for most of these."""
    for day, cost in known:
        _, bounds = _run_alone(day, ("counting", "rounds", "shifts", "enumeration"), seconds)
        yield day, cost, bounds


def _shipped() -> Iterator[tuple[Day, float]]:
    for name in day_names():
        if not name.startswith("tiny") and (plan := best_plan(name)):
            day = shipped_day(name)
            yield day, check_plan(day, plan).costs.total


def _published(outside: Path) -> Iterator[tuple[Day, float]]:
    from benchmarks.published import PUBLISHED
    from benchmarks.search_tables import SDVRP_BEST_KNOWN
    from rmtp import read_day

    for name, cost in SDVRP_BEST_KNOWN.items():
        yield read_day(outside / "sdvrp" / name), cost
    for name, (rounding, optimum) in PUBLISHED.items():
        yield read_day(outside / name, rounding=rounding, max_visits=1), optimum + 0.005


def _tally(title: str, trials: Iterable[Trial]) -> Iterator[tuple[str, str, int, int, str]]:
    found: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for day, cost, bounds in trials:
        for method, bound in bounds.items():
            found[method].append((cost, bound))
            if _is_false(cost, bound):
                typer.echo(f"{day.name}: {method} gives {bound} > {cost}", err=True)
    for method in filter(found.__contains__, _TINY_DAY_METHODS):
        pairs = found[method]
        gaps = [percent_diff(*pair) for pair in pairs if pair[0] < math.inf]
        usual = f"{median(gaps):.2f}" if gaps else "-"
        yield title, method, len(pairs), sum(_is_false(*pair) for pair in pairs), usual


def _is_false(cost: float, bound: float) -> bool:
    return bound > cost + FLOAT_NOISE * max(cost, 1.0)
