import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.data.days import shipped_day
from rmtp.heuristics.de.decoder import sort_by_key
from rmtp.heuristics.de.evolution import Decoder
from rmtp.heuristics.de.options import DECODERS
from rmtp.model.validator import check_plan
from support import farms, small_day, truck, with_rules

VECTOR_1 = np.array([0.45, 0.57, 0.12, 0.45, 0.63, 0.14, 0.65])  # Table 1


def farm_order(keys):
    order = np.zeros(len(keys), np.int64)
    sort_by_key(np.array(keys, dtype=float), order, 1)
    return order.tolist()


def decoded(day, keys=None, trucks=None, decoder="in-turn"):
    keys = np.arange(len(day.farms), dtype=float) if keys is None else keys
    trucks = np.arange(len(day.trucks)) if trucks is None else np.array(trucks)
    decoder = Decoder(day, decoder)
    return decoder.score(keys, trucks), decoder.plan(keys, trucks)


def routes(plan):
    return [
        (r.truck, r.shift, {stop.farm: round(sum(stop.load), 6) for stop in r.stops})
        for r in plan.rounds
    ]


def test_figure_3_gives_the_papers_farm_order():
    assert farm_order(VECTOR_1) == [3, 6, 4, 1, 2, 5, 7]


@given(st.lists(st.sampled_from([-3.0, 0.0, 0.25, 0.5, 1.0, 7.0]), min_size=1, max_size=30))
def test_farms_go_by_ascending_key_and_the_later_wins_a_tie(keys):
    nodes = range(1, len(keys) + 1)
    assert farm_order(keys) == sorted(nodes, key=lambda node: (keys[node - 1], -node))


def test_the_worked_example_of_section_4_1():
    day = shipped_day("paper-example")
    score, plan = decoded(day, VECTOR_1, trucks=[0, 5, 3, 4, 1, 2])  # 1, 6, 4, 5, 2, 3
    # As in Table 5: trucks of 12, 6, 9 and 6 t, two in each window. But the first is full at
    # farm 4, and the second fills the tank to its 17 t.
    assert routes(plan) == [
        ("T1", 1, {"3": 2.4, "6": 5.6, "4": 4.0}),
        ("T6", 1, {"4": 0.5, "1": 4.1, "2": 0.4}),
        ("T4", 2, {"2": 5.2, "5": 3.5, "7": 0.3}),
        ("T5", 2, {"7": 5.5}),
    ]
    assert [round_.depart > 12 * 60 for round_ in plan.rounds] == [False, False, True, True]
    travel = (
        4.5 * (23.91 + 14.84 + 15.88 + 62.64)
        + 3.9 * (62.64 + 45.55 + 72.06 + 54.88)
        + 4.2 * (54.88 + 32.01 + 75.63 + 47.18)
        + 3.9 * (47.18 + 47.18)
    )
    assert score == pytest.approx((0, travel + 3300 + 4000))  # Table 5's cleaning costs
    assert check_plan(day, plan).cost == pytest.approx(score.cost)


def test_a_compartment_at_the_mixing_limit_is_closed():
    _, plan = decoded(small_day(farms=farms(1, 1, 1)))
    assert [stop.load for stop in plan.rounds[0].stops] == [(1, 0), (1, 0), (0, 1)]


def test_a_truck_loads_until_the_window_closes():
    # A takes 18 minutes, the road 15, and the 6 that are left load one of B's two tonnes.
    _, plan = decoded(small_day(windows=[(360, 399)]))
    assert routes(plan) == [("T1", 1, {"A": 3, "B": 1}), ("T2", 1, {"B": 1, "C": 1})]


def test_the_tank_is_topped_up_only_if_that_saves_a_shift():
    # T1 leaves room for 2 t. With 12 t to come that saves a third shift; with 6 t it saves none.
    _, plan = decoded(small_day(farms=farms(8, 6, 6)))
    assert routes(plan)[1] == ("T2", 1, {"B": 2})
    assert len(plan.shifts) == 2
    _, plan = decoded(small_day(farms=farms(8, 6, 0)))
    assert routes(plan) == [("T1", 1, {"A": 8}), ("T2", 2, {"B": 6})]


