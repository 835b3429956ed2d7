"""Output files, and the commands that write days."""

import csv
import json
import os
from itertools import pairwise

import openpyxl
import pytest

import rmtp
from rmtp import generate_day, read_day, read_plan, write_day, write_plan
from rmtp.data.best_plans import best_plan
from rmtp.files.output import check_output, write_atomically
from support import run_cli, small_day


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, faults, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = saved("plan.json", "old")
    monkeypatch.setattr(os, "fsync", full)
    assert faults(write_atomically, path, "new") == [
        "plan.json: cannot be written: No space left on device"
    ]
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_rewrite_keeps_the_permissions_and_follows_a_link(saved, tmp_path):
    path, link = saved("plan.json", "old"), tmp_path / "link.json"
    path.chmod(0o600)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o600,
        True,
    )


def test_paths_that_cannot_be_written(folder, saved, tmp_path, faults):
    day, link = saved("day.json", "{}"), tmp_path / "link.json"
    link.symlink_to(day)
    assert "it is an input" in faults(check_output, link, ["tiny-01", day])[0]
    assert "it is an input" in faults(check_output, folder() / "farms.csv", [folder()])[0]
    assert "it is a folder" in faults(check_output, tmp_path)[0]
    assert "there is no folder" in faults(check_output, tmp_path / "no" / "plan.json")[0]
    assert "too long" in faults(check_output, tmp_path / ("x" * 300))[0]
    check_output(folder() / "plan.csv", [folder()])


def test_there_must_be_something_to_write(tmp_path, faults):
    assert "there is no plan" in faults(write_plan, None, small_day(), tmp_path / "p.json")[0]
    assert "a day must be a Day" in faults(write_day, None, tmp_path / "d.json")[0]


def test_a_day_may_be_named_wherever_one_is_needed(tmp_path):
    plan, path = best_plan("tiny-04"), tmp_path / "plan.csv"
    write_day("tiny-04", tmp_path / "day.xlsx")
    write_plan(plan, tmp_path / "day.xlsx", path)
    assert rmtp.read_plan(path, "tiny-04") == plan
    assert rmtp.day_from_tables(**rmtp.day_to_tables("tiny-04")) == rmtp.read_day("tiny-04")


def test_a_formula_stays_text(tmp_path):
    day = small_day(farms=[{"id": name, "supply": 1} for name in ("=1+1", "@A1", "-2")])
    write_day(day, tmp_path / "day.xlsx")
    write_day(day, tmp_path / "day")
    cell = openpyxl.load_workbook(tmp_path / "day.xlsx")["farms"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    with (tmp_path / "day" / "farms.csv").open(encoding="utf-8-sig") as file:
        assert [row["id"] for row in csv.DictReader(file)] == ["'=1+1", "'@A1", "'-2"]


@pytest.mark.parametrize("name", ["dairy.xlsx", "dairy"])
def test_a_template_is_a_whole_day_and_never_replaces_one(tmp_path, name):
    assert run_cli("template", tmp_path / name).code == 0
    assert read_day(tmp_path / name) == read_day("paper-example").replace(name="my-dairy")
    again = run_cli("template", tmp_path / name)
    assert (again.code, "holds data already" in again.err) == (2, True)


def test_convert_goes_through_every_form_and_back(samples, tmp_path):
    chain = [samples / "day.json", tmp_path / "a.xlsx", tmp_path / "b", tmp_path / "c.json"]
    for source, target in pairwise(chain):
        assert run_cli("convert", source, target).code == 0
        assert run_cli("convert", target, target).code == 2
    day = read_day(chain[-1])
    assert day == read_day(chain[0])
    run_cli("convert", chain[0], tmp_path / "p.csv", "--plan", samples / "plan.json")
    assert read_plan(tmp_path / "p.csv", day) == read_plan(samples / "plan.json", day)
    assert "a day is written as" in run_cli("convert", chain[0], tmp_path / "d.pdf").err


def test_generate(tmp_path):
    run_cli("generate", "map", "--farms", 9, "--seed", 4, "--out", tmp_path / "d.xlsx")
    assert read_day(tmp_path / "d.xlsx") == generate_day("map", 9, seed=4)
    assert len(json.loads(run_cli("generate", "matrix", "--farms", 3).out)["farms"]) == 3
    refused = run_cli("generate", "grid", "--farms", 0)
    assert (refused.code, refused.err.count("error:")) == (2, 2)


def test_a_workbook_that_is_open_in_excel_does_not_lose_the_result(saved, faults, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    path, taken = saved("day.xlsx", "old"), saved("day-2.xlsx", "older")
    monkeypatch.setattr(os, "replace", locked)
    [fault] = faults(write_day, small_day(), path)
    assert fault.endswith(f"open in Excel, so the result is in {path.with_name('day-3.xlsx')}")
    assert read_day(path.with_name("day-3.xlsx")) == small_day()
    assert (path.read_text(), taken.read_text()) == ("old", "older")
    assert len(list(path.parent.iterdir())) == 3


def test_the_example_is_read_whole(tmp_path, caplog):
    for name in ("dairy.xlsx", "dairy.json"):
        assert run_cli("template", tmp_path / name, "--example").code == 0
    day = read_day(tmp_path / "dairy.xlsx")
    assert (day, caplog.text) == (read_day(tmp_path / "dairy.json"), "")
    crag_end = day.farms[2]
    assert (day.unit, crag_end.name, crag_end.trucks) == ("L", "Crag End", ("Small",))
    assert crag_end.windows == ((390, 540), (1020, 1140))
