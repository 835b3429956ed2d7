"""Plans from outside: valid as written, valid after rounding, or invalid."""

import math
import subprocess
import sys

import pytest
from tight_days import tight_day

import rmtp
from rmtp.data.best_plans import best_plan
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair, last_digit
from rmtp.model.validator import check_plan
from rmtp.results.plan_text import load_decimals
from support import FULL_ROUND, ROOT, farms, plan_of, run_cli, small_day, trip, truck

FAULTS = ROOT / "tests" / "samples" / "rounding"
A, B, C = ("A", 3, 0), ("B", 0, 2), ("C", 0, 1)


def rounded(plan, to_minute, decimals):
    document = plan.model_dump()
    for shift in document["shifts"]:
        shift["start"] = to_minute(shift["start"])
    for round_ in document["rounds"]:
        round_["depart"] = to_minute(round_["depart"])
        for stop in round_["stops"]:
            stop["load"] = [round(load, decimals) for load in stop["load"]]
    return Plan.model_validate(document)


def times(plan):
    return [shift.start for shift in plan.shifts] + [round_.depart for round_ in plan.rounds]


def loads(plan):
    return [load for round_ in plan.rounds for stop in round_.stops for load in stop.load]


def assert_rounding_is_forgiven(day, plan):
    verdict = check_plan(day, plan)
    assert verdict.violations == ()
    printed = load_decimals(verdict.timeline)
    for to_minute, decimals in ((round, 15), (math.floor, printed), (math.ceil, printed)):
        written = rounded(plan, to_minute, decimals)
        verdict = check_with_repair(day, written)
        assert verdict.violations == ()
        exact = verdict.repaired or written
        assert check_plan(day, exact).cost == verdict.cost
        assert times(exact) == pytest.approx(times(written), abs=1 + 1e-9)
        for new, old in zip(loads(exact), loads(written), strict=True):
            assert abs(new - old) <= (1.001 * max(1e-5, last_digit(loads(written))) if old else 0)


@pytest.mark.parametrize("name", [name for name in rmtp.day_names() if best_plan(name)])
def test_every_shipped_plan_survives_whole_minutes_and_printed_loads(name):
    assert_rounding_is_forgiven(rmtp.read_day(name), best_plan(name))


def test_so_does_a_plan_with_no_room_at_any_of_a_dairys_limits():
    for seed in [*range(30), 763, 1043]:  # The last two are in litres, to many decimals.
        assert_rounding_is_forgiven(*tight_day(seed))


