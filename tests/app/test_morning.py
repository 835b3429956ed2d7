"""Starting from another day's plan, the price on moves, and days whose milk does not fit."""

import pandas as pd
import pytest

import rmtp
from rmtp.data.awkward import awkward_dairy_day
from rmtp.heuristics.construction import construct
from rmtp.heuristics.mending import mend
from rmtp.lowerbound.milk_left import least_milk_left
from rmtp.model.control import Bound, Control
from rmtp.model.familiarity import Familiarity
from rmtp.model.incumbent import Incumbent
from rmtp.model.validator import check_plan
from rmtp.results.plan_text import milk_left
from support import (
    FULL_ROUND,
    farms,
    named_dairy_day,
    plan_of,
    run_cli,
    small_day,
    trip,
    truck,
    with_rules,
)

YESTERDAY = plan_of([497], FULL_ROUND)
TWO_ROUNDS = plan_of([480], trip("T1", 441, 1, ("A", 3, 0)), trip("T2", 406, 1, ("B", 2), ("C", 1)))
SEARCH = {"method": "search", "iterations": 4000, "workers": 1}

pytestmark = pytest.mark.usefixtures("in_process")


def routes(plan):
    return [(round_.truck, [stop.farm for stop in round_.stops]) for round_ in plan.rounds]


def test_other_supplies_keep_the_routes_and_the_start_is_not_measured():
    result = rmtp.solve(small_day(farms=farms(3.1, 1.9, 1.2)), start=YESTERDAY, time_limit=0)
    assert routes(result.plan) == routes(YESTERDAY)
    assert (result.cost, result.moves) == (pytest.approx(2 * 61 + 200 + 1000), 0)
    assert (result.start_cost, result.start_percent_diff) == (None, None)
    assert result.changes == (
        "The milk differs at 3 farms: 6.2 t in all, where the starting plan loads 6.",
    )


@pytest.mark.parametrize("form", ["plan.json", "plan.xlsx", "plan.csv", "bare.csv"])
def test_a_farm_and_a_truck_may_be_gone_and_a_farm_new(form, tmp_path):
    rmtp.write_plan(TWO_ROUNDS, small_day(), tmp_path / form)
    (tmp_path / "bare.csv").write_text("truck,round,farm\nT1,1,A\nT2,2,B\nT2,2,C\n")
    today = small_day(
        trucks=small_day().trucks[:1], farms=[*farms(3, 2, 1)[:2], {"id": "D", "supply": 1}]
    )
    result = rmtp.solve(today, start=tmp_path / form, time_limit=0)
    assert rmtp.validate(today, result, strict=True).feasible
    assert result.changes == (
        "Truck T2 is not in this day.",
        "Farm C is not in this day.",
        "Farm B is on truck T1, round 1. It was on truck T2, round 2.",
        "Farm D is new, on truck T1, round 1.",
    )
    assert result.moves == 1


def test_bound_never_measures_a_mended_plan():
    with pytest.raises(rmtp.InputError, match="a starting plan must be valid: supply"):
        rmtp.bound(small_day(farms=farms(3.1, 2, 1)), start=YESTERDAY, method="counting")


@pytest.mark.parametrize("seed", range(30))
def test_mending_any_plan_breaks_no_rule_but_supply(seed):
    day, other = awkward_dairy_day(seed, 6), awkward_dairy_day(seed + seed % 2, 6)
    start = construct(other, Control(), attempts=2) or YESTERDAY
    for factor in (0.9, 1.1, 3):
        today = day.replace(farms=[dict(f) | {"supply": f.supply * factor} for f in day.farms])
        verdict = check_plan(today, mend(today, start, Control()))
        left = milk_left(today, verdict)
        assert verdict.feasible or left, verdict.violations
        least = least_milk_left(today, [farm.id for farm in today.farms], Control())
        assert least <= sum(left.values()) + 1e-9 * today.total_supply


