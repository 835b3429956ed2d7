"""Plans that pass the validator only by its tolerances must not make a bound false."""

import itertools

import numpy as np
import pytest

from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.decomposition.bounds import rising_bounds
from rmtp.lowerbound.enumeration import applies_to, enumeration_bound
from rmtp.lowerbound.ladder import prove
from rmtp.model.control import Control
from rmtp.model.milp import lp_bound, solve_milp, tolerant_bound
from rmtp.model.validator import check_plan
from support import plan_of, small_day, trip, truck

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


def test_the_milp_does_not_call_a_rounded_day_infeasible():
    day = one_truck([3.333338] * 3, 10)
    assert check_plan(day, one_round(*[3.333333] * 3)).cost == 10
    for bound in (solve_milp(day).bound, lp_bound(day)):
        assert bound is None or not bound.proves_no_plan
    assert tolerant_bound(day, Control()).value == pytest.approx(10)


def test_empty_shifts_cannot_wind_the_clock_back():
    day = one_truck([0], 1)
    verdict = check_plan(day, plan_of([10, 9.9991, 9.9982]))
    assert [(broken.rule, broken.shift) for broken in verdict.violations] == [("shift-order", 3)]


def test_auto_survives_a_day_that_is_too_large_for_the_milp(monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.ladder._Climb.follow", lambda *_: None)
    day = one_truck([400, 3], 1, max_rounds_per_truck=500)
    assert prove(day, "auto", Control()).value == pytest.approx(4030, rel=1e-3)


def test_enumeration_allows_both_ends_of_a_window():
    day = one_truck([4], 4, windows=[(360, 400)], loading_rate=240 / 40.0015)
    day = day.replace(plant={"waiting_cost_per_hour": 0})
    assert check_plan(day, plan_of([500], trip("T", 359.9992, 1, ("0", 4)))).cost == 10
    assert enumeration_bound(day, Control()).value == pytest.approx(10, rel=1e-4)


def test_enumeration_declines_what_the_solver_could_not_resolve():
    assert applies_to(one_truck([4], 4000))
    assert not applies_to(one_truck([4], 4e6))
    assert not applies_to(one_truck([8], 4, max_rounds_per_truck=2, loading_rate=1e9))


def two_compartments(supply):
    return one_truck([supply], 4, trucks=[truck("T", [4, 4], cleaning=10)], max_rounds_per_truck=2)


def test_the_milp_does_not_charge_for_washing_out_a_trace():
    day, bounds = two_compartments(4.000005), []
    outcome = solve_milp(day, Control(on_bound=bounds.append))
    assert check_plan(day, plan_of([0], trip("T", 0, 1, ("0", 4, 0)))).cost == 10
    assert (outcome.cost, outcome.bound.value) == pytest.approx((10, 10))
    assert max(bound.value for bound in [*bounds, lp_bound(day)]) <= 10


def test_a_trace_in_the_loosened_days_own_plan_is_no_contradiction():
    assert tolerant_bound(two_compartments(4.000025), Control()).value <= 20


def test_a_cheap_day_with_dear_waiting_is_still_proved_optimal():
    # Back at 110 at the latest, the truck waits 6 minutes at 25. Leaning on the window's tolerance
    # would save 0.025, which is more than 0.01% but is no saving that a bound need allow for.
    plant = INSTANT | {"opens": 116, "cleaning_cost": 0, "waiting_cost_per_hour": 1500}
    day = one_truck([4], 4, distances=[[0, 10], [10, 0]], windows=[(10, 100)], plant=plant)
    for method in ("enumeration", "milp"):
        assert prove(day, method, Control()).value == pytest.approx(20 + 10 + 150, rel=2e-5)


@pytest.mark.parametrize("limit", [53.333, 53.33])
def test_a_rounded_limit_that_only_the_tolerance_keeps_gives_no_false_bound(limit):
    # The only trip takes 0.0003 minutes more than the limit.
    km = (limit + 0.0003) / 2
    day = one_truck([4], 4, distances=[[0, km], [km, 0]], max_round_minutes=limit)
    day = day.replace(max_rounds_per_truck=8, plant={"cleaning_cost": 100})
    cost, bounds = check_plan(day, plan_of([60], trip("T", 60 - 2 * km, 1, ("0", 4)))).cost, []
    solve_milp(day, Control(on_bound=bounds.append))
    assert max(bound.value for bound in bounds) == pytest.approx(cost)


@pytest.mark.parametrize(("km", "speed"), [(26.6667, 40), (30, 44.9999)])
def test_a_rounded_road_or_speed_gives_no_false_optimum(km, speed):
    # One trip to both farms takes 0.0002 or 0.0003 minutes too long. Two trips drive 4 roads.
    trucks = [truck("T", [2]), truck("U", [2])]
    day = one_truck([1, 1], 2, trucks=trucks, distances=km * (1 - np.eye(3)), speed=speed)
    day, bounds = day.replace(max_round_minutes=120), []
    outcome = solve_milp(day, Control(on_bound=bounds.append))
    assert (outcome.cost, max(b.value for b in bounds)) == pytest.approx((3 * km, 3 * km))


def test_no_bound_is_streamed_from_a_model_that_will_prove_infeasible():
    # Under the exact rules HiGHS's bound passes 590 before it finds that there is no solution.
    day = small_day(
        farms=[{"id": k, "supply": milk} for k, milk in zip("ABC", (2, 4, 1), strict=True)],
        trucks=[truck("T1", [2, 1, 4], per_km=2, cleaning=10), truck("T2", [1, 4], per_km=5)],
        distances=[[0, 20, 5, 20], [5, 0, 10, 20], [5, 10, 0, 5], [30, 15, 15, 0]],
        windows=[(360, 480)],
        speed=44.9995,
        loading_rate=6,
        max_rounds_per_truck=3,
        max_round_minutes=70,
        compartment_cleaning_minutes=0,
        plant={
            "tank_capacity": 4,
            "unloading_rate": None,
            "cleaning_cost": 200,
            "cleaning_minutes": 30,
            "waiting_cost_per_hour": 30,
            "opens": 480,
        },
    )
    plan = plan_of(
        [480, 519],
        trip("T1", 410, 1, ("B", 0, 0, 0), ("C", 0, 0, 1), ("A", 0, 0, 2)),
        trip("T2", 433.3333, 2, ("B", 0, 4)),
    )
    cost, bounds = check_plan(day, plan).cost, []
    solve_milp(day, Control(on_bound=bounds.append))
    assert cost - 0.01 <= max(bound.value for bound in bounds) <= cost


def test_a_gap_that_only_the_tolerances_could_close_is_left_open_and_explained():
    # 4.000015 fits one compartment only if the farm keeps a trace and the truck takes one too many.
    day = two_compartments(4.000015)
    assert check_plan(day, plan_of([0], trip("T", 0, 1, ("0", 4.000008, 0)))).cost == 10
    outcome = solve_milp(day)
    assert (outcome.cost, outcome.bound.value) == pytest.approx((20, 10))
    assert "within the tolerances" in outcome.note


def test_the_waiting_allowance_of_a_dearer_plan_cannot_hide_a_whole_shift():
    plant = {"tank_capacity": 4, "cleaning_cost": 1, "waiting_cost_per_hour": 6000}
    day = one_truck([4.000015], 5, trucks=[truck("T", [5]), truck("U", [5])], plant=plant)
    assert check_plan(day, one_round(4.000008)).cost == 1
    assert solve_milp(day).bound.value == pytest.approx(1)


def test_quantities_that_dwarf_the_tolerance_keep_their_plan():
    trucks = [truck("T", [200_000, 200_000]), truck("U", [200_000])]
    outcome = solve_milp(one_truck([600_000], 1, trucks=trucks, distances=[[0, 10], [10, 0]]))
    assert (outcome.cost, outcome.bound.value) == pytest.approx((40, 40))
