"""`solve`, `bound` and `validate` as Python users call them."""

import json
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import pytest
from joblib import Parallel, delayed

import fake_solvers as fake
import rmtp
from rmtp.lowerbound.counting import counting_bound
from rmtp.solving import tasks
from rmtp.solving.race import Race
from support import FULL_ROUND, plan_of, small_day, trip

PLAN = plan_of([517], FULL_ROUND)
QUICK_DE = {"method": "de-7", "de_options": rmtp.DEOptions(generations=5), "time_limit": 600}


def test_every_public_name_can_be_imported():
    assert [name for name in rmtp.__all__ if not callable(getattr(rmtp, name))] == []
    with pytest.raises(AttributeError, match="solv"):
        rmtp.solv  # noqa: B018


def test_the_tables_of_a_plan():
    result = rmtp.validate(small_day(), PLAN)
    round_ = result.rounds.loc[1]
    assert (round_.truck, round_.farms, round_.km, round_.back) == ("T1", ("A", "B", "C"), 61, 497)
    assert (round_.waiting_minutes, round_.cost) == (20, 122 + 200 + 30)
    assert result.stops[["farm", "arrive", "compartment_1", "compartment_2"]].values.tolist() == [
        ["A", 410, 3, 0],
        ["B", 443, 0, 2],
        ["C", 460, 0, 1],
    ]
    assert result.shifts.loc[1].tolist() == [6, 517, 553, 571, 601]
    assert result.costs["plan"].tolist() == [122, 200, 30, 1000]


def test_auto_proves_a_tiny_day_optimal_and_stops_there():
    seen = []
    result = rmtp.solve(small_day(), time_limit=3600, on_progress=seen.append)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(61 * 2 + 200 + 1000)
    assert result.cost == rmtp.validate(small_day(), result.plan).cost
    assert result.percent_diff == (result.cost - result.lower_bound) / result.cost * 100
    assert result.costs["plan"].sum() == pytest.approx(result.cost)
    assert tuple(seen) == result.history
    assert seen[0][1:] == (None, counting_bound(result.day).value)
    assert seen[-1][1:] == (result.cost, result.lower_bound)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["status"] == "optimal"


