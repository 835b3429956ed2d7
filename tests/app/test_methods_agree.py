"""On random tiny days, every plan is valid and every bound <= the optimum <= every plan's cost."""

import math
from functools import partial

import pytest

from rmtp.data.awkward import awkward_day
from rmtp.heuristics.de import VARIANTS, DEOptions
from rmtp.lowerbound.ladder import METHODS
from rmtp.model.control import Control
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.milp import solve_milp
from rmtp.model.validator import check_plan
from rmtp.solving import tasks

# A rung that is cut short must still be true, so this limit cannot make the test flaky.
RUNG_SECONDS = 2


def findings(task, day, seconds=math.inf, start=None):
    """The cost of every plan that the task sends, and the value of every bound."""
    plans, bounds = [], []
    control = Control(best_plan=lambda: start, on_plan=plans.append, on_bound=bounds.append)
    task(day, control.within(seconds))
    verdicts = [check_plan(day, plan) for plan in plans]
    assert [verdict.violations for verdict in verdicts if not verdict.feasible] == []
    return [verdict.cost for verdict in verdicts], [bound.value for bound in bounds]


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

    for name, task in heuristics(seed).items():
        costs, _ = findings(task, day)
        assert min(costs, default=math.inf) >= exact.bound.value * (1 - 1e-6), name
        if name == "search":
            assert bool(costs) == (exact.plan is not None)
            costs, _ = findings(task, day, start=exact.plan)
            assert min(costs, default=math.inf) == pytest.approx(optimum, rel=1e-4)
    for method in METHODS:
        costs, bounds = findings(partial(tasks.bound_task, method=method), day, RUNG_SECONDS)
        assert max(bounds, default=0) <= optimum * (1 + 1e-6), method
        assert min(costs, default=math.inf) >= exact.bound.value * (1 - 1e-6), method
