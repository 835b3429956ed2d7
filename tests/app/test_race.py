"""Worker processes, with solvers that hang, crash and lie. A hanging one sleeps for an hour."""

import math
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import fake_solvers as fake
from rmtp.model.errors import SoundnessError
from rmtp.processes.clock import Clock
from rmtp.processes.messages import TimedOut
from rmtp.processes.supervisor import Supervisor
from rmtp.solving import race as race_module
from rmtp.solving.methods import MethodOptions, run_solve
from rmtp.solving.race import COMPILING_NOTICE, SHORT_OF_TIME_NOTICE, Entrant, Race
from support import FULL_ROUND, plan_of, small_day

PLAN, COST = plan_of([497], FULL_ROUND), 1322
HOUR = 3600
FIRST_PLAN = "So far there is a valid plan that costs 1,322.00. Ctrl-C keeps the best so far."

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def run(*tasks, seconds=HOUR, reserve=None, on_progress=None, longest=math.inf, **entry):
    now = time.monotonic()
    race = Race(small_day(), now, seconds, on_progress)
    reserves = [Entrant("reserve", reserve)] if reserve else []
    race.run([Entrant("fake", task, **entry) for task in tasks], reserves, longest)
    return race


def is_running(pid):
    """A zombie, which only waits for its parent to collect it, is not."""
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_all_end(pid_file, count=1):
    pids, patience = pid_file.read_text().split(), time.monotonic() + 60
    assert len(pids) == count
    while any(map(is_running, pids)):
        assert time.monotonic() < patience
        time.sleep(0.02)


@pytest.fixture
def brisk(monkeypatch):
    monkeypatch.setattr(race_module, "_GRACE_SECONDS", 0)


@pytest.fixture
def patient(monkeypatch):
    """On a busy machine, Python may not even start within the usual grace."""
    monkeypatch.setattr(race_module, "_GRACE_WITHOUT_PLAN_SECONDS", 120)


@posix_only
def test_a_solver_that_overruns_is_killed_and_its_plan_is_kept(patient, brisk, tmp_path):
    pid_file = tmp_path / "pid"
    race = run(partial(fake.send_and_hang, plan=PLAN, pid_file=pid_file), seconds=0)
    assert (race.best.status, race.best.cost, race.crashes) == ("feasible", COST, [])
    assert_all_end(pid_file)


def test_the_reserve_takes_an_idle_core_its_plan_reaches_the_prover_and_a_proof_stops_both():
    reserve = partial(fake.send_and_hang, plan=PLAN)
    race = run(fake.give_up, fake.prove_the_incumbent_optimal, reserve=reserve)
    assert (race.best.status, race.best.bound.method) == ("optimal", "oracle")
    assert [moment[1:] for moment in race.history] == [(COST, None), (COST, COST)]
    assert (race.excuses, race.crashes) == (["It was too hard."], [])


def test_a_crash_is_reported_and_a_refusal_is_not_a_crash(caplog):
    race = run(partial(fake.send_and_fail, plan=PLAN), fake.refuse)
    (crash,) = race.crashes
    assert "ZeroDivisionError: a slip in the solver" in crash
    assert "in send_and_fail" in caplog.text
    assert race.best.cost == COST
    assert list(map(str, race.refusals)) == ["the model is too large"]


@posix_only
def test_a_solver_killed_from_outside_is_reported(tmp_path):
    pid_file = tmp_path / "pid"

    def kill(_):
        os.kill(int(pid_file.read_text()), signal.SIGKILL)

    race = run(partial(fake.send_and_hang, plan=PLAN, pid_file=pid_file), on_progress=kill)
    assert "signal 9" in race.crashes[0]


@posix_only
def test_an_invalid_plan_is_a_loud_error_that_leaves_no_process(tmp_path):
    late, pid_file = plan_of([400], FULL_ROUND), tmp_path / "pid"
    with pytest.raises(SoundnessError, match="fake made an invalid plan"):
        run(partial(fake.send_and_hang, plan=late, pid_file=pid_file))
    assert_all_end(pid_file)


