"""Every method against exact optima and the best plans known."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from tight_days import tight_day

from benchmarks.hairline import hairline_days
from benchmarks.soundness import exact_optimum, untimed_day
from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import day_names, shipped_day
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.methods import METHODS, prove
from rmtp.model.control import OPTIMALITY_GAP, Bound, Control
from rmtp.model.errors import InputError
from rmtp.model.validator import check_plan
from support import farms, in_other_units, renumbered, small_day, truck


def highest(day, steps, with_shifts=True):
    """Steps, not seconds, so that a slow machine gets the same answer."""
    rising = itertools.islice(rising_bounds(day, Control(), with_shifts), steps)
    return max(bound.value for bound in rising)


def root_bound(day):
    """The bound when the tree is about to branch for the first time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "rmtp.lowerbound.branch_and_price.strong_branching.StrongBranching.choose",
            lambda *_: [],
        )
        return highest(day, steps=None)


def assert_no_method_is_above(day, cost):
    """Every method must answer, unless counting has already shown that there is no plan."""
    values = [prove(day, method, Control()).value for method in ("counting", "lp")]
    if values[0] < math.inf and day.total_supply:
        values += [highest(day, 25, with_shifts=False), highest(day, 50)]
    assert max(values) <= cost * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("recipe", [awkward_day, awkward_dairy_day])
def test_no_method_is_above_the_optimum_of_an_awkward_day(recipe, seed):
    day = recipe(seed)
    assert_no_method_is_above(day, exact_optimum(day, seconds=math.inf))


@pytest.mark.parametrize("seed", range(12))
def test_no_method_is_above_a_plan_that_meets_every_limit_exactly(seed):
    day, plan = tight_day(seed)
    assert_no_method_is_above(day, check_plan(day, plan).cost)


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_no_method_is_above_the_optimum_a_hair_either_side_of_a_limit(seed):
    for day in itertools.islice(hairline_days(seed), 4):
        assert_no_method_is_above(day, exact_optimum(day, seconds=math.inf))


def test_a_day_with_an_unknown_rule_is_declined(monkeypatch):
    monkeypatch.setattr("rmtp.model.optional_rules.optional_rules", lambda day: {"farm.grade"})
    with pytest.raises(InputError, match="grade"):
        counting_bound(shipped_day("tiny-03"))
    with pytest.raises(InputError, match="grade"):
        next(rising_bounds(shipped_day("tiny-03"), Control(), with_shifts=True))


def test_auto_survives_a_day_that_is_too_large_for_the_milp(monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.methods._Prover.follow", lambda *_: None)
    monkeypatch.setattr("rmtp.lowerbound.methods._take_turns", lambda *_: None)
    trucks = [truck("T", [1], per_km=0, cleaning=10)]
    day = small_day(farms=farms(400, 3, 0), trucks=trucks, windows=None, max_rounds_per_truck=500)
    # 403 compartments, and 41 shifts of 10 t.
    assert prove(day, "auto", Control()).value == pytest.approx(4030 + 41_000, rel=1e-3)


@pytest.mark.parametrize(("name", "optimum"), (tiny_optima() | tiny_dairy_optima()).items())
def test_auto_proves_each_tiny_day(name, optimum, monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.methods._HEAD_START_SECONDS_PER_FARM", 0)
    if optimum:  # Or a slow machine would turn to the slower MILP.
        monkeypatch.setattr("rmtp.lowerbound.methods._SECONDS_TO_ENUMERATE_A_TINY_DAY", math.inf)
    streamed, plan = [], best_plan(name)
    control = Control(on_bound=streamed.append, best_plan=lambda: plan)
    bound = prove(shipped_day(name), "auto", control)
    assert bound.value == pytest.approx(optimum or math.inf, rel=1.1e-4)
    assert streamed[0].method == "counting"
    assert all(one.value < other.value for one, other in itertools.pairwise(streamed))


@pytest.mark.parametrize(("gain", "winner"), [(1, "shifts"), (100, "enumeration")])
def test_auto_gives_most_time_to_the_method_that_will_end_higher(gain, winner, monkeypatch):
    seconds = Counter()

    def rising(method, first, gain):
        while True:
            seconds[method] += 0.1
            yield Bound(first + gain * math.log2(seconds[method]), method)

    monkeypatch.setattr("time.monotonic", seconds.total)
    monkeypatch.setattr(
        "rmtp.lowerbound.branch_and_price.bounds.rising_bounds",
        lambda *_, **__: rising("shifts", 17_000, 5),
    )
    monkeypatch.setattr(
        "rmtp.lowerbound.enumeration.enumeration_bounds",
        lambda *_: rising("enumeration", 16_500, gain),
    )
    assert prove(shipped_day("matrix-03-n15"), "auto", Control().within(60)).method == winner
    assert seconds[winner] > 38


@pytest.mark.parametrize(("seconds", "winner"), [(60, "shifts"), (600, "enumeration")])
def test_auto_enumerates_twenty_farms_only_in_a_long_run(seconds, winner, monkeypatch):
    monkeypatch.setattr(
        "rmtp.lowerbound.branch_and_price.bounds.rising_bounds",
        lambda *_, **__: iter([Bound(22_000, "shifts")]),
    )
    monkeypatch.setattr(
        "rmtp.lowerbound.enumeration.enumeration_bounds",
        lambda *_: iter([Bound(22_500, "enumeration")]),
    )
    assert prove(shipped_day("matrix-05-n20"), "auto", Control().within(seconds)).method == winner


@pytest.mark.parametrize("name", [name for name in day_names() if best_plan(name)])
def test_counting_is_below_each_best_plan(name):
    day = shipped_day(name)
    assert counting_bound(day).value <= check_plan(day, best_plan(name)).cost


@pytest.mark.parametrize("name", ["paper-example", "map-02-n20", "matrix-07-n25"])
def test_the_root_is_just_below_the_best_plan(name):
    day = shipped_day(name)
    cost = check_plan(day, best_plan(name)).cost
    assert 0.98 * cost <= root_bound(day) <= cost


def test_cuts_alone_can_prove_a_plan_optimal():
    day = shipped_day("matrix-01-n5")
    optimum = check_plan(day, best_plan(day.name)).cost
    assert (1 - OPTIMALITY_GAP) * optimum < root_bound(day) <= optimum


def test_branching_lifts_the_root(monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.branch_and_price.separation._MOST_DRIVES_BY_LOAD", 0)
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
def test_a_method_that_is_stopped_at_once_has_only_the_count(method):
    day = shipped_day("paper-example")
    bound = prove(day, method, Control(stop_requested=lambda: True))
    assert bound == (counting_bound(day) if method in ("auto", "counting") else None)


@pytest.mark.parametrize("seed", range(4))
def test_no_method_is_above_the_optimum_of_an_untimed_day(seed):
    day = untimed_day(seed)
    assert_no_method_is_above(day, prove(day, "enumeration", Control()).value * (1 + 1e-4))
