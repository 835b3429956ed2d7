"""The enumeration under a dairy's own rules, with a worked day for each step of the proof."""

import math

import pytest
from enumeration_support import ONE_FARM, assert_proves, bare_day, run
from tight_days import tight_day

from rmtp.data.awkward import awkward_dairy_day
from rmtp.data.days import shipped_day
from rmtp.data.references import tiny_dairy_optima
from rmtp.lowerbound import enumeration
from rmtp.lowerbound.enumeration import completion, routes, search
from rmtp.model.milp import solve_milp
from rmtp.model.validator import check_plan

PAID = {"waiting_cost_per_hour": 60}
NEIGHBOURS = [[0, 10, 10], [10, 0, 1], [10, 1, 0]]


def with_farms(day, **by_id):
    farms = [farm.model_dump() | by_id.get(farm.id, {}) for farm in day.farms]
    return day.replace(farms=farms)


def with_trucks(day, **by_id):
    return day.replace(trucks=[each.model_dump() | by_id.get(each.id, {}) for each in day.trucks])


@pytest.mark.parametrize("name", tiny_dairy_optima())
def test_the_tiny_dairy_days_are_proved(name):
    bound, cost = run(shipped_day(name))
    optimum = tiny_dairy_optima()[name] or math.inf
    assert cost == pytest.approx(optimum, abs=0.006)
    assert cost * (1 - 1e-4) <= bound <= cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", [*range(1, 9), 10, 11, 12])
def test_a_plan_that_meets_every_limit_exactly_is_not_lost(seed):
    day, plan = tight_day(seed)
    bound, cost = run(day)
    assert cost * (1 - 1e-4) <= bound <= check_plan(day, plan).cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", [1, 3, 5, 6, 9, 11])
def test_awkward_days_agree_with_the_milp_when_branching_does_all_it_can(seed, monkeypatch):
    monkeypatch.setattr(search, "FEW_PICKUPS", 0)
    day = awkward_dairy_day(seed)
    assert_proves(day, solve_milp(day).cost or math.inf)


def test_a_rule_that_the_proof_does_not_name_is_declined(monkeypatch):
    day = bare_day([1], ONE_FARM, max_visits_per_farm=1)
    assert enumeration.applies_to(day)
    monkeypatch.setattr(enumeration, "DAIRY_RULES", ("farm.windows",))
    assert not enumeration.applies_to(day)


def test_an_empty_stop_can_be_a_short_cut_in_minutes_alone():
    minutes = [[0, 90, 5], [10, 0, 5], [10, 5, 0]]
    day = bare_day([1, 0], NEIGHBOURS, travel_minutes=minutes, max_round_minutes=30)
    assert_proves(day, 21)


def waiting_day(**changes):
    """Straight to A and back, a truck is home at 110 at the latest, and waits 90 minutes."""
    day = bare_day([1, 0], NEIGHBOURS, plant=PAID | {"opens": 200}, **changes)
    return with_farms(day, A={"windows": [(0, 100)]}, B={"service_minutes": 30})


def test_service_at_an_empty_stop_can_use_up_paid_waiting():
    assert_proves(waiting_day(), 21 + 90 - 31)


def test_an_empty_stop_obeys_the_farms_window():
    # B is left at 80 at the latest, and A is reached by 100: no waiting is saved.
    assert_proves(with_farms(waiting_day(), B={"windows": [(0, 50)]}), 20 + 90)


def test_an_empty_stop_obeys_access():
    day = with_trucks(waiting_day(trucks=2), T2={"cost_per_km": 9})
    assert_proves(with_farms(day, B={"trucks": ["T2"]}), 20 + 90)


@pytest.mark.parametrize(("visits", "cost"), [(1, 13 + 60), (2, 13 + 13)])
def test_two_rounds_cannot_both_use_a_farms_one_visit(visits, cost):
    distances = [[0, 50, 50, 1], [10, 0, 99, 99], [10, 99, 0, 99], [99, 2, 2, 0]]
    assert_proves(bare_day([4, 4, 0], distances, max_visits_per_farm=visits), cost)


def test_a_farm_that_needs_three_visits_has_no_plan_with_two():
    day = bare_day([9], ONE_FARM, trucks=3)
    assert_proves(day.replace(max_visits_per_farm=3), 60)
    assert_proves(day.replace(max_visits_per_farm=2), math.inf)


