"""The rows and the validator share no arithmetic, and must still agree."""

from functools import cache

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rmtp
from rmtp.data.awkward import awkward_day
from rmtp.model.milp import Formulation, build_model, solve_milp
from rmtp.model.milp.assign import assign_plan, tidied, warm_start
from rmtp.model.milp.check import broken_rows, rows_broken_by_values
from rmtp.model.milp.highs import Matrix
from rmtp.model.validator import check_plan
from support import plan_of, run_cli, small_day, trip

SEEDS = [1, 3, 8, 9, 22]


@cache
def solved(seed):
    day = awkward_day(seed)
    return day, solve_milp(day).plan


def bend(day, plan, draw):
    plan = plan.model_dump(mode="json")
    round_ = draw(st.sampled_from(plan["rounds"]))
    stop = draw(st.sampled_from(round_["stops"]))
    minutes = draw(st.sampled_from([-2000, -60, -0.01, -2e-7, 2e-7, 0.01, 60, 9000]))
    milk = draw(st.sampled_from([-3, -1e-4, 1e-4, 0.7, 3000]))
    match draw(st.integers(0, 8)):
        case 0:
            round_["depart"] += minutes
        case 1:
            draw(st.sampled_from(plan["shifts"]))["start"] += minutes
        case 2:
            stop["load"][0] += milk
        case 3:
            for other in round_["stops"]:
                other["load"] = [sum(other["load"])] + [0] * (len(other["load"]) - 1)
        case 4:
            round_["shift"] = draw(st.integers(1, len(plan["shifts"])))
        case 5:
            round_["stops"].reverse()
        case 6:
            farm = draw(st.sampled_from(day.farms)).id
            round_["stops"].append({"farm": farm, "load": [0] * len(stop["load"])})
        case 7:
            plan["rounds"].append(round_ | {"depart": round_["depart"] + minutes})
        case 8:
            plan["shifts"].append({"start": plan["shifts"][-1]["start"] + minutes})
    return rmtp.Plan.model_validate(plan)


@settings(max_examples=60)
@given(st.sampled_from(SEEDS), st.data())
def test_rows_and_validator_agree_on_bent_plans(seed, data):
    day, plan = solved(seed)
    plan = bend(day, plan, data.draw)
    rules = {violation.rule for violation in check_plan(day, plan).violations}
    families = {row.family for row in broken_rows(day, plan)}
    assert bool(families) == bool(rules)
    if "route" not in rules:  # Two stops at one farm have no true image among the variables.
        assert families == rules


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("options", [{}, {"subtours": "flow", "timing": "stops"}])
def test_a_valid_plan_keeps_the_tightest_model_at_its_own_cost(seed, options):
    day, plan = solved(seed)
    model = build_model(day, Formulation(**options))
    assign_plan(model, tidied(day, plan))
    assert list(rows_broken_by_values(model)) == []
    assert pyo.value(model.cost) == pytest.approx(check_plan(day, plan).cost)


def test_an_untidy_plan_is_a_warm_start():
    twin = {"compartments": [4, 4], "cost_per_km": 2, "cleaning_cost": 100}
    day = small_day(trucks=[twin | {"id": "T1"}, twin | {"id": "T2"}])
    plan = plan_of(
        [400, 9000],
        trip("T1", 360, 1, ("A", 0, 0)),
        trip("T2", 1020, 2, ("A", 0, 3), ("B", 2, 0), ("C", 0, 1)),
    )
    assert check_plan(day, plan).feasible
    assert broken_rows(day, plan) == []
    model = build_model(day)
    matrix = Matrix(model)
    matrix.load_polished(warm_start(model, matrix, plan))
    assert pyo.value(model.cost) == pytest.approx(1322)


def test_rows_are_named_with_the_papers_numbers():
    plan = plan_of([480], trip("T2", 360, 1, ("A", 3), ("B", 2), ("C", 1)))
    assert rmtp.check_rows(small_day(), plan).to_dict("records") == [
        {"row": "limit_mixing[T2,1,1]", "family": "mixing", "equation": "(26)", "amount": 1}
    ]


def test_plans_with_nothing_in_them():
    assert set(rmtp.check_rows(small_day(), plan_of([])).family) == {"supply"}
    assert "route" in set(rmtp.check_rows(small_day(), plan_of([400], trip("T1", 360, 1))).family)


def test_the_command_lists_the_rows_beside_the_violations(tmp_path):
    day, plan = tmp_path / "day.json", tmp_path / "plan.json"
    rmtp.write_day(small_day(), day)
    rmtp.write_plan(plan_of([480], trip("T2", 360, 1, ("A", 3), ("B", 2), ("C", 1))), day, plan)
    (row,) = run_cli("validate", day, plan, "--rows", "--json").json["rows"]
    assert (row["row"], row["equation"], row["amount"]) == ("limit_mixing[T2,1,1]", "(26)", 1)
    assert "limit_mixing[T2,1,1]" in run_cli("validate", day, plan, "--rows").out
    assert "rows" not in run_cli("validate", day, plan, "--json").json
