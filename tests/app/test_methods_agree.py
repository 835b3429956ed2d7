"""On random tiny days, every plan is valid and every bound <= the optimum <= every plan's cost."""

import math
import time
from functools import partial

import pytest

from rmtp.data.awkward import awkward_day
from rmtp.heuristics.de import VARIANTS, DEOptions
from rmtp.lowerbound.methods import METHODS
from rmtp.model.control import Control
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.milp import solve_milp
from rmtp.model.validator import check_plan
from rmtp.solving import tasks

# A method that is cut short must still be true, so this limit cannot make the test flaky.
SECONDS_AFTER_A_FIRST_BOUND = 2
TOO_TIGHT_FOR_DE = {1009}


def findings(task, day, start=None, seconds=math.inf):
    """The cost of every plan that the task sends, and the value of every bound."""
    plans, bounds, end = [], [], math.inf

    def on_bound(bound):
        nonlocal end
        bounds.append(bound.value)
        end = min(end, time.monotonic() + seconds)

    def is_over():
        return time.monotonic() > end

    task(day, Control(math.inf, is_over, lambda: start, plans.append, on_bound))
    verdicts = [check_plan(day, plan) for plan in plans]
    assert [verdict.violations for verdict in verdicts if not verdict.feasible] == []
    return [verdict.cost for verdict in verdicts], bounds


def heuristics(seed):
    few = DEOptions(population=10, generations=20)
    return {
        "search": partial(tasks.search_task, seed=seed, workers=1, iterations=2000),
        **{name: partial(tasks.de_task, variant=name, seed=seed, options=few) for name in VARIANTS},
    }


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_the_optimum_lies_between_every_bound_and_every_plan(seed):
    day = awkward_day(seed, max_farms=2 + (seed % 4 == 0))
    exact = solve_milp(day)
    optimum = math.inf if exact.plan is None else check_plan(day, exact.plan).cost
    assert exact.bound.value == pytest.approx(optimum, rel=1e-4)
    assert optimum == math.inf or not why_no_plan(day)
    has_plan, least = exact.plan is not None, exact.bound.value * (1 - 1e-6)

    for name, task in heuristics(seed).items():
        costs, _ = findings(task, day)
        assert all(cost >= least for cost in costs), name
        if name == "search" or seed not in TOO_TIGHT_FOR_DE:
            assert bool(costs) == has_plan, name
        if name == "search" and has_plan:
            costs, _ = findings(task, day, start=exact.plan)
            assert min(costs) == pytest.approx(optimum, rel=1e-4)
    for method in METHODS:
        seconds = math.inf if method == "milp" else SECONDS_AFTER_A_FIRST_BOUND
        costs, bounds = findings(partial(tasks.bound_task, method=method), day, seconds=seconds)
        # These two leave a day that plainly has no plan to the counting bound.
        if has_plan or method not in ("rounds", "shifts"):
            assert max(bounds) <= optimum * (1 + 1e-6), method
        assert all(cost >= least for cost in costs), method
        if method == "milp" and has_plan:
            assert (max(bounds), min(costs)) == pytest.approx((optimum, optimum), rel=1e-4)
