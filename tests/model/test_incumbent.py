"""The bookkeeping of a run: what counts as optimal, and when a bound is a lie."""

import math

import pytest

from rmtp.model.control import Bound, Control
from rmtp.model.errors import SoundnessError
from rmtp.model.incumbent import Incumbent
from support import FULL_ROUND, plan_of, small_day

PLAN, COST = plan_of([497], FULL_ROUND), 1322
WAITS_AN_HOUR, LATE = plan_of([557], FULL_ROUND), plan_of([400], FULL_ROUND)


def after(*findings, control=None):
    best = Incumbent(small_day(), control)
    for found in findings:
        if isinstance(found, int | float):
            best.offer_bound(Bound(found, "test"))
        else:
            best.offer_plan(found, "test")
    return best


@pytest.mark.parametrize(
    ("findings", "status", "lower_bound"),
    [
        ((), "unknown", None),
        ((1000,), "unknown", 1000),
        ((1000, math.inf), "infeasible", None),
        ((PLAN,), "feasible", None),
        ((PLAN, 1321.86), "feasible", 1321.86),  # 0.01% of 1322 is 0.1322.
        ((PLAN, 1321.87), "optimal", 1321.87),
        ((1000, math.nan, -math.inf), "unknown", 1000),
    ],
)
def test_status(findings, status, lower_bound):
    best = after(*findings)
    assert (best.status, best.lower_bound) == (status, lower_bound)


def test_costs_only_fall_and_bounds_only_rise():
    passed_on = []
    control = Control(on_plan=passed_on.append, on_bound=lambda b: passed_on.append(b.value))
    best = after(1000, WAITS_AN_HOUR, 900, PLAN, WAITS_AN_HOUR, 1100, control=control)
    assert passed_on == [1000, WAITS_AN_HOUR, PLAN, 1100]
    assert (best.plan, best.cost, best.lower_bound) == (PLAN, COST, 1100)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("bound", [COST * (1 + 1.1e-6), math.inf])
def test_a_bound_above_a_valid_plan_is_an_error_whichever_comes_first(bound, order):
    with pytest.raises(SoundnessError, match="a valid plan costs 1322"):
        after(*[PLAN, bound][::order])


def test_float_noise_is_cut_off():
    assert after(PLAN, COST * (1 + 0.9e-6)).lower_bound == COST


def test_an_invalid_plan_is_an_error_unless_it_was_only_tried():
    best = after()
    with pytest.raises(SoundnessError, match="test made an invalid plan"):
        best.offer_plan(LATE, "test")
    assert [best.try_plan(plan) for plan in (LATE, PLAN, WAITS_AN_HOUR)] == [False, True, True]
    assert (best.plan, best.cost) == (PLAN, COST)


def test_the_callers_plan_is_taken_if_it_is_valid_and_cheaper_and_is_not_sent_back():
    callers = iter([None, LATE, WAITS_AN_HOUR, WAITS_AN_HOUR, PLAN, WAITS_AN_HOUR])
    best = after(control=Control(best_plan=lambda: next(callers), on_plan=pytest.fail))
    assert [best.refresh() for _ in range(6)] == [False, False, True, False, True, False]
    assert best.cost == COST


def test_the_callers_plan_can_refute_a_bound():
    best = after(COST + 1, control=Control(best_plan=lambda: PLAN))
    with pytest.raises(SoundnessError, match="a valid plan costs 1322"):
        best.refresh()
