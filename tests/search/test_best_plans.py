import pytest

from benchmarks.search import Group, search
from benchmarks.search_pyvrp import pieces
from benchmarks.search_runs import keep_if_cheaper
from rmtp.data.best_plans import best_plan
from rmtp.data.days import day_names, shipped_day
from rmtp.data.references import reference_costs, tiny_optima
from rmtp.files import read_plan
from rmtp.model.errors import InputError
from rmtp.model.validator import check_plan
from support import ROOT, plan_of, small_day, trip


@pytest.mark.parametrize("name", [name for name in day_names() if name.startswith("dairy")])
def test_each_dairy_day_has_a_valid_plan(name):
    assert check_plan(shipped_day(name), best_plan(name)).feasible


@pytest.mark.parametrize("name", [name for name in day_names() if "dairy" not in name])
def test_each_shipped_plan_is_valid_and_no_dearer_than_its_reference(name):
    known, plan = (reference_costs() | tiny_optima())[name], best_plan(name)
    if known is None:
        assert plan is None
    else:
        assert plan.instance == name
        assert check_plan(shipped_day(name), plan).cost <= known + 0.005


def test_no_solver_reads_a_stored_plan_or_cost():
    for folder in ("model", "heuristics", "lowerbound"):
        for path in (ROOT / folder).rglob("*.py"):
            assert "rmtp.data" not in path.read_text(encoding="utf-8"), path


def test_only_a_cheaper_valid_plan_replaces_the_kept_one(tmp_path):
    day = small_day()

    def plan(start, last=1):
        return plan_of([start], trip("T1", 360, 1, ("A", 3, 0), ("B", 0, 2), ("C", 0, last)))

    kept = [keep_if_cheaper(day, p, tmp_path) for p in (plan(500), plan(480), plan(490))]
    assert kept == [True, True, False]
    assert not keep_if_cheaper(day, plan(470, last=0), tmp_path)
    assert read_plan(tmp_path / "small.json", day).shifts[0].start == 480


def test_demands_are_cut_for_pyvrp():
    assert pieces(77, 100) == [20, 20, 20, 10, 5, 1, 1]
    assert pieces(1290, 6000) == [1200, 60, 30]


def test_the_benchmark_prints_a_table(capsys):
    search([Group.TINY], seeds=1, seconds=0.1, only="tiny-08")
    assert "| tiny-08 | no plan | no plan | no plan |  |  |" in capsys.readouterr().out


def test_outside_days_need_their_folder():
    with pytest.raises(InputError, match="--outside"):
        search([Group.ITALY])
