"""The paper's four claims, each beside what a study of all eight variants found."""

from typing import NamedTuple

import pandas as pd

from rmtp.heuristics.de import CONTROL, VARIANTS
from rmtp.study.result import Study, equal_time_cells, solvable_gaps, wide
from rmtp.study.sheets import Sheet
from rmtp.study.summaries import (
    BY_MOVE,
    BY_SELECTION,
    above_minimum,
    by_group,
    exact_wilcoxon_p,
    mean_with_interval,
)

_LEVEL = 0.05
_MOVES = ["transition", "exchange", "insertion"]


class Finding(NamedTuple):
    claim: str
    paper: str
    here: str
    lead: str
    """By how many points the side that the claim favours is ahead."""
    verdict: str


def findings(gaps: pd.DataFrame, timed_costs: pd.DataFrame) -> list[Finding]:
    """From %diff by day and variant, and costs by equal time and variant. Either may have holes."""
    found = []
    if _is_complete(gaps):
        selection, moves = by_group(gaps, BY_SELECTION), by_group(gaps, BY_MOVE)
        runner_up = moves[["transition", "insertion"]].mean().idxmin()
        found += [
            Finding(
                "Disturb selection beats the original",
                "original 7.00, disturb 3.04",
                _means(selection),
                *_tested(selection["disturb"], selection["original"]),
            ),
            Finding(
                "Second-order trial vectors help",
                "without 5.98, with 4.70",
                _means(
                    pd.DataFrame({"without": moves["none"], "with": moves[_MOVES].mean(axis=1)})
                ),
                *_tested(moves[_MOVES].mean(axis=1), moves["none"]),
            ),
            Finding(
                "Exchange is the best move",
                "transition 4.93, exchange 4.44, insertion 4.72",
                _means(moves[_MOVES]),
                *_tested(moves["exchange"], moves[runner_up]),
            ),
        ]
    if _is_complete(timed_costs) and len(timed_costs) > 1:
        found.append(_gain_with_time(timed_costs[list(VARIANTS)]))
    if _is_complete(gaps) and CONTROL in gaps and gaps[CONTROL].notna().all():
        pair = gaps[["de-7", CONTROL]]
        tested = _tested(pair["de-7"], pair[CONTROL])
        found.append(Finding("DE-7 beats random vectors", "not tried", _means(pair), *tested))
    return found


def claims_sheet(study: Study) -> Sheet:
    timed_costs = wide(equal_time_cells(study), "time_limit", "cost")
    notes = [
        "Groups are compared by mean %diff by Equation (41). A lead is in points, with Student's "
        "95% interval over the days; p is from an exact Wilcoxon test over the days, two-sided "
        "and uncorrected. Exchange is set against the better other move.",
        "The lead in equal time is the mean %diff by Equation (42) of DE-1 to DE-4 less that of "
        "DE-5 to DE-8. It rests on one day, and has no test.",
    ]
    rows = [list(finding) for finding in findings(solvable_gaps(study), timed_costs)]
    return Sheet("The paper's claims.", list(Finding._fields), rows, notes, len(Finding._fields))


def _is_complete(table: pd.DataFrame) -> bool:
    return len(table) > 0 and table.reindex(columns=list(VARIANTS)).notna().all(axis=None)


def _means(table: pd.DataFrame) -> str:
    return ", ".join(f"{group} {mean:z.2f}" for group, mean in table.mean().items())


def _tested(claimed_better: pd.Series, other: pd.Series) -> tuple[str, str]:
    return mean_with_interval(other - claimed_better), _verdict(claimed_better, other)


def _verdict(claimed_better: pd.Series, other: pd.Series) -> str:
    # The approximation would call five wins in five days significant.
    p = exact_wilcoxon_p(claimed_better, other)
    if p >= _LEVEL:
        return f"no difference shown (p = {p:.3f})"
    return f"{'holds' if claimed_better.mean() < other.mean() else 'reversed'} (p = {p:.4f})"


def _gain_with_time(costs: pd.DataFrame) -> Finding:
    groups = by_group(above_minimum(costs), BY_SELECTION)
    lead = groups["original"] - groups["disturb"]
    shortest, longest = lead.index.min(), lead.index.max()
    return Finding(
        "The modified DE gains with time",
        "lead 2.51 at 5 min, 9.79 at 60 min",
        f"lead {lead[shortest]:z.2f} at {shortest:g} s, {lead[longest]:z.2f} at {longest:g} s",
        f"{lead[longest] - lead[shortest]:z.2f}",
        "same direction" if lead[longest] > max(0, lead[shortest]) else "not seen",
    )