@pytest.mark.parametrize("method", ["auto", "milp", "search", "de-1"])
def test_a_day_with_plainly_no_plan_starts_no_solver(method, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    result = rmtp.solve(small_day(max_round_minutes=40), method=method)
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
    assert "C" in " ".join(result.notes)
    assert result.rounds.empty
    assert result.stops.empty


def test_the_search_runs_on_more_workers_than_there_are_cores():
    options = {"method": "search", "iterations": 20_000, "workers": 3 * os.cpu_count()}
    assert rmtp.solve(small_day(), time_limit=3600, **options).cost == pytest.approx(1322)


@pytest.mark.parametrize(("workers", "searching", "seconds"), [(1, 1, 1200), (8, 4, 3600)])
def test_auto_proves_on_one_core_and_searches_on_the_others_or_first(
    workers, searching, seconds, monkeypatch, tmp_path
):
    search = partial(fake.search_and_note_its_share, plan=PLAN, file=tmp_path / "share")
    monkeypatch.setattr(tasks, "search_task", search)
    monkeypatch.setattr(tasks, "bound_task", fake.prove_the_incumbent_optimal)
    assert rmtp.solve(small_day(), time_limit=3600, workers=workers).status == "optimal"
    share = json.loads((tmp_path / "share").read_text())
    assert share == [searching, pytest.approx(seconds, rel=0.05)]


def test_a_limit_too_short_for_any_plan_says_so_and_what_to_try(monkeypatch):
    monkeypatch.setattr(Race, "run", lambda *_: None)
    result = rmtp.solve(small_day(), method="milp", time_limit=0)
    assert result.status == "unknown"
    assert result.notes == (
        "The time limit ran out before any plan was found. "
        "Try a longer one, such as 10 s, or the method auto.",
    )


def test_a_bound_is_measured_against_the_starting_plan():
    result = rmtp.bound(small_day(), method="counting", start=PLAN)
    assert (result.status, result.method, result.cost) == ("feasible", "counting", 1352)
    assert result.costs["bound"].sum() == pytest.approx(result.lower_bound)


def test_the_starting_plans_gap_stands_apart_from_that_of_a_cheaper_plan(in_process):
    result = rmtp.bound(small_day(), method="milp", start=PLAN, time_limit=3600)
    assert (result.status, result.cost, result.start_cost) == ("optimal", pytest.approx(1322), 1352)
    assert result.start_percent_diff == pytest.approx(30 / 1352 * 100, abs=0.01)
    assert result.to_dict()["start_percent_diff"] == result.start_percent_diff
    assert result.percent_diff <= 0.01
    # The MILP's bound is one number, and the plan's parts must not pass for its parts.
    assert result.costs["bound"].isna().all()
    assert result.to_dict()["bound_parts"] is None


def test_bound_answers_even_if_its_method_crashes(monkeypatch):
    monkeypatch.setattr(tasks, "bound_task", fake.hang)  # It takes no `method`.
    result = rmtp.bound(small_day(), method="milp")
    assert (result.method, result.lower_bound) == ("counting", counting_bound(small_day()).value)
    assert "crashed" in " ".join(result.notes)


def test_all_faulty_arguments_are_reported_together():
    with pytest.raises(rmtp.InputError) as caught:
        rmtp.solve(
            small_day(),
            method="serch",
            time_limit=float("nan"),
            seed=-1,
            start=plan_of([400], trip("T2", 360, 1, ("Z", 3))),
            solver="cbc",
        )
    start, *options = caught.value.faults
    assert "is not a plan for a like day" in start.cause
    assert [fault.place for fault in options] == ["method", "time limit", "seed", "solver"]
    assert "did you mean 'search'" in options[0].cause


@pytest.mark.parametrize(
    "options",
    [
        {"method": "de-1", "start": PLAN},
        {"method": "auto", "de_options": rmtp.DEOptions()},
        {"method": "milp", "iterations": 10},
        {"method": "de-1", "workers": 2},
    ],
)
def test_an_option_that_the_method_would_ignore_is_refused(options):
    with pytest.raises(rmtp.InputError, match=options["method"]):
        rmtp.solve(small_day(), **options)


def test_the_same_seed_gives_the_same_plan_in_a_thread_a_joblib_worker_and_a_daemon():
    with ThreadPoolExecutor(1) as threads:
        in_thread = threads.submit(rmtp.solve, "map-01-n10", **QUICK_DE).result()
    (in_joblib,) = Parallel(n_jobs=2)([delayed(rmtp.solve)("map-01-n10", **QUICK_DE)])
    with multiprocessing.get_context("spawn").Pool(1) as daemons:  # As Dask's workers are.
        in_daemon = daemons.apply(rmtp.solve, ["map-01-n10"], QUICK_DE)
    assert in_thread.status == "feasible"
    assert in_thread.plan == in_joblib.plan == in_daemon.plan
    assert (in_thread.lower_bound, in_thread.percent_diff) == (None, None)


def test_a_script_needs_no_main_guard_and_may_sit_beside_its_own_model_py(tmp_path):
    for name in ("model", "data", "heuristics", "lowerbound", "app"):
        (tmp_path / f"{name}.py").write_text("raise RuntimeError('the wrong module')")
    script = tmp_path / "homework.py"
    script.write_text("import rmtp\nprint(rmtp.solve('paper-example', method='de-1').status)")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "feasible\n", done.stderr


@pytest.mark.parametrize("method", ["de-1", "milp"])
def test_a_day_that_outlasts_every_plan_is_refused_in_words(method):
    # Two shifts are needed, and the first starts at the last minute that a plan can name.
    day = small_day(plant={"opens": 1e9, "tank_capacity": 4})
    with pytest.raises(rmtp.InputError, match="runs past minute 1,000,000,000"):
        rmtp.solve(day, method=method)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (None, "there is no plan"),
        ({"shifts": []}, "rounds"),
        (3, r"must be a Plan.*got int"),
    ],
)
def test_what_is_not_a_plan_is_told_so_wherever_one_is_needed(given, advice, tmp_path):
    day = small_day()
    calls = [
        lambda: rmtp.validate(day, given),
        lambda: rmtp.check_rows(day, given),
        lambda: rmtp.write_plan(given, day, tmp_path / "plan.json"),
    ]
    if given is not None:
        calls.append(lambda: rmtp.solve(day, start=given))
        calls.append(lambda: rmtp.solve_model(rmtp.build_model(day), start=given))
    for call in calls:
        with pytest.raises(rmtp.InputError, match=advice):
            call()


@pytest.mark.parametrize("form", ["dict", "result", "frame", "json", "xlsx", "csv"])
def test_every_function_takes_every_form_of_plan(form, tmp_path):
    day = small_day()
    file = tmp_path / f"plan.{form if form in ('json', 'xlsx') else 'csv'}"
    rmtp.write_plan(PLAN, day, file)
    given = {
        "dict": PLAN.model_dump,
        "result": lambda: rmtp.validate(day, PLAN),
        "frame": lambda: pd.read_csv(file),
    }.get(form, lambda: file)()
    rmtp.write_plan(given, day, tmp_path / "copy.json")
    assert rmtp.read_plan(given, day).rounds == PLAN.rounds
    assert rmtp.validate(day, given).cost == rmtp.validate(day, tmp_path / "copy.json").cost == 1352
    assert rmtp.bound(day, method="counting", start=given).start_cost == 1352
    assert rmtp.check_rows(day, given).empty


def test_a_tie_between_near_names_goes_to_the_first():
    with pytest.raises(rmtp.InputError, match="did you mean 'tiny-04'"):
        rmtp.read_day("tiny-4")