def test_an_exact_plan_is_left_alone_and_needs_no_solver():
    code = (
        "import sys, rmtp; from rmtp.data.best_plans import best_plan;"
        "verdict = rmtp.validate('tiny-02', best_plan('tiny-02'));"
        "assert verdict.feasible and not verdict.rounded and 'highspy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_time_moves_by_a_minute_and_no_more():
    """A is 10 minutes away, and the window opens at 360."""

    def verdict(depart):
        return check_with_repair(small_day(), plan_of([600], trip("T1", depart, 1, A, B, C)))

    assert times(verdict(349).repaired) == pytest.approx([600, 350])
    assert verdict(349).cost == pytest.approx(122 + 200 + (600 - 447) * 1.5 + 1000)
    assert [(v.rule, v.amount) for v in verdict(348.99).violations] == [
        ("window", pytest.approx(1.01))
    ]


def test_small_misses_may_not_add_up_to_a_large_one():
    """The round is at the farms for 56 minutes. Each end is out by only a quarter of a minute."""
    verdict = check_with_repair(small_day(windows=[(410.25, 465.75)]), plan_of([600], FULL_ROUND))
    assert (verdict.cost, verdict.repaired) == (None, None)


@pytest.mark.parametrize(
    ("written", "supply", "is_valid"),
    [
        (3, 3.008, True),  # Whole tonnes, but 0.1% of the truck's 8 t is less.
        (3, 3.0081, False),
        (2.999, 3, True),
        (2.998, 3, False),
        (2.9999, 3, True),
        (2.9998, 3, False),
        (2.9999901, 3, True),  # Always 1e-5.
        (2.9999899, 3, False),
    ],
)
def test_a_load_moves_by_its_last_digit(written, supply, is_valid):
    plan = plan_of([600], trip("T1", 400, 1, ("A", written, 0), B, C))
    verdict = check_with_repair(small_day(farms=farms(supply, 2, 1)), plan)
    assert verdict.feasible == is_valid
    if is_valid:
        assert loads(verdict.repaired) == pytest.approx([supply, 0, 0, 2, 0, 1], abs=1e-12)


def test_the_last_digit_is_the_finest_that_a_person_wrote():
    assert last_digit([2.5, 1.25, 0]) == 0.01
    assert last_digit([0.1 + 0.2]) == 0.1
    assert last_digit([12000.0, 0]) == last_digit([]) == 1


def test_an_empty_load_stays_empty():
    day = small_day(farms=farms(4.001, 0, 0))
    assert not check_with_repair(day, plan_of([600], trip("T1", 400, 1, ("A", 4, 0)))).feasible


@pytest.mark.parametrize(("trace", "cleaning"), [(1e-5, 100), (-1e-5, 100), (1.1e-5, 200)])
def test_a_trace_is_read_as_empty(trace, cleaning):
    plan = plan_of([600], trip("T1", 400, 1, ("A", 3 - trace, trace)))
    verdict = check_with_repair(small_day(farms=farms(3, 0, 0)), plan)
    assert verdict.feasible
    assert verdict.costs.compartment_cleaning == cleaning


def test_a_trace_that_is_all_of_a_farms_milk_is_valid_as_written():
    plan = plan_of([600], trip("T1", 400, 1, ("A", 1e-6, 0)))
    verdict = check_with_repair(small_day(farms=farms(1e-6, 0, 0)), plan)
    assert (verdict.feasible, verdict.repaired) == (True, None)


def farm_a_open(*windows, **changes):
    return small_day(
        farms=[{"id": "A", "supply": 3, "windows": windows}],
        distances=[[0, 10], [11, 0]],
        **changes,
    )


def test_a_farms_window_that_was_just_missed_is_caught():
    day = farm_a_open((380, 409.6), (1100, 1200))
    verdict = check_with_repair(day, plan_of([500], trip("T1", 400, 1, A)))
    assert times(verdict.repaired) == pytest.approx([500, 399.6])


def test_a_farms_window_that_was_just_caught_is_missed_if_the_day_has_not_begun():
    day = farm_a_open((300, 350.2), (370, 400))
    verdict = check_with_repair(day, plan_of([500], trip("T1", 340, 1, A)))
    assert verdict.timeline.rounds[0].trip.stops[0].start == 370


def test_rounds_whose_departures_were_swapped_by_rounding():
    day = small_day(
        windows=None,
        speed=1e5,
        loading_rate=None,
        compartment_cleaning_minutes=0,
        plant={"unloading_rate": None, "processing_rate": None, "cleaning_minutes": 0},
        trucks=[truck("T", [3])],
    )
    plan = plan_of([400, 400], trip("T", 400, 2, ("A", 3)), trip("T", 400, 1, ("B", 2), ("C", 1)))
    assert check_with_repair(day, plan).feasible


def test_the_command_names_the_verdict_and_saves_the_repair(tmp_path):
    plan, saved = FAULTS / "whole-minutes.plan.json", tmp_path / "exact.json"
    answer = run_cli("validate", "paper-example", plan, "--json", "--out", saved)
    assert (answer.code, answer.json["rounded"], answer.json["violations"]) == (0, True, [])
    assert answer.json["cost"] == pytest.approx(8602, abs=1)
    assert "valid after rounding" in run_cli("validate", "paper-example", plan).out
    again = run_cli("validate", "paper-example", saved, "--json", "--strict").json
    assert (again["rounded"], again["cost"]) == (False, answer.json["cost"])

    unsaved = tmp_path / "no.json"
    strict = run_cli("validate", "paper-example", plan, "--json", "--strict", "--out", unsaved)
    assert (strict.code, strict.json["rounded"], len(strict.json["violations"])) == (1, False, 4)
    assert not unsaved.exists()


def test_a_rounded_plan_is_a_good_start():
    result = rmtp.bound(
        "paper-example", method="counting", start=FAULTS / "whole-minutes.plan.json"
    )
    assert rmtp.validate("paper-example", result.plan, strict=True).cost == result.cost


def test_a_table_whose_totals_were_rounded_too(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text(
        "truck,round,farm,quantity,compartment 1,compartment 2,depart,shift,shift start\n"
        "T1,1,A,3,1.667,1.334,06:40,1,10:00\n"
    )
    assert rmtp.validate(small_day(farms=farms(3, 0, 0)), path).rounded


def test_validate_and_solve_agree_on_a_day_that_is_a_hair_short():
    day = FAULTS / "a-hair-short.json"
    judged = run_cli("validate", day, FAULTS / "a-hair-short.plan.json", "--json")
    solved = run_cli("solve", day, "--json")
    assert (judged.code, judged.json["feasible"]) == (1, False)
    assert (solved.code, solved.json["status"]) == (1, "infeasible")
    assert judged.json["notes"] == solved.json["notes"]
    assert "0.0025 min longer" in solved.json["notes"][0]
