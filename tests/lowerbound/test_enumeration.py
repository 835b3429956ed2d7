"""The enumeration against optima found another way, and each way that its bound could be false."""

import math
from itertools import count

import highspy
import pytest
from enumeration_support import ONE_FARM, assert_proves, bare_day, run

from rmtp.data.awkward import awkward_day
from rmtp.data.days import shipped_day
from rmtp.data.references import tiny_optima
from rmtp.lowerbound.enumeration import applies_to, enumeration_bound, optimistic, search, sets
from rmtp.model.control import Control
from rmtp.model.milp import solve_milp
from rmtp.model.validator import check_plan
from support import farms, in_other_units, plan_of, renumbered, small_day, trip, truck


@pytest.mark.parametrize("name", [name for name in tiny_optima() if name != "tiny-01"])
def test_the_tiny_days_are_proved(name):
    assert_proves(shipped_day(name), tiny_optima()[name] or math.inf)


def test_the_five_farm_day_is_proved_at_the_optimum_of_the_milp():
    assert_proves(shipped_day("matrix-01-n5"), 7592.68 + 0.004)


@pytest.mark.parametrize("seed", [0, 1, 2, 7, 8, 12, 13, 16, 17, 18, 19, 20, 22, 23, 24, 26])
def test_awkward_days_agree_with_the_milp_by_enumerating_and_by_branching(seed, monkeypatch):
    day = awkward_day(seed)
    optimum = solve_milp(day).cost or math.inf
    assert_proves(day, optimum)
    monkeypatch.setattr(search, "FEW_PICKUPS", 0)
    assert_proves(day, optimum)


@pytest.mark.parametrize("name", ["tiny-03", "tiny-07", "tiny-11", "tiny-15", "tiny-16"])
def test_the_routes_of_larger_days_prove_the_tiny_ones_too(name, monkeypatch):
    monkeypatch.setattr(optimistic, "_by_supersets", optimistic._by_links)
    assert_proves(shipped_day(name), tiny_optima()[name])


def test_a_full_round_may_add_an_empty_stop_though_so_large_a_set_is_not_listed(monkeypatch):
    monkeypatch.setattr(sets, "FEW_FARMS", 0)
    distances = [[0, 50, 1, 99], [10, 0, 99, 99], [99, 99, 0, 2], [99, 3, 99, 0]]
    assert_proves(bare_day([1, 0, 0], distances, max_farms_per_compartment=1), 1 + 2 + 3 + 10)


def test_links_are_not_trusted_where_a_farm_has_windows(monkeypatch):
    monkeypatch.setattr(sets, "FEW_FARMS", 0)
    day = bare_day([1, 1], [[0, 10, 10], [10, 0, 1], [10, 1, 0]], max_farms_per_compartment=1)
    assert applies_to(day)
    assert not applies_to(day.replace(farms=[dict(f) | {"windows": [(0, 50)]} for f in day.farms]))


@pytest.mark.parametrize("name", ["tiny-07", "tiny-11"])
def test_a_node_with_no_branch_and_a_long_enumeration_is_divided_by_sets(name, monkeypatch):
    monkeypatch.setattr(search, "branches", lambda *_: [])
    monkeypatch.setattr(search, "MORE_PAUSES", 0)
    assert_proves(shipped_day(name), tiny_optima()[name])


def test_an_extra_shift_can_pay():
    # Two rounds of one truck need two shifts: 2 x 20 km + 2 x 5. The dear truck would save one.
    day = bare_day([8], ONE_FARM, plant={"cleaning_cost": 5})
    dear = {"id": "T2", "compartments": [8], "cost_per_km": 9, "cleaning_cost": 0}
    assert_proves(day.replace(trucks=[*day.trucks, dear]), 50)


def test_an_empty_stop_can_be_a_short_cut():
    assert_proves(bare_day([1, 0], [[0, 50, 1], [10, 0, 50], [50, 2, 0]]), 1 + 2 + 10)


def test_two_empty_stops_can_be_a_short_cut_where_neither_is_alone():
    distances = [[0, 50, 1, 99], [10, 0, 99, 99], [99, 99, 0, 2], [99, 3, 99, 0]]
    assert_proves(bare_day([1, 0, 0], distances), 1 + 2 + 3 + 10)


def test_a_short_cut_cannot_be_taken_twice_in_a_round():
    assert_proves(bare_day([1, 0], [[0, 50, 1], [50, 0, 2], [1, 2, 0]]), 1 + 2 + 50)


