"""Tables 7, 8 and 9 as people read them, and as Markdown and LaTeX."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from rmtp.results.text import money, printable
from rmtp.study import summaries
from rmtp.study.result import Study, equal_time_cells

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {sign: f"\\{sign}" for sign in "&%$#_{}"}
# After a line's closing \\, these would be read as its arguments.
_LATEX |= {sign: f"{{{sign}}}" for sign in "[]*"}


class Sheet(NamedTuple):
    title: str
    headers: list[str]
    rows: list[list[str]]
    notes: list[str]
    word_columns: int = 1
    """The others hold numbers."""

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", printable(text))

        def line(cells: list[str]) -> str:
            return f"| {' | '.join(map(escaped, cells))} |"

        numbers = len(self.headers) - self.word_columns
        rule = "|" + " --- |" * self.word_columns + " ---: |" * numbers
        table = "\n".join([line(self.headers), rule, *map(line, self.rows)])
        return "\n\n".join([escaped(self.title), table, *map(escaped, self.notes)]) + "\n"

    def latex(self) -> str:
        def escaped(text: str) -> str:
            return "".join(_LATEX.get(sign, sign) for sign in printable(text))

        def line(cells: list[str]) -> str:
            return " & ".join(map(escaped, cells)) + r" \\"

        lines = [
            r"\begin{table}",
            rf"\caption{{{escaped(self.title)}}}",
            rf"\begin{{tabular}}{{l{'r' * (len(self.headers) - 1)}}}",
            *(r"\hline", line(self.headers), r"\hline", *map(line, self.rows), r"\hline"),
            r"\end{tabular}",
            *(rf"\par {escaped(note)}" for note in self.notes),
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def table7(study: Study) -> Sheet:
    rows = []
    for day, cells in study.rows.groupby("instance", sort=False):
        bound = study.bounds.loc[day]
        value = "infeasible" if bound["status"] == "infeasible" else money(bound["lower_bound"])
        gaps = map(_number, cells["percent_diff"], cells["status"])
        rows.append([day, str(bound["farms"]), value, *gaps])
    rows.append(["mean", "", "", *map(_number, study.means)])
    notes = list(_marks(study.rows, study.rows["instance"]))
    if (study.bounds["status"] == "infeasible").any():
        notes.append("The means leave out each day that is proved to have no plan.")
    title = "Table 7. %diff of the best run from the lower bound, by Equation (41)."
    return Sheet(title, ["day", "farms", "lower bound", *study.means.index], rows, notes)


def table8(study: Study) -> Sheet:
    methods = list(study.means.index)
    texts = {}
    for first, second, days, p, p_holm in study.table8.itertuples(index=False):
        fewer = "" if days == len(study.bounds) else f", n={days}"
        texts[first, second] = f"{p:.4f} ({p_holm:.4f}){fewer}" if days else "n/a"
    rows = [[a, *(texts.get((a, b), "") for b in methods[1:])] for a in methods[:-1]]
    notes = [
        summaries.WILCOXON,
        f"Pairs tested: {study.table8['p'].count()}. Days: {len(study.bounds)}; "
        "n marks a pair for which fewer days have both costs.",
    ]
    title = "Table 8. p-values, with Holm's correction in brackets."
    return Sheet(title, ["", *methods[1:]], rows, notes)


def table9(study: Study) -> Sheet:
    cells, gaps = equal_time_cells(study), study.table9.drop(columns="z_min")
    rows = [
        [
            f"{seconds:g}",
            _number(study.table9.loc[seconds, "z_min"]),
            *map(_number, gaps.loc[seconds], timed["status"]),
        ]
        for seconds, timed in cells.groupby("time_limit", sort=False)
    ]
    rows.append(["mean", "", *map(_number, summaries.means(gaps))])
    day = study.runs.loc[study.runs["equal_time"], "instance"].iloc[0]
    title = f"Table 9. %diff from the least cost in equal time on {day}, by Equation (42)."
    notes = list(_marks(cells, cells["time_limit"].map("{:g} s".format)))
    return Sheet(title, ["seconds", "least cost", *gaps.columns], rows, notes)


def _number(value: float, mark: str = "n/a") -> str:
    return mark if pd.isna(value) else money(value)


def _marks(cells: pd.DataFrame, places: pd.Series) -> Iterator[str]:
    for place, cell in zip(places, cells.itertuples(), strict=True):
        if cell.status != "valid":
            yield f"For {place}, {cell.method}: {cell.status}; {cell.reason}"
        elif cell.valid_runs < cell.runs:
            yield f"For {place}, {cell.method}: {cell.valid_runs} of {cell.runs} runs found a plan."
    if (cells["status"] != "valid").any():
        yield "A mean is n/a where it would have to leave out a marked cell."
