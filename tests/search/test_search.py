"""The search as its callers see it. Every run has an iteration limit, so none depends on speed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tight_days import tight_day

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import shipped_day
from rmtp.data.references import reference_costs, tiny_dairy_optima, tiny_optima
from rmtp.files import read_day
from rmtp.heuristics.search import search
from rmtp.heuristics.search.anneal import anneal
from rmtp.model.control import Control
from rmtp.model.errors import InputError
from rmtp.model.validator import check_plan
from support import ROOT, in_other_units, plan_of, small_day, trip, truck


def run(day, iterations=5000, control=None, **options):
    options = {"seed": 1, "workers": 1} | options
    outcome = search(day, control or Control(), iterations=iterations, **options)
    if outcome.plan is not None:
        assert check_plan(day, outcome.plan).cost == outcome.cost
    return outcome


def plain_day(supplies, distances, trucks, **changes):
    """A day with no limits and no cost but travel."""
    free = ("windows", "loading_rate", "max_farms_per_compartment", "max_round_minutes")
    plant = {"tank_capacity": None, "cleaning_cost": 0, "waiting_cost_per_hour": 0}
    farms = [{"id": str(k + 1), "supply": milk} for k, milk in enumerate(supplies)]
    day = small_day(**dict.fromkeys(free), plant=plant, max_rounds_per_truck=1)
    return day.replace(farms=farms, distances=distances, trucks=trucks, **changes)


@pytest.mark.parametrize(("name", "optimum"), (tiny_optima() | tiny_dairy_optima()).items())
def test_tiny_days_reach_their_proved_optima(name, optimum):
    cost = run(shipped_day(name), 20_000).cost
    assert cost == (None if optimum is None else pytest.approx(optimum, rel=1e-4))


@pytest.mark.parametrize("name", ["paper-example", "map-01-n10", "matrix-07-n25"])
def test_a_short_run_is_close_to_the_reference(name):
    assert run(shipped_day(name), 60_000).cost < 1.01 * reference_costs()[name]


def test_a_large_day_has_a_plan_after_a_few_moves():
    assert run(shipped_day("map-06-n450"), 3000).plan is not None


@pytest.mark.parametrize("make_day", [awkward_day, awkward_dairy_day])
@given(st.integers(0, 10**6))
def test_plans_for_awkward_days_are_valid(make_day, seed):
    outcome = run(make_day(seed, max_farms=6), 1500)
    assert (outcome.plan is None) == bool(outcome.hardest_rules)


@pytest.mark.parametrize(
    ("seed", "optimum"),
    [
        (6, 7320.536),  # One farm's milk in two rounds of one truck, and a shift more than needed.
        (67, 4312.916),  # A long way home that must not take its shortcut.
        (122, 2455.72),  # Two legs want the same shortcut, and the later one gains more.
        (209, 1744.23),  # A window that opens at 00:00, before any truck can be there.
    ],
)
def test_awkward_days_reach_the_optimum_of_the_milp(seed, optimum):
    assert run(awkward_day(seed), 60_000).cost == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", ["matrix-05-n20", "dairy-03-n35"])
def test_a_seed_repeats_exactly(name, workers):
    day = shipped_day(name)
    first, again, other = (run(day, 6001, seed=seed, workers=workers) for seed in (7, 7, 8))
    assert first == again
    assert first.plan != other.plan
    assert first.iterations == 6001


def test_litres_and_cents_solve_as_well():
    day = shipped_day("paper-example")
    scaled = in_other_units(day, milk=1000, money=100)
    assert run(scaled, 60_000).cost == pytest.approx(100 * run(day, 60_000).cost, rel=1e-3)


def test_splitting_fills_a_fleet_with_nothing_to_spare():
    distances = (10 * (1 - np.eye(4))).tolist()
    day = plain_day([2, 2, 2], distances, [truck("T1", [3]), truck("T2", [3])])
    assert run(day).cost == 2 * 30


def test_a_farm_larger_than_any_truck():
    day = plain_day([100], [[0, 5], [7, 0]], [truck("T", [2, 1])], max_rounds_per_truck=40)
    assert run(day).cost == 34 * 12


def test_two_empty_stops_in_a_row_shorten_a_trip():
    distances = [[0, 1, 99, 99], [99, 0, 1, 99], [99, 99, 0, 1], [1, 99, 99, 0]]
    assert run(plain_day([0, 0, 1], distances, [truck("T", [1])])).cost == 4


def test_a_long_way_home_is_cheaper_than_waiting():
    distances = [[0, 10, 40], [10, 0, 30], [40, 30, 0]]
    day = plain_day([1, 0], distances, [truck("T", [1])], windows=[(360, 400)])
    day = day.replace(plant={"opens": 440, "waiting_cost_per_hour": 600})
    # Straight home costs 20 km and 30 min at 10; by way of the far farm there is no wait.
    assert run(day).cost == 80


def test_a_shift_is_put_off_for_a_farms_second_window():
    day = plain_day([1], [[0, 10], [10, 0]], [truck("T", [1])])
    farms = [{"id": "1", "supply": 1, "windows": [(400, 450), (600, 700)]}]
    day = day.replace(farms=farms, plant={"opens": 500, "waiting_cost_per_hour": 60})
    outcome = run(day, 500)
    # From the first window the truck is back by 460, and would wait 40 minutes.
    assert (outcome.cost, outcome.plan.shifts[0].start) == (20, 610)


def test_it_plans_days_on_which_every_limit_is_exactly_tight():
    found = [run(tight_day(seed)[0], 3000).plan is not None for seed in range(20)]
    assert sum(found) >= 10


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("few-trucks-5", 5165.5), ("few-trucks-17", 4176.5), ("few-trucks-19", 3332.8)],
)
def test_few_trucks_with_little_time_to_spare(name, optimum):
    day = read_day(ROOT / "tests" / "samples" / f"{name}.json")
    assert run(day, 200_000).cost == pytest.approx(optimum, rel=1e-4)


def test_five_windows_and_one_truck():
    windows = [(start, start + 6) for start in range(300, 1300, 200)]
    day = plain_day([5], [[0, 5], [5, 0]], [truck("T", [9])], windows=windows, loading_rate=10)
    assert run(day.replace(max_rounds_per_truck=5)).cost == 5 * 10


def test_a_day_with_no_milk_has_an_empty_plan():
    outcome = run(plain_day([0, 0], np.ones((3, 3)).tolist(), [truck("T", [1])]))
    assert (outcome.cost, outcome.plan.rounds) == (0, ())


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"max_round_minutes": 45}, "round-duration"),
        ({"windows": [(360, 366)]}, "window"),
        ({"trucks": [truck("T", [1])]}, "compartment-capacity"),
        ({"trucks": [truck("T", [9])], "max_farms_per_compartment": 1}, "mixing"),
        ({"plant": {"tank_capacity": 1}}, "tank-capacity"),
    ],
)
def test_with_no_plan_the_message_names_the_rule_in_the_way(changes, rule):
    outcome = run(small_day(**changes))
    assert outcome.plan is None
    assert rule in outcome.hardest_rules
    assert rule in outcome.message
    assert "does not prove" in outcome.message


def test_better_plans_are_streamed_and_the_last_is_returned():
    day, plans = shipped_day("matrix-03-n15"), []
    outcome = run(day, 20_000, Control(on_plan=plans.append))
    costs = [check_plan(day, plan).cost for plan in plans]
    assert len(costs) > 1
    assert costs == sorted(set(costs), reverse=True)
    assert plans[-1] == outcome.plan


def test_the_result_is_no_dearer_than_the_start():
    day, start = shipped_day("map-04-n45"), best_plan("map-04-n45")
    assert run(day, 200, start=start).cost <= check_plan(day, start).cost


def test_a_start_keeps_its_cost_in_the_searchs_own_records(bench):
    day, start = shipped_day("matrix-16-n45"), best_plan("matrix-16-n45")
    assert bench(day, start).verdict().cost == pytest.approx(check_plan(day, start).cost, rel=1e-3)


def test_a_start_that_breaks_rules_is_mended():
    start = plan_of([0], trip("T1", 0, 1, ("A", 9, 9), ("B", -1, 0)), trip("T1", 0, 1))
    assert run(small_day(), start=start).cost == run(small_day()).cost


def test_a_cheaper_plan_from_the_caller_is_adopted():
    day, known = shipped_day("map-04-n45"), best_plan("map-04-n45")
    outcome = run(day, 500, Control(best_plan=lambda: known))
    assert outcome.cost <= check_plan(day, known).cost < run(day, 500).cost


def test_a_stop_request_keeps_the_plan_so_far():
    plans = []
    control = Control(stop_requested=lambda: bool(plans), on_plan=plans.append)
    outcome = run(shipped_day("matrix-03-n15"), 10**12, control)
    assert outcome.plan == plans[-1]


def test_a_deadline_in_the_past_gives_no_plan_and_blames_no_rule():
    outcome = run(small_day(), None, Control(deadline=0))
    assert (outcome.plan, outcome.hardest_rules) == (None, ())
    assert "stopped before" in outcome.message


def test_with_no_limit_it_stops_by_itself():
    # T2 alone: 10 + 15 + 5 + 31 km at 3, and one compartment.
    assert run(small_day(max_farms_per_compartment=3), None).cost == 1000 + 50 + 3 * 61


def test_no_workers_is_bad_input():
    with pytest.raises(InputError, match="at least one worker"):
        run(small_day(), workers=0)


def test_days_of_any_size_run_on_one_compilation():
    def line(farms):
        places = np.arange(farms + 1.0)
        trucks = [truck(str(number), [10]) for number in range(farms // 10 + 2)]
        return plain_day([1] * farms, abs(places - places[:, None]).tolist(), trucks)

    small = line(3)
    assert run(small, 200).cost == 6
    assert run(line(1030), 5).plan is not None
    assert run(small, 200).cost == 6
    assert len(anneal.signatures) == 1


def test_of_plans_that_cost_the_same_the_one_with_fewest_stops_is_returned():
    day = plain_day([2, 2, 0], np.zeros((4, 4)).tolist(), [truck("T1", [3]), truck("T2", [3])])
    rounds = [trip(name, 0, 1, ("1", 1), ("2", 1), ("3", 0)) for name in ("T1", "T2")]
    plan = run(day, 50, start=plan_of([0], *rounds)).plan
    assert [len(round_.stops) for round_ in plan.rounds] == [1, 1]


def test_a_farm_that_is_passed_as_a_shortcut_is_not_split_for_nothing():
    # Farms 2 and 3 are each reached by way of farm 1, and either truck has room for all its milk.
    distances = [[0, 1, 9, 9], [1, 0, 1, 1], [2, 9, 0, 9], [2, 9, 9, 0]]
    day = plain_day([1, 3, 3], distances, [truck("T1", [4]), truck("T2", [4])])
    rounds = [trip("T1", 0, 1, ("1", 0.95), ("2", 3)), trip("T2", 0, 1, ("1", 0.05), ("3", 3))]
    plan = run(day, 50, start=plan_of([60], *rounds)).plan
    assert sorted(round_.stops[0].load[0] for round_ in plan.rounds) == pytest.approx([0, 1])


def test_a_byway_is_taken_though_none_of_its_farms_is_a_shortcut_alone(bench):
    distances = 99 * (1 - np.eye(15))
    distances[[0, 1, 2, 3, 4], [1, 2, 3, 4, 0]] = 1
    distances[4, 5] = distances[5, 0] = 0  # Without any shortcut, the search looks for no byway.
    work = bench(plain_day([0, 0, 0, 1] + [0] * 10, distances.tolist(), [truck("T", [1])]))
    work.add_round({4: 1}, 1)
    assert work.verdict().cost == 4
