"""Tasks that misbehave on cue. Worker processes import them from here."""

import ctypes
import os
import subprocess
import sys
import time

from rmtp.model.control import Bound
from rmtp.model.errors import InputError
from rmtp.model.validator import check_plan


def hang(day, control):
    """Deaf to the deadline, like HiGHS in a long LP."""
    time.sleep(3600)


def send_and_hang(day, control, *, plan, pid_file=None):
    if pid_file:
        pid_file.write_text(str(os.getpid()))
    print("A solver's chatter is no message.", flush=True)
    control.on_plan(plan)
    hang(day, control)


def start_a_family_and_hang(day, control, *, plan, pid_file):
    """A plain child, one in its own session, and a daemon whose parent has ended."""
    sleepers = [subprocess.Popen(["sleep", "3600"], start_new_session=own) for own in (False, True)]
    daemon = subprocess.check_output(
        "sleep 3600 >/dev/null & echo $!", shell=True, start_new_session=sys.platform == "linux"
    )
    pid_file.write_text(f"{os.getpid()} {sleepers[0].pid} {sleepers[1].pid} {int(daemon)}")
    control.on_plan(plan)
    ctypes.PyDLL(None).sleep(3600)  # Like compiled code, it lets no other thread run.


def read_standard_input(day, control):
    is_null = os.path.samestat(os.fstat(0), os.stat(os.devnull))
    return f"read {sys.stdin.read()!r} from the null device: {is_null}"


def search_and_note_its_share(day, control, *, plan, file, workers, **_):
    if control.best_plan() is None:
        file.write_text(str([workers, control.seconds_left()]))
        control.on_plan(plan)


def give_up(day, control):
    return "It was too hard."


def refuse(day, control):
    raise InputError("the model is too large")


def send_and_fail(day, control, *, plan):
    control.on_plan(plan)
    raise ZeroDivisionError("a slip in the solver")


def prove_the_incumbent_optimal(day, control, **_):
    patience = control.within(120)  # If no plan ever comes, the test fails instead of hanging.
    while control.best_plan() is None and not patience.expired():
        time.sleep(0.01)
    control.on_bound(Bound(check_plan(day, control.best_plan()).cost, "oracle"))
    hang(day, control)


def compile_slowly_then_send(day, control, *, plan, seconds, meanwhile=(), function=None):
    from numba import njit
    from numba.core import event

    class Delay(event.Listener):
        def on_start(self, compilation):
            for finding in meanwhile:
                control.on_plan(finding)
            time.sleep(seconds)

        def on_end(self, compilation):
            pass

    with event.install_listener("numba:compile", Delay()):
        njit(cache=True)(function or _one)()
    if not control.expired():
        control.on_plan(plan)


def first_plan(day, control, *, plan):
    return plan


def compile_for_ever(day, control):
    from numba import njit

    njit(cache=True)(_one)()
    compile_slowly_then_send(day, control, plan=None, seconds=3600, function=_two)


def _two():
    return 2


def _one():
    return 1
