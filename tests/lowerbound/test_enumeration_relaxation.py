"""The rows of a node, each on a day where it lifts the bound to the optimum and no further."""

import math
from collections import Counter
from itertools import combinations, product

import pytest
from enumeration_support import ONE_FARM, bare_day, root_of

from rmtp.lowerbound.enumeration.column_generation import generate_columns
from rmtp.lowerbound.enumeration.refinement import refinements
from rmtp.lowerbound.enumeration.relaxation import Relaxation
from rmtp.lowerbound.enumeration.subproblem import certain_waiting, rounds_by_truck
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import to_arrays

PAID = {"waiting_cost_per_hour": 60}


def nodes(day, shifts, rounds, depth):
    """The root, refined so many times."""
    root, arrays, tables = root_of(day, shifts, rounds)
    level = [root]
    for _ in range(depth):
        level = [child for node in level for child in refinements(node, arrays, tables)]
    return [Relaxation(node, arrays, tables) for node in level]


def bound(day, shifts, rounds, depth=0):
    level = nodes(day, shifts, rounds, depth)
    return min(generate_columns(node, None, math.inf, Control())[0].bound for node in level)


@pytest.fixture(autouse=True)
def _converge(monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.enumeration.column_generation.CLOSE_ENOUGH", 0)


def with_a_dear_truck(day):
    dear = {"id": "T9", "compartments": [4], "cost_per_km": 2, "cleaning_cost": 0}
    return day.replace(trucks=[*day.trucks, dear])


@pytest.mark.parametrize(("milk", "visits"), [(4, 1), (5, 2), (12, 3)])
def test_a_farm_has_one_whole_visit_or_at_least_two_others(milk, visits):
    # Each other round goes to B, and costs 2.
    day = bare_day([milk, 1], [[0, 10, 1], [10, 0, 50], [1, 50, 0]], trucks=5)
    assert bound(day, 1, 4) == pytest.approx(20 * visits + 2 * (4 - visits), rel=1e-4)


@pytest.mark.parametrize(
    ("shifts", "most_rounds", "dear_rounds"), [(3, 3, 0), (3, 2, 1), (2, 3, 1)]
)
def test_a_truck_makes_few_rounds_and_one_for_each_shift(shifts, most_rounds, dear_rounds):
    day = with_a_dear_truck(bare_day([12], ONE_FARM, max_rounds_per_truck=most_rounds))
    assert bound(day, shifts, 3) == pytest.approx(60 + 20 * dear_rounds, rel=1e-4)


@pytest.mark.parametrize(("closing", "trucks"), [(39, 1), (38.9, 2)])
def test_a_round_that_departs_before_any_truck_is_ready_needs_its_own(closing, trucks):
    # The first is unloaded at 24 and clean at 29, and could be at the farm again at 39.
    plant = {"opens": 20, "unloading_rate": 60, "tank_capacity": 4}
    times = {"windows": [(10, closing)], "compartment_cleaning_minutes": 5}
    day = bare_day([8], ONE_FARM, trucks=5, plant=plant, **times)
    day = day.replace(trucks=[dict(truck) | {"fixed_cost": 30} for truck in day.trucks])
    assert bound(day, 2, 2, depth=2) == pytest.approx(40 + 30 * trucks, rel=1e-4)


def queue_day(trucks):
    """All are back at 20. A shift takes 4 + 6 minutes, so they wait 0, 10 and 20."""
    plant = {"tank_capacity": 4, "processing_rate": 60, "cleaning_minutes": 6, "opens": 20}
    return bare_day([12], ONE_FARM, trucks=trucks, plant=plant | PAID, windows=[(9, 10)])


@pytest.mark.parametrize("depth", range(4))
@pytest.mark.parametrize("trucks", [3, 5])
def test_a_round_waits_for_each_shift_before_its_own(trucks, depth):
    assert bound(queue_day(trucks), 3, 3, depth) == pytest.approx(60 + 30, rel=1e-4)


def test_waiting_is_certain_only_in_the_shifts_that_are_decided():
    levels = [nodes(queue_day(5), 3, 3, depth) for depth in (1, 2, 3)]
    waiting = [certain_waiting(node.subproblem, node.arrays, node.tables) for (node,) in levels]
    assert waiting == pytest.approx([0, 10, 30])


@pytest.mark.parametrize("depth", [1, 2])
def test_a_shift_starts_after_its_trucks_have_loaded_and_driven_back(depth):
    # Both are back at 24, so the second shift starts at 30.
    plant = PAID | {"tank_capacity": 4, "cleaning_minutes": 6, "opens": 0}
    day = bare_day([8], ONE_FARM, trucks=5, plant=plant, windows=[(10, 14)], loading_rate=60)
    assert bound(day, 2, 2, depth) == pytest.approx(40 + 6, rel=1e-4)


def test_a_shift_starts_after_its_trucks_have_idled():
    # Both reach B by way of A, idle there for 39 minutes, and are back at 60.
    plant = PAID | {"tank_capacity": 4, "cleaning_minutes": 6, "opens": 0}
    day = bare_day([0, 8], [[0, 10, 999], [99, 0, 1], [10, 99, 0]], trucks=5, plant=plant)
    hours = zip(day.farms, (10, 50), strict=True)
    day = day.replace(farms=[dict(farm) | {"windows": [(at, at)]} for farm, at in hours])
    assert bound(day, 2, 2, depth=2) == pytest.approx(2 * (21 + 39) + 6, rel=1e-4)


@pytest.mark.parametrize("opened", [3, 4])
def test_rounds_may_open_exactly_the_capacity_of_their_node_though_the_tank_holds_less(opened):
    truck = {"compartments": [4, 4], "cost_per_km": 1, "cleaning_cost": 7}
    day = bare_day([9], ONE_FARM, plant={"tank_capacity": 9})
    root, arrays, tables = root_of(day.replace(trucks=[truck | {"id": k} for k in "ST"]), 1, 2)
    node = Relaxation(root._replace(capacity=(float(opened), float(opened))), arrays, tables)
    value = generate_columns(node, None, math.inf, Control())[0].bound
    assert value == pytest.approx(40 + 7 * opened, rel=1e-4)


@pytest.mark.parametrize("depth", [1, 2, 3])
@pytest.mark.parametrize("closing", [39, 38])
def test_a_truck_is_unloaded_and_cleaned_between_its_rounds(closing, depth):
    # Back at 20, unloaded at 24 and clean at 29, it is at the farm again at 39.
    plant = {"opens": 0, "unloading_rate": 60}
    times = {"windows": [(10, closing)], "compartment_cleaning_minutes": 5}
    value = bound(bare_day([8], ONE_FARM, plant=plant, **times), 2, 2, depth)
    assert value == pytest.approx(40, rel=1e-4) if closing == 39 else value > 41


@pytest.mark.parametrize("closing", [50, 49.5])
def test_a_trucks_next_shift_starts_only_when_it_is_back_again(closing):
    # It is back at 20 and at 40, and at the farm for the third time at 50.
    times = {"windows": [(10, closing)], "max_rounds_per_truck": 3}
    value = bound(bare_day([12], ONE_FARM, plant={"opens": 0}, **times), 3, 3, depth=1)
    assert value == pytest.approx(60, rel=1e-4) if closing == 50 else value > 61


@pytest.mark.parametrize("closing", [80, 78])
def test_a_trucks_milk_is_processed_between_its_shifts(closing):
    # The shifts start at 20 and 20 + 40 + 10, and the third round is at the farm at 80.
    plant = {"opens": 0, "processing_rate": 6, "cleaning_minutes": 10}
    day = bare_day([12], ONE_FARM, plant=plant, windows=[(10, closing)], max_rounds_per_truck=3)
    value = bound(day, 3, 3, depth=1)
    assert value == pytest.approx(60, rel=1e-4) if closing == 80 else value > 61


def test_the_tank_limits_each_shift_and_not_their_average():
    # Rounds of 4 bring at most 4, or 6 in a pair: three in two shifts bring 10, and not 12.
    day = bare_day([10], ONE_FARM, trucks=5, plant={"tank_capacity": 6})
    dear = {"id": "T9", "compartments": [6], "cost_per_km": 2, "cleaning_cost": 0}
    day = day.replace(trucks=[*day.trucks, dear])
    assert bound(day, 2, 3) == pytest.approx(60, rel=1e-4)
    assert bound(day.replace(farms=[{"id": "A", "supply": 12}]), 2, 3) == pytest.approx(
        80, rel=1e-4
    )


def test_refining_reaches_each_way_to_give_shifts_their_trucks_and_windows_once():
    day = bare_day([1], ONE_FARM, trucks=2, windows=[(0, 50), (100, 150)], max_rounds_per_truck=2)
    lone = {"id": "T9", "compartments": [3], "cost_per_km": 1, "cleaning_cost": 0}
    day = day.replace(trucks=[*day.trucks, lone])
    types = to_arrays(day).truck_type.tolist()
    places = list(product(range(3), range(2)))  # A shift and a window.
    days = [(), *((one,) for one in places), *combinations(places, 2)]
    days = [each for each in days if len({shift for shift, _ in each}) == len(each)]
    expected = {
        tuple(sorted((kind, *each) for kind, each in zip(types, plan, strict=True) if each))
        for plan in product(days, repeat=3)
        if sum(map(len, plan)) == 4 and len({shift for each in plan for shift, _ in each}) == 3
    }

    def by_truck(node):
        for truck, numbers in rounds_by_truck(node.subproblem).items():
            yield types[truck], *((node.groups[k].shift, node.groups[k].window) for k in numbers)

    reached = Counter(tuple(sorted(by_truck(node))) for node in nodes(day, 3, 4, depth=4))
    assert reached == dict.fromkeys(expected, 1)
