"""Every form of a plan tells of farms' windows, names and degrees, and numbers rounds alike."""

import csv
import json

import openpyxl
import pytest

import rmtp
from support import FULL_ROUND, named_dairy_day, plan_of, run_cli, small_day, trip

PLAN = plan_of([520], FULL_ROUND)


@pytest.fixture
def files(tmp_path):
    rmtp.write_day(named_dairy_day(), tmp_path / "day.json")
    rmtp.write_plan(PLAN, named_dairy_day(), tmp_path / "plan.json")
    return tmp_path / "day.json", tmp_path / "plan.json"


def test_the_printed_plan(files):
    printed = " ".join(run_cli("validate", *files).out.split())
    assert "farm B (Brook <Farm>). Window 07:30-08:00, wait 7 min until 07:30" in printed
    assert "Truck use 70.00" in printed


def test_the_data_frames():
    validation = rmtp.validate(named_dairy_day(), PLAN)
    at_b = validation.stops.loc[1, ["arrive", "idle_minutes", "window_start", "window_end"]]
    assert list(at_b) == [443, 7, 450, 480]
    assert validation.costs["plan"].sum() == validation.cost == 122 + 200 + 23 * 1.5 + 1000 + 70
    assert "idle_minutes" not in rmtp.validate(small_day(), PLAN).stops


def test_the_workbook_has_a_sheet_for_the_drivers_and_reads_back(tmp_path, caplog):
    day, path = named_dairy_day(), tmp_path / "plan.xlsx"
    rmtp.write_plan(PLAN, day, path)
    book = openpyxl.load_workbook(path)
    at_b = dict(zip(*list(book["plan"].values)[0:3:2], strict=True))
    assert (at_b["arrive"], at_b["window"], at_b["idle (min)"]) == ("07:23", "07:30-08:00", 7)
    assert [row[2:5] for row in book["drivers"].values][1:] == [
        (None, "06:40", "plant"),
        ("06:50", "07:08", "A"),
        ("07:23", "07:42", "B"),
        ("07:47", "07:53", "C"),
        ("08:24", None, "plant"),
    ]
    phone, notes = book["drivers"][4][-2:]
    assert (phone.value, notes.value, notes.data_type) == ("+44 0123 456", "=Gate sticks", "s")
    assert rmtp.read_plan(path, day).rounds == PLAN.rounds
    assert caplog.text == ""


def test_a_round_has_one_number_everywhere(tmp_path):
    day = small_day()
    plan = plan_of([600], trip("T1", 400, 1, ("A", 3, 0)), trip("T2", 400, 1, ("B", 2), ("C", 1)))
    table, report = tmp_path / "plan.csv", tmp_path / "plan.html"
    rmtp.write_day(day, tmp_path / "day.json")
    rmtp.write_plan(plan, day, table)
    rows = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    assert {row["truck"]: row["round"] for row in rows} == {"T1": "1", "T2": "2"}
    printed = run_cli("validate", tmp_path / "day.json", table, "--report", report).out
    assert "Truck T2 (6), round 2:" in printed
    assert "T2, round 2" in report.read_text(encoding="utf-8")
    assert rmtp.validate(day, table).rounds.truck[2] == "T2"


def test_geojson_puts_the_longitude_first(files, tmp_path):
    assert run_cli("validate", *files, "--out", tmp_path / "plan.geojson").code == 0
    plant, _, b, _, round_ = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert plant["geometry"] == {"type": "Point", "coordinates": [-1, 52]}
    assert b["properties"]["name"] == "Brook <Farm>"
    assert b["properties"]["visits"] == "07:23 truck T1, round 1"
    path = [[-1, 52], [-2, 52.1], [-3, 52.2], [-4, 52.3], [-1, 52]]
    assert round_["geometry"] == {"type": "LineString", "coordinates": path}


def test_geojson_without_degrees_is_refused_before_the_solve(tmp_path):
    answer = run_cli("solve", "paper-example", "--out", tmp_path / "plan.geojson")
    assert (answer.code, answer.out) == (2, "")
    assert "needs a latitude and longitude for the plant and 7 other places" in answer.err
