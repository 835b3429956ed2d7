"""The MILP with families left out, in a child process so that the time limit holds.

Its plans break rules on purpose, so it cannot enter a race, which would take them for faults.
"""

import logging
import time
from contextlib import suppress
from functools import partial

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.modelling.models import NO_PLAN_YET, build_model, solve_under
from rmtp.processes.messages import Crashed, Finished, Job
from rmtp.processes.supervisor import run_alone
from rmtp.results.outcomes import ModelResult

_GRACE_SECONDS = 3.0


def solve_in_child(day: Day, without: list[str], *, solver: str, deadline: float) -> ModelResult:
    """Ctrl-C asks for the best plan so far. A child that overruns is killed, and gives none."""
    began = time.monotonic()
    job = Job(partial(_task, without=without, solver=solver), day, deadline)
    with suppress(KeyboardInterrupt):
        match run_alone(job, grace=_GRACE_SECONDS, grace_after_ctrl_c=_GRACE_SECONDS):
            case Finished(ModelResult() as result):
                return result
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


def _task(day: Day, control: Control, *, without: list[str], solver: str) -> ModelResult:
    model = build_model(day, without=without, symmetry=True)
    return solve_under(control, model, solver=solver)
