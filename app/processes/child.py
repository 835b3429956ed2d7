"""The program of a worker process: run one task, and stream what it finds to the parent."""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from rmtp.model.control import Control
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.plan import Plan
from rmtp.processes.compiling import CompileWatch
from rmtp.processes.messages import (
    Finished,
    Job,
    NewDeadline,
    SlowToLoad,
    Stopgap,
    read_messages,
    write_message,
)

# Starting Python can use up a very short time limit, which would then never give a plan.
_LEAST_SECONDS = 1.0
_MOST_RESTARTS = 5
_PR_SET_CHILD_SUBREAPER = 36
_SECONDS_TO_BE_KILLED = 10


class _Parent:
    """The worker's view of the process that started it."""

    def __init__(self, inbox: Iterator[object], outbox: IO[bytes], best_plan: Plan | None) -> None:
        self.best_plan = best_plan
        self.wants_stop = False
        self._outbox = outbox
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, message: object) -> None:
        with self._sending, suppress(OSError):  # `_listen` deals with a parent that is gone.
            write_message(self._outbox, message)

    def _listen(self, inbox: Iterator[object]) -> None:
        for message in inbox:
            if isinstance(message, Plan):
                self.best_plan = message
            else:
                self.wants_stop = True
        time.sleep(_SECONDS_TO_BE_KILLED)  # The parent is gone, and the guard sees to the rest.
        os._exit(1)


def _run(job: Job, parent: _Parent) -> object:
    def meanwhile() -> None:
        if job.meanwhile is not None and parent.best_plan is None:
            plan = job.meanwhile(job.day, Control(stop_requested=lambda: parent.wants_stop))
            if plan is not None:
                parent.send(Stopgap(plan))

    compiler = CompileWatch(parent.send, at_first=meanwhile)
    compiler.install()
    if isinstance(job.task, SlowToLoad):
        task = job.task.load()
        parent.send(NewDeadline(time.monotonic() + job.task.seconds))
        return task(job.day, Control())
    allowed = max(job.deadline - time.monotonic(), _LEAST_SECONDS)
    for attempt in range(1 + _MOST_RESTARTS):
        control = Control(
            deadline=time.monotonic() + allowed,
            stop_requested=lambda: parent.wants_stop,
            best_plan=lambda: parent.best_plan,
            on_plan=parent.send,
            on_bound=parent.send,
            on_evidence=parent.send if job.wants_evidence else None,
        )
        if attempt:
            parent.send(NewDeadline(control.deadline))
        compiler.seconds = 0.0
        answer = job.task(job.day, control)
        if parent.wants_stop or not control.expired() or compiler.seconds < allowed / 2:
            break
        allowed = min(allowed, compiler.seconds, max(job.latest - time.monotonic(), _LEAST_SECONDS))
    return answer


def _take_over_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the parent's two pipes off the standard streams, which any library may use.

    What a solver prints would be taken for a message. And on Windows, importing SciPy hangs while
    a thread waits on standard input (NumPy's issue 24290).
    """
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return incoming, outgoing


def main() -> None:
    if sys.platform == "linux":
        # A descendant whose parent ends becomes our child, and so the guard can still find it.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    incoming, outgoing = _take_over_pipes()
    inbox = read_messages(incoming)
    job = next(inbox, None)
    if not isinstance(job, Job):
        return
    parent = _Parent(inbox, outgoing, job.best_plan)
    try:
        parent.send(Finished(_run(job, parent)))
    except (InputError, SoundnessError) as error:
        parent.send(error)
    time.sleep(_SECONDS_TO_BE_KILLED)  # Our descendants can be found only while we live.
