import math
import re
import shutil
import subprocess

import highspy
import pyomo.environ as pyo
import pytest

import rmtp
from rmtp.model.control import Control
from rmtp.model.milp import growing, solve_milp
from rmtp.model.milp.export import safe_ids
from rmtp.model.milp.highs import Run
from support import run_cli, small_day

ODD_IDS = [["0", "ฟาร์ม", "a b:\n\\End"], ["a_b", "a b", "x" * 300], ["T1", "e1", "1"]]


def named(ids):
    farms = [{"id": k, "supply": q} for k, q in zip(ids, (3, 2, 1), strict=True)]
    return small_day(name="*\\ End", farms=farms)


def bare_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getInfo().objective_function_value


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("ids", ODD_IDS)
def test_bare_highs_reaches_the_same_optimum_whatever_the_ids(tmp_path, suffix, ids):
    rmtp.write_day(named(ids), tmp_path / "day.json")
    path = tmp_path / f"day.{suffix}"
    assert run_cli("export", tmp_path / "day.json", path).code == 0
    assert path.read_bytes().isascii()
    assert bare_highs(path) == pytest.approx(1322)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_constant_terms_and_own_rows_are_exported(tmp_path, suffix):
    model = rmtp.build_model(small_day())
    model.runs[1].fix(1)
    model.cost.expr += 7
    model.add_component(
        "my rule", pyo.Constraint(["a b", "a+b"], rule=lambda m, _: m.made["T2", 1] >= 0)
    )
    rmtp.export_model(model, tmp_path / f"m.{suffix}")
    assert bare_highs(tmp_path / f"m.{suffix}") == pytest.approx(1322 + 7)


def test_names_are_readable(tmp_path):
    rmtp.export_model(rmtp.build_model(small_day()), tmp_path / "m.lp")
    text = (tmp_path / "m.lp").read_text()
    assert "drives(T1_2_0_A)" in text
    assert "collect_all_milk(B)" in text
    assert list(safe_ids(["7", "0", "Rossi & figli", "Rossi figli", "นม"]).values()) == [
        "7",
        "0.2",
        "Rossifigli.3",
        "Rossifigli.4",
        "id.5",
    ]


@needs("glpsol")
@pytest.mark.parametrize(("suffix", "flag"), [("lp", "--lp"), ("mps", "--freemps")])
def test_glpk_reads_the_files(tmp_path, suffix, flag):
    rmtp.export_model(rmtp.build_model(named(ODD_IDS[0])), tmp_path / f"m.{suffix}")
    subprocess.run(["glpsol", flag, f"m.{suffix}", "-o", "out"], cwd=tmp_path, check=True)
    assert re.search(r"cost = 1322 \(MIN", (tmp_path / "out").read_text())


def test_a_bad_export_reports_every_fault_and_writes_nothing(tmp_path):
    output = run_cli("export", "tiny-04", tmp_path / "m.txt", "--formulation", "best")
    assert output.code == 2
    assert ".lp or .mps" in output.err
    assert "not 'best'" in output.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "solver", [pytest.param("cbc", marks=needs("cbc")), pytest.param("glpk", marks=needs("glpsol"))]
)
def test_other_solvers(solver):
    outcome = solve_milp(small_day(), solver=solver)
    assert outcome.cost == pytest.approx(1322)
    assert outcome.bound.value == pytest.approx(1322)
    assert solve_milp(rmtp.read_day("tiny-08"), solver=solver).bound.proves_no_plan
    relaxed = rmtp.solve_model(rmtp.build_model(small_day(), without="mixing"), solver=solver)
    assert relaxed.objective == pytest.approx(1233)


@pytest.mark.parametrize("claim", [1500.0, math.inf])
def test_another_solvers_false_bound_is_refuted_and_never_reported(monkeypatch, claim):
    monkeypatch.setattr("rmtp.model.milp.solve.require_solver", lambda name: None)
    monkeypatch.setattr(growing, "solve_with", lambda *_: Run("optimal", dual_bound=claim))
    bounds = []
    outcome = solve_milp(small_day(), Control(on_bound=bounds.append), solver="liar")
    assert max(bound.value for bound in bounds) == pytest.approx(1322)
    assert "HiGHS refuted it" in outcome.bound.note


@pytest.mark.parametrize(("claim", "reported"), [(None, None), (1200.0, pytest.approx(1200))])
def test_no_bound_is_reported_that_the_solver_did_not_give(monkeypatch, claim, reported):
    monkeypatch.setattr("rmtp.model.milp.solve.require_solver", lambda name: None)
    monkeypatch.setattr(growing, "solve_with", lambda *_: Run("unknown", dual_bound=claim))
    bound = solve_milp(small_day(), solver="modest").bound
    assert (bound and bound.value) == reported