@pytest.mark.parametrize(("price", "cost", "moves"), [(126, 1233, 1), (128, 1360, 0)])
def test_the_price_on_moves_steers_but_is_not_in_the_cost(price, cost, moves):
    # Apart: 42 + 100 and 168 + 50. Moving A to T2 makes it 183 + 50, which saves 127.
    day = small_day(max_farms_per_compartment=3)
    alone = rmtp.solve(day, start=TWO_ROUNDS, **SEARCH)
    result = rmtp.solve(day, start=TWO_ROUNDS, move_price=price, **SEARCH)
    assert result.cost == rmtp.validate(day, result).cost
    assert (alone.cost, alone.moves) == (pytest.approx(1233), 1)
    assert (result.cost, result.moves) == (pytest.approx(cost), moves)


def test_a_familiar_plan_is_optimal_only_by_its_true_cost():
    best = Incumbent(small_day(), familiarity=Familiarity(TWO_ROUNDS, 1000))
    best.offer_plan(TWO_ROUNDS, "test")
    assert not best.offer_plan(YESTERDAY, "test")
    best.offer_bound(Bound(1322, "test"))
    assert (best.plan, best.status) == (TWO_ROUNDS, "feasible")
    with pytest.raises(rmtp.SoundnessError):
        best.offer_bound(Bound(1323, "test"))


def test_the_routes_driven_now_are_costed_beside_the_plan():
    table = pd.DataFrame({"truck": "T1", "round": 1, "farm": ["A", "B", "C"]})
    result = rmtp.solve(small_day(max_farms_per_compartment=3), start=table, **SEARCH)
    assert result.costs["start"].tolist() == [122, 200, 0, 1000]
    assert result.costs["plan"].tolist() == [183, 50, 0, 1000]


def test_the_least_milk_is_left_and_each_remedy_has_a_valid_plan():
    day = small_day(trucks=[truck("T1", [5])], max_rounds_per_truck=1)
    result = rmtp.solve(day, partial=True, time_limit=20)
    assert (result.status, result.plan, result.cost, result.percent_diff) == (
        "infeasible",
        *[None] * 3,
    )
    partial = result.partial
    assert (partial.left, partial.is_least, partial.feasible) == ({"C": 1}, True, False)
    changes = [remedy.change for remedy in partial.remedies]
    assert changes == ["One more round: allow a truck 2", "One more truck like T1"]
    assert all(rmtp.validate(r.day, r.plan, strict=True).feasible for r in partial.remedies)


def test_the_smallest_step_of_a_longer_window_is_offered():
    day = with_rules({}, {}, {"windows": [("05:00", "05:48")]})  # No work starts before 06:00.
    partial = rmtp.solve(day, partial=True, time_limit=20).partial
    assert (partial.left, partial.is_least) == ({"C": 1}, True)
    assert [r.change for r in partial.remedies] == ["A longer window at farm C: 05:00-06:03"]


def test_least_is_not_claimed_without_proof():
    day = small_day(trucks=[truck("T1", [9])], max_rounds_per_truck=1)  # It mixes only two farms.
    partial = rmtp.solve(day, partial=True, time_limit=20).partial
    assert (partial.left, partial.is_least) == ({"C": 1}, False)


def test_a_day_that_fits_has_no_partial_plan():
    result = rmtp.solve(small_day(), partial=True, **SEARCH)
    assert (result.status, result.partial) == ("feasible", None)


def test_every_output_marks_a_partial_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = named_dairy_day().replace(trucks=[truck("T1", [5])], max_rounds_per_truck=1)
    rmtp.write_day(day, "day.json")
    output = run_cli("solve", "day.json", "--partial", "--out", "p.json", "--report", "p.html")
    assert output.code == 1
    assert "PARTIAL plan, not valid. It leaves 1 t of milk" in output.out
    assert "%diff" not in output.out
    for name in ("p.csv", "p.xlsx", "p.geojson"):
        rmtp.write_plan("p.json", day, name)
    for name in ("p.json", "p.html", "p.csv", "p.geojson"):
        assert "PARTIAL plan" in (tmp_path / name).read_text()
    for name, sheet in pd.read_excel("p.xlsx", None, engine="openpyxl").items():
        assert name == "violations" or sheet["note"].str.startswith("PARTIAL").all()
    for name in ("p.json", "p.csv", "p.xlsx"):
        assert not rmtp.validate(day, name).feasible