def test_ctrl_c_returns_the_best_so_far():
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        race = run(
            partial(fake.send_and_hang, plan=PLAN),
            on_progress=lambda _: signal.raise_signal(signal.SIGINT),
        )
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert (race.interrupted, race.best.cost, race.crashes) == (True, COST, [])


def test_a_cold_run_says_so_finds_a_plan_and_warms_the_next(patient, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    task = partial(fake.compile_slowly_then_send, plan=PLAN, seconds=1.1)
    assert run(task, seconds=0).best.cost == COST
    assert caplog.messages == [COMPILING_NOTICE]
    run(task, seconds=0, meanwhile=fake.hang)
    assert caplog.messages == [COMPILING_NOTICE]


def test_a_long_compilation_gives_a_quick_plan_and_ends_once_part_is_kept(
    brisk, monkeypatch, tmp_path, caplog
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    race = run(fake.compile_for_ever, longest=0, meanwhile=partial(fake.first_plan, plan=PLAN))
    assert (race.best.cost, race.remarks) == (COST, [SHORT_OF_TIME_NOTICE])
    assert caplog.messages == [COMPILING_NOTICE, FIRST_PLAN]
    assert list(tmp_path.rglob("*.nbc"))


def test_a_proof_does_not_cut_the_compiler_short(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    task = partial(fake.compile_slowly_then_send, plan=PLAN, seconds=1, meanwhile=[PLAN])
    assert run(task, fake.prove_the_incumbent_optimal).best.status == "optimal"
    assert list(tmp_path.rglob("*.nbc"))


def test_a_workers_clock_stands_still_while_it_compiles(monkeypatch):
    clock = Clock(deadline=10)

    def overrun_at(now, *, compiling=None):
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", lambda: now)
            if compiling is not None:
                clock.note_compiling(compiling, has_kept_code=True)
            return clock.overrun()

    assert overrun_at(4, compiling=True) == overrun_at(90) == overrun_at(100, compiling=False) == -6
    assert overrun_at(107) == 1


KILLED_PARENT = """
import os, signal, sys, time, pathlib, functools
sys.path[:0] = sys.argv[2:]
from test_race import PLAN, fake, run
pid_file = pathlib.Path(sys.argv[1])
task = functools.partial(fake.start_a_family_and_hang, plan=PLAN, pid_file=pid_file)
run(task, on_progress=lambda _: os.kill(os.getpid(), signal.SIGKILL))
"""


@posix_only
def test_a_killed_parent_leaves_no_child_or_grandchild(tmp_path):
    here, pid_file = Path(__file__).parent, tmp_path / "pid"
    parent = subprocess.run([sys.executable, "-c", KILLED_PARENT, pid_file, here, here.parent])
    assert parent.returncode == -signal.SIGKILL
    assert_all_end(pid_file, count=4)


@posix_only
def test_a_run_that_ends_leaves_no_grandchild(patient, brisk, tmp_path):
    run(partial(fake.start_a_family_and_hang, plan=PLAN, pid_file=tmp_path / "pid"), seconds=0)
    assert_all_end(tmp_path / "pid", count=4)


def test_a_workers_standard_input_is_not_the_pipe_that_its_thread_waits_on():
    """On Windows, SciPy could not be imported if it were."""
    assert run(fake.read_standard_input).excuses == ["read '' from the null device: True"]


@pytest.mark.parametrize("has_sent_a_plan", [False, True])
def test_a_search_that_is_killed_before_its_first_plan_is_noted(monkeypatch, has_sent_a_plan):
    def messages(_):
        search = SimpleNamespace(name="search")
        return [(search, PLAN)] * has_sent_a_plan + [(search, TimedOut())]

    monkeypatch.setattr(Supervisor, "start", lambda *_: None)
    monkeypatch.setattr(Supervisor, "messages", messages)
    race = Race(small_day(), time.monotonic(), HOUR, None)
    race.best.offer_plan(PLAN, "start")
    result = run_solve(race, "search", 0, MethodOptions())
    assert result.status == "feasible"
    assert any("search was stopped" in note for note in result.notes) != has_sent_a_plan
