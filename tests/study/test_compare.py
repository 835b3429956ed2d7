import json

import pandas as pd
import pytest

import rmtp
from rmtp.data.references import tiny_optima
from rmtp.heuristics.de import VARIANTS
from rmtp.study.agenda import list_runs
from rmtp.study.settings import PRESETS
from support import run_cli, small_day

QUICK = ("--generations", 10, "--workers", 1, "--bound-time", 0)


def test_the_command_gives_the_best_of_the_runs_and_equation_41(tmp_path):
    days = ("matrix-02-n10", "matrix-03-n15")
    output = run_cli("compare", *days, *QUICK, "--times", "0,0.02", "--out", tmp_path, "--json")
    rows, runs = output.json["rows"], pd.read_csv(tmp_path / "runs.csv")
    assert [(r["instance"], r["method"]) for r in rows] == [(d, v) for d in days for v in VARIANTS]
    for row in rows:
        own = runs.query(
            "instance == @row['instance'] and method == @row['method'] and ~equal_time"
        )
        assert own["seed"].tolist() == [0, 1, 2, 3, 4]
        assert row["cost"] == pytest.approx(own["cost"].min())
        assert row["percent_diff"] == pytest.approx(100 - 100 * row["lower_bound"] / row["cost"])
    for run in runs.iloc[::7].itertuples():
        assert rmtp.validate(run.instance, tmp_path / run.plan).cost == pytest.approx(run.cost)

    timed = runs.query("equal_time and time_limit > 0")
    assert set(timed["instance"]) == {"matrix-03-n15"}
    least, de_1 = timed["cost"].min(), timed.query("method == 'de-1'")["cost"].min()
    assert output.json["table9"][1]["de-1"] == pytest.approx((de_1 - least) / least * 100)

    tables = {f"table{n}.{form}" for n in (7, 8, 9) for form in ("csv", "md", "tex")}
    figures = {f"figure{n}.{form}" for n in (7, 8, 9) for form in ("png", "pdf")}
    assert {path.name for path in tmp_path.iterdir()} >= tables | figures | {"claims.md"}
    manifest = json.loads((tmp_path / "study.json").read_text())
    assert manifest["settings"]["de_options"]["generations"] == 10
    assert manifest["versions"]["pandas"] == pd.__version__
    assert "of 162 runs and bounds done" in output.err  # (2 days + 2 times) x 8 x 5, and 2 bounds


def test_the_printed_table_has_table_7s_shape(quick_compare):
    study = quick_compare(["matrix-02-n10", "tiny-02"])
    arguments = ("matrix-02-n10", "tiny-02", "--methods", "de-1,de-7", "--runs", 2, *QUICK)
    lines = [line.split() for line in run_cli("compare", *arguments).out.splitlines()]
    farms, bound, *gaps = study.table7.loc["tiny-02"]
    assert lines[1] == ["day", "farms", "lower", "bound", "de-1", "de-7"]
    assert lines[4] == ["tiny-02", f"{farms:.0f}", f"{bound:,.2f}", *(f"{g:.2f}" for g in gaps)]
    assert lines[5] == ["mean", *(f"{mean:.2f}" for mean in study.table7[["de-1", "de-7"]].mean())]


def test_a_real_bound_and_the_other_methods_meet_at_the_optimum(quick_compare):
    study = quick_compare("tiny-03", methods=["milp"], runs=1, time_limit=60, bound_time=60)
    assert study.rows.loc[0, ["cost", "lower_bound"]].tolist() == pytest.approx(
        [tiny_optima()["tiny-03"]] * 2, rel=1e-4
    )


def test_search_is_a_further_column(quick_compare):
    study = quick_compare("matrix-01-n5", methods=["de-1", "search"], runs=1, time_limit=1)
    assert rmtp.validate("matrix-01-n5", study.plans["matrix-01-n5", "search"]).feasible
    assert list(study.table7.columns) == ["farms", "lower_bound", "de-1", "search"]


def test_a_day_with_no_plan_is_marked_and_left_out_of_the_means_openly(tmp_path):
    overfull = small_day(farms=[{"id": name, "supply": 50} for name in "ABC"])
    rmtp.write_day(overfull, tmp_path / "day.json")
    arguments = ("compare", "--methods", "de-1", "--runs", 1, *QUICK, tmp_path / "day.json")
    assert run_cli(*arguments).code == 1
    output = run_cli(*arguments, "tiny-02")
    assert output.code == 0
    assert "infeasible no plan" in " ".join(output.out.split())
    assert "The means leave out each day that is proved to have no plan." in output.out
    document = run_cli(*arguments, "tiny-02", "--json").json
    assert [document["rows"][0][key] for key in ("cost", "lower_bound", "percent_diff")] == [
        None
    ] * 3
    assert document["means"]["de-1"] == document["rows"][1]["percent_diff"]


def test_equal_evaluations_gives_every_variant_as_many(quick_compare):
    runs = quick_compare(methods=[*VARIANTS, "random"], runs=1, equal_evaluations=True).runs
    assert set(runs["evaluations"]) == {5 + 2 * 5 * 10}


def test_the_paper_preset_is_the_papers_protocol():
    preset = PRESETS["paper"]
    days = [rmtp.read_day(name) for name in preset.days]
    assert [len(day.farms) for day in days] == [5, 10, *sorted(2 * [*range(15, 50, 5)])]
    runs = list_runs(days, {name: name for name in preset.methods}, preset.settings)
    table7 = [run for run in runs if run.name in VARIANTS and not run.equal_time]
    assert len(table7) == 16 * 8 * 5
    assert {(run.de_options.generations, run.time_limit) for run in table7} == {(1000, None)}
    assert {run.day.name for run in runs if run.equal_time} == {"matrix-16-n45"}
    assert len({run.key for run in runs}) == len(runs)


def test_every_fault_is_reported_before_anything_is_written(tmp_path):
    arguments = ["nowhere", "tiny-02", "tiny-02", "--methods", "de-9,absent_module:f,de-1,de-1"]
    arguments += ["--runs", 0, "--bound-time", "nan", "--times", "soon", "--population", 1]
    output = run_cli("compare", *arguments, "--workers", 0, "--out", tmp_path / "study")
    assert (output.code, output.out, len(output.err.splitlines())) == (2, "", 10)
    assert not (tmp_path / "study").exists()


def test_a_name_stays_text_in_the_csv_files_and_picks_no_path(quick_compare, tmp_path):
    quick_compare(small_day(name=r"=1+$\bad$/../../x"), methods="de-1", out=tmp_path / "study")
    assert (tmp_path / "study/runs.csv").read_text().splitlines()[1].startswith("'=1+")
    assert [path.name for path in tmp_path.iterdir()] == ["study"]
    assert len(list((tmp_path / "study/plans").iterdir())) == 2
