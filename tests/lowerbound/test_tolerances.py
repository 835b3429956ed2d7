"""Plans that pass the validator only by its tolerances must not make a bound false."""

import itertools

import numpy as np
import pytest

from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.decomposition.bounds import rising_bounds
from rmtp.lowerbound.ladder import prove
from rmtp.model.control import Control
from rmtp.model.validator import check_plan
from support import plan_of, small_day, trip

INSTANT = {"tank_capacity": None, "unloading_rate": None, "processing_rate": None}


def one_truck(supplies, size, **changes):
    """No distance, no time and free shifts: only the compartment costs, 10 a round."""
    return small_day(
        farms=[{"id": str(k), "supply": milk} for k, milk in enumerate(supplies)],
        trucks=[{"id": "T", "compartments": [size], "cost_per_km": 1, "cleaning_cost": 10}],
        distances=np.zeros((len(supplies) + 1,) * 2),
        plant=INSTANT | {"cleaning_cost": 0, "cleaning_minutes": 0},
        windows=None,
        loading_rate=None,
        compartment_cleaning_minutes=0,
    ).replace(**{"max_farms_per_compartment": None, "max_rounds_per_truck": 1} | changes)


def one_round(*loads):
    return plan_of([0], trip("T", 0, 1, *((str(k), load) for k, load in enumerate(loads))))


def test_counting_allows_a_trace_in_every_round():
    day = one_truck([1, 1, 1, 2.9e-5], 1.1, max_farms_per_compartment=1, max_rounds_per_truck=3)
    plan = plan_of([0], *(trip("T", 0, 1, (farm, 1), ("3", 2.9e-5 / 3)) for farm in "012"))
    assert counting_bound(day).value <= check_plan(day, plan).cost == 30


def test_counting_allows_negative_traces_that_make_room():
    day = one_truck([1.00004, 0, 0, 0, 0], 1)
    assert counting_bound(day).value <= check_plan(day, one_round(1.00004, *[-9e-6] * 4)).cost == 10


@pytest.mark.parametrize(
    ("supplies", "size"), [([0.002] * 4 + [0.00204], 0.01), ([3.333334] * 3, 9.99999)]
)
def test_the_decomposition_in_any_unit(supplies, size):
    day = one_truck(supplies, size)
    assert check_plan(day, one_round(*(milk - 9e-6 for milk in supplies))).cost == 10
    rising = itertools.islice(rising_bounds(day, Control(), with_shifts=True), 50)
    assert max(bound.value for bound in rising) == pytest.approx(10)


def test_a_crumb_of_milk_may_be_left():
    day = one_truck([5e-6], 1)
    assert check_plan(day, plan_of([])).cost == 0
    assert not list(rising_bounds(day, Control(), with_shifts=True))


def test_empty_shifts_cannot_wind_the_clock_back():
    day = one_truck([0], 1)
    verdict = check_plan(day, plan_of([10, 9.9991, 9.9982]))
    assert [(broken.rule, broken.shift) for broken in verdict.violations] == [("shift-order", 3)]


def test_auto_survives_a_day_that_is_too_large_for_the_milp(monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.ladder._Climb.follow", lambda *_: None)
    day = one_truck([400, 3], 1, max_rounds_per_truck=500)
    assert prove(day, "auto", Control()).value == pytest.approx(4030, rel=1e-3)


def test_a_cheap_day_with_dear_waiting_is_still_proved_optimal():
    # Back at 110 at the latest, the truck waits 6 minutes at 25. Leaning on the window's tolerance
    # would save 0.025, which is more than 0.01% but is no saving that a bound need allow for.
    plant = INSTANT | {"opens": 116, "cleaning_cost": 0, "waiting_cost_per_hour": 1500}
    day = one_truck([4], 4, distances=[[0, 10], [10, 0]], windows=[(10, 100)], plant=plant)
    for method in ("enumeration", "milp"):
        assert prove(day, method, Control()).value == pytest.approx(20 + 10 + 150, rel=2e-5)
