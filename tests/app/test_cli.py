"""The commands: their JSON keys, their text, their exit codes and their files."""

import subprocess
import sys

import pytest

import rmtp
from rmtp.cli import progress
from rmtp.lowerbound import counting
from rmtp.model.control import Bound
from rmtp.model.errors import InputError
from rmtp.results.progress import Progress
from rmtp.solving.race import Race
from support import FULL_ROUND, plan_of, run_cli, small_day, trip


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rmtp.write_day(small_day(), "day.json")
    rmtp.write_plan(plan_of([517], FULL_ROUND), small_day(), "plan.json")
    rmtp.write_plan(plan_of([490], FULL_ROUND), small_day(), "late.json")
    return tmp_path


@pytest.fixture
def no_solver(monkeypatch):
    """A run then ends with its starting plan and the counting bound."""
    monkeypatch.setattr(Race, "run", lambda *_, **__: None)


def test_solve_writes_a_plan_that_validates_at_the_cost_it_printed(in_process):
    solved = run_cli("solve", "day.json", "--method", "milp", "--json", "--out", "new.json")
    assert (solved.code, solved.json["status"]) == (0, "optimal")
    assert solved.json["cost"] == pytest.approx(61 * 2 + 200 + 1000)
    assert {"lower_bound", "percent_diff", "seconds"} <= solved.json.keys()
    assert run_cli("validate", "day.json", "new.json", "--json").json["cost"] == solved.json["cost"]


def test_solve_shows_a_dispatcher_the_times_loads_shifts_and_costs(no_solver):
    output = run_cli("solve", "day.json", "--start", "plan.json")
    lines = [" ".join(line.split()) for line in output.out.splitlines()]
    for expected in (
        "Truck T1 (4 | 4), round 1: 6 t, 61.0 km",
        "06:40 leave the plant",
        "06:50-07:08 [ 3 | - ] farm A",
        "08:17 back, wait 20 min; unload in shift 1 at 08:37",
        "1 6 08:37 09:13 09:31 10:01",
        "Cost (baht) Yours Plan Bound",
        "Tank cleaning 1,000.00 1,000.00 1,000.00",
        "Cost 1,352.00 baht",
    ):
        assert expected in lines
    bound = counting.counting_bound(small_day()).value
    assert f"Lower bound {bound:,.2f} baht, by counting" in lines
    assert f"%diff {(1352 - bound) / 13.52:.2f}, by Equation (41)" in lines
    assert f"Your plan 1,352.00 baht, and its %diff is {(1352 - bound) / 13.52:.2f}" in lines


def test_validate_gives_a_broken_plan_its_parts_and_violations_but_no_cost():
    output = run_cli("validate", "day.json", "late.json", "--json")
    assert (output.code, output.json["feasible"], output.json["cost"]) == (1, False, None)
    assert list(output.json["costs"].values()) == [122, 200, 0, 1000]
    (violation,) = output.json["violations"]
    assert (violation["rule"], violation["round"], violation["amount"]) == ("shift-arrival", 1, 7)
    assert "NOT valid" in run_cli("validate", "day.json", "late.json").out
    assert run_cli("validate", "day.json", "plan.json").code == 0


def test_bound_with_no_time_falls_back_on_counting_on_the_largest_day():
    output = run_cli("bound", "map-06-n450", "--method", "milp", "--time-limit", 0, "--json")
    assert (output.code, output.json["status"], output.json["method"]) == (0, "unknown", "counting")
    assert output.json["lower_bound"] == pytest.approx(sum(output.json["bound_parts"].values()))


@pytest.mark.parametrize("command", ["solve", "bound"])
def test_a_day_with_no_plan_exits_with_1_and_says_why(command):
    rmtp.write_day(small_day(max_round_minutes=40), "tight.json")
    as_json, as_text = run_cli(command, "tight.json", "--json"), run_cli(command, "tight.json")
    assert (as_json.code, as_text.code, as_json.json["status"]) == (1, 1, "infeasible")
    assert as_json.json["lower_bound"] is None
    assert as_json.json["notes"][0] in as_text.out


def test_no_plan_leaves_the_old_output_alone(no_solver, files):
    before = (files / "plan.json").read_bytes()
    output = run_cli("solve", "day.json", "--out", "plan.json", "--json")
    assert (output.code, output.json["status"]) == (1, "unknown")
    assert "plan.json was not written" in output.err
    assert (files / "plan.json").read_bytes() == before


