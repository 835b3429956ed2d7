import os
import time
from functools import partial

import pytest

import rmtp
from rmtp.study import own_method
from support import ROOT, plan_of, run_cli, small_day, trip

EXAMPLE = ROOT / "docs" / "examples" / "nearest_farm.py"

# 61 km at 2, two compartments and one shift.
VALID = plan_of([447], trip("T1", 350, 1, ("A", 3, 0), ("B", 1, 1), ("C", 0, 1)))
VALID_COST = 122 + 200 + 1000
SHORT = plan_of([447], trip("T1", 350, 1, ("A", 3, 0)))


def test_the_manuals_example_joins_the_table(monkeypatch):
    assert len(EXAMPLE.read_text().splitlines()) <= 30
    monkeypatch.chdir(EXAMPLE.parent)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    methods = ("--methods", "de-1,mine=nearest_farm:plan", "--runs", 1, "--workers", 1)
    rows = run_cli("compare", "matrix-01-n5", *methods, "--bound-time", 0, "--json").json["rows"]
    assert [(row["method"], row["status"]) for row in rows] == [
        ("de-1", "valid"),
        ("mine", "valid"),
    ]
    assert rows[1]["cost"] >= rows[1]["lower_bound"]


def test_each_kind_of_failure_is_a_marked_cell_with_its_reason(quick_compare, tmp_path, caplog):
    valid, short = VALID.model_dump(), SHORT.model_dump()
    methods = {
        "boasts": lambda day, seed, limit: print("noise") or valid | {"cost": 1},
        "short": lambda day, seed, limit: short,
        "raises": lambda day, seed, limit: 1 / 0,
        "dies": lambda day, seed, limit: os._exit(7),
        "number": lambda day, seed, limit: 1322.0,
        "nothing": lambda day, seed, limit: None,
    }
    study = quick_compare(small_day(), methods=methods, runs=1, out=tmp_path)
    rows = study.rows.set_index("method")
    assert rows["status"].tolist() == [
        "valid",
        "invalid",
        "crashed",
        "crashed",
        "invalid",
        "no plan",
    ]
    assert rows.loc["boasts", "cost"] == VALID_COST
    assert rows["cost"].isna().tolist() == study.means.isna().tolist() == [False] + [True] * 5
    reasons = {
        "short": "supply",
        "raises": "ZeroDivisionError",
        "dies": "status 7",
        "number": "float",
    }
    for name, words in reasons.items():
        assert words in rows.loc[name, "reason"]
        assert words in (tmp_path / "table7.md").read_text()
    (trace,) = [message for message in caplog.messages if "raises crashed on small" in message]
    assert f'Traceback (most recent call last):\n  File "{__file__}"' in trace
    assert '"raises": lambda day, seed, limit: 1 / 0' in trace
    again = quick_compare(small_day(), methods=methods, runs=1, out=tmp_path)
    assert (quick_compare.work, again.to_dict()) == (0, study.to_dict())


def test_a_method_that_hangs_is_stopped(quick_compare, monkeypatch):
    monkeypatch.setattr(own_method, "GRACE_SECONDS", 0.1)
    methods = {"hangs": lambda day, seed, limit: time.sleep(600), "ours": "de-1"}
    study = quick_compare(small_day(), methods=methods, runs=1, time_limit=0.1)
    assert study.rows["status"].tolist() == ["timed out", "valid"]


def test_a_changed_function_is_noticed(tmp_path):
    def fingerprint(function):
        return own_method.from_function(function, for_cluster=False).fingerprint

    def with_step(step):
        return lambda day, seed, limit: step

    assert fingerprint(with_step(1)) == fingerprint(with_step(1)) != fingerprint(with_step(2))
    assert fingerprint(partial(print, end="a")) != fingerprint(partial(print, end="b"))
    file, prints = tmp_path / "edited_method.py", set()
    for step in (1, 1, 2):
        file.write_text(f"STEP = {step}\ndef plan(day, seed, limit): ...\n")
        prints.add(own_method.from_text(f"{file}:plan", for_cluster=False).fingerprint)
    assert len(prints) == 2
    with pytest.raises(rmtp.InputError, match="no attribute 'plam'"):
        own_method.from_text(f"{file}:plam", for_cluster=False)


def test_a_folder_of_plans_is_validated_and_recosted(quick_compare, tmp_path, caplog):
    days = [small_day(name=name) for name in ("one", "one-b", "two", "three", "four")]
    (tmp_path / "one").mkdir()
    for name, plan in {
        "one/first.json": VALID,
        "one_seed2.json": VALID.model_copy(update={"shifts": plan_of([507]).shifts}),
        "any-name.json": VALID.model_copy(update={"instance": "one-b"}),
        "two-1.json": VALID,
        "two-2.json": SHORT,
        "stray.json": VALID,
    }.items():
        (tmp_path / name).write_text(plan.model_dump_json())
    (tmp_path / "three.json").write_text("{")
    study = quick_compare(days, methods={"theirs": tmp_path})
    assert study.rows["status"].tolist() == ["valid", "valid", "invalid", "invalid", "missing"]
    assert study.runs["cost"].tolist()[:2] == [VALID_COST, VALID_COST + 90]
    # One bad run marks the cell, though the other run is valid.
    assert study.rows["cost"].isna().tolist() == [False, False, True, True, True]
    assert study.rows.loc[2, "reason"].startswith("two-2.json: supply")
    assert "stray.json" in caplog.text
