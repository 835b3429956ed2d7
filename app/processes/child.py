"""The program of a worker process: run one task, and stream what it finds to the parent."""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from numba.core import event

from rmtp.model.control import Control
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.plan import Plan
from rmtp.processes.messages import (
    Compiling,
    Finished,
    Job,
    NewDeadline,
    SlowToLoad,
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


class _CompileClock(event.Listener):
    """Times numba's compiler. Loading a function from the cache does not count."""

    def __init__(self, send: Callable[[object], None]) -> None:
        self.seconds = 0.0
        self._send = send
        self._starts: list[float] = []
        self._has_kept_code = False

    def on_start(self, compilation: Any) -> None:
        if self._is_cached(compilation):
            self._starts.append(time.monotonic())
            self._send(Compiling(True, self._has_kept_code))

    def on_end(self, compilation: Any) -> None:
        if self._is_cached(compilation):
            started = self._starts.pop()
            if not self._starts:
                self.seconds += time.monotonic() - started
            self._send(Compiling(bool(self._starts), self._has_kept_code))
            self._has_kept_code = True  # By the next event, for numba saves it after this one.

    @staticmethod
    def _is_cached(compilation: Any) -> bool:
        """Only these are worth waiting for: the others are compiled anew by every run."""
        return compilation.data["dispatcher"].stats.cache_path is not None


def _run(job: Job, parent: _Parent) -> object:
    compiler = _CompileClock(parent.send)
    event.register("numba:compile", compiler)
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
        )
        if attempt:
            parent.send(NewDeadline(control.deadline))
        compiler.seconds = 0.0
        answer = job.task(job.day, control)
        if parent.wants_stop or not control.expired() or compiler.seconds < allowed / 2:
            break
        allowed = min(allowed, compiler.seconds, job.latest - time.monotonic())
        if allowed <= 0:
            break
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
