"""For each rule, a plan that just passes and one that just fails.

Each case goes over its limit by floating-point noise, then by a hair, and in the second form
breaks its own rule and no other.
"""

import pytest

from rmtp.model.rules import RULES
from rmtp.model.validator import check_plan
from support import plan_of, small_day, trip

TONNES, MINUTES = 1e-8, 2e-6
A, B, C = ("A", 3, 0), ("B", 0, 2), ("C", 0, 1)


def one_round(*stops, depart=400, start=600):
    """With A, B and C: at the farms 410-466, back at 497, and 36 minutes to unload."""
    return plan_of([start], trip("T1", depart, 1, *(stops or (A, B, C))))


def two_rounds(*, truck="T1", depart=1020, second_start=1200):
    """Shift 1 unloads 5 t in 500-530, processes until 545 and is clean at 575."""
    last = ("C", 1, 0) if truck == "T1" else ("C", 1)
    first = trip("T1", 400, 1, A, B)
    return plan_of([500, second_start], first, trip(truck, depart, 2, last))


def milk_left_behind(by):
    return small_day(), one_round(("A", 3 - by, 0), B, C)


def milk_that_is_not_there(by):
    return small_day(), one_round(("A", 3 + by, 0), B, C)


def negative_load(by):
    return small_day(), one_round(("A", 3 + by, -by), B, C)


def overfull_compartment(by):
    return small_day(), one_round(A, ("B", 1 + by, 1 - by), C)


def early_at_first_farm(by):
    return small_day(), one_round(depart=350 - by)


def late_from_last_farm(by):
    return small_day(), one_round(depart=540 - 66 + by)


def late_from_an_empty_stop(by):
    """T2 drives 30 minutes to C, loads for 6, and drives 26 to A, where it takes nothing."""
    second = trip("T2", 540 - 62 + by, 1, ("C", 1), ("A", 0))
    return small_day(), plan_of([600], trip("T1", 400, 1, A, B), second)


def departure_before_midnight(by):
    return small_day(windows=None), one_round(depart=-by)


def long_round(by):
    """61 minutes of driving, 36 of loading and 36 of unloading. The 103 of waiting are free."""
    return small_day(max_round_minutes=133 - by), one_round()


def back_after_the_shift_starts(by):
    return small_day(), one_round(start=497 - by)


def overfull_tank(by):
    plan = plan_of([600], trip("T1", 400, 1, A, B), trip("T2", 400, 1, ("C", 1)))
    return small_day(plant={"tank_capacity": 6 - by}), plan


def shift_before_opening(by):
    return small_day(plant={"opens": 600 + by}), one_round()


def shift_in_a_dirty_tank(by):
    return small_day(), two_rounds(truck="T2", depart=400, second_start=575 - by)


def departure_before_cleaning_ends(by):
    """Unloaded at 530, then 5 minutes for each of two compartments."""
    return small_day(windows=None), two_rounds(depart=540 - by)


def departure_before_the_whole_shift_is_unloaded(by):
    """T1 brings 3 t and uses one compartment, but waits for all 5 t: 530, and 5 to clean."""
    rounds = [
        trip("T1", 400, 1, A),
        trip("T2", 400, 1, ("B", 2)),
        trip("T1", 535 - by, 2, C),
    ]
    return small_day(windows=None), plan_of([500, 1200], *rounds)


def with_rules(**by_farm):
    return small_day(farms=[dict(farm) | by_farm.get(farm.id, {}) for farm in small_day().farms])


def after_the_farms_last_window(by):
    """B is reached at 443. Loading may run on past the window's end."""
    return with_rules(B={"windows": [(420, 443 - by), (300, 310)]}), one_round()


def after_the_window_of_a_farm_with_no_milk(by):
    day = with_rules(C={"supply": 0, "windows": [(0, 460 - by)]})
    return day, one_round(A, B, ("C", 0, 0))


def work_that_starts_before_the_days_window(by):
    """The truck is at A from 310, and the round begins when A opens."""
    return with_rules(A={"windows": [(360 - by, 400)]}), one_round(depart=300)


def long_round_with_idling_and_service(by):
    """133 minutes as above, 7 idle at B and 4 of service."""
    day = with_rules(B={"windows": [(450, 460)], "service_minutes": 4})
    return day.replace(max_round_minutes=144 - by), one_round()


def back_after_the_last_return(by):
    return small_day(plant={"last_return": 497 - by}), one_round()


MEASURED = [
    (after_the_farms_last_window, MINUTES, "farm-window", "round 1, truck T1, farm B"),
    (after_the_window_of_a_farm_with_no_milk, MINUTES, "farm-window", "round 1, truck T1, farm C"),
    (work_that_starts_before_the_days_window, MINUTES, "window", "round 1, truck T1"),
    (long_round_with_idling_and_service, MINUTES, "round-duration", "round 1, truck T1"),
    (back_after_the_last_return, MINUTES, "last-return", "round 1, truck T1"),
    (milk_left_behind, TONNES, "supply", "farm A"),
    (milk_that_is_not_there, TONNES, "supply", "farm A"),
    (negative_load, TONNES, "supply", "round 1, truck T1, farm A, compartment 2"),
    (overfull_compartment, TONNES, "compartment-capacity", "round 1, truck T1, compartment 1"),
    (early_at_first_farm, MINUTES, "window", "round 1, truck T1"),
    (late_from_last_farm, MINUTES, "window", "round 1, truck T1"),
    (late_from_an_empty_stop, MINUTES, "window", "round 2, truck T2"),
    (departure_before_midnight, MINUTES, "window", "round 1, truck T1"),
    (long_round, MINUTES, "round-duration", "round 1, truck T1"),
    (back_after_the_shift_starts, MINUTES, "shift-arrival", "round 1, truck T1, shift 1"),
    (overfull_tank, TONNES, "tank-capacity", "shift 1"),
    (shift_before_opening, MINUTES, "shift-order", "shift 1"),
    (shift_in_a_dirty_tank, MINUTES, "shift-order", "shift 2"),
    (departure_before_cleaning_ends, MINUTES, "truck-availability", "round 2, truck T1"),
    (
        departure_before_the_whole_shift_is_unloaded,
        MINUTES,
        "truck-availability",
        "round 3, truck T1",
    ),
]