def test_the_second_pass_spends_a_shift_to_save_a_truck():
    # Topping up would use 2 t of T2's 6, and the fleet's two rounds would not carry the 14 t.
    day = small_day(farms=farms(8, 5, 1), max_rounds_per_truck=1, plant={"tank_capacity": 8.5})
    assert routes(decoded(day)[1]) == [("T1", 1, {"A": 8}), ("T2", 2, {"B": 5, "C": 1})]
    fleet = [*day.trucks, {"id": "T3", "compartments": [4], "cost_per_km": 1, "cleaning_cost": 1}]
    score, plan = decoded(
        day.replace(farms=farms(8, 6, 4), trucks=fleet, plant={"tank_capacity": 9})
    )
    assert score.milk_left == 0
    assert [shift for _, shift, _ in routes(plan)] == [1, 2, 3]


def test_milk_that_no_truck_can_fetch_is_counted():
    score, _ = decoded(small_day(farms=farms(9, 9, 2), max_rounds_per_truck=1))
    assert score.milk_left == pytest.approx(20 - 14)


def test_a_day_without_milk_needs_no_round():
    score, plan = decoded(small_day(farms=farms(0, 0, 0)))
    assert (score, plan.rounds, plan.shifts) == ((0, 0), (), ())


def test_looking_ahead_sends_the_pair_of_trucks_that_fills_the_tank_cheapest():
    # Every leg is 10 km. 12 + 5 t cleans 3 + 2 compartments, for 1,800 at best; 9 + 8 t for 1,700.
    fleet = [truck("Big", [4, 4, 4], cleaning=400), truck("Small", [3, 3, 3], cleaning=300)]
    day = small_day(
        farms=farms(9, 3, 5),
        trucks=fleet,
        distances=(10 * (1 - np.eye(4))).tolist(),
        plant={"tank_capacity": 17},
    )
    assert routes(decoded(day)[1]) == [("Big", 1, {"A": 9, "B": 3}), ("Small", 1, {"C": 5})]
    score, plan = decoded(day, decoder="look-ahead")
    assert routes(plan) == [("Small", 1, {"A": 9}), ("Big", 1, {"B": 3, "C": 5})]
    assert score.cost == pytest.approx(50 + 1700 + 1000)


def test_among_trucks_of_one_kind_the_order_decides():
    day = small_day(trucks=[truck(name, [3]) for name in ("T1", "T2", "T3")])
    _, plan = decoded(day, trucks=[2, 0, 1], decoder="look-ahead")
    assert [round_.truck for round_ in plan.rounds] == ["T3", "T1"]


def test_looking_ahead_sends_a_truck_again_rather_than_pay_for_another():
    fleet = [truck(name, [3]) | {"fixed_cost": 500} for name in ("T1", "T2")]
    day = small_day(trucks=fleet, windows=None, plant={"tank_capacity": 3})
    assert [r.truck for r in decoded(day)[1].rounds] == ["T1", "T2"]
    assert [r.truck for r in decoded(day, decoder="look-ahead")[1].rounds] == ["T1", "T1"]


@pytest.mark.parametrize(
    ("day", "first_round"),
    [
        (with_rules({}, {"trucks": ["T2"]}, {}), {"A": 3}),
        (with_rules({}, {"windows": [(360, 392)]}, {}), {"A": 3}),  # It would be there at 393.
        (with_rules({}, {"service_minutes": 141}, {}), {"A": 3, "B": 1}),  # 6 minutes are left.
        (small_day(plant={"last_return": 420}), {"A": 3, "B": 1}),  # 393 + 6 + 21
        (small_day(windows=[(360, 399)], max_visits_per_farm=1), {"A": 3}),
    ],
)
def test_a_dairys_own_rule_ends_a_round(day, first_round):
    assert routes(decoded(day)[1])[0] == ("T1", 1, first_round)


def test_idling_at_a_farm_is_paid():
    # From A at 06:10 at the latest, the truck is at B at 06:43.
    score, _ = decoded(with_rules({"windows": [(360, 370)]}, {"windows": [(420, 430)]}, {}))
    assert score == pytest.approx((0, 2 * 61 + 2 * 100 + 1000 + 17 * 1.5))


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("random_day", [awkward_day, awkward_dairy_day])
def test_on_awkward_days_the_validator_agrees_with_every_score(random_day, decoder):
    complete = 0
    for seed in range(DECODERS.index(decoder), 1000, 2):
        day, rng = random_day(seed, max_farms=7), np.random.default_rng(seed)
        vector = rng.random(len(day.farms)), rng.permutation(len(day.trucks))
        score, plan = decoded(day, *vector, decoder)
        verdict = check_plan(day, plan)
        if score.milk_left == 0:
            complete += 1
            assert verdict.cost == pytest.approx(score.cost), seed
        else:
            assert {broken.rule for broken in verdict.violations} == {"supply"}, seed
            assert verdict.costs.total == pytest.approx(score.cost), seed
    assert 100 < complete < 500