def test_a_long_way_home_pays_when_waiting_is_dear():
    # The window ends 60 minutes before the plant opens. Straight home: 20 km and 50 minutes at 10.
    # By way of the empty farm: 10 + 5 + 60 km and no waiting.
    plant = {"opens": 480, "waiting_cost_per_hour": 600}
    distances = [[0, 10, 60], [10, 0, 5], [60, 5, 0]]
    assert_proves(bare_day([1, 0], distances, plant=plant, windows=[(360, 420)]), 75)


def test_two_rounds_can_make_the_same_pickup_of_a_size_on_no_grid():
    day = bare_day(
        [2 * math.pi], ONE_FARM, compartments=[math.pi], trucks=2, max_rounds_per_truck=1
    )
    assert_proves(day, 40)


def test_three_farms_fit_two_compartments_only_if_one_is_in_both():
    distances = [[0, 10, 10, 10], [10, 0, 1, 1], [10, 1, 0, 1], [10, 1, 1, 0]]
    assert_proves(bare_day([2.6, 2.7, 2.7], distances, compartments=[4, 4]), 22)


@pytest.mark.parametrize("hair", [0, 3e-7, 5e-6, 5e-4])
@pytest.mark.parametrize("limit", ["compartment", "tank"])
def test_milk_a_hair_over_a_limit_needs_a_second_round(limit, hair):
    plant = {"tank_capacity": 4 if limit == "tank" else None}
    day = bare_day([4 + hair], ONE_FARM, [5 if limit == "tank" else 4], plant=plant)
    assert_proves(day, 40 if hair else 20)


@pytest.mark.parametrize("hair", [1e-6, 3e-6, 7e-6])
def test_no_plan_that_the_validator_accepts_for_noise_is_ruled_out(hair):
    day = bare_day([4000 + hair], ONE_FARM, [4000])
    assert check_plan(day, plan_of([30], trip("T1", 0, 1, ("A", 4000 + hair / 2)))).cost == 20
    assert enumeration_bound(day, Control()).value == pytest.approx(20, rel=2e-5)


@pytest.mark.parametrize("hair", [0, 5e-6, 5e-4])
def test_a_round_a_hair_too_long_is_no_plan(hair):
    optimum = math.inf if hair else 20
    assert_proves(bare_day([4], ONE_FARM, max_round_minutes=20 - hair), optimum)
    window = {"loading_rate": 60, "windows": [(10, 14 - hair)], "max_rounds_per_truck": 1}
    assert_proves(bare_day([4], ONE_FARM, **window), optimum)


@pytest.mark.parametrize("hair", [0, 1e-5, 1e-3])
@pytest.mark.parametrize("trucks", [1, 2])
def test_a_second_turn_a_hair_too_late_is_no_plan(trucks, hair):
    # A truck is at the farm at 10, back at 20, and at the farm again at 30.
    day = bare_day([8 * trucks], ONE_FARM, trucks=trucks, windows=[(10, 30 - hair)])
    assert_proves(day.replace(plant={"opens": 0}), math.inf if hair else 40 * trucks)


def test_a_solution_that_needs_the_solvers_tolerance_is_excluded():
    # Only the MILP sees that unequal compartments cannot keep the farms apart.
    distances = [[0, 10, 10], [10, 0, 1], [10, 1, 0]]
    day = bare_day([3, 2 + 1e-7], distances, [4, 2], max_farms_per_compartment=1)
    assert_proves(day, 40)


@pytest.mark.parametrize("trace", [1e-5, 1e-7, 1e-12])
def test_a_trace_of_milk_needs_a_stop_and_a_place(trace):
    day = bare_day([3, trace], [[0, 10, 10], [10, 0, 1], [10, 1, 0]])
    assert_proves(day, 21)
    assert_proves(day.replace(max_farms_per_compartment=1), 40)


def test_a_cheap_day_with_dear_waiting_is_proved():
    # Back at 110 at the latest, the truck waits 6 minutes at 25.
    plant = {"opens": 116, "waiting_cost_per_hour": 1500}
    assert_proves(bare_day([4], ONE_FARM, windows=[(10, 100)], plant=plant), 20 + 150)


def test_what_the_solver_could_not_resolve_is_declined():
    assert applies_to(bare_day([4], ONE_FARM, [4000, 1]))
    assert not applies_to(bare_day([4], ONE_FARM, [4e6, 1]))
    assert not applies_to(bare_day([8], [[0, 1e-5], [1e-5, 0]]))


def test_a_day_without_milk_costs_nothing():
    assert run(bare_day([0], ONE_FARM)) == (0, 0)


