"""The rows of a node, each on a day where it alone lifts the bound to the optimum."""

import math
from collections import Counter
from itertools import combinations, product

import pytest
from enumeration_support import ONE_FARM, bare_day, root_of

from rmtp.lowerbound.enumeration.column_generation import generate_columns
from rmtp.lowerbound.enumeration.refinement import refinements
from rmtp.lowerbound.enumeration.relaxation import Relaxation
from rmtp.lowerbound.enumeration.subproblem import rounds_by_truck
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import to_arrays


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


def test_a_round_waits_for_each_open_shift_before_its_own():
    # All are back at 20. A shift takes 4 + 6 minutes, so they wait 0, 10 and 20.
    plant = {"tank_capacity": 4, "processing_rate": 60, "cleaning_minutes": 6, "opens": 20}
    plant |= {"waiting_cost_per_hour": 60}
    day = bare_day([12], ONE_FARM, trucks=3, plant=plant, windows=[(9, 10)])
    assert bound(day, shifts=3, rounds=3) == pytest.approx(60 + 30, rel=1e-4)


@pytest.mark.parametrize("depth", [1, 2, 3])
@pytest.mark.parametrize("closing", [39, 38])
def test_a_truck_is_unloaded_and_cleaned_between_its_rounds(closing, depth):
    # Back at 20, unloaded at 24 and clean at 29, it is at the farm again at 39.
    plant = {"opens": 0, "unloading_rate": 60}
    times = {"windows": [(10, closing)], "compartment_cleaning_minutes": 5}
    value = bound(bare_day([8], ONE_FARM, plant=plant, **times), 2, 2, depth)
    assert value == pytest.approx(40, rel=1e-4) if closing == 39 else value > 41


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
