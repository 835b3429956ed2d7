"""A dairy's own rules, each on a day small enough to work out by hand."""

import pyomo.environ as pyo
import pytest
from tight_days import tight_day

import rmtp
from rmtp.model.control import Control
from rmtp.model.milp import Formulation, build_model, lp_bound, solve_milp
from rmtp.model.milp.assign import tidied, warm_start
from rmtp.model.milp.check import broken_rows
from rmtp.model.milp.dairy import FAMILIES
from rmtp.model.milp.highs import Matrix
from rmtp.model.milp.readback import read_plan
from rmtp.model.milp.size import Sizing, size_of
from rmtp.model.validator import check_plan
from support import FULL_ROUND, plan_of, small_day, trip, truck


def two_farms(a=None, b=None, **changes):
    """Plant-A-B-plant is 10 + 5 + 10 km, and the other way 2 more. Loading takes 6 minutes."""
    return small_day(
        farms=[{"id": "A", "supply": 1} | (a or {}), {"id": "B", "supply": 1} | (b or {})],
        distances=[[0, 10, 11], [11, 0, 5], [10, 5, 0]],
        trucks=[truck("T", [4]), truck("U", [4], per_km=2)],
        windows=[(360, 540)],
        max_rounds_per_truck=1,
        plant={"cleaning_cost": 0},
    ).replace(**changes)


def at(minute):
    return {"windows": [(minute, minute)]}


SLOW_FROM_A_TO_B = [[0, 10, 11], [11, 0, 500], [10, 5, 0]]
ONE_SMALL_CHEAP_TRUCK = {"trucks": [truck("T", [1]), truck("U", [4], per_km=9)]}

# For each family: a day, its optimum, the optimum without the family, and the rule then broken.
BINDING = {
    "farm-window": (two_farms(at(411), at(400)), 27, 25, "farm-window"),
    "service-time": (
        two_farms({"service_minutes": 100}, {"service_minutes": 100}),
        21 + 2 * 21,
        25,
        "window",
    ),
    "access": (two_farms(b={"trucks": ["U"]}), 2 * 25, 25, "access"),
    "visits": (
        two_farms({"supply": 2}, {"supply": 0}, max_visits_per_farm=1).replace(
            max_rounds_per_truck=2, **ONE_SMALL_CHEAP_TRUCK
        ),
        9 * 21,
        2 * 21,
        "visits",
    ),
    "travel-minutes": (two_farms(travel_minutes=SLOW_FROM_A_TO_B), 27, 25, "window"),
    "truck-use": (
        two_farms(trucks=[truck("T", [4]) | {"fixed_cost": 30}, truck("U", [4], per_km=2)]),
        2 * 25,
        25,
        None,
    ),
    # One round is back at 360 + 6 + 5 + 6 + 10 = 387 at the earliest.
    "last-return": (two_farms(plant={"last_return": 386}), 21 + 2 * 21, 25, "last-return"),
}


def optimum_of(day):
    outcome = solve_milp(day)
    assert outcome.bound.value == pytest.approx(outcome.cost, rel=1e-5)
    assert lp_bound(day).value <= outcome.cost
    return check_plan(day, outcome.plan).cost


def test_every_family_is_tested():
    assert list(BINDING) == [family.name for family in FAMILIES]


@pytest.mark.parametrize("family", BINDING)
def test_each_rule_binds_and_can_be_left_out(family):
    day, optimum, relaxed_optimum, rule = BINDING[family]
    assert optimum_of(day) == pytest.approx(optimum)
    other = rmtp.solve_model(rmtp.build_model(day, timing="stops", subtours="flow"))
    assert (other.cost, other.objective) == pytest.approx((optimum, optimum))
    relaxed = rmtp.solve_model(rmtp.build_model(day, without=family))
    assert (relaxed.status, relaxed.objective) == ("relaxed", pytest.approx(relaxed_optimum))
    broken = {violation.rule for violation in relaxed.violations}
    assert rule in broken if rule else not broken
    assert set(rmtp.check_rows(day, relaxed.plan).family) == broken


def test_idling_is_paid_for_and_counts_towards_the_duration():
    # The truck leaves A at 406 and is at B at 411: 9 minutes early, at 1.5.
    day = two_farms(at(400), at(420))
    assert optimum_of(day) == pytest.approx(25 + 13.5)
    # That round takes 25 + 12 + 9 minutes, and 12 to unload.
    assert optimum_of(day.replace(max_round_minutes=58)) == pytest.approx(38.5)
    apart = day.replace(max_round_minutes=57.99, plant={"waiting_cost_per_hour": 0})
    assert optimum_of(apart) == pytest.approx(21 + 2 * 21)


