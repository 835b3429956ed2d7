"""The paper's statistics, as functions of a table with a row for each day, a column each method."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from rmtp.heuristics.de.options import VARIANTS, Move

WILCOXON = (
    "Two-sided Wilcoxon signed-rank test on each day's best cost (scipy.stats.wilcoxon: normal "
    "approximation, no continuity correction, zero differences dropped)."
)

BY_SELECTION = {
    "original": [name for name, variant in VARIANTS.items() if not variant.disturb],
    "disturb": [name for name, variant in VARIANTS.items() if variant.disturb],
}
"""The groups of Figure 7."""

BY_MOVE = {
    move.name.lower(): [name for name, variant in VARIANTS.items() if variant.move == move]
    for move in Move
}
"""The groups of Figure 8."""


def means(table: pd.DataFrame) -> pd.Series:
    """A column with a marked cell has no mean: leaving out its worst days would flatter it."""
    return table.mean(skipna=False)


def by_group(table: pd.DataFrame, groups: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Each row's mean over each group's members, for the groups that have any in the table."""
    present = {group: table.columns.intersection(members) for group, members in groups.items()}
    return pd.DataFrame(
        {g: table[names].mean(axis=1, skipna=False) for g, names in present.items() if len(names)}
    )


def above_minimum(costs: pd.DataFrame) -> pd.DataFrame:
    """Equation (42). Unlike Equation (41), it divides by the least cost of the row."""
    least = costs.min(axis=1)
    excess = costs.sub(least, axis=0)
    return (excess.div(least, axis=0) * 100).mask(excess == 0, 0.0)


def wilcoxon_p(first: pd.Series, second: pd.Series) -> float:
    """By the normal approximation, over the rows that have both values; NaN if there is none."""
    from scipy.stats import wilcoxon

    differences = _differences(first, second)
    if not differences.any():
        return 1.0 if len(differences) else np.nan
    nonzero = differences[differences != 0]
    return float(wilcoxon(nonzero, correction=False, method="asymptotic").pvalue)


def exact_wilcoxon_p(first: pd.Series, second: pd.Series) -> float:
    """Two-sided, over every choice of signs. Zeros are dropped, and ties share their mean rank.

    SciPy turns to the normal approximation above 50 rows, or above 13 if there is a tie.
    """
    differences = _differences(first, second)
    differences = differences[differences != 0]
    ranks = (2 * differences.abs().rank()).astype(int)  # Doubled, since a mean rank may end in .5.
    lesser_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    chance_of_sum = np.zeros(lesser_sum + 1)
    chance_of_sum[0] = 1.0
    for rank in ranks:
        chance_of_sum[rank:] = chance_of_sum[rank:] + chance_of_sum[:-rank]
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))


def mean_with_interval(differences: pd.Series) -> str:
    """The mean, and Student's 95% interval for it if there are two rows or more."""
    from scipy.stats import t

    mean = differences.mean()
    if len(differences) < 2:
        return f"{mean:z.2f}"
    margin = t.ppf(0.975, len(differences) - 1) * differences.sem()
    return f"{mean:z.2f} ({mean - margin:z.2f} to {mean + margin:z.2f})"


def _differences(first: pd.Series, second: pd.Series) -> pd.Series:
    # Two plans of one cost can differ in the last bits, which must not count as a win.
    return (first - second).dropna().round(6)


def holm(p_values: pd.Series) -> pd.Series:
    """Holm's step-down correction for testing many pairs at once."""
    ascending = p_values.dropna().sort_values()
    scaled = ascending * np.arange(len(ascending), 0, -1)
    return scaled.cummax().clip(upper=1).reindex(p_values.index)


def pairwise_tests(costs: pd.DataFrame) -> pd.DataFrame:
    """Table 8. `days` counts the days on which both methods have a cost."""
    rows = [
        (a, b, len(costs[[a, b]].dropna()), wilcoxon_p(costs[a], costs[b]))
        for a, b in combinations(costs.columns, 2)
    ]
    table = pd.DataFrame(rows, columns=["first", "second", "days", "p"]).astype({"p": float})
    return table.assign(p_holm=holm(table["p"]))
