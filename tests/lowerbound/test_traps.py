"""A day for each way in which a bound turns false, with a plan that is optimal by hand."""

import itertools

import numpy as np
import pytest

from rmtp.lowerbound.branch_and_price import bounds, effort
from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.master import RestrictedMaster
from rmtp.lowerbound.pricing import round_pricing
from rmtp.lowerbound.pricing.labelling import label_rounds
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan
from support import ROOT, plan_of, small_day, trip


def make_day(supplies, compartments, distances, plant=None, **changes):
    """Two equal trucks at 1 a km and 10 a compartment; shifts at 40; pumping takes no time."""
    truck = {"compartments": compartments, "cost_per_km": 1, "cleaning_cost": 10}
    instant = {"unloading_rate": None, "processing_rate": None, "cleaning_cost": 40}
    return small_day(
        farms=[{"id": name, "supply": milk} for name, milk in zip("ABC", supplies, strict=False)],
        trucks=[{"id": "T1", **truck}, {"id": "T2", **truck}],
        distances=distances,
        plant=instant | {"waiting_cost_per_hour": 600} | (plant or {}),
        **{"loading_rate": None} | changes,
    )


def assert_bounded(day, plan, cost, within=0.01):
    """No bound at any moment is above the plan, and the last is close, so the day has teeth."""
    assert check_plan(day, plan).cost == pytest.approx(cost)
    assert counting_bound(day).value <= cost + 1e-9
    for with_shifts in (False, True):
        rising = bounds.rising_bounds(day, Control(), with_shifts)
        highest = max(bound.value for bound in itertools.islice(rising, 150))
        assert highest <= cost * (1 + 1e-9)
    assert highest >= cost * (1 - within)


def near_and_far():
    day = make_day([4, 4], [4], [[0, 5, 100], [5, 0, 200], [100, 200, 0]], windows=[(360, 361)])
    return day, plan_of([365, 460], trip("T1", 355, 1, ("A", 4)), trip("T2", 260, 2, ("B", 4)))


def test_an_extra_shift_can_pay_for_itself():
    # One shift holds all the milk, but A's truck would wait 94 minutes for B's, at 10 a minute.
    assert_bounded(*near_and_far(), cost=210 + 20 + 80)


