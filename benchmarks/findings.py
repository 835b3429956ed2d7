"""The figures of docs/findings.md: the paper's claims under several readings of its method.

It proves no bound. Those in `findings_bounds.csv` were recorded from `rmtp compare --preset paper`.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from benchmarks import markdown_table
from benchmarks.de_runs import Outcome, RunFolder, Runner
from rmtp.cli.common import say
from rmtp.data.days import shipped_day
from rmtp.heuristics.de import CONTROL, DE_METHODS, DEOptions
from rmtp.lowerbound.gap import percent_diff
from rmtp.model.timeline import derive_timeline
from rmtp.study.de_defaults import FIRST_DEFAULTS

if TYPE_CHECKING:
    import pandas as pd

_SHORT, _LONG = 200, 2000
"""The generations that stand for little time and for much."""


class Reading(NamedTuple):
    options: DEOptions
    equal_evaluations: bool = False
    runs: int = 5


_READINGS = {
    "default": Reading(DEOptions()),
    "equal evaluations": Reading(DEOptions(), equal_evaluations=True),
    "run": Reading(DEOptions(truck_order="run")),
    "in-turn": Reading(DEOptions(decoder="in-turn")),
    "in-turn, linear": Reading(DEOptions(decoder="in-turn", cooling="linear")),
    # Each of its runs decodes ten times as many vectors.
    "NP 50": Reading(FIRST_DEFAULTS, runs=2),
}


class Experiment:
    def __init__(self, folder: str) -> None:
        import pandas as pd

        recorded = pd.read_csv(Path(__file__).with_name("findings_bounds.csv"), index_col="day")
        self.bounds = recorded["lower_bound"]
        self._runner = Runner(folder)

    def best(self, name: str, method: str, reading: Reading) -> Outcome:
        options, equal, runs = reading
        outcomes = self._runner.runs(shipped_day(name), method, options, runs, equal=equal)
        return min(outcomes, key=lambda outcome: outcome.cost)

    def gaps(self, reading: Reading) -> "pd.DataFrame":
        """%diff of the best run, by day and method."""
        import pandas as pd

        rows = [
            [percent_diff(self.best(name, m, reading).cost, bound) for m in DE_METHODS]
            for name, bound in self.bounds.items()
        ]
        return pd.DataFrame(rows, index=self.bounds.index, columns=list(DE_METHODS))


def findings(folder: RunFolder) -> None:
    """Test the paper's claims on the matrix days of 20 to 45 farms, against recorded bounds."""
    experiment = Experiment(folder)
    gaps = {name: experiment.gaps(reading) for name, reading in _READINGS.items()}
    means = [[name, *_numbers(table.mean())] for name, table in gaps.items()]
    _show("Mean %diff", ["reading", *DE_METHODS], means)
    _show_claims(gaps)
    _show_gain_with_time(experiment)
    _show_what_is_left(experiment)
    by_day = [
        [name, f"{experiment.bounds[name]:,.2f}", *_numbers(row)]
        for name, row in gaps["default"].iterrows()
    ]
    _show("Day by day", ["day", "lower bound", *DE_METHODS], by_day)


def _show_claims(gaps: dict[str, "pd.DataFrame"]) -> None:
    import pandas as pd

    from rmtp.study import claims

    by_claim: dict[str, list[list[str]]] = {}
    for name, table in gaps.items():
        for claim, paper, here, lead, verdict in claims.findings(table, pd.DataFrame()):
            rows = by_claim.setdefault(claim, [["the paper", paper, "", "", ""]])
            rows.append([name, here, f"{table[CONTROL].mean():.2f}", lead, verdict])
    for claim, rows in by_claim.items():
        _show(claim, ["reading", "mean %diff", CONTROL, "lead", "verdict"], rows)


def _show_gain_with_time(experiment: Experiment) -> None:
    from rmtp.study import summaries

    rows = []
    for name in ("default", "in-turn"):
        leads = []
        for generations in (_SHORT, _LONG):
            options = replace(_READINGS[name].options, generations=generations)
            gaps = experiment.gaps(Reading(options, equal_evaluations=True, runs=1))
            groups = summaries.by_group(gaps, summaries.BY_SELECTION)
            leads.append(groups["original"] - groups["disturb"])
            means = _numbers([*groups.mean(), gaps["de-7"].mean(), gaps[CONTROL].mean()])
            rows.append([name, str(generations), *means, summaries.mean_with_interval(leads[-1])])
        gain = summaries.mean_with_interval(leads[1] - leads[0])
        p = summaries.exact_wilcoxon_p(*leads)
        rows.append([name, "the gain", "", "", "", "", f"{gain}, p = {p:.4f}"])
    headers = ["reading", "generations", "original", "disturb", "de-7", CONTROL, "lead"]
    _show("The modified DE gains with time", headers, rows)


def _show_what_is_left(experiment: Experiment) -> None:
    """Split %diff into each cost part's excess over the best plan known, and that plan's gap."""
    import pandas as pd

    from rmtp.data.best_plans import best_plan

    columns = {}
    for method in ("de-7", CONTROL):
        shares = []
        for name, bound in experiment.bounds.items():
            found = experiment.best(name, method, _READINGS["default"])
            ours, known = (
                pd.Series(derive_timeline(shipped_day(name), plan).costs.to_dict())
                for plan in (found.plan, best_plan(name))
                if plan is not None
            )
            excess = ours - known
            excess["the best plan known, above the bound"] = known.sum() - bound
            shares.append(100 * excess / found.cost)
        columns[method] = pd.DataFrame(shares).mean()
    rows = [[part, *_numbers(row)] for part, row in pd.DataFrame(columns).iterrows()]
    _show("Where the rest lies", ["part", *columns], rows)


def _numbers(values: "pd.Series | list[float]") -> list[str]:
    return [f"{value:z.2f}" for value in values]


def _show(title: str, headers: list[str], rows: list[list[str]]) -> None:
    say(f"### {title}\n\n{markdown_table(headers, rows)}\n")