def test_a_day_on_which_nothing_costs_anything():
    assert run(bare_day([5], [[0, 0], [0, 0]], compartment_cleaning_minutes=5))[0] == 0


def test_plans_with_more_rounds_than_are_listed_still_count(monkeypatch):
    monkeypatch.setattr(search, "MOST_ROUNDS", 1)
    assert run(bare_day([8], ONE_FARM))[0] == 40


def test_rounds_that_take_no_time_are_left_to_other_methods():
    day = bare_day([8], [[0, 0], [0, 0]], plant={"cleaning_cost": 5})
    twice = plan_of([0], trip("T1", 0, 1, ("A", 4)), trip("T1", 0, 1, ("A", 4)))
    assert check_plan(day, twice).cost == 5
    assert enumeration_bound(day, Control()) is None


def test_large_days_are_left_to_other_methods():
    assert applies_to(shipped_day("matrix-05-n20"))
    assert not applies_to(shipped_day("matrix-07-n25"))


def test_a_failure_of_the_solver_leaves_a_true_bound(monkeypatch):
    monkeypatch.setattr(search.ChoiceMilp, "solve", lambda self, control: None)
    assert 0 < run(shipped_day("tiny-03"))[0] <= tiny_optima()["tiny-03"]


def test_it_works_after_highs_has_run_on_two_threads():
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.minimize(highs.addBinary())
    assert_proves(shipped_day("tiny-04"), tiny_optima()["tiny-04"])


@pytest.mark.parametrize("polls", [1, 5, 20, 60, 100])
def test_bounds_rise_and_are_true_whenever_it_is_stopped(polls):
    asked, bounds = count(), []
    final, _ = run(
        shipped_day("tiny-16"), stop_requested=lambda: next(asked) >= polls, on_bound=bounds.append
    )
    values = [bound.value for bound in bounds]
    assert values == sorted(set(values))
    assert final == values[-1] <= tiny_optima()["tiny-16"]


@pytest.mark.parametrize("name", ["tiny-03", "tiny-06", "tiny-11", "tiny-15"])
def test_a_slightly_worse_incumbent_does_not_hide_the_optimum(name):
    # So close a cutoff drops the most options and pickups.
    run = search.Search(shipped_day(name), Control())
    run.closed = tiny_optima()[name] * 1.0005
    assert max(bound.value for bound in run.rising_bounds()) <= tiny_optima()[name] * (1 + 1e-9)
    assert run.incumbent.cost == pytest.approx(tiny_optima()[name])


def test_the_callers_plan_is_used_only_if_it_is_valid():
    day = bare_day([3], ONE_FARM)
    best, idle = plan_of([20], trip("T1", 0, 1, ("A", 3))), plan_of([])
    assert run(day, best_plan=lambda: best) == (pytest.approx(20, rel=2e-5), math.inf)
    assert run(day, best_plan=lambda: idle) == (pytest.approx(20, rel=2e-5), 20)


def test_units_and_the_order_of_farms_do_not_matter():
    day = shipped_day("tiny-07")
    changed = in_other_units(renumbered(day, range(len(day.farms), 0, -1)), milk=1000)
    assert_proves(changed, tiny_optima()["tiny-07"])


@pytest.mark.parametrize("waiting", [1500, 1e6])
def test_the_huge_duals_of_closed_roads_do_not_lift_the_bound(waiting):
    def day_with(closed):
        return small_day(
            windows=None,
            speed=45,
            max_farms_per_compartment=1,
            max_rounds_per_truck=2,
            max_round_minutes=480,
            compartment_cleaning_minutes=20,
            loading_rate=10,
            plant={
                "tank_capacity": 5,
                "unloading_rate": 10,
                "processing_rate": 2,
                "cleaning_cost": 0,
                "cleaning_minutes": 30,
                "waiting_cost_per_hour": waiting,
                "opens": 570,
            },
            trucks=[truck(f"T{k}", [4], per_km=1, cleaning=300 * (k < 2)) for k in range(3)],
            farms=farms(4, 4, 2),
            distances=[
                [0, closed, 21, 24],
                [53, 0, closed, 69.86],
                [25, 28.9, 0, 32],
                [40.98, closed, 18, 0],
            ],
        )

    plans, polls, day = [], count(), day_with(1e9)
    enumeration_bound(day_with(1e4), Control(on_plan=plans.append))
    bound = enumeration_bound(day, Control(stop_requested=lambda: next(polls) > 2000))
    assert bound.value <= check_plan(day, plans[-1]).cost * (1 + 1e-9)
