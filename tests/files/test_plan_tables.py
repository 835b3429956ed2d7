import pandas as pd
import pytest

from rmtp import read_plan, validate, write_plan
from support import plan_of, small_day, trip

HEADER = "truck,round,farm,quantity"
TIMED = f"{HEADER},compartment,depart,shift,shift start"


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER}\nT1,1,A,3\nT1,1,B,2\nT1,1,C,1",
        "Monday\nVehicle;Trip;Farm;Driver;Milk (t)\nt1;1;a;Kim;3,0\n;;B;;2\n;;C;;1\nTotal;;;;6",
        f"{HEADER},stop\nT1,1,C,1,3\nT1,1,A,3,1\nT1,1,B,2,2\n,,,6,",
        f"{HEADER}\nT1,1,A,1\nT1,1,A,2\nT1,1,B,2\nT1,1,C,1",
    ],
)
def test_bare_routes_are_completed_and_costed(saved, table):
    # 10 + 15 + 5 + 31 km at 2, two compartments at 100, no waiting, and one shift.
    assert validate(small_day(), saved("p.csv", table)).cost == pytest.approx(122 + 200 + 1000)


def test_rounds_are_driven_in_the_order_of_their_numbers():
    rows = [("T1", 2, "A", 3), ("T1", 1, "B", 2), ("T1", 1, "C", 1)]
    plan = read_plan(pd.DataFrame(rows, columns=HEADER.split(",")), small_day())
    in_time = sorted(plan.rounds, key=lambda round_: round_.depart)
    assert [[stop.farm for stop in round_.stops] for round_ in in_time] == [["B", "C"], ["A"]]


@pytest.mark.parametrize(
    ("table", "rule"),
    [
        (f"{HEADER}\nT1,1,A,3\nT1,1,B,2", "supply"),
        (f"{HEADER}\nT1,1,A,2.5\nT1,1,B,2\nT1,1,C,1", "supply"),
        (f"{HEADER}\nT2,1,A,3\nT2,1,B,2\nT2,1,C,1", "mixing"),
        (f"{HEADER}\nT2,1,A,3\nT2,2,B,2\nT2,3,C,1", "round-limit"),
        (f"{HEADER}\nT1,1,A,2\nT1,1,B,2\nT1,1,A,1\nT2,1,C,1", "route"),
        (f"{HEADER},compartment\nT1,1,A,3,1\nT1,1,B,2,1\nT1,1,C,1,2", "compartment-capacity"),
        (f"{TIMED}\nT1,1,A,3,,05:00,1,08:00\n,,B,2,,,,\n,,C,1,,,,", "window"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_not_repaired(saved, table, rule):
    violations = validate(small_day(), saved("p.csv", table)).violations
    assert {violation.rule for violation in violations} == {rule}


def test_stated_compartments_and_times_are_kept(saved):
    table = f"{TIMED}\nT1,1,A,1,1,5:50,1,8 am\nT1,1,A,2,2,,,\nT2,1,B,2,1,06:10,1,"
    expected = plan_of([480], trip("T1", 350, 1, ("A", 1, 2)), trip("T2", 370, 1, ("B", 2)))
    plan = read_plan(saved("p.csv", table), small_day())
    assert (plan.shifts, plan.rounds) == (expected.shifts, expected.rounds)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            f"{HEADER}\nT11,1,A,3\nT1,1.5,Z,x",
            [
                "row 2, truck: unknown truck; did you mean 'T1'? (got 'T11')",
                "row 3, round: must be a whole number (got '1.5')",
                "row 3, farm: unknown farm (got 'Z')",
                "row 3, quantity: must be a number (got 'x')",
            ],
        ),
        (f"{HEADER} (litres)\nT1,1,A,3", ["row 1, quantity (litres): is in L, but must be in t"]),
        (f"{HEADER},compartment 1\nT1,1,A,3,2", ["row 2, quantity: is 3, but the compartments"]),
        (f"{HEADER},compartment\nT2,1,A,3,2", ["row 2: truck 'T2' has 1 compartments"]),
        (f"{HEADER},depart\nT1,1,A,3,06:00", ["row 1: gives times, but no 'shift' or"]),
        (f"{TIMED}\nT1,1,A,3,1,6:00,1,8:00\nT1,1,B,2,2,6:30,1,8:00", ["row 3, depart: is 390"]),
        (f"{TIMED}\nT1,1,A,3,1,6:00,2,8:00", ["row 2, shift: shifts must count 1, 2, 3"]),
    ],
)
def test_a_faulty_table_is_refused_by_row(saved, faults, table, expected):
    found = faults(read_plan, saved("p.csv", table), small_day())
    for fault, start in zip(found, expected, strict=True):
        assert fault.startswith(f"p.csv: {start}")


def test_routes_without_quantities_are_completed_with_their_splits(saved):
    # T2 holds 6 t, so the 8 t at A need both of its rounds.
    farms = [{"id": "A", "supply": 8}, {"id": "B", "supply": 2}, {"id": "C", "supply": 1}]
    table = "Tanker,Trip,Supplier\nT2,1,A\nT2,1,B\nT2,2,A\nT2,2,C"
    validation = validate(small_day(farms=farms), saved("p.csv", table))
    assert validation.feasible
    assert validation.stops.groupby("farm").volume.sum().tolist() == pytest.approx([8, 2, 1])


def test_a_column_that_is_ignored_is_named_and_so_is_an_edited_time(saved, tmp_path, caplog):
    path, day = tmp_path / "plan.csv", small_day()
    plan = plan_of([480], trip("T1", 350, 1, ("A", 3, 0), ("B", 0, 2), ("C", 0, 1)))
    write_plan(plan, day, path)
    assert (read_plan(path, day).rounds, caplog.text) == (plan.rounds, "")
    edited = path.read_text().replace("06:00", "06:10").replace("\n", ",Driver\n")
    assert read_plan(saved("p.csv", edited), day).rounds == plan.rounds
    assert "row 2, arrive: is not used" in caplog.text
    assert "it says '06:10', but comes to 06:00" in caplog.text
    assert "not used: column 'Driver'" in caplog.text
