import math

import pytest

from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.gap import percent_diff
from support import farms, small_day, truck


def test_equation_41_divides_by_the_cost():
    assert percent_diff(200, 150) == 25
    assert percent_diff(0, 0) == 0


def test_each_part_by_hand():
    parts = counting_bound(small_day()).parts
    # 6 t fit one tank.
    assert parts.tank_cleaning == 1000
    # Three farms, two to a compartment, need two; T2's at 50 can be used in both its rounds.
    assert parts.compartment_cleaning == 100
    # The shortest roads out of the plant, A, B and C are 10 + 11 + 5 + 6 km, at T1's 2 a km.
    assert parts.travel == pytest.approx(64)
    assert parts.waiting == 0


def test_heavy_loads_are_charged_for_being_carried():
    parts = counting_bound(small_day(farms=farms(0, 0, 24))).parts
    # C is 25 km out by way of B and 27 back, and T1 carries 8 t for 2 a km: 3 x 52 x 2.
    assert parts.travel == pytest.approx(3 * 52 * 2, rel=1e-12)
    assert parts.tank_cleaning == 3000


def test_a_fleet_that_is_too_small_proves_that_there_is_no_plan():
    # Two rounds of 8 t and two of 6 t.
    assert counting_bound(small_day(farms=farms(0, 0, 28))).value < math.inf
    assert counting_bound(small_day(farms=farms(0, 0, 28.1))).proves_no_plan


def test_no_milk_costs_nothing():
    assert counting_bound(small_day(farms=farms(0, 0, 0))).value == 0


@pytest.mark.parametrize(("milk", "shifts"), [(6, 1), (0.1 * 60, 1), (6 + 4e-15, 1), (6.000001, 2)])
def test_a_hair_more_than_a_tankful_needs_another_shift(milk, shifts):
    day = small_day(farms=farms(milk, 0, 0), plant={"tank_capacity": 6})
    assert counting_bound(day).parts.tank_cleaning == 1000 * shifts


@pytest.mark.parametrize(("milk", "cost"), [(6, 70), (16, 16 / 16 * 90), (17, 70 + 90)])
def test_trucks_in_use_are_paid_for(milk, cost):
    # In two rounds T1 carries 16 t for 90, and T2 12 t for 70. Each tonne costs at least 90 / 16.
    trucks = [truck("T1", [4, 4]) | {"fixed_cost": 90}, truck("T2", [6]) | {"fixed_cost": 70}]
    day = small_day(farms=farms(milk, 0, 0), trucks=trucks)
    assert counting_bound(day).parts.truck_use == pytest.approx(cost)
