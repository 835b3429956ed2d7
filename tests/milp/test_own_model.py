"""The plain model, and models that a student might write, solved and judged."""

import ast
import json
import re
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pyomo.environ as pyo
import pytest

import rmtp
from rmtp.data.awkward import awkward_day
from rmtp.data.references import tiny_optima
from rmtp.model import plain_model
from rmtp.model.milp import solve_milp
from support import FULL_ROUND, ROOT, plan_of, small_day, truck

SOURCE = Path(plain_model.__file__).read_text(encoding="utf-8")
ONE_ROUND = small_day(max_rounds_per_truck=1)


def plain(day):
    return plain_model.build_model(day.model_dump(mode="json"))


def tour(day, nodes=None, *, numbered=True):
    """One truck's route and nothing else, with the farms numbered or by id."""
    nodes = nodes or list(range(len(day.farms) + 1))
    m = pyo.ConcreteModel()
    m.drives = pyo.Var(list(permutations(nodes, 2)), domain=pyo.Binary)
    m.position = pyo.Var(nodes, bounds=(0, len(nodes)))
    m.enter = pyo.Constraint(nodes, rule=lambda m, k: sum(m.drives[:, k]) == 1)
    m.leave = pyo.Constraint(nodes, rule=lambda m, k: sum(m.drives[k, :]) == 1)
    if numbered:
        m.number = pyo.Constraint(
            list(permutations(nodes[1:], 2)),
            rule=lambda m, i, j: m.position[j] >= m.position[i] + 1 - 9 * (1 - m.drives[i, j]),
        )
    km = {(i, j): day.distances[nodes.index(i)][nodes.index(j)] for i, j in m.drives}
    m.cost = pyo.Objective(expr=sum(km[arc] * m.drives[arc] for arc in m.drives))
    return m


def one_truck(*compartments, **changes):
    free = {"cleaning_cost": 0, "waiting_cost_per_hour": 0}
    return ONE_ROUND.replace(trucks=[truck("T", compartments)], plant=free).replace(**changes)


@pytest.mark.parametrize("name", ["tiny-02", "tiny-04", "tiny-08", "tiny-09", "tiny-10"])
def test_the_plain_model_has_the_known_optima(name):
    day = json.loads((ROOT / "data" / "days" / f"{name}.json").read_text(encoding="utf-8"))
    result, optimum = rmtp.solve_model(plain_model.build_model(day), day=name), tiny_optima()[name]
    if optimum is None:
        assert result.solver_status == "infeasible"
    else:
        assert (result.cost, result.objective) == pytest.approx((optimum, optimum), abs=0.005)


@pytest.mark.parametrize("seed", [1, 3, 22])
def test_the_plain_model_agrees_with_the_full_one_on_awkward_days(seed):
    day = awkward_day(seed)
    assert rmtp.solve_model(plain(day), day=day).cost == pytest.approx(solve_milp(day).cost)


