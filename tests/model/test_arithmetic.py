"""The validator's times and costs, against sums worked by hand and the paper's own."""

import pytest

from rmtp.data.days import shipped_day
from rmtp.model.errors import SoundnessError
from rmtp.model.timeline import Costs
from rmtp.model.validator import certified_cost, check_plan
from support import FULL_ROUND, plan_of, small_day, trip


def test_every_time_and_cost_of_one_round():
    verdict = check_plan(small_day(), plan_of([517], FULL_ROUND))
    (round_,), (shift,) = verdict.timeline.rounds, verdict.timeline.shifts

    # 10 km to A, 18 min to load; 15 km to B, 12 min; 5 km to C, 6 min; 31 km home.
    times = [(stop.arrive, stop.leave) for stop in round_.trip.stops]
    assert times == [(410, 428), (443, 455), (460, 466)]
    assert (round_.trip.back, round_.trip.km) == (497, 61)
    # 6 t take 36 min to unload and 18 to process; the tank takes 30 to clean.
    assert (shift.unloaded, shift.processed, shift.end) == (553, 571, 601)
    assert round_.ready == 553 + 2 * 5
    assert verdict.costs == Costs(61 * 2, 2 * 100, pytest.approx(20 / 60 * 90), 1000)
    assert verdict.cost == pytest.approx(1352)


def test_every_time_and_cost_under_a_dairys_own_rules():
    day = small_day(
        speed=None,
        travel_minutes=[[0, 7, 1, 1], [1, 0, 9, 1], [1, 1, 0, 2], [40, 1, 1, 0]],
        farms=[
            {"id": "A", "supply": 3, "service_minutes": 5},
            {"id": "B", "supply": 2, "windows": [(470, 480), (450, 455), (300, 438)]},
            {"id": "C", "supply": 1},
        ],
        trucks=[
            dict(t) | {"fixed_cost": cost}
            for t, cost in zip(small_day().trucks, (70, 900), strict=True)
        ],
    )
    verdict = check_plan(day, plan_of([519], FULL_ROUND))
    # B is reached a minute after its first window, and opens again 11 minutes later.
    times = [(s.arrive, s.start, s.leave) for s in verdict.timeline.rounds[0].trip.stops]
    assert times == [(407, 407, 430), (439, 450, 462), (464, 464, 470)]
    assert verdict.costs == Costs(122, 200, pytest.approx((11 + 9) * 1.5), 1000, truck_use=70)
    assert verdict.cost == pytest.approx(1422)
    assert "truck_use" not in check_plan(small_day(), plan_of([519], FULL_ROUND)).costs.to_dict()


def test_roads_are_read_from_row_to_column():
    backwards = trip("T1", 400, 1, ("C", 0, 1), ("B", 0, 2), ("A", 3, 0))
    assert check_plan(small_day(), plan_of([600], backwards)).costs.travel == (30 + 6 + 16 + 11) * 2


def test_null_rates_take_no_time():
    day = small_day(loading_rate=None, plant={"unloading_rate": None, "processing_rate": None})
    timeline = check_plan(day, plan_of([461], FULL_ROUND)).timeline
    assert timeline.rounds[0].trip.back == 461
    assert timeline.rounds[0].working_minutes == 61
    assert timeline.shifts[0].end == 461 + 30


def test_an_empty_shift_and_an_empty_round_are_costed_like_any_other():
    idle = trip("T2", 400, 2, ("A", 0))
    verdict = check_plan(small_day(), plan_of([497, 601], FULL_ROUND, idle))
    # T2 drives 21 km, is back at 421 and waits three hours. It has nothing to clean.
    assert verdict.costs == Costs(122 + 21 * 3, 200, 3 * 90, 2000)
    assert verdict.feasible


@pytest.mark.parametrize(("drop", "cleaning"), [(1e-15, 100), (1e-9, 200)])
def test_a_compartment_is_cleaned_from_the_first_drop(drop, cleaning):
    plan = plan_of([600], trip("T1", 400, 1, ("A", 3 - drop, drop)))
    assert check_plan(small_day(), plan).costs.compartment_cleaning == cleaning


