"""What `compare` returns."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from rmtp.heuristics.de import Improvement
from rmtp.lowerbound.gap import percent_diff
from rmtp.model.plan import Plan
from rmtp.study import summaries

_RUN_COLUMNS = {
    "instance": str,
    "method": str,
    "seed": "Int64",
    "cost": float,
    "seconds": float,
    "status": str,
    "reason": str,
    "generations": "Int64",
    "evaluations": "Int64",
    "time_limit": float,
    "equal_time": bool,
    "source": object,
    "plan": object,
    "version": str,
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """A study's results, as pandas tables. A marked cell is NaN, and `rows` gives its reason."""

    rows: pd.DataFrame
    """For each day and method: the best cost of its runs, the bound, and Equation (41)."""
    runs: pd.DataFrame = field(repr=False)
    """Every run."""
    bounds: pd.DataFrame = field(repr=False)
    """Each day's bound, by the day's name."""
    history: pd.DataFrame = field(repr=False)
    """Figure 9: how each DE variant's best run on the largest day improved, and where it ended."""
    plans: Mapping[tuple[str, str], Plan] = field(repr=False)
    """The best plan, by (day, method)."""

    @cached_property
    def table7(self) -> pd.DataFrame:
        """A row for each day: its farms, its bound, and each method's %diff."""
        gaps = wide(self.rows, "instance", "percent_diff")
        return self.bounds[["farms", "lower_bound"]].join(gaps)

    @cached_property
    def means(self) -> pd.Series:
        """Each method's mean %diff, over the days that are not proved to have no plan."""
        return summaries.means(solvable_gaps(self))

    @cached_property
    def table8(self) -> pd.DataFrame:
        """A Wilcoxon signed-rank test for each pair of methods, and its Holm-corrected value."""
        return summaries.pairwise_tests(wide(self.rows, "instance", "cost"))

    @cached_property
    def table9(self) -> pd.DataFrame:
        """A row for each equal time in seconds: the least cost, and Equation (42)."""
        costs = wide(equal_time_cells(self), "time_limit", "cost").rename_axis("seconds")
        return costs.min(axis=1).to_frame("z_min").join(summaries.above_minimum(costs))

    def to_dict(self) -> dict[str, Any]:
        """What `rmtp compare --json` prints."""
        return {
            "rows": _records(self.rows),
            "means": _records(self.means.to_frame().T)[0],
            "bounds": _records(self.bounds.reset_index()),
            "table8": _records(self.table8),
            "table9": _records(self.table9.reset_index()),
        }


def assemble(
    runs: Sequence[dict[str, Any]],
    bounds: Sequence[dict[str, Any]],
    plans: Mapping[tuple[str, str], Plan],
    histories: Mapping[str, Sequence[Improvement]],
) -> Study:
    run_table = pd.DataFrame(runs, columns=list(_RUN_COLUMNS)).astype(_RUN_COLUMNS)
    bound_table = pd.DataFrame(bounds).set_index("instance")
    bound_table = bound_table.astype({"lower_bound": float, "certified_bound": float})
    rows = _cells(run_table[~run_table["equal_time"]], ["instance", "method"])
    rows.insert(3, "lower_bound", rows["instance"].map(bound_table["lower_bound"]))
    rows.insert(4, "percent_diff", list(map(percent_diff, rows["cost"], rows["lower_bound"])))
    history = pd.DataFrame(
        [(method, *point) for method, points in histories.items() for point in points],
        columns=["method", *Improvement._fields],
    )
    return Study(rows=rows, runs=run_table, bounds=bound_table, history=history, plans=plans)


def equal_time_cells(study: Study) -> pd.DataFrame:
    return _cells(study.runs[study.runs["equal_time"]], ["time_limit", "method"])


def solvable_gaps(study: Study) -> pd.DataFrame:
    return wide(study.rows, "instance", "percent_diff")[study.bounds["status"] != "infeasible"]


def wide(cells: pd.DataFrame, index: str, values: str) -> pd.DataFrame:
    """A column for each method, with rows and columns in the order of the study."""
    table = cells.pivot(index=index, columns="method", values=values)
    table = table.reindex(index=cells[index].unique(), columns=cells["method"].unique())
    return table.rename_axis(index=index, columns=None)


def _cells(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    cells = [(*keys, *_best_of(group)) for keys, group in runs.groupby(by, sort=False)]
    columns = [*by, "cost", "status", "reason", "runs", "valid_runs"]
    return pd.DataFrame(cells, columns=columns).astype({"cost": float})


def _best_of(runs: pd.DataFrame) -> tuple[float | None, str, str, int, int]:
    """A run that finds no plan merely loses. One that fails marks the cell, whatever the others."""
    counts = len(runs), int((runs["status"] == "valid").sum())
    failures = runs[~runs["status"].isin(["valid", "no plan"])]
    if failures.empty and counts[1]:
        return runs["cost"].min(), "valid", "", *counts
    first = (runs if failures.empty else failures).iloc[0]
    which = first["source"] if pd.isna(first["seed"]) else f"seed {first['seed']}"
    reason = first["reason"] if pd.isna(which) else f"{which}: {first['reason']}"
    return None, first["status"], reason, *counts


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Plain values, with None for NaN."""
    text = json.dumps(table.to_dict("records"))
    return json.loads(text, parse_constant=lambda _: None)
