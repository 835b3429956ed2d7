"""Every rung against exact optima and the best plans known."""

import itertools
import math

import numpy as np
import pytest

from benchmarks.soundness import exact_optimum
from rmtp.data.awkward import awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import day_names, shipped_day
from rmtp.data.references import tiny_optima
from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.decomposition.bounds import rising_bounds
from rmtp.lowerbound.ladder import METHODS, prove
from rmtp.model.control import Control
from rmtp.model.validator import check_plan
from support import in_other_units, renumbered


def highest(day, steps, with_shifts=True):
    """Steps, not seconds, so that a slow machine gets the same answer."""
    rising = itertools.islice(rising_bounds(day, Control(), with_shifts), steps)
    return max((bound.value for bound in rising), default=0.0)


def root_bound(day):
    """The bound when the tree is about to branch for the first time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rmtp.lowerbound.decomposition.probing.Prober.choose", lambda *_: [])
        return highest(day, steps=None)


@pytest.mark.parametrize("seed", range(24))
def test_no_rung_is_above_the_optimum_of_an_awkward_day(seed):
    day = awkward_day(seed)
    limit = exact_optimum(day, seconds=math.inf) * (1 + 1e-6)
    assert highest(day, 40, with_shifts=False) <= limit
    assert highest(day, 80) <= limit
    for method in ("counting", "lp", "enumeration"):
        bound = prove(day, method, Control())
        assert bound is None or bound.value <= limit


@pytest.mark.parametrize(("name", "optimum"), tiny_optima().items())
def test_auto_settles_each_tiny_day(name, optimum):
    streamed, plan = [], best_plan(name)
    control = Control(on_bound=streamed.append, best_plan=lambda: plan)
    bound = prove(shipped_day(name), "auto", control)
    assert bound.value == pytest.approx(optimum or math.inf, rel=1.1e-4)
    assert streamed[0].method == "counting"
    assert all(one.value < other.value for one, other in itertools.pairwise(streamed))


@pytest.mark.parametrize("name", [name for name in day_names() if best_plan(name)])
def test_counting_is_below_each_best_plan(name):
    day = shipped_day(name)
    assert counting_bound(day).value <= check_plan(day, best_plan(name)).cost


@pytest.mark.parametrize("name", ["paper-example", "map-02-n20", "matrix-07-n25"])
def test_the_root_is_just_below_the_best_plan(name):
    day = shipped_day(name)
    cost = check_plan(day, best_plan(name)).cost
    assert 0.98 * cost <= root_bound(day) <= cost


def test_branching_lifts_the_root():
    day = shipped_day("matrix-01-n5")
    assert root_bound(day) + 10 < highest(day, 300) <= check_plan(day, best_plan(day.name)).cost


def test_the_parts_add_up_to_the_bound():
    rising = rising_bounds(shipped_day("matrix-02-n10"), Control(), with_shifts=True)
    for bound in itertools.islice(rising, 80):
        assert bound.parts.total == pytest.approx(bound.value)


def test_numbering_and_units_do_not_matter():
    day = shipped_day("matrix-02-n10")
    shuffled = renumbered(day, np.random.default_rng(0).permutation(len(day.farms)) + 1)
    in_litres_and_cents = in_other_units(day, milk=1000, money=100)
    expected = root_bound(day)
    assert root_bound(shuffled) == pytest.approx(expected, rel=4e-4)
    assert root_bound(in_litres_and_cents) == pytest.approx(100 * expected, rel=4e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_rung_that_is_stopped_at_once_says_nothing_false(method):
    day = shipped_day("paper-example")
    bound = prove(day, method, Control(stop_requested=lambda: True))
    assert bound is None or bound.value <= check_plan(day, best_plan(day.name)).cost
    assert bound is not None or method not in ("auto", "counting")
