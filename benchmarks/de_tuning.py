"""Choose DE's open readings by a full factorial experiment, on days that no finding is taken on."""

from dataclasses import replace
from itertools import product
from statistics import fmean

from benchmarks import markdown_table
from benchmarks.de_runs import RunFolder, Runner
from rmtp.cli.common import say
from rmtp.data.generator import generate_day
from rmtp.heuristics.de import CONTROL, DEOptions
from rmtp.heuristics.de.options import COOLINGS, DECODERS, TRUCK_ORDERS

_SIZES = range(20, 50, 5)
_SEED_OF_DAYS = 101
_RUNS_BY_POPULATION = {4: 2, 5: 2, 10: 2, 50: 1}
_FINALISTS, _RUNS_OF_FINALISTS = 3, 8


def de_tuning(folder: RunFolder) -> None:
    """Run DE-7 under every reading: decoder, NP, how the truck order is held, and cooling."""
    import pandas as pd

    from rmtp.study.summaries import mean_with_interval

    days = [generate_day("matrix", farms, seed=_SEED_OF_DAYS) for farms in _SIZES]
    runner = Runner(folder)

    def mean_costs(method: str, options: DEOptions, runs: int = 0) -> "pd.Series":
        runs = runs or _RUNS_BY_POPULATION[options.population]
        outcomes = (runner.runs(day, method, options, runs) for day in days)
        return pd.Series([fmean(run.cost for run in of_day) for of_day in outcomes])

    bases = [
        DEOptions(decoder=decoder, population=size, truck_order="vector")  # type: ignore[arg-type]
        for decoder, size in product(DECODERS, _RUNS_BY_POPULATION)
    ]
    columns = list(product(COOLINGS, TRUCK_ORDERS))
    rows = {
        base: [replace(base, cooling=c, truck_order=order) for c, order in columns]  # type: ignore[arg-type]
        for base in bases
    }
    costs = {reading: mean_costs("de-7", reading) for row in rows.values() for reading in row}
    least = pd.concat(costs.values(), axis=1).min(axis=1)

    def excess(cost: "pd.Series") -> "pd.Series":
        return 100 * (cost / least - 1)

    table = []
    for base, row in rows.items():
        cells = [*(costs[reading] for reading in row), mean_costs(CONTROL, base)]
        table.append([base.decoder, base.population, *(f"{excess(c).mean():.1f}" for c in cells)])
    headers = ["decoder", "NP", *map(", ".join, columns), CONTROL]
    say(markdown_table(headers, table) + "\n")

    finalists = sorted(costs, key=lambda reading: excess(costs[reading]).mean())[:_FINALISTS]
    again = {r: excess(mean_costs("de-7", r, _RUNS_OF_FINALISTS)) for r in finalists}
    winner = min(again.values(), key=pd.Series.mean)
    table = [
        [
            f"{r.decoder}, NP {r.population}, {r.cooling}, {r.truck_order}",
            f"{cells.mean():.1f}",
            mean_with_interval(cells - winner),
            f"{excess(mean_costs(CONTROL, r)).mean():.1f}",
        ]
        for r, cells in again.items()
    ]
    say(markdown_table(["reading", "de-7", "behind the best", CONTROL], table))