@pytest.mark.parametrize(
    "command", [("solve",), ("bound",), ("validate", "plan.json")], ids=lambda words: words[0]
)
def test_a_likely_mix_up_of_units_is_warned_of(command):
    litres = [{"id": farm.id, "supply": 1000 * farm.supply} for farm in small_day().farms]
    rmtp.write_day(small_day(farms=litres), "litres.json")
    output = run_cli(command[0], "litres.json", *command[1:], "--json")
    assert output.err.startswith("warning: ")
    assert output.json["instance"] == "small"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "day.json"], "it is an input"),
        (["--report", "./day.json"], "it is an input"),
        (["--start", "plan.json", "--out", "plan.json"], "it is an input"),
        (["--out", "nowhere/plan.json"], "there is no folder"),
        (["--out", "plan.pdf"], "a plan is written as"),
        (["--out", "both.json", "--report", "./both.json"], "the same file"),
        (["--move-price", "5"], "needs a starting plan"),
        (["--method", "de-1", "--population", "2"], "population"),
        (["--generations", "5"], "do not apply to auto"),
        (["--without", "mixing", "--method", "search"], "only with the method milp"),
    ],
)
def test_a_bad_option_is_refused_before_the_solve(options, cause, monkeypatch, files):
    monkeypatch.setattr(Race, "run", None)
    before = {path: path.read_bytes() for path in files.iterdir()}
    output = run_cli("solve", "day.json", *options)
    assert (output.code, output.out) == (2, "")
    assert cause in output.err
    assert {path: path.read_bytes() for path in files.iterdir()} == before


def test_faults_in_the_day_the_options_and_the_outputs_come_at_once(files):
    day = files / "day.json"
    day.write_text(day.read_text().replace('"speed": 60', '"speed": -60'))
    output = run_cli("solve", "day.json", "--seed", "-1", "--out", "nowhere/plan.json")
    places = [line.split(": ")[1] for line in output.err.splitlines()]
    assert (output.code, places) == (2, ["day.json", "seed", "nowhere/plan.json"])


def test_a_write_that_fails_after_the_solve_loses_nothing_else(no_solver, monkeypatch, files):
    def full_disk(*_):
        raise InputError("cannot be written: No space left on device")

    monkeypatch.setattr("rmtp.cli.outputs.write_plan", full_disk)
    options = ["--start", "plan.json", "--out", "new.json", "--report", "new.html", "--json"]
    output = run_cli("solve", "day.json", *options)
    assert (output.code, output.json["plan"]["shifts"]) == (2, [{"start": 517}])
    assert (files / "new.html").exists()


def test_a_false_bound_is_an_internal_error_and_prints_no_result(monkeypatch):
    monkeypatch.setattr(counting, "counting_bound", lambda day: Bound(2000, "counting"))
    output = run_cli("bound", "day.json", "--start", "plan.json", "--json")
    assert (output.code, output.out) == (3, "")
    assert "counting claims a bound of 2000" in output.err


def test_names_stay_text_on_the_terminal():
    name = "[bold]:cow:\x1b[2J\nฟาร์ม"
    day = small_day(
        name=name,
        unit=name,
        currency=name,
        farms=[{"id": name, "supply": 3}],
        distances=[[0, 9]] * 2,
    )
    rmtp.write_day(day, "odd.json")
    rmtp.write_plan(plan_of([600], trip("T1", 400, 1, (name, 2, 0))), day, "odd-plan.json")
    out = run_cli("validate", "odd.json", "odd-plan.json").out
    assert out.count("[bold]") == out.count(r"[bold]:cow:\x1b[2J\nฟาร์ม") > 5
    assert "\x1b" not in out


def test_progress_is_drawn_only_on_a_terminal(monkeypatch, capsys):
    with progress.run_progress() as on_progress:
        assert on_progress is None
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    with progress.run_progress() as on_progress:
        on_progress(Progress(1.0, 2000.0, 1900.0))
    out, err = capsys.readouterr()
    assert out == ""
    assert "cost 2,000.00  bound 1,900.00  %diff 5.00" in err


def test_days_lists_what_ships():
    days = {day["name"]: day for day in run_cli("days", "--json").json["days"]}
    assert list(days) == rmtp.day_names()
    assert (days["paper-example"]["farms"], days["paper-example"]["milk"]) == (7, 31.5)


@pytest.mark.parametrize("command", [["--help"], ["validate", "day.json", "plan.json"]])
def test_the_quick_commands_import_no_heavy_library(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rmtp", *command], capture_output=True, text=True
    )
    imported = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"highspy", "matplotlib", "numba", "pandas", "pyomo", "scipy"}
