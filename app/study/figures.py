"""Figures 7, 8 and 9. They are drawn without pyplot, so no window opens and no state is shared."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from rmtp.heuristics.de import VARIANTS
from rmtp.results.text import printable
from rmtp.study.summaries import by_group, means

_SIZE = (6.4, 4.0)


def group_bars(gaps: pd.DataFrame, groups: Mapping[str, Sequence[str]], title: str) -> Figure:
    """Figures 7 and 8: the mean %diff of each group of variants."""
    heights = means(by_group(gaps, groups))
    labels = [
        f"{group}\n{', '.join(name for name in groups[group] if name in gaps)}"
        for group in heights.index
    ]
    figure = Figure(figsize=_SIZE, layout="constrained")
    axes = figure.subplots()
    bars = axes.bar(labels, heights.fillna(0), width=0.6)
    axes.bar_label(bars, ["n/a" if pd.isna(height) else f"{height:.2f}" for height in heights])
    axes.set(title=title, ylabel="mean %diff from the lower bound")
    axes.margins(y=0.1)
    return figure


def convergence(history: pd.DataFrame, day: str, *, against: str) -> Figure:
    """Figure 9. A colour is a move, and a solid line is disturb selection."""
    figure = Figure(figsize=_SIZE, layout="constrained")
    axes = figure.subplots()
    for name, points in history.groupby("method"):
        style = "k:"
        if name in VARIANTS:
            move, disturb = VARIANTS[name]
            style = f"C{move:d}{'-' if disturb else '--'}"
        axes.step(points[against], points["cost"], style, where="post", label=name)
    axes.legend(ncols=2)
    axes.set_title(f"Figure 9. The best run of each variant on {printable(day)}", parse_math=False)
    axes.set(xlabel=against, ylabel="best cost so far")
    return figure
