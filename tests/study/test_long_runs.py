import gc
import json
import shutil
import socket
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import pytest

import rmtp
from rmtp.study import workers
from support import run_cli, small_day

FROZEN = Path(__file__).parent / "frozen-study-1"


@pytest.fixture
def no_reports(monkeypatch):
    monkeypatch.setattr("rmtp.study.reports.all_reports", lambda study: {})  # They are slow.


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("runs/*.json")}


def test_only_what_a_change_touches_is_redone(quick_compare, tmp_path, no_reports):
    def work(days=None, **changes):
        quick_compare(days or small_day(), out=tmp_path, **changes)
        return quick_compare.work

    assert work() == 2 * 2 + 1
    assert work() == 0
    assert work(runs=3) == 2
    assert work(de_options=rmtp.DEOptions(generations=10, cooling="linear")) == 2  # not de-1
    assert work(equal_evaluations=True) == 2  # not de-7
    assert work(de_options=rmtp.DEOptions(generations=10, scale=0.6)) == 4
    assert work(small_day(speed=61)) == 5
    assert work(de_options=rmtp.DEOptions(generations=10, disturbance=3)) == 0


def test_damaged_files_are_redone(quick_compare, tmp_path, no_reports):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    first, second, *_ = sorted(tmp_path.glob("plans/*.json"))
    first.write_text(json.dumps({"shifts": [], "rounds": []}))
    (tmp_path / "runs" / second.name).write_text("{")
    assert quick_compare("tiny-02", out=tmp_path).runs["cost"].notna().all()
    assert quick_compare.work == 2


def test_a_folder_of_the_first_format_still_opens(quick_compare, tmp_path):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    (tmp_path / "table9.md").write_text("of an earlier command")
    study = quick_compare("tiny-02", out=tmp_path)
    assert quick_compare.work == 0
    saved = [json.loads(path.read_text()) for path in sorted(FROZEN.glob("runs/*.json"))]
    assert study.runs["cost"].tolist() == pytest.approx([run["cost"] for run in saved])
    assert not (tmp_path / "table9.md").exists()


@pytest.mark.parametrize("manifest", [None, '{"format": "rmtp-study/1"}'])
def test_a_study_of_the_first_release_resumes_as_it_was_run(manifest, tmp_path, caplog, no_reports):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    if manifest:  # As a study that was stopped left it.
        (tmp_path / "study.json").write_text(manifest)
    next(tmp_path.glob("runs/*de-7_1_*")).unlink()
    command = ["compare", "tiny-02", "--methods", "de-1,de-7", "--runs", 2, "--generations", 10]
    command += ["--bound-time", 0, "--workers", 1, "--out", tmp_path]
    for _ in range(2):
        assert run_cli(*command).code == 0
        assert stamps(tmp_path).keys() == stamps(FROZEN).keys()
    for run in tmp_path.glob("runs/*.json"):
        now, then = (json.loads(path.read_text()) for path in (run, FROZEN / "runs" / run.name))
        assert (now["cost"], now["evaluations"]) == pytest.approx(
            (then["cost"], then["evaluations"])
        )
    assert "population 50, cooling linear, truck_order vector, decoder in-turn" in caplog.text


def test_a_stated_option_overrides_a_saved_studys_default(quick_compare, tmp_path, no_reports):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    options = rmtp.DEOptions(generations=10, population=5)
    study = quick_compare("tiny-02", methods="de-1", out=tmp_path, de_options=options)
    assert set(study.runs["evaluations"]) == {5 + 5 * 10}


@pytest.mark.parametrize("value", [1e6, None])
def test_a_bound_above_a_valid_cost_is_a_loud_error(quick_compare, tmp_path, value):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    (bound,) = tmp_path.glob("bounds/*.json")
    bound.write_text(json.dumps(json.loads(bound.read_text()) | {"value": value}))
    with pytest.raises(rmtp.SoundnessError, match="but a valid plan costs"):
        quick_compare("tiny-02", out=tmp_path)


@pytest.mark.parametrize(
    ("name", "words"), [("study.json", "format is 'rmtp-study/2'"), ("runs.csv", "not a study")]
)
def test_a_folder_that_is_not_ours_is_left_alone(quick_compare, tmp_path, name, words):
    (tmp_path / name).write_text('{"format": "rmtp-study/2"}')
    with pytest.raises(rmtp.InputError, match=words):
        quick_compare(out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_killed_study_of_two_workers_resumes_to_the_rows_of_one(tmp_path, no_reports):
    command = ["compare", "matrix-07-n25", "--methods", "de-1,de-7", "--runs", "8", "--json"]
    command += ["--bound-time", "0", "--generations", "150"]
    whole = run_cli(*command, "--workers", 1).json["rows"]
    command += ["--out", str(tmp_path)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-m", "rmtp", *command, "--workers", "2"], **quiet
    ) as study:
        while len(stamps(tmp_path)) < 3 and study.poll() is None:
            time.sleep(0.005)
        study.kill()
    before = stamps(tmp_path)
    assert 3 <= len(before) < 16
    assert run_cli(*command, "--workers", 1).json["rows"] == whole
    assert stamps(tmp_path).items() > before.items()


def test_no_plan_but_the_best_is_kept_in_memory(quick_compare):
    def peak(runs):
        options = rmtp.DEOptions(generations=1, population=4)
        gc.collect()  # Or the peak depends on when the collector happens to be due.
        tracemalloc.start()
        quick_compare("matrix-16-n45", methods="de-1", runs=runs, de_options=options)
        bytes_at_peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return bytes_at_peak

    quick_compare("matrix-16-n45", methods="de-1", runs=1)  # Imports and caches, slow if traced.
    # A plan of 45 farms takes over 50 kB, and a row of the table of runs about 1.
    assert (peak(40) - peak(10)) / 30 < 15_000


def test_a_cluster_that_shares_no_folder_gives_the_same_rows(quick_compare, tmp_path):
    distributed = pytest.importorskip("distributed")
    on_loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    file = tmp_path / "cluster_method.py"
    file.write_text(
        "import rmtp\n"
        "def plan(day, seed, time_limit):\n"
        "    return rmtp.complete_routes(day, [('T1', ['A', 'B', 'C'])])\n"
    )
    settings = {"days": small_day(), "methods": ["de-7", f"mine={file}:plan"], "runs": 1}
    here = quick_compare(**settings)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **on_loopback) as cluster:
        there = quick_compare(
            **settings
            | {
                "workers": None,
                "scheduler": cluster.scheduler_address,
                # From the first report of progress, only this process knows the method.
                "on_progress": lambda moment: file.unlink(missing_ok=True),
            }
        )
        assert sum(step.finish == "memory" for step in cluster.scheduler.transition_log) >= 3
    assert there.rows["status"].tolist() == ["valid", "valid"]
    assert there.to_dict()["rows"] == here.to_dict()["rows"]


def test_a_scheduler_that_does_not_answer_is_bad_input(quick_compare, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(rmtp.InputError, match="scheduler: cannot be reached"):
            quick_compare(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
