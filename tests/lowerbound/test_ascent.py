"""The dual ascent of large days, forced on small ones whose answers are known."""

import itertools
import math

import numpy as np
import pytest
from certifying import certify
from scipy.special import logsumexp

import rmtp
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.lowerbound.branch_and_price import ascent, effort
from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration
from rmtp.lowerbound.branch_and_price.soft_knapsack import soft_knapsack
from rmtp.lowerbound.pricing import origins
from rmtp.model.control import Control

OPTIMA = {name: cost for name, cost in (tiny_optima() | tiny_dairy_optima()).items() if cost}


@pytest.fixture(autouse=True)
def every_day_is_large(monkeypatch):
    monkeypatch.setattr(effort, "_SEEDED_DAY", 0)


def best_bound(day, steps, workers=1):
    rising = rising_bounds(day, Control(), True, workers)
    return max(bound.value for bound in itertools.islice(rising, steps))


def without_the_lp(monkeypatch):
    monkeypatch.setattr(ColumnGeneration, "run", lambda *_: iter(()))


def test_the_soft_knapsack_sums_over_every_sequence_of_loads():
    gains, tank = np.array([-np.inf, -np.inf, 1.5, 400.0, -2.0]), 7
    fitting = [
        loads
        for count in range(1, 4)
        for loads in itertools.product((2, 3, 4), repeat=count)
        if sum(loads) <= tank
    ]
    shift, others = soft_knapsack(gains, tank)
    assert shift == pytest.approx(logsumexp([gains[list(loads)].sum() for loads in fitting]))
    for load in (2, 3, 4):
        uses = [gains[list(loads)].sum() for loads in fitting for each in loads if each == load]
        assert gains[load] + others[load] == pytest.approx(logsumexp(uses))


@pytest.mark.parametrize("name", sorted(OPTIMA)[:27:9])
def test_the_checker_follows_the_ascent_and_not_past_the_optimum(name):
    bound, certificate, value = certify(rmtp.read_day(name), findings=8)
    assert bound * (1 - 1e-4) <= certificate["lower_bound"] <= bound
    assert value <= OPTIMA[name] * (1 + 1e-9)


def test_the_ascent_alone_comes_close_to_the_optimum(monkeypatch):
    # Counting leaves 9.4% on this day.
    without_the_lp(monkeypatch)
    assert 0.97 * 12_507.49 < best_bound(rmtp.read_day("matrix-02-n10"), 150) <= 12_507.49


def test_the_roads_that_heuristic_pricing_leaves_out_still_count(monkeypatch):
    # Every farm is offered only the plant as its origin, so those rounds have one stop.
    def only_the_plant(self, exact):
        return None if exact else np.zeros((6, 1), dtype=np.int64)

    without_the_lp(monkeypatch)
    monkeypatch.setattr(origins.Origins, "draw", only_the_plant)
    monkeypatch.setattr(ascent, "_EXACT_EVERY", math.inf)
    assert best_bound(rmtp.read_day("matrix-01-n5"), 25) <= 7_592.68


def test_where_shifts_have_no_times_the_ascent_solves_the_whole_tree(monkeypatch):
    without_the_lp(monkeypatch)
    day = rmtp.read_day("dairy-01-n10")
    monkeypatch.setattr(effort, "step_for", lambda *_, **__: 500.0)
    monkeypatch.setattr(effort, "rounds_will_do", lambda *_: False)
    assert 0.85 * 856.46 < best_bound(day, 110, workers=2) <= 856.46


def test_a_farm_out_of_reach_still_proves_that_there_is_no_plan():
    day = rmtp.read_day("matrix-01-n5").replace(max_round_minutes=20)
    assert best_bound(day, 1000) == math.inf