def test_an_empty_stop_passes_the_time_when_idling_is_dear():
    # B opens 30 minutes after a truck could be there. By way of the dry farm that is 2 km more, and
    # its service takes the other 28 minutes.
    day = two_farms(at(400), at(441))
    day = day.replace(
        farms=[*day.farms, {"id": "dry", "supply": 0, "service_minutes": 28}],
        distances=[[0, 10, 11, 50], [11, 0, 5, 3], [10, 5, 0, 50], [50, 50, 4, 0]],
    )
    assert optimum_of(day) == pytest.approx(27)
    shut = day.replace(trucks=day.trucks[:1], farms=[*day.farms[:2], dict(day.farms[2]) | at(0)])
    assert optimum_of(shut) == pytest.approx(25 + 30 * 1.5)


def test_an_empty_stop_is_a_quicker_road_for_the_trucks_that_may_make_it():
    # The road home from A takes 500 minutes, and by way of B 15. Each truck holds one load of A.
    minutes = [[0, 10, 11], [500, 0, 5], [10, 5, 0]]
    day = two_farms({"supply": 8}, {"supply": 0}, travel_minutes=minutes, speed=None)
    assert optimum_of(day) == pytest.approx(25 + 2 * 25)
    barred = day.replace(farms=[dict(day.farms[0]), dict(day.farms[1]) | {"trucks": ["T"]}])
    assert solve_milp(barred).bound.proves_no_plan
    with pytest.raises(rmtp.InputError, match="no speed"):
        rmtp.build_model(day, without="travel-minutes")


@pytest.mark.parametrize(
    "changes",
    [
        {"trucks": [truck("T", [4]) | {"fixed_cost": 9}, truck("U", [4])]},
        {"trucks": [truck("T", [4]), truck("U", [4])], "a": {"trucks": ["U"]}},
    ],
)
def test_trucks_that_differ_in_access_or_fixed_cost_are_not_interchangeable(changes):
    assert optimum_of(two_farms(**changes)) == pytest.approx(25)


def test_the_horizon_reaches_a_farm_that_opens_days_later():
    assert optimum_of(two_farms(at(5000), at(5011), windows=None)) == pytest.approx(25)


def test_quick_roads_leave_time_for_more_rounds():
    # At the day's speed the window would hold one round. A shift takes no time here.
    plant = {"unloading_rate": None, "processing_rate": None, "cleaning_minutes": 0}
    day = two_farms({"supply": 3}, {"supply": 0}, trucks=[truck("T", [1])], plant=plant).replace(
        speed=1, travel_minutes=[[1] * 3] * 3, max_rounds_per_truck=3
    )
    assert optimum_of(day) == pytest.approx(3 * 21)


def test_a_round_starts_in_the_days_window_although_a_farm_opens_before_it():
    day = two_farms({"windows": [(300, 350), (400, 410)]}, plant={"waiting_cost_per_hour": 0})
    result = rmtp.solve_model(rmtp.build_model(day))
    assert result.cost == pytest.approx(25)


def test_a_plan_that_idles_at_its_first_stop_keeps_the_rows_and_is_a_warm_start():
    day = two_farms(at(400), at(420))
    plan = plan_of([440], trip("T", 300, 1, ("A", 1), ("B", 1)))
    assert check_plan(day, plan).cost == pytest.approx(25 + 1.5 * (90 + 9 + 4))
    assert rmtp.check_rows(day, plan).empty
    assert list(rmtp.check_rows(day.replace(max_round_minutes=100), plan).family) == [
        "round-duration"
    ]
    model = build_model(day)
    matrix = Matrix(model)
    matrix.load_polished(warm_start(model, matrix, plan))
    assert pyo.value(model.cost) == pytest.approx(38.5)
    assert solve_milp(day, Control(best_plan=lambda: plan)).cost == pytest.approx(38.5)


def test_a_day_without_the_keys_has_none_of_their_symbols():
    names = {component.name for component in build_model(small_day()).component_objects()}
    dairy_day = BINDING["farm-window"][0]
    without = build_model(dairy_day, Formulation(without=frozenset(["farm-window"])))
    assert not {"begin", "idle", "hired", "service", "keep_out"} & names
    assert {component.name for component in without.component_objects()} <= names
    assert rmtp.check_rows(small_day(), plan_of([497], FULL_ROUND)).empty


@pytest.mark.parametrize("seed", range(12))
def test_the_model_holds_a_plan_whose_every_limit_is_tight(seed):
    day, plan = tight_day(seed)
    size = size_of(tidied(day, plan))
    assert broken_rows(day, plan) == []
    assert Sizing(day).trimmed(size) == size
    model = build_model(day, size=size)
    matrix = Matrix(model)
    matrix.load_polished(warm_start(model, matrix, plan))
    assert check_plan(day, read_plan(model)).cost <= model.cost() + 1e-6
    assert model.cost() <= check_plan(day, plan).cost + 1e-6
