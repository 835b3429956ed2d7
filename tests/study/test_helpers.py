"""`complete_routes` and `KeyDecoder`, on which a student builds a method of their own."""

import pickle

import numpy as np
import pytest

import rmtp
from rmtp.data.awkward import awkward_dairy_day, awkward_day
from support import farms, small_day, truck, with_rules


def broken_rules(validation):
    return {violation.rule for violation in validation.violations}


def one_truck(compartments, *supplies, **changes):
    return small_day(
        trucks=[truck("T1", compartments, per_km=2, cleaning=100)],
        farms=farms(*supplies),
        **changes,
    )


def test_a_bare_route_gets_loads_a_shift_and_times():
    completed = rmtp.complete_routes(small_day(), [("T1", ["A", "B", "C"])])
    assert completed.cost == 2 * (10 + 15 + 5 + 31) + 2 * 100 + 1000


def test_a_shared_farm_is_split_so_as_to_save_a_compartment():
    day = small_day(farms=farms(8, 2, 0))
    completed = rmtp.complete_routes(day, [("T1", ["A"]), ("T2", ["A", "B"])])
    assert completed.rounds["volume"].tolist() == [4, 6]
    assert completed.cost == pytest.approx(2 * 21 + 100 + 3 * 46 + 50 + 1000)


def test_stated_quantities_and_the_order_of_routes_are_kept():
    routes = [("T2", {"A": 1.0}), ("T1", [("C", 1), ("B", 0)]), ("T2", [("B", 2), "A"])]
    plan = rmtp.complete_routes(small_day(), routes).plan
    assert [(r.truck, [(s.farm, sum(s.load)) for s in r.stops]) for r in plan.rounds] == [
        ("T2", [("A", 1)]),
        ("T1", [("C", 1), ("B", 0)]),
        ("T2", [("B", 2), ("A", 2)]),
    ]
    assert plan.rounds[0].depart < plan.rounds[2].depart


def test_a_packing_that_needs_the_solver():
    # With one farm in each, only A in the 4 and B in the two 3s leaves the 1 for C.
    day = one_truck([4, 3, 3, 1], 4, 6, 1, max_farms_per_compartment=1, plant={"tank_capacity": 11})
    loads = [
        s.load for s in rmtp.complete_routes(day, [("T1", ["A", "B", "C"])]).plan.rounds[0].stops
    ]
    assert np.array(loads) == pytest.approx(np.array([[4, 0, 0, 0], [0, 3, 3, 0], [0, 0, 0, 1]]))


def test_a_shift_moves_to_the_evening_rather_than_keep_a_truck_waiting():
    day = small_day(plant={"tank_capacity": 3, "processing_rate": 0.5})
    completed = rmtp.complete_routes(day, [("T1", ["A"]), ("T2", ["B", "C"])])
    assert completed.cost == pytest.approx(2 * 21 + 100 + 3 * 56 + 50 + 2 * 1000)


@pytest.mark.parametrize(
    ("day", "routes", "rule"),
    [
        (small_day(), [("T1", ["A", "B"])], "supply"),
        (small_day(), [("T2", ["A", "B", "C"])], "mixing"),
        (one_truck([4], 5, 0, 0), [("T1", ["A"])], "compartment-capacity"),
        (small_day(windows=[(360, 400)]), [("T1", ["A", "B", "C"])], "window"),
        (small_day(plant={"tank_capacity": 5}), [("T1", ["A", "B", "C"])], "tank-capacity"),
        (small_day(windows=None), [("T1", ["A"]), ("T1", ["B"]), ("T1", ["C"])], "round-limit"),
        (small_day(), [("T1", ["A", "B", "C"]), ("T2", [])], "route"),
        (small_day(), [], "supply"),
    ],
)
def test_a_failure_names_the_rule(day, routes, rule):
    completed = rmtp.complete_routes(day, routes)
    assert (completed.cost, broken_rules(completed)) == (None, {rule})


def test_a_route_takes_the_farms_windows_that_leave_least_idling():
    # By A's morning window the truck would idle all day. By 17:10, it is at B at 17:43.
    day = with_rules({"windows": [(360, 420), (1020, 1030)]}, {"windows": [(1080, 1100)]}, {})
    completed = rmtp.complete_routes(day, [("T1", ["A", "B", "C"])])
    assert completed.plan.rounds[0].depart == pytest.approx(1020)
    assert completed.cost == pytest.approx(2 * 61 + 2 * 100 + 1000 + 17 * 1.5)