def test_the_plain_model_runs_when_copied_away(tmp_path):
    shutil.copy(plain_model.__file__, tmp_path / "mine.py")
    rmtp.write_day(ONE_ROUND, tmp_path / "day.json")
    command = [sys.executable, "mine.py", "day.json"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert output.stdout.startswith("Cost: 1,322.00")
    imports = [n for n in ast.walk(ast.parse(SOURCE)) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert [ast.unparse(node) for node in imports if "rmtp" in ast.unparse(node)] == []


def test_the_plain_model_names_every_equation_of_the_paper():
    ranges = re.findall(r"\((\d+)\)(?:-\((\d+)\))?", " ".join(re.findall("#.*", SOURCE)))
    assert {n for a, b in ranges for n in range(int(a), int(b or a) + 1)} == set(range(1, 37))


def test_the_plain_model_refuses_a_dairys_own_rules():
    with pytest.raises(ValueError, match=r"no rule for: .*windows"):
        plain(rmtp.read_day("tiny-dairy-02"))


@pytest.mark.parametrize("build", [plain, rmtp.build_model])
def test_a_right_model_is_called_so(build):
    judgement = rmtp.judge_model(build(ONE_ROUND), ONE_ROUND, plan=plan_of([500], FULL_ROUND))
    assert (judgement.verdict, str(judgement)[-9:]) == ("right", "1,322.00.")
    no_plan = ONE_ROUND.replace(windows=[(360, 370)])
    assert str(rmtp.judge_model(build(no_plan), no_plan)).endswith("nor has the day.")


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ("limit_mixing", "mixing"),
        ("collect_all", "supply"),
        ("no_subtour", "route"),
        ("load_needs_visit visit_farm", "route"),
        ("after_opening", "window"),
        ("choose_shift deliver_all", "shift-arrival"),
    ],
)
def test_a_missing_row_allows_a_plan_that_breaks_its_rule(rows, rule):
    day = ONE_ROUND.replace(windows=[(360, 540)])
    model = plain(day)
    for name in rows.split():
        model.component(name).deactivate()
    judgement = rmtp.judge_model(model, day)
    assert judgement.verdict == "allows"
    assert rule in {broken.rule for broken in judgement.violations}
    assert re.match(f"Your model allows this plan, which breaks .*`{rule}`", str(judgement))


def test_a_row_too_many_is_named_with_the_plan_that_it_cuts_off():
    model = plain(ONE_ROUND)
    model.half_full = pyo.Constraint(model.rounds, rule=lambda m, t, r: m.cargo[t, r] <= 4)
    judgement = rmtp.judge_model(model, ONE_ROUND)
    assert (judgement.verdict, judgement.rows) == ("cuts off", ("half_full[T1,1]",))
    assert "by this row: half_full[T1,1]" in str(judgement)
    assert rmtp.validate(ONE_ROUND, judgement.plan).cost == pytest.approx(1322)


def test_rows_that_cut_off_a_plan_only_together_are_all_named():
    day = one_truck(4, 4)
    model = tour(day)
    model.alone = pyo.Var(domain=pyo.Binary)
    model.first = pyo.Constraint(expr=model.alone >= sum(model.drives[0, :]) / 2)
    model.second = pyo.Constraint(expr=model.alone <= 0.7)
    assert rmtp.judge_model(model, day).rows == ("first", "second")


def test_a_range_or_a_missing_variable_cuts_off_a_given_plan():
    plan = plan_of([500], FULL_ROUND)
    model = plain(ONE_ROUND)
    model.depart["T1", 1].setub(390)
    assert rmtp.judge_model(model, ONE_ROUND).verdict == "right"
    assert rmtp.judge_model(model, ONE_ROUND, plan=plan).rows == ("the range of depart[T1,1]",)
    fewer_trucks = plain(ONE_ROUND.replace(trucks=ONE_ROUND.trucks[1:]))
    assert "has no variable drives[T1,1,0," in str(rmtp.judge_model(fewer_trucks, ONE_ROUND))


def test_a_wrong_objective_is_told_from_a_wrong_row():
    model = plain(ONE_ROUND)
    model.cost.expr -= 1000 * sum(model.runs.values()) / 2
    assert "at 822.00, but it costs 1,322.00" in str(rmtp.judge_model(model, ONE_ROUND))
    model = plain(ONE_ROUND)
    model.cost.expr += 500 * model.drives["T1", 1, "B", "C"] + 500 * model.drives["T1", 1, "C", "B"]
    assert rmtp.judge_model(model, ONE_ROUND).verdict == "misprices"


@pytest.mark.parametrize("nodes", [[0, 1, 2, 3], [0, "A", "B", "C"]])
def test_a_model_of_routes_alone_gets_loads_and_times(nodes):
    day = one_truck(4, 4)
    result = rmtp.solve_model(tour(day, nodes), day=day)
    assert (result.status, result.cost, result.notes) == ("feasible", 61, ())
    assert rmtp.judge_model(tour(day, nodes), day).verdict == "right"