def broken(day, plan):
    return [(v.rule, v.where, v.amount) for v in check_plan(day, plan).violations]


@pytest.mark.parametrize(("case", "hair", "rule", "where"), MEASURED)
def test_a_limit_holds_to_floating_point_noise_and_no_further(case, hair, rule, where):
    assert broken(*case(0)) == []
    assert broken(*case(hair / 10_000)) == []
    amount = pytest.approx(hair, rel=1e-6)
    assert broken(*case(hair)) == [(rule, where, amount)]


def test_route_allows_a_farm_in_two_rounds_but_not_twice_in_one():
    split = plan_of([600], trip("T1", 400, 1, ("A", 1, 0), B, C), trip("T2", 400, 1, ("A", 2)))
    assert broken(small_day(), split) == []
    twice = one_round(("A", 1, 0), B, C, ("A", 2, 0))
    assert broken(small_day(), twice) == [("route", "round 1, truck T1, farm A", 1)]


def test_route_allows_a_round_with_no_milk_but_not_one_with_no_stop():
    full = trip("T1", 400, 1, A, B, C)
    assert broken(small_day(), plan_of([600], full, trip("T2", 400, 1, ("A", 0)))) == []
    stopless = plan_of([600], full, trip("T2", 400, 1))
    assert broken(small_day(), stopless) == [("route", "round 2, truck T2", 1)]


def test_mixing_counts_a_third_farm_from_the_first_drop():
    def plan(drop):
        return one_round(("A", 3 - drop, drop), B, C)

    assert broken(small_day(), plan(1e-13)) == []
    expected = [("mixing", "round 1, truck T1, compartment 2", 1)]
    assert broken(small_day(), plan(TONNES)) == expected
    assert broken(small_day(max_farms_per_compartment=None), plan(1)) == []


def test_round_limit_allows_the_last_round_and_not_one_more():
    assert broken(small_day(max_rounds_per_truck=2), two_rounds()) == []
    expected = [("round-limit", "truck T1", 1)]
    assert broken(small_day(max_rounds_per_truck=1), two_rounds()) == expected


def test_access_and_visits_count_a_stop_that_loads_nothing():
    plan = plan_of([600], trip("T1", 400, 1, A, B, C), trip("T2", 400, 1, ("A", 0)))
    assert broken(with_rules(A={"trucks": ["T1", "T2"]}), plan) == []
    assert broken(with_rules(A={"trucks": ["T1"]}), plan) == [
        ("access", "round 2, truck T2, farm A", 1)
    ]
    assert broken(small_day(max_visits_per_farm=2), plan) == []
    assert broken(small_day(max_visits_per_farm=1), plan) == [("visits", "farm A", 1)]


def test_every_rule_has_a_case_above():
    counted = {"route", "mixing", "round-limit", "access", "visits"}
    names = {rule.__name__.replace("_", "-") for rule in RULES}
    assert len(names) == 15
    assert {rule for _, _, rule, _ in MEASURED} | counted == names


def test_a_round_may_not_straddle_two_windows_that_touch():
    day = small_day(windows=[(360, 440), (440, 540)])
    assert broken(day, one_round()) == [("window", "round 1, truck T1", 466 - 440)]


def test_a_farm_with_no_milk_need_not_be_visited_but_any_other_must():
    farms = [{"id": "A", "supply": 3}, {"id": "B", "supply": 2}, {"id": "C", "supply": 0}]
    assert broken(small_day(farms=farms), one_round(A, B)) == []
    assert broken(small_day(), one_round(A, B)) == [("supply", "farm C", 1)]


def test_rounds_are_taken_in_order_of_departure_not_of_listing():
    plan = two_rounds()
    assert broken(small_day(), plan.model_copy(update={"rounds": plan.rounds[::-1]})) == []


def test_a_truck_cannot_bring_two_loads_to_one_shift():
    plan = plan_of([1200], trip("T1", 400, 1, A, B), trip("T1", 1020, 1, C))
    # Ready at 1200 + 36 + 10.
    assert broken(small_day(), plan) == [("truck-availability", "round 2, truck T1", 226)]


def test_shifts_must_be_listed_in_order_of_time():
    plan = plan_of([1200, 500], trip("T1", 400, 2, A, B), trip("T1", 1020, 1, C))
    # Shift 1 ends at 1200 + 6 + 3 + 30.
    assert broken(small_day(), plan) == [("shift-order", "shift 2", 1239 - 500)]


def test_all_broken_rules_are_listed_together():
    plan = one_round(("A", 3, 0), ("B", 2, 0), ("C", 0.5, 0), depart=300, start=350)
    rules = [rule for rule, _, _ in broken(small_day(), plan)]
    assert rules == ["supply", "compartment-capacity", "mixing", "window", "shift-arrival"]