def test_a_shared_farm_is_split_so_that_the_next_farms_window_is_met():
    # From 06:00, B's 06:27 leaves 12 minutes at A. T2 alone could take all, and save a compartment.
    day = with_rules({}, {"windows": [(360, 387)]}, {}, supplies=(4, 2, 0))
    completed = rmtp.complete_routes(day, [("T1", ["A"]), ("T2", ["A", "B"])])
    assert completed.feasible
    assert sum(completed.plan.rounds[1].stops[0].load) <= 2 + 1e-9


@pytest.mark.parametrize(
    ("day", "rule"),
    [
        (with_rules({}, {"windows": [(360, 380)]}, {}), "farm-window"),
        (with_rules({}, {"trucks": ["T2"]}, {}), "access"),
        (with_rules({}, {"service_minutes": 200}, {}), "window"),
        (small_day(plant={"last_return": 440}), "last-return"),
    ],
)
def test_a_failure_names_the_dairys_own_rule(day, rule):
    assert broken_rules(rmtp.complete_routes(day, [("T1", ["A", "B", "C"])])) == {rule}


def test_every_fault_of_the_routes_is_named():
    with pytest.raises(rmtp.InputError) as error:
        rmtp.complete_routes(small_day(), [("T9", ["Z"]), "T1", ("T1", [("A", float("nan"))])])
    assert [fault.place for fault in error.value.faults] == [f"routes[{n}]" for n in (0, 0, 1, 2)]


def test_the_routes_of_a_valid_plan_are_completed_again():
    days = [*map(awkward_day, range(60)), *map(awkward_dairy_day, range(90))]
    days += map(rmtp.read_day, ["matrix-04-n15", "map-03-n30"])
    plans = [(day, rmtp.KeyDecoder(day).plan(range(len(day.farms)))) for day in days]
    assert sum(plan is not None for _, plan in plans) > 70
    for day, plan in plans:
        if plan is not None:
            rounds = sorted(plan.rounds, key=lambda round_: round_.truck)
            routes = [(r.truck, {stop.farm: sum(stop.load) for stop in r.stops}) for r in rounds]
            assert rmtp.complete_routes(day, routes).feasible, day.name


def test_a_key_vector_is_scored_and_decoded():
    decoder = rmtp.KeyDecoder(small_day())
    assert decoder.score([0.1, 0.2, 0.3]) == (0, 2 * 61 + 2 * 100 + 1000)
    plan = decoder.plan([30, 20, 10], trucks=["T2", "T1"])
    assert [(r.truck, [stop.farm for stop in r.stops]) for r in plan.rounds] == [
        ("T2", ["C", "B"]),
        ("T1", ["A"]),
    ]
    assert rmtp.KeyDecoder(one_truck([1], 3, 2, 1)).plan([1, 2, 3]) is None


def test_a_decoder_can_be_sent_to_another_process():
    copy = pickle.loads(pickle.dumps(rmtp.KeyDecoder(small_day())))
    assert rmtp.validate(small_day(), copy.plan([1, 2, 3])).cost == 2 * 61 + 2 * 100 + 1000


def test_the_decoder_of_de_is_there_by_name():
    decoder = rmtp.KeyDecoder(small_day(), decoder=rmtp.DEOptions().decoder)
    assert [r.truck for r in decoder.plan([30, 20, 10], trucks=["T2", "T1"]).rounds] == ["T1"]
    with pytest.raises(rmtp.InputError, match="look-ahead or in-turn"):
        rmtp.KeyDecoder(small_day(), decoder="best")


@pytest.mark.parametrize(
    ("keys", "trucks"),
    [([1, 2], None), ([1, 2, np.nan], None), ("abc", None), ([1, 2, 3], ["T1", "T1"])],
)
def test_a_faulty_vector_is_refused(keys, trucks):
    with pytest.raises(rmtp.InputError, match="keys" if trucks is None else "trucks"):
        rmtp.KeyDecoder(small_day()).score(keys, trucks=trucks)