@pytest.mark.parametrize(("visits", "km"), [(2, 20 + 20 + 70), (3, 20 + 20 + 20)])
def test_a_limit_on_visits_can_make_a_visit_cost_instead_of_earn(visits, km):
    # All three trucks are full. One that cannot top up at A must drive between two other farms.
    distances = [
        [0, 5, 10, 10, 10],
        [5, 0, 5, 5, 5],
        [10, 5, 0, 50, 50],
        [10, 5, 50, 0, 50],
        [10, 5, 50, 50, 0],
    ]
    day = bare_day([9, 7, 7, 7], distances, (10,), trucks=3, plant={"cleaning_cost": 100})
    limits = {"max_rounds_per_truck": 1, "max_farms_per_compartment": None}
    assert_proves(day.replace(max_visits_per_farm=visits, **limits), km + 100)


@pytest.mark.parametrize(("limit", "cost"), [(70, 21 + 49), (69.99, math.inf)])
def test_idling_is_paid_and_counts_towards_the_duration(limit, cost):
    day = bare_day([1, 1], NEIGHBOURS, plant=PAID, max_round_minutes=limit, max_rounds_per_truck=1)
    assert_proves(with_farms(day, A={"windows": [(0, 50)]}, B={"windows": [(100, 110)]}), cost)


def test_a_farm_may_open_long_after_everything_else():
    day = with_farms(bare_day([1], ONE_FARM, plant=PAID), A={"windows": [(5000, 5000)]})
    assert_proves(day, 20)


def test_a_later_window_saves_waiting():
    day = bare_day([1], ONE_FARM, plant=PAID | {"opens": 500})
    assert_proves(with_farms(day, A={"windows": [(20, 30), (400, 450), (600, 700)]}), 20)


@pytest.mark.parametrize(("closing", "cost"), [(13, 41), (12.9, 60)])
def test_loading_time_depends_on_the_split(closing, cost):
    # A unit takes a minute. One truck takes 4 of A, and the other its last 2 on the way to B.
    day = bare_day([6, 1], NEIGHBOURS, trucks=3, loading_rate=60, max_rounds_per_truck=1)
    day = with_farms(day, A={"windows": [(10, 10)]}, B={"windows": [(0, closing)]})
    assert_proves(day, cost)


def test_a_shorter_route_does_not_stand_in_if_it_loads_its_part_after_idling():
    # One truck takes 4 of B by way of A: 21 km. The other takes the rest, and C opens at 100.
    # A, C, B is 22 km, but back at 113.5. A, B, C is 23 km, and back at 111.5.
    distances = [[0, 10, 99, 99], [99, 0, 1, 1], [10, 99, 0, 1], [11, 99, 1, 0]]
    plant = {"opens": 0, "last_return": 112}
    day = bare_day([0, 6, 0.5], distances, trucks=2, plant=plant, loading_rate=60)
    day = with_farms(day.replace(max_rounds_per_truck=1), C={"windows": [(100, 200)]})
    assert_proves(day, 21 + 23)


def test_a_fixed_cost_is_paid_once_for_each_truck_that_is_used():
    day = bare_day([8], ONE_FARM, trucks=2, plant={"cleaning_cost": 10})
    for fixed, cost in ((4, 40 + 10 + 2 * 4), (30, 40 + 20 + 30)):
        assert_proves(with_trucks(day, T1={"fixed_cost": fixed}, T2={"fixed_cost": fixed}), cost)
    assert_proves(with_trucks(day, T1={"fixed_cost": 30}), 40 + 20)


@pytest.mark.parametrize(("closing", "cost"), [(39, 40 + 30), (38.9, 40 + 2 * 30)])
def test_a_truck_is_busy_until_its_shift_is_unloaded_and_it_is_clean(closing, cost):
    # Back at 20, unloaded at 24 and clean at 29, it is at the farm again at 39.
    plant = {"opens": 20, "unloading_rate": 60, "tank_capacity": 4}
    day = bare_day([8], ONE_FARM, trucks=2, plant=plant, compartment_cleaning_minutes=5)
    day = with_trucks(day, T1={"fixed_cost": 30}, T2={"fixed_cost": 30})
    assert_proves(with_farms(day, A={"windows": [(10, closing)]}), cost)


@pytest.mark.parametrize(("last_return", "cost"), [(40, 40), (39.999, math.inf)])
def test_every_round_is_back_by_the_last_return(last_return, cost):
    assert_proves(bare_day([8], ONE_FARM, plant={"opens": 0, "last_return": last_return}), cost)


@pytest.mark.parametrize(
    ("module", "cap"), [(routes, "MOST_REAL_LABELS"), (completion, "MOST_CANDIDATES")]
)
def test_too_many_routes_leave_a_true_bound(module, cap, monkeypatch):
    monkeypatch.setattr(module, cap, 2 if module is routes else 0)
    bound, cost = run(waiting_day())
    assert 20 <= bound <= 80 * (1 + 1e-9) < cost
