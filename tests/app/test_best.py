"""The bookkeeping of a run: what counts as optimal, and when a bound is a lie."""

import math

import pytest

from rmtp.model.control import Bound
from rmtp.model.errors import SoundnessError
from rmtp.model.soundness import worth_of_tolerances
from rmtp.model.validator import check_plan
from rmtp.solving.best import BestSoFar
from support import FULL_ROUND, plan_of, small_day

PLAN, COST = plan_of([497], FULL_ROUND), 1322


def after(*findings, day=None):
    best = BestSoFar(day or small_day(), started=0.0)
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
    waits_an_hour = plan_of([557], FULL_ROUND)
    best = after(1000, waits_an_hour, 900, PLAN, waits_an_hour, 1100)
    history = [(moment.cost, moment.lower_bound) for moment in best.history]
    assert history == [(None, 1000), (COST + 90, 1000), (COST, 1000), (COST, 1100)]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("bound", [COST * (1 + 1.1e-6), math.inf])
def test_a_bound_above_a_valid_plan_is_an_error_whichever_comes_first(bound, order):
    with pytest.raises(SoundnessError, match="a valid plan costs 1322"):
        after(*[PLAN, bound][::order], day=small_day(plant={"waiting_cost_per_hour": 0}))


def test_float_noise_is_cut_off():
    day = small_day(plant={"waiting_cost_per_hour": 0})
    assert after(PLAN, COST * (1 + 0.9e-6), day=day).lower_bound == COST


def test_a_plan_that_leans_on_the_tolerances_does_not_refute_a_true_bound():
    day = small_day(plant={"opens": 600, "waiting_cost_per_hour": 60_000})
    exact = plan_of([600], FULL_ROUND | {"depart": 474})
    leaning = plan_of([600 - 0.0009], FULL_ROUND | {"depart": 474 + 0.0009})
    optimum = check_plan(day, exact).cost
    assert optimum - check_plan(day, leaning).cost == pytest.approx(1.8)
    assert after(leaning, optimum, day=day).status == "optimal"
    # Three links of 0.001 min and 3 x 1e-5 t at 15 min a tonne, at 1,000 a minute.
    assert worth_of_tolerances(day, rounds=1, shifts=1) == pytest.approx(3 * 0.00145 * 1000)


def test_a_proof_without_parts_shows_those_of_the_plan_that_attains_it():
    assert after(PLAN, 1000).bound_parts is None
    parts = after(PLAN, 1321.9).bound_parts
    assert parts.total == pytest.approx(1321.9)
    assert parts.tank_cleaning == pytest.approx(1000, rel=1e-4)