@pytest.mark.parametrize(
    ("day", "rule"),
    [
        (one_truck(2, 2), "compartment-capacity"),
        (one_truck(9), "mixing"),
        (one_truck(4, 4, windows=[(360, 400)]), "window"),
        (one_truck(4, 4, plant={"last_return": 400}), "last-return"),
    ],
)
def test_what_is_left_open_is_blamed_only_if_no_choice_keeps_the_rule(day, rule):
    result = rmtp.solve_model(tour(day), day=day)
    assert {broken.rule for broken in result.violations} == {rule}
    assert (result.status, result.cost) == ("invalid", None)


def test_a_subtour_is_named():
    day = one_truck(4, 4)
    (broken,) = rmtp.judge_model(tour(day, numbered=False), day).violations
    assert (broken.rule, "B to C, C to B" in broken.message) == ("route", True)


@pytest.mark.parametrize(("taken", "rules"), [(3, set()), (3.5, {"supply"}), (-1, {"supply"})])
def test_pickups_stand_in_for_loads(taken, rules):
    day = one_truck(4, 4)
    model = tour(day)
    model.pickup = pyo.Var([1, 2, 3])
    model.take = pyo.Constraint([1, 2, 3], rule=lambda m, k: m.pickup[k] == (taken, 2, 1)[k - 1])
    assert {broken.rule for broken in rmtp.solve_model(model, day=day).violations} == rules


@pytest.mark.parametrize(
    ("extra", "rules"), [(None, set()), ((0, 0), {"supply"}), ((2, 1), {"compartment-capacity"})]
)
def test_variables_for_the_plant_or_for_spare_compartments_must_be_zero(extra, rules):
    day, taken = one_truck(4, 4), {(0, 1): 3, (1, 2): 2, (1, 3): 1, extra: 1}
    model = tour(day)
    model.loads = pyo.Var([0, 1, 2], [0, 1, 2, 3])
    for index, load in model.loads.items():
        load.fix(taken.get(index, 0))
    result = rmtp.solve_model(model, day=day)
    assert {broken.rule for broken in result.violations} == rules
    assert result.cost == (None if rules else 61)


def test_an_lp_gives_its_bound_and_no_plan():
    model = plain(ONE_ROUND)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    result = rmtp.solve_model(model, day=ONE_ROUND)
    assert 0 < result.objective < 1322
    assert (result.plan, result.status) == (None, "unknown")
    assert "fractions" in str(rmtp.judge_model(model, ONE_ROUND))


def test_an_own_model_can_be_exported(tmp_path):
    rmtp.export_model(tour(one_truck(4, 4)), tmp_path / "tour.lp")
    assert "drives(0_1)" in (tmp_path / "tour.lp").read_text()


def with_variable(name, *sets):
    model = tour(one_truck(9))
    model.add_component(name, pyo.Var(*sets))
    return model


@pytest.mark.parametrize(
    ("model", "day", "message"),
    [
        ("model.lp", ONE_ROUND, "ConcreteModel, not str"),
        (pyo.ConcreteModel(), ONE_ROUND, "needs a variable `drives`"),
        (tour(ONE_ROUND), None, "pass day="),
        (tour(ONE_ROUND), ONE_ROUND, "names no truck, but the day has 2"),
        (tour(ONE_ROUND, [0, "A", "B", "Z"]), one_truck(9), "no farm 'Z'"),
        (with_variable("loads", [1, 2, 3]), one_truck(9), r"loads: .*\[compartment, farm\]"),
        (with_variable("start", [1]), one_truck(9), "start: .*in_shift"),
        (rmtp.build_model(ONE_ROUND), one_truck(9), "not the day"),
    ],
)
def test_a_model_that_cannot_be_read_is_told_why(model, day, message):
    with pytest.raises(rmtp.InputError, match=message):
        rmtp.solve_model(model, day=day)