def test_a_broken_plan_has_its_parts_but_no_cost_and_earns_nothing_by_being_late():
    plan = plan_of([400], FULL_ROUND)
    verdict = check_plan(small_day(), plan)
    assert (verdict.cost, verdict.costs) == (None, Costs(122, 200, 0, 1000))
    with pytest.raises(SoundnessError, match="a solver made an invalid plan for small: shift-arr"):
        certified_cost(small_day(), plan, "a solver")


def test_the_papers_second_truck_waits_72_minutes_for_108_baht():
    """Section 3: 12 t and 15 t are back together, and the 17 t tank takes 10 t an hour."""
    day = small_day(
        windows=None,
        loading_rate=None,
        plant={"tank_capacity": 17, "processing_rate": None, "cleaning_minutes": 0},
        trucks=[
            {"id": "12", "compartments": [4, 4, 4], "cost_per_km": 0, "cleaning_cost": 0},
            {"id": "15", "compartments": [5, 5, 5], "cost_per_km": 0, "cleaning_cost": 0},
        ],
        farms=[{"id": "A", "supply": 27}],
        distances=[[0, 30], [30, 0]],
    )
    rounds = trip("12", 0, 1, ("A", 4, 4, 4)), trip("15", 0, 2, ("A", 5, 5, 5))

    verdict = check_plan(day, plan_of([60, 60 + 72], *rounds))
    assert verdict.feasible
    assert verdict.timeline.rounds[1].waiting_minutes == 72
    assert verdict.costs.waiting == pytest.approx(108)
    (sooner,) = check_plan(day, plan_of([60, 60 + 71], *rounds)).violations
    assert (sooner.rule, sooner.amount) == ("shift-order", 1)


# The paper prints no loads. These are the ones that its operating times and cleaning costs imply.
TABLE_5 = [
    trip("T1", 340, 1, ("3", 2.4, 0, 0), ("6", 1.6, 4, 0), ("4", 0, 0, 4), ("1", 0, 0, 0)),
    trip("T5", 340, 1, ("1", 2, 2, 0.6)),
    trip("T3", 970, 2, ("2", 3, 2.6, 0), ("5", 0, 0.4, 3)),
    trip("T6", 1010, 2, ("5", 0.1, 0, 0), ("7", 1.9, 2, 1.9)),
]


@pytest.mark.parametrize(
    ("row", "km", "minutes", "travel", "cleaning"),
    [
        (0, 154.58, 298.58, 695.61, 1200),
        (1, 108.8, 164, 424.32, 600),
        (2, 102.35, 210.35, 429.87, 900),
    ],
)
def test_the_rows_of_table_5(row, km, minutes, travel, cleaning):
    verdict = check_plan(shipped_day("paper-example"), plan_of([600, 1300], *TABLE_5))
    round_ = verdict.timeline.rounds[row]
    assert (round_.trip.km, round_.working_minutes) == pytest.approx((km, minutes))
    assert (round_.costs.travel, round_.costs.compartment_cleaning) == pytest.approx(
        (travel, cleaning)
    )


def test_table_5_misprices_its_last_row_and_leaves_milk_behind():
    verdict = check_plan(shipped_day("paper-example"), plan_of([600, 1300], *TABLE_5))
    # The paper has 30.92 km, which is 0-5-0, and a total of 8,970.39.
    assert verdict.timeline.rounds[3].trip.km == pytest.approx(15.46 + 75.63 + 47.18)
    assert verdict.costs.total - verdict.costs.waiting == pytest.approx(9389.05, abs=0.005)
    # Only the 12 t truck visits farms 3, 6 and 4, which hold 12.5 t.
    assert ("supply", "4", 0.5) in [(v.rule, v.farm, v.amount) for v in verdict.violations]
