import random

import pytest
from tight_days import tight_day

from rmtp import day_names, read_day
from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.milp import solve_milp
from rmtp.model.unit_warnings import unit_warnings
from rmtp.model.validator import check_plan
from support import farms, plan_of, small_day, trip


def only_c(rules=(), **changes):
    return {"farms": [*farms(0, 0, 0)[:2], {"id": "C", "supply": 1, **dict(rules)}], **changes}


def on_a_lane(name, supply):
    return {"id": name, "supply": supply, "trucks": ["T2"]}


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
        (
            only_c(windows=[(0, 26.5), (0, 26.5)]),
            only_c(windows=[(0, 26.4)]),
            "0.1 min too late to load before the day's window ends",
        ),
        # Six tonnes take 36 minutes, in four rounds.
        (
            {"windows": [(360, 369), (600, 609)]},
            {"windows": [(360, 368.9), (600, 608.9)]},
            "Loading all the milk takes 36 min, which is 0.4 min more",
        ),
        # Each truck loads 3 t in 18 minutes, and has no time to come again.
        ({"windows": [(360, 378)]}, {"windows": [(360, 377.99)]}, "at least 0.01 min longer"),
        ({"farms": farms(12, 12, 4)}, {"farms": farms(12, 12, 4.000001)}, "1e-06 t too little"),
        # A dairy's own rules. T2 carries 6 t, twice.
        (
            {"farms": [on_a_lane("A", 6), on_a_lane("B", 6), {"id": "C", "supply": 1}]},
            {"farms": [on_a_lane("A", 6), on_a_lane("B", 6.5), {"id": "C", "supply": 1}]},
            "Only truck 'T2' may stop at farms 'A', 'B', with 12.5 t",
        ),
        (
            only_c({"supply": 22}, max_visits_per_farm=3),
            only_c({"supply": 22.1}, max_visits_per_farm=3),
            "take 22 t, which is 0.1 t too little",
        ),
        (
            only_c({"windows": [(0, 25)]}, windows=None),
            only_c({"windows": [(0, 24)]}, windows=None),
            "1 min too late to start before the farm's window ends at 00:24",
        ),
        (
            only_c({"windows": [(600, 700), (200, 360)]}),
            only_c({"windows": [(600, 700), (200, 359)]}),
            "no window fits",
        ),
        # From 360: 1.5 to load a quarter, 10 of service, and 27 home by way of B.
        (
            only_c({"service_minutes": 10}, plant={"last_return": 400}),
            only_c({"service_minutes": 10}, plant={"last_return": 398}),
            "0.5 min too late to be back for the last return",
        ),
        # The second visit starts 57 minutes after the first, and 12 more for its tonne.
        (
            only_c(on_a_lane("C", 7) | {"windows": [(360, 429)]}),
            only_c(on_a_lane("C", 7) | {"windows": [(360, 428)]}),
            "its windows would have to be at least 1 min longer",
        ),
        (
            only_c(max_round_minutes=13, travel_minutes=[[5] * 4] * 4),
            only_c(max_round_minutes=12, travel_minutes=[[5] * 4] * 4),
            "which is 1 min too little",
        ),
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


def test_no_day_is_denied_whose_limits_were_drawn_around_a_plan():
    for day, plan in map(tight_day, range(200)):
        assert check_plan(day, plan).feasible
        assert why_no_plan(day) == []


def test_the_farms_that_cannot_be_served_are_named_up_to_ten():
    many = [{"id": k, "supply": 1} for k in range(12)]
    day = small_day(farms=many, distances=[[900] * 13] * 13)
    assert [reason[:9] for reason in why_no_plan(day)[-2:]] == ["Farm '9' ", "2 more fa"]


def squeezed(seed, recipe=awkward_day):
    """An awkward day with one limit pulled in, so that every argument gets its turn."""
    draw, day = random.Random(seed), recipe(seed)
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
        "hours are too short",
    ):
        assert words in said


def test_the_milp_confirms_the_verdicts_under_a_dairys_own_rules():
    denied = [day for day in map(awkward_dairy_day, range(25)) if why_no_plan(day)]
    assert len(denied) >= 5
    for day in denied:
        assert solve_milp(day).bound.proves_no_plan, day.name


def test_the_shipped_days_raise_no_false_alarm():
    for name in day_names():
        day = read_day(name)
        assert unit_warnings(day) == []
        assert (tiny_optima() | tiny_dairy_optima()).get(name, 0) is None or why_no_plan(day) == []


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
        (only_c({"windows": [(6, 9)]}), "Every farm's window ends by 00:24"),
        ({"travel_minutes": [[1200] * 4] * 4}, "Are the travel times in seconds?"),
        ({"max_round_minutes": 8}, "Was that meant as hours?"),
    ],
)
def test_a_likely_unit_mix_up_is_pointed_out(change, warning):
    [found] = unit_warnings(small_day(**change))
    assert warning in found
