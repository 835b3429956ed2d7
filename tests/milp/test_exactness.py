"""A day a hair inside a limit is solved, and one a hair outside is another day."""

import math

import numpy as np
import pytest

from rmtp.model.control import Control
from rmtp.model.milp import lp_bound, solve_milp
from rmtp.model.validator import check_plan
from support import small_day, truck

INSTANT = {"tank_capacity": None, "unloading_rate": None, "processing_rate": None}


def bare_day(supplies, trucks, km=0.0, plant=None, **changes):
    """A kilometre takes a minute. Nothing else takes time, and only what is given has a cost."""
    day = small_day(
        farms=[{"id": str(k), "supply": milk} for k, milk in enumerate(supplies)],
        trucks=trucks,
        distances=km * (1 - np.eye(len(supplies) + 1)),
        plant=INSTANT | {"cleaning_cost": 0, "cleaning_minutes": 0, "waiting_cost_per_hour": 0},
        windows=None,
        speed=60,
        loading_rate=None,
        compartment_cleaning_minutes=0,
        max_farms_per_compartment=None,
        max_round_minutes=None,
        max_rounds_per_truck=1,
    )
    return day.replace(plant={"opens": 0} | (plant or {}), **changes)


def compartment(hair, unit=1):
    return bare_day([(4 + hair) * unit], [truck("T", [4 * unit, 4 * unit], cleaning=10)])


def compartment_in_litres(hair):
    return compartment(hair, unit=1000)


def fleet(hair):
    return bare_day([1, 2, 1 + hair], [truck("T", [4], cleaning=10)])


def tank(hair):
    trucks = [truck("T", [5]), truck("U", [5])]
    return bare_day([4 + hair], trucks, plant={"tank_capacity": 4, "cleaning_cost": 7})


def duration(hair):
    trucks = [truck("T", [2]), truck("U", [2])]
    return bare_day([1, 1], trucks, km=40, max_round_minutes=120 - hair)


def turnarounds(hair):
    """Three rounds are at the farm 40 minutes apart, which only the big-M rows know."""
    windows = [(360, 440 - hair)]
    return bare_day([12], [truck("T", [4])], km=20, windows=windows, max_rounds_per_truck=3)


def loading_between_turnarounds(hair):
    """As above, with 3 x 24 minutes of loading, so that counting cannot see it."""
    return turnarounds(0).replace(loading_rate=10, windows=[(360, 512 - hair)])


@pytest.mark.parametrize("hair", [-1e-3, -1e-6, 0, 2e-5, 2.5e-3])
@pytest.mark.parametrize(
    ("make_day", "inside", "outside"),
    [
        (compartment, 10, 20),
        (compartment_in_litres, 10, 20),
        (fleet, 10, math.inf),
        (tank, 7, 14),
        (duration, 3 * 40, 4 * 40),
        (turnarounds, 6 * 20, math.inf),
        (loading_between_turnarounds, 6 * 20, math.inf),
    ],
)
def test_either_side_of_a_limit(make_day, inside, outside, hair):
    day, bounds = make_day(hair), []
    optimum = outside if hair > 0 else inside
    outcome = solve_milp(day, Control(on_bound=bounds.append))
    assert outcome.bound.value == pytest.approx(optimum, rel=1e-5)
    assert max(bound.value for bound in [*bounds, lp_bound(day)]) <= optimum
    if optimum == math.inf:
        assert outcome.plan is None
    else:
        assert check_plan(day, outcome.plan).cost == pytest.approx(optimum)


def test_a_trace_of_milk_is_fetched_and_paid_for():
    day = bare_day([4, 5e-6], [truck("T", [5])], km=10)
    outcome = solve_milp(day)
    (round_,) = outcome.plan.rounds
    assert {stop.farm: sum(stop.load) for stop in round_.stops} == {"0": 4, "1": 5e-6}
    assert outcome.bound.value == pytest.approx(30)


def test_quantities_in_grams_keep_their_plan():
    trucks = [truck("T", [200_000, 200_000]), truck("U", [200_000])]
    outcome = solve_milp(bare_day([600_000], trucks, km=10))
    assert (outcome.cost, outcome.bound.value) == pytest.approx((40, 40))