def test_shifts_beyond_those_in_the_tree_are_covered(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_EXTRA_SHIFTS", 0)
    assert_bounded(*near_and_far(), cost=310)


def cut_short(times):
    return times._replace(cells=20, duration=np.minimum(times.duration, 20))


def test_a_shift_may_start_after_the_time_line_ends(monkeypatch):
    honest = bounds.build_time_line
    monkeypatch.setattr(bounds, "build_time_line", lambda *a: cut_short(honest(*a)))
    assert_bounded(*near_and_far(), cost=310, within=0.13)


SHORT_CUT = [[0, 100, 10], [100, 0, 10], [10, 10, 0]]


def test_an_empty_stop_can_shorten_a_round():
    plan = plan_of([470], trip("T1", 350, 1, ("B", 0), ("A", 4)))
    # B may be passed once only: 10 + 10 out, and 100 home.
    assert_bounded(make_day([4, 0], [4], SHORT_CUT), plan, cost=120 + 10 + 40)


def test_the_long_way_home_can_pay_where_waiting_is_dear():
    one_way = [[0, 20, 500], [100, 0, 10], [10, 500, 0]]
    day = make_day([4, 0], [4], one_way, {"opens": 520}, windows=[(360, 420)])
    # The short cut through B saves 80 km, but is home 90 minutes early.
    assert_bounded(day, plan_of([520], trip("T1", 400, 1, ("A", 4))), cost=120 + 10 + 40)


def test_an_empty_stop_can_pay_by_making_a_round_longer():
    one_way = [[0, 20, 500], [20, 0, 10], [100, 500, 0]]
    day = make_day([4, 0], [4], one_way, {"opens": 520}, windows=[(360, 420)])
    # Going home by B adds 90 km, and saves 80 minutes of waiting at 10 a minute.
    plan = plan_of([520], trip("T1", 390, 1, ("A", 4), ("B", 0)))
    assert_bounded(day, plan, cost=130 + 10 + 40)


@pytest.mark.parametrize("step", [0.3, 0.7, 1.3])
def test_a_full_truck_stays_one_truck_on_any_grid(monkeypatch, step):
    monkeypatch.setattr(effort, "step_for", lambda *_, **__: step)
    day = make_day([1.45, 2.65], [4.1], np.full((3, 3), 10), {"tank_capacity": 4.1})
    assert_bounded(day, plan_of([380], trip("T1", 350, 1, ("A", 1.45), ("B", 2.65))), cost=80)


def test_rounding_a_load_up_does_not_break_a_window(monkeypatch):
    monkeypatch.setattr(effort, "step_for", lambda *_, **__: 1.0)
    # Each round has just the time for 3.5 t, and the relaxed rounds load 3 and 4.
    changes = {"windows": [(360, 381)], "loading_rate": 10, "max_rounds_per_truck": 1}
    day = make_day([7], [4], [[0, 10], [10, 0]], **changes)
    plan = plan_of([391], trip("T1", 350, 1, ("A", 3.5)), trip("T2", 350, 1, ("A", 3.5)))
    assert_bounded(day, plan, cost=40 + 20 + 40)


@pytest.mark.parametrize("cells", [2, 3, 7, 50])
def test_a_coarse_time_line_never_adds_waiting(monkeypatch, cells):
    monkeypatch.setattr(effort, "cells_for", lambda day: cells)
    plant = {"tank_capacity": 4, "cleaning_minutes": 37}
    day = make_day([8], [4], [[0, 13], [13, 0]], plant, windows=[(360, 390)])
    # The second truck can be back at 403 at the latest, and waits 7 minutes.
    plan = plan_of([373, 410], trip("T1", 347, 1, ("A", 4)), trip("T2", 377, 2, ("A", 4)))
    assert_bounded(day, plan, cost=52 + 20 + 70 + 80, within=0.32)


def two_shared_farms():
    changes = {"max_farms_per_compartment": 1, "max_rounds_per_truck": 1}
    day = make_day([6, 2], [3, 1], np.full((3, 3), 10), **changes)
    stops = ("A", 3, 0), ("B", 0, 1)
    return day, plan_of([380], trip("T1", 350, 1, *stops), trip("T2", 350, 1, *stops))


def test_two_rounds_may_have_to_share_two_farms():
    assert_bounded(*two_shared_farms(), cost=60 + 40 + 40, within=0.08)


@pytest.mark.parametrize("noise", [0, 5, 500])
def test_the_solver_is_not_taken_at_its_word(monkeypatch, noise):
    honest, draw = RestrictedMaster.solve, np.random.default_rng(0)

    def lying(master, seconds):
        solution = honest(master, seconds)
        duals = solution.duals + draw.normal(0, noise, len(solution.duals))
        return solution._replace(value=10 * solution.value, duals=duals)

    monkeypatch.setattr(RestrictedMaster, "solve", lying)
    assert_bounded(*near_and_far(), cost=310, within=0.7)


def test_heuristic_pricing_proves_nothing(monkeypatch):
    honest = bounds.ShiftSubproblem.price

    def missing_the_best(subproblem, prices, shift_counts, exact):
        priced = honest(subproblem, prices, shift_counts, exact)
        return priced if exact else priced._replace(least=priced.least + 50)

    monkeypatch.setattr(bounds.ShiftSubproblem, "price", missing_the_best)
    assert_bounded(*near_and_far(), cost=310, within=0.5)


def test_a_farm_out_of_reach_proves_that_there_is_no_plan():
    day = make_day([4, 4], [4], [[0, 5, 300], [5, 0, 300], [300, 300, 0]])
    assert not counting_bound(day).proves_no_plan
    rising = bounds.rising_bounds(day, Control(), with_shifts=True)
    assert any(bound.proves_no_plan for bound in itertools.islice(rising, 300))


def test_a_shift_is_not_charged_twice():
    day = Day.model_validate_json((ROOT / "tests/samples/extra-shift.json").read_text())
    plan = Plan.model_validate_json((ROOT / "tests/samples/extra-shift.plan.json").read_text())
    assert_bounded(day, plan, cost=420, within=0.2)


def with_rules(day, **by_farm):
    return day.replace(farms=[dict(farm) | by_farm.get(farm.id, {}) for farm in day.farms])


TRIANGLE = np.full((3, 3), 10)


def test_the_quickest_path_need_not_be_the_shortest():
    minutes = [[0, 90, 5], [10, 0, 90], [90, 5, 0]]
    day = make_day([4, 0], [4], TRIANGLE, travel_minutes=minutes, max_round_minutes=20)
    # Only the way round by B is quick enough. The relaxed round has its minutes, but not its km.
    plan = plan_of([380], trip("T1", 360, 1, ("B", 0), ("A", 4)))
    assert_bounded(day, plan, cost=30 + 10 + 40, within=0.13)


def test_a_farms_later_window_is_open_to_a_truck_that_missed_the_first():
    day = make_day([2, 2], [4], TRIANGLE)
    day = with_rules(day, A={"windows": [(400, 400)]}, B={"windows": [(360, 370), (410, 420)]})
    plan = plan_of([420], trip("T1", 390, 1, ("A", 2), ("B", 2)))
    assert_bounded(day, plan, cost=30 + 10 + 40)


def test_windows_that_no_one_round_can_meet_need_two():
    day = make_day([2, 2], [4], TRIANGLE)
    day = with_rules(day, A={"windows": [(400, 400)]}, B={"windows": [(405, 405)]})
    day = day.replace(plant={"waiting_cost_per_hour": 0})
    plan = plan_of([415], trip("T1", 390, 1, ("A", 2)), trip("T2", 395, 1, ("B", 2)))
    assert_bounded(day, plan, cost=40 + 20 + 40)


def test_work_may_go_on_after_a_farms_window_ends():
    day = make_day([4], [4], [[0, 10], [10, 0]], {"last_return": 439}, loading_rate=10)
    day = with_rules(day, A={"windows": [(400, 400)], "service_minutes": 5})
    assert_bounded(day, plan_of([439], trip("T1", 390, 1, ("A", 4))), cost=20 + 10 + 40)


def test_one_visit_closes_the_short_cut_only_through_a_farm_with_milk():
    plan = plan_of([470], trip("T1", 350, 1, ("B", 0), ("A", 4)))
    assert_bounded(make_day([4, 0], [4], SHORT_CUT, max_visits_per_farm=1), plan, 170, within=0.53)
    day = make_day([4, 4], [4], SHORT_CUT, {"waiting_cost_per_hour": 0}, max_visits_per_farm=1)
    plan = plan_of([600], trip("T1", 350, 1, ("A", 4)), trip("T2", 350, 1, ("B", 4)))
    assert_bounded(day, plan, cost=220 + 20 + 40)


def test_a_narrow_lane_needs_its_own_truck():
    day = make_day([2, 2], [4], TRIANGLE)
    day = with_rules(day, A={"trucks": ["T1"]}, B={"trucks": ["T2"]})
    plan = plan_of([370], trip("T1", 350, 1, ("A", 2)), trip("T2", 350, 1, ("B", 2)))
    assert_bounded(day, plan, cost=40 + 20 + 40)


def hired(day, fixed_cost):
    return day.replace(trucks=[dict(truck) | {"fixed_cost": fixed_cost} for truck in day.trucks])


@pytest.mark.parametrize(("fixed_cost", "second", "shifts"), [(100, "T1", 2), (30, "T2", 1)])
def test_a_second_round_needs_another_truck_or_another_shift(fixed_cost, second, shifts):
    day = hired(make_day([8], [4], [[0, 10], [10, 0]]), fixed_cost)
    rounds = trip("T1", 350, 1, ("A", 4)), trip(second, 300 + 50 * shifts, shifts, ("A", 4))
    cost = 40 + 20 + 40 * shifts + fixed_cost * (3 - shifts)
    assert_bounded(day, plan_of([370, 420][:shifts], *rounds), cost)


def test_a_truck_may_serve_a_shift_twice_if_its_rounds_take_no_time():
    day = hired(make_day([8], [4], [[0, 0], [0, 0]], compartment_cleaning_minutes=0), 100)
    plan = plan_of([360], trip("T1", 360, 1, ("A", 4)), trip("T1", 360, 1, ("A", 4)))
    assert_bounded(day, plan, cost=20 + 40 + 100)


def test_a_truck_that_comes_too_late_is_not_looked_up_in_a_table(monkeypatch):
    # Compiled code checks no index, so Python runs the labelling here.
    monkeypatch.setattr(round_pricing, "label_rounds", label_rounds.py_func)
    monkeypatch.setattr(effort, "step_for", lambda *_, **__: 1.0)
    day = make_day([2, 2], [4], TRIANGLE, {"waiting_cost_per_hour": 0}, loading_rate=10)
    # B can be reached from A in time, but not after loading there.
    day = with_rules(day, A={"windows": [(400, 400)]}, B={"windows": [(410, 410)]})
    plan = plan_of([432], trip("T1", 390, 1, ("A", 2)), trip("T2", 400, 1, ("B", 2)))
    assert_bounded(day, plan, cost=40 + 20 + 40)
