"""The MILP with families left out, in a child process so that the time limit holds.

Its plans break rules on purpose, so it cannot enter a race, which would take them for faults.
"""

import logging
import time
from functools import partial
from queue import Empty

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.modelling.models import NO_PLAN_YET, build_model, solve_under
from rmtp.results.outcomes import ModelResult
from rmtp.solving.messages import Crashed, Finished, Job, Stop
from rmtp.solving.worker import Inbox, Worker

_GRACE_SECONDS = 3.0


def solve_in_child(day: Day, without: list[str], *, solver: str, deadline: float) -> ModelResult:
    """Ctrl-C asks for the best plan so far. A child that overruns is killed, and gives none."""
    began, inbox = time.monotonic(), Inbox()
    task = partial(_task, without=without, solver=solver)
    worker = Worker("milp", Job(task, day, deadline, None), inbox)
    try:
        try:
            answer = _next_message(inbox, deadline - time.monotonic())
        except KeyboardInterrupt:
            worker.send(Stop())
            answer = _next_message(inbox, 0.0)
    finally:
        worker.kill()
    match answer:
        case Finished(ModelResult() as result):
            return result
        case InputError():
            raise answer
        case Crashed(cause):
            logging.getLogger("rmtp").warning("warning: the milp process crashed: %s", cause)
    return ModelResult(
        day=day,
        status="unknown",
        solver_status="unknown",
        objective=None,
        model_bound=None,
        cost=None,
        violations=(),
        notes=(NO_PLAN_YET,),
        nodes=None,
        seconds=time.monotonic() - began,
        plan=None,
    )


def _next_message(inbox: Inbox, seconds_left: float) -> object:
    try:
        return inbox.get(timeout=max(seconds_left, 0.0) + _GRACE_SECONDS)[1]
    except Empty:
        return None


def _task(day: Day, control: Control, *, without: list[str], solver: str) -> ModelResult:
    model = build_model(day, without=without, symmetry=True)
    return solve_under(control, model, solver=solver)
