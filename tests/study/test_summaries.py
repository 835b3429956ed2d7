"""The figures of Tables 7 and 9 are from Chokanat, Pitakaso and Sethanan (2019)."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from rmtp.heuristics.de import VARIANTS
from rmtp.study import summaries
from rmtp.study.claims import findings
from rmtp.study.figures import group_bars
from rmtp.study.sheets import Sheet

BOUNDS = [
    *(6012.7, 10239.4, 15161.1, 15830.5, 20566.1, 20539.7, 26407.1, 27737.1),
    *(32618.5, 32045.6, 38076.0, 37517.6, 43807.1, 40773.2, 65931.3, 65728.4),
]
TABLE_7 = pd.DataFrame(
    [
        [0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [11.84, 9.71, 9.30, 12.23, 4.25, 3.81, 6.16, 2.67],
        [12.59, 10.60, 11.87, 8.93, 4.07, 0.29, 0.48, 2.04],
        [9.71, 10.70, 6.90, 8.24, 6.88, 2.84, 0.71, 1.87],
        [10.80, 6.26, 5.69, 10.14, 3.34, 3.38, 2.67, 2.99],
        [12.50, 8.49, 10.45, 10.68, 4.87, 3.31, 6.26, 2.90],
        [10.85, 11.63, 10.04, 11.68, 3.86, 3.48, 3.59, 2.96],
        [6.02, 2.72, 4.92, 3.01, 1.78, 2.09, 1.40, 1.69],
        [8.29, 6.26, 4.88, 7.65, 3.67, 3.12, 3.25, 2.36],
        [12.71, 9.34, 5.38, 7.66, 2.81, 3.94, 1.75, 4.67],
        [8.29, 10.16, 5.91, 5.55, 5.47, 1.73, 5.30, 2.89],
        [8.90, 8.04, 8.86, 10.67, 4.62, 5.72, 4.12, 2.96],
        [6.72, 6.61, 5.07, 4.70, 3.59, 3.11, 2.77, 3.47],
        [0.99, 2.45, 2.38, 0.55, 9.54, 7.62, 2.00, 9.38],
        [4.50, 3.75, 3.38, 3.27, 1.49, 0.48, 0.94, 0.60],
        [5.20, 4.61, 4.45, 2.17, 1.33, 1.46, 1.10, 0.58],
    ],
    columns=list(VARIANTS),
)
TABLE_9_ENDS = pd.DataFrame(
    [
        [4.02, 3.38, 3.20, 0.80, 0.87, 0.46, 0.02, 0.00],
        [16.01, 15.29, 15.10, 12.42, 7.46, 6.60, 0.00, 5.62],
    ],
    index=[300, 3600],
    columns=list(VARIANTS),
)


def test_the_papers_table_7_gives_its_means():
    printed = [8.12, 6.96, 6.22, 6.70, 3.85, 2.90, 2.66, 2.75]
    assert summaries.means(TABLE_7).tolist() == pytest.approx(printed, abs=0.006)


@pytest.mark.parametrize(
    ("groups", "printed"),
    [(summaries.BY_SELECTION, [7.00, 3.04]), (summaries.BY_MOVE, [5.98, 4.93, 4.44, 4.72])],
)
def test_the_papers_table_7_gives_figures_7_and_8(groups, printed):
    bars = group_bars(TABLE_7, groups, "title").axes[0].patches
    assert [bar.get_height() for bar in bars] == pytest.approx(printed, abs=0.006)


def test_the_claims_quote_what_the_papers_tables_give():
    found = findings(TABLE_7, 100 + TABLE_9_ENDS)
    assert [finding.here for finding in found[:3]] == [finding.paper for finding in found[:3]]
    assert found[0].verdict.startswith("holds")
    leads = [float(word) for word in (found[3].here.split()[1], found[3].here.split()[5])]
    assert leads == pytest.approx([2.85 - 0.3375, 14.705 - 4.92], abs=0.006)
    assert found[3].verdict == "same direction"


def test_a_claim_can_fail():
    found = findings(20 - TABLE_7, 100 - TABLE_9_ENDS)
    assert found[0].verdict.startswith("reversed")
    assert found[3].verdict == "not seen"
    assert findings(TABLE_7 * 0, pd.DataFrame())[0].verdict == "no difference shown (p = 1.000)"


def test_five_wins_in_five_days_are_too_few():
    assert findings(TABLE_7[1:6], pd.DataFrame())[0].verdict.endswith(f"shown (p = {2 / 2**5:.3f})")


@pytest.mark.parametrize("seed", range(5))
def test_the_exact_test_counts_every_choice_of_signs_despite_ties_and_zeros(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, 17)
    nonzero = differences[differences != 0]
    ranks = rankdata(abs(nonzero))
    signs = np.array(list(product([-1, 1], repeat=len(nonzero))))
    counted = np.mean(abs(signs @ ranks) >= abs(np.sign(nonzero) @ ranks))
    first = pd.Series(differences, dtype=float)
    assert summaries.exact_wilcoxon_p(first, 0 * first) == pytest.approx(counted)


def test_the_test_is_exact_on_many_days_too():
    first = pd.Series(np.ones(60))
    assert summaries.exact_wilcoxon_p(first, 0 * first) == pytest.approx(2 / 2**60, abs=0)


def test_an_interval_by_hand():
    # The standard error is 1 / sqrt(3), and t is 4.303 for two degrees of freedom.
    assert summaries.mean_with_interval(pd.Series([1, 2, 3])) == "2.00 (-0.48 to 4.48)"


def test_table_8_from_the_costs_that_table_7_implies():
    costs = (1 / (1 - TABLE_7 / 100)).mul(BOUNDS, axis=0)
    tests = summaries.pairwise_tests(costs).set_index(["first", "second"])
    assert len(tests) == 28
    # The paper prints 0.034 and 0.035.
    assert tests.loc[("de-1", "de-2"), "p"] == pytest.approx(0.047, abs=0.0005)
    assert tests.loc[("de-5", "de-6"), "p"] == pytest.approx(0.061, abs=0.0005)


def test_holm_by_hand():
    # Ascending: 0.005 x 4, 0.01 x 3, 0.03 x 2, and 0.04 x 1, which may not fall below 0.06.
    corrected = summaries.holm(pd.Series([0.01, 0.04, np.nan, 0.03, 0.005]))
    assert corrected.tolist() == pytest.approx([0.03, 0.06, np.nan, 0.06, 0.02], nan_ok=True)


def test_equation_42_divides_by_the_minimum():
    gaps = summaries.above_minimum(pd.DataFrame([[150.0, 100.0, np.nan], [0.0, 0.0, 0.0]]))
    assert gaps.to_numpy().ravel() == pytest.approx([50, 0, np.nan, 0, 0, 0], nan_ok=True)


def test_a_marked_cell_is_never_averaged_away():
    marked = TABLE_7.copy()
    marked.loc[3, "de-2"] = np.nan
    assert summaries.means(marked).isna().tolist() == [name == "de-2" for name in VARIANTS]
    groups = summaries.means(summaries.by_group(marked, summaries.BY_SELECTION))
    assert groups.isna().tolist() == [True, False]
    assert summaries.pairwise_tests(marked)["days"].tolist()[:2] == [15, 16]
    assert findings(marked, pd.DataFrame()) == []


def test_names_stay_text_in_markdown_and_latex():
    sheet = Sheet("50%", ["day", "a_b"], [["x|<b>\n\\input{y}", "1"]], [])
    assert r"| x\|\<b\>\\n\\input{y} | 1 |" in sheet.markdown()
    assert r"\textbackslash{}input\{y\} & 1 \\" in sheet.latex()
    assert r"\caption{50\%}" in sheet.latex()
