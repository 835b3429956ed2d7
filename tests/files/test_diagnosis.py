import random

import pytest

from rmtp import day_names, read_day
from rmtp.data.awkward import awkward_day
from rmtp.data.references import tiny_optima
from rmtp.model.diagnosis import unit_warnings, why_no_plan
from rmtp.model.milp import solve_milp
from rmtp.model.validator import check_plan
from support import farms, plan_of, small_day, trip


@pytest.mark.parametrize(
    ("possible", "impossible", "reason"),
    [
        # Two rounds of 8 and 6.
        ({"farms": farms(12, 12, 4)}, {"farms": farms(12, 12, 4.01)}, "at most 28 t in 4"),
        ({"plant": {"tank_capacity": 1.5}}, {"plant": {"tank_capacity": 1.49}}, "the tank's 1.49"),
        # Three compartments, twice, and a farm of over 6 t needs two of them.
        (
            {"max_farms_per_compartment": 1, "farms": farms(6.1, 6.1, 12)},
            {"max_farms_per_compartment": 1, "farms": farms(6.1, 6.1, 12.1)},
            "take milk from a farm 6 times, and the 3 farms with milk need at least 7",
        ),
        # C is 25 + 27 minutes away by way of B, and a quarter of its tonne takes 3 to pump.
        ({"max_round_minutes": 55}, {"max_round_minutes": 54.9}, "Farm 'C' cannot be served"),
        ({"windows": [(0, 26.5)]}, {"windows": [(0, 26.4)]}, "too late to load"),
        # Six tonnes take 36 minutes, in four rounds.
        ({"windows": [(360, 369)]}, {"windows": [(360, 368.9)]}, "Loading all the milk takes 36"),
        (
            {"speed": 1e9, "max_round_minutes": 18},
            {"speed": 1e9, "max_round_minutes": 17.9},
            "Loading and unloading all the milk takes 72",
        ),
    ],
)
def test_each_argument_starts_just_past_its_limit(possible, impossible, reason):
    assert why_no_plan(small_day(**possible)) == []
    [found] = why_no_plan(small_day(**impossible))
    assert reason in found


def test_a_detour_through_a_dry_farm_can_save_a_far_one():
    roads = [[0, 5, 900, 900], [5, 0, 0, 900], [900, 0, 0, 900], [900, 900, 900, 0]]
    day = small_day(farms=farms(0, 2, 0), distances=roads, max_round_minutes=40)
    assert why_no_plan(day) == []  # A bound that may pass A twice is weaker, but still true.
    roads[2][0] = 5
    day = day.replace(distances=roads)
    assert check_plan(day, plan_of([400], trip("T2", 360, 1, ("A", 0), ("B", 2)))).feasible
    assert why_no_plan(day) == []


def test_a_plan_that_lives_on_the_tolerances_is_not_denied():
    trace = 0.9e-5
    truck = {"id": "T", "compartments": [4], "cost_per_km": 1, "cleaning_cost": 0}
    day = small_day(
        farms=farms(4 + trace, 2 * trace, trace),
        trucks=[truck],
        max_rounds_per_truck=1,
        max_farms_per_compartment=1,
        plant={"tank_capacity": 4},
    )
    assert check_plan(day, plan_of([500], trip("T", 360, 1, ("A", 4), ("B", trace)))).feasible
    assert why_no_plan(day) == []


def squeezed(seed):
    """An awkward day with one limit pulled in, so that every argument gets its turn."""
    draw, day = random.Random(seed), awkward_day(seed)
    change = draw.choice(
        [
            {},
            {"max_round_minutes": draw.uniform(20, 120)},
            {"windows": [(0, draw.uniform(20, 70))]},
            {"windows": [(300, 300 + draw.uniform(3, 20))]},
            {"plant": {"tank_capacity": day.total_supply / draw.uniform(2, 5) or 1}},
        ]
    )
    return day.replace(**change)


def test_the_milp_confirms_every_verdict():
    denied = [(day, found) for day in map(squeezed, range(60)) if (found := why_no_plan(day))]
    for day, _ in denied:
        assert solve_milp(day).bound.proves_no_plan, day.name
    said = " ".join(reason for _, found in denied for reason in found)
    for words in (
        "holds too little",
        "tank's",
        "too few places",
        "may last",
        "too late",
        "Loading",
    ):
        assert words in said


def test_the_shipped_days_raise_no_false_alarm():
    for name in day_names():
        day = read_day(name)
        assert unit_warnings(day) == []
        assert tiny_optima().get(name, 0) is None or why_no_plan(day) == []


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"farms": farms(3000, 2000, 1000)}, "A typical farm has 2000"),
        ({"farms": farms(0.003, 0.002, 0.001)}, "A typical farm has 0.002"),
        ({"farms": farms(3000, 2, 1)}, "One farm has 3000"),
        ({"plant": {"tank_capacity": 10_000}}, "The tank holds 10000"),
        ({"loading_rate": 10_000}, "At a loading_rate of 10000"),
        ({"distances": [[20_000] * 4] * 4}, "Are the distances in metres?"),
        ({"windows": [(6, 9)]}, "A plain number is minutes"),
        ({"max_round_minutes": 8}, "Was that meant as hours?"),
    ],
)
def test_a_likely_unit_mix_up_is_pointed_out(change, warning):
    [found] = unit_warnings(small_day(**change))
    assert warning in found
