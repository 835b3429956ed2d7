"""The tables of the search benchmark, one function each."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks import markdown_table, peak_megabytes
from benchmarks.published import PUBLISHED
from benchmarks.search_pyvrp import run_pyvrp
from benchmarks.search_runs import Run, Runs
from rmtp.data.best_plans import best_plan
from rmtp.data.days import day_names, shipped_day
from rmtp.data.references import reference_costs, tiny_dairy_optima, tiny_optima
from rmtp.files import read_day
from rmtp.heuristics.de import VARIANTS
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.validator import check_plan

_ITALY_REFERENCE = 555.20
SDVRP_BEST_KNOWN = {
    "SD1.txt": 22828,
    "SD2.txt": 70828,
    "SD3.txt": 43060,
    "SD4.txt": 63108,
    "eil22.sd": 375,
    "eil23.sd": 569,
    "eil30.sd": 503,
    "eil33.sd": 835,
    "S51D2.sd": 703,
    "S51D4.sd": 1551,
    "eilB76.sd": 1002,
    "S76D4.sd": 2068,
    "S101D5.sd": 2758,
    "p11_3070.cri": 6556,
    "p05_1090.cri": 5442,
    "SD17.txt": 2649273,
}
"""From the 12th DIMACS Implementation Challenge."""
_COLUMNS = ("Best", "Mean", "Mean, % over", "Worst, % over")


def _money(cost: float) -> str:
    return "no plan" if cost == math.inf else f"{cost:,.2f}"


def _over(cost: float, known: float) -> float:
    return 100 * (cost / known - 1)


def _percent(share: float) -> str:
    return "" if share == math.inf else f"{share:+z.2f}"


def _cells(runs: Sequence[Run], known: float | None) -> list[str]:
    """The known cost, then `_COLUMNS`."""
    costs = [run.cost for run in runs]
    over = [_over(cost, known) if known else math.inf for cost in (fmean(costs), max(costs))]
    return [*map(_money, (known or math.inf, min(costs), fmean(costs))), *map(_percent, over)]


def _table(title: str, runs: Runs, seconds: float, headers: Sequence[str], rows: Iterable) -> str:
    length = f"{runs.iterations:,} moves" if runs.iterations else f"{seconds:g} s"
    method = f"{length} a run; seeds: {runs.seeds}; threads: {runs.workers}."
    return f"{title}. {method}\n\n{markdown_table(headers, rows)}"


def _days(runs: Runs, fewest: int, most: float) -> Iterator[Day]:
    days = (shipped_day(name) for name in reference_costs() if runs.only in name)
    return (day for day in days if fewest <= len(day.farms) <= most)


def _outside(runs: Runs, name: str) -> Path:
    if runs.outside is None:
        raise InputError("these days do not ship with rmtp: give their folder with --outside")
    return runs.outside / name


def tiny(runs: Runs) -> str:
    seconds = runs.seconds or 2
    rows = [
        [name, *_cells(runs.search(shipped_day(name), seconds), optimum)]
        for name, optimum in (tiny_optima() | tiny_dairy_optima()).items()
        if runs.only in name
    ]
    return _table("Tiny days", runs, seconds, ["Day", "Optimum", *_COLUMNS], rows)


def small(runs: Runs) -> str:
    seconds, rows, gaps = runs.seconds or 10, [], []
    for day in _days(runs, 0, 45):
        reference, results = reference_costs()[day.name], runs.search(day, seconds)
        rows.append([day.name, *_cells(results, reference)])
        gaps += [_over(run.cost, reference) for run in results]
    if gaps:
        rows.append(["All", "", "", "", _percent(fmean(gaps)), _percent(max(gaps))])
    return _table("Days of up to 45 farms", runs, seconds, ["Day", "Reference", *_COLUMNS], rows)


def _large(runs: Runs, farms: int, seconds: float) -> str:
    rows = []
    for day in _days(runs, farms, farms):
        results = runs.search(day, seconds)
        first = max(run.first_plan_seconds for run in results)
        speed = fmean(run.moves_per_second for run in results)
        cells = _cells(results, reference_costs()[day.name])
        rows.append([day.name, *cells, f"{first:.1f}", f"{speed:,.0f}", peak_megabytes()])
    headers = ["Day", "Reference", *_COLUMNS, "First plan, s", "Moves a second", "Peak MB"]
    return _table(f"{farms} farms", runs, seconds, headers, rows)


def italy(runs: Runs) -> str:
    seconds = runs.seconds or 10
    day = read_day(_outside(runs, "italy/italy-january.json"))
    row = [day.name, *_cells(runs.search(day, seconds, is_ours=False), _ITALY_REFERENCE)]
    return _table("A real dairy", runs, seconds, ["Day", "Reference", *_COLUMNS], [row])


def _beside_pyvrp(title: str, runs: Runs, seconds: float, days: Iterable[tuple[Day, float]]) -> str:
    seconds, rows, gaps = runs.seconds or seconds, [], []
    for day, known in days:
        rival = []
        if runs.pyvrp:
            cost = fmean(run_pyvrp(day, seconds, seed) for seed in range(runs.seeds))
            rival = [_money(cost), _percent(_over(cost, known))]
        results = runs.search(day, seconds, is_ours=False)
        rows.append([day.name, *_cells(results, known), *rival])
        gaps += [_over(run.cost, known) for run in results]
    if gaps:
        rows.append(
            ["All", "", "", "", *map(_percent, (fmean(gaps), max(gaps))), *[""] * len(rival)]
        )
    headers = ["Day", "Best known", *_COLUMNS, *["PyVRP, mean", "PyVRP, % over"] * runs.pyvrp]
    return _table(title, runs, seconds, headers, rows)


def sdvrp(runs: Runs) -> str:
    days = (
        (read_day(_outside(runs, f"sdvrp/{name}")), known)
        for name, known in SDVRP_BEST_KNOWN.items()
        if runs.only in name
    )
    return _beside_pyvrp("Split-delivery VRP", runs, 20, days)


def _one_visit(runs: Runs, folder: str, seconds: float) -> str:
    days = (
        (read_day(_outside(runs, name), rounding=rounding, max_visits=1), known)
        for name, (rounding, known) in PUBLISHED.items()
        if name.startswith(folder) and runs.only in name
    )
    return _beside_pyvrp(f"{folder.capitalize()} days, one visit", runs, seconds, days)


def dairy(runs: Runs) -> str:
    seconds, rows = runs.seconds or 10, []
    for name in day_names():
        if name.startswith("dairy") and runs.only in name:
            day, plan = shipped_day(name), best_plan(name)
            results = runs.search(day, seconds)
            first = max(run.first_plan_seconds for run in results)
            known = None if plan is None else check_plan(day, plan).cost
            rows.append([name, *_cells(results, known), f"{first:.1f}"])
    headers = ["Day", "Best known", *_COLUMNS, "First plan, s"]
    return _table("A dairy's own rules", runs, seconds, headers, rows)


def against_de(runs: Runs) -> str:
    runs = replace(runs, workers=1)  # As DE has.
    seconds, rows = runs.seconds or 2, []
    for day in _days(runs, 15, math.inf):
        theirs, variant = min((runs.de(day, variant, seconds), variant) for variant in VARIANTS)
        ours = max(run.cost for run in runs.search(day, seconds))
        gap = _percent(_over(ours, theirs)) if theirs < math.inf else ""
        rows.append([day.name, _money(theirs), variant, _money(ours), gap])
    headers = ["Day", "DE, best run", "Variant", "Search, worst run", "% over"]
    return _table("Against DE-1 to DE-8", runs, seconds, headers, rows)


TABLES: dict[str, Callable[[Runs], str]] = {
    "tiny": tiny,
    "small": small,
    "n100": lambda runs: _large(runs, 100, runs.seconds or 60),
    "n450": lambda runs: _large(runs, 450, runs.seconds or 120),
    "italy": italy,
    "sdvrp": sdvrp,
    "dairy": dairy,
    "solomon": lambda runs: _one_visit(runs, "solomon", 20),
    "site-dependent": lambda runs: _one_visit(runs, "site-dependent", 20),
    "mixed-fleet": lambda runs: _one_visit(runs, "mixed-fleet", 60),
    "de": against_de,
}