@needs("cbc")
def test_a_day_on_which_cbc_2_10_proves_a_wrong_optimum():
    # CBC says 864.50. HiGHS, GLPK and the enumeration find this.
    day = small_day(
        windows=None,
        speed=45,
        loading_rate=None,
        max_farms_per_compartment=None,
        max_round_minutes=None,
        compartment_cleaning_minutes=20,
        plant={
            "tank_capacity": None,
            "unloading_rate": 10000,
            "processing_rate": 2000,
            "cleaning_cost": 40,
            "waiting_cost_per_hour": 1500,
            "opens": 570,
        },
        trucks=[
            {"id": "T1", "compartments": [4000, 2000], "cost_per_km": 7, "cleaning_cost": 300},
            {"id": "T2", "compartments": [2718.3], "cost_per_km": 4.5, "cleaning_cost": 300},
        ],
        farms=[{"id": "1", "supply": 1700}, {"id": "2", "supply": 2700}],
        distances=[[0, 41, 0], [26.9, 0, 0], [0, 31.52, 0]],
    )
    outcome = solve_milp(day, solver="cbc")
    assert (outcome.cost, outcome.bound.value) == pytest.approx((824.5, 824.5))


@pytest.mark.parametrize(
    ("solver", "option"), [("gurobi", "TimeLimit"), ("cplex_direct", "timelimit"), ("cbc", None)]
)
def test_the_time_limit_reaches_the_solver(monkeypatch, solver, option):
    given = {}

    class Recorder:
        def solve(self, model, **arguments):
            given.update(arguments)
            raise subprocess.TimeoutExpired(solver, 0)

    monkeypatch.setattr("rmtp.model.milp.solve.require_solver", lambda name: None)
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: Recorder())
    solve_milp(small_day(), Control().within(1000), solver=solver)
    assert 900 < (given["options"][option] if option else given["timelimit"]) <= 1000


def test_a_missing_solver_gets_a_clear_message(monkeypatch):
    with pytest.raises(rmtp.InputError, match="unknown solver 'hihgs'"):
        solve_milp(small_day(), solver="hihgs")
    monkeypatch.setattr(type(pyo.SolverFactory("cbc")), "available", lambda *_, **__: False)
    with pytest.raises(rmtp.InputError, match=r"not installed.*coinor-cbc"):
        solve_milp(small_day(), solver="cbc")


def test_formulations_command():
    rows = run_cli("formulations", "tiny-04", "--only", "default,flow", "--json").json["rows"]
    assert [row["formulation"] for row in rows] == ["default", "flow"]
    assert [row["objective"] for row in rows] == pytest.approx([2412.5, 2412.5])
    assert "infeasible" in run_cli("formulations", "tiny-08", "--only", "naive").out


def test_solve_without_a_family_shows_the_broken_rule_and_no_cost(tmp_path):
    rmtp.write_day(small_day(), tmp_path / "day.json")
    output = run_cli("solve", tmp_path / "day.json", "--without", "mixing", "--json")
    assert output.code == 1
    result = output.json
    assert (result["status"], result["cost"], result["lower_bound"]) == ("relaxed", None, None)
    assert [violation["rule"] for violation in result["violations"]] == ["mixing"]
    assert "mixing: round 1" in run_cli("solve", tmp_path / "day.json", "--without", "mixing").out


def test_solve_without_refuses_an_unknown_family():
    output = run_cli("solve", "tiny-04", "--without", "mixng")
    assert output.code == 2
    assert "mixng" in output.err


def test_solve_without_gives_up_on_a_child_that_overruns(monkeypatch):
    monkeypatch.setattr("rmtp.modelling.without._GRACE_SECONDS", 0.0)
    output = run_cli("solve", "tiny-04", "--without", "mixing", "--time-limit", 0.001, "--json")
    assert (output.code, output.json["status"], output.json["plan"]) == (1, "unknown", None)


def test_ctrl_c_keeps_the_formulations_that_are_done(monkeypatch):
    def until_flow(day, name, **options):
        if name == "flow":
            raise KeyboardInterrupt
        return compare(day, name, **options)

    compare = rmtp.compare_formulations
    monkeypatch.setattr("rmtp.modelling.formulations.compare_formulations", until_flow)
    rows = run_cli("formulations", "tiny-04", "--json").json["rows"]
    assert [row["formulation"] for row in rows] == ["default"]
