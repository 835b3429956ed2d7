"""The program of a worker process: run one task, and stream what it finds to the parent."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import IO, Any

from numba.core import event

from rmtp.model.control import Control
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.plan import Plan
from rmtp.solving.messages import (
    Compiling,
    Finished,
    Job,
    Restarted,
    read_messages,
    write_message,
)

# Starting Python can use up a very short time limit, which would then never give a plan.
_LEAST_SECONDS = 1.0
_MOST_RESTARTS = 5
_PR_SET_PDEATHSIG = 1


class _Parent:
    """The worker's view of the process that started it."""

    def __init__(self, inbox: Iterator[object], outbox: IO[bytes], best_plan: Plan | None) -> None:
        self.best_plan = best_plan
        self.wants_stop = False
        self._outbox = outbox
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, message: object) -> None:
        with self._sending:
            write_message(self._outbox, message)

    def _listen(self, inbox: Iterator[object]) -> None:
        for message in inbox:
            if isinstance(message, Plan):
                self.best_plan = message
            else:
                self.wants_stop = True
        os._exit(1)  # The parent is gone.


class _CompileClock(event.Listener):
    """Times numba's compiler. Loading a function from the cache does not count."""

    def __init__(self, send: Callable[[object], None]) -> None:
        self.seconds = 0.0
        self._send = send
        self._starts: list[float] = []

    def on_start(self, compilation: Any) -> None:
        if self._is_cached(compilation):
            self._starts.append(time.monotonic())
            if len(self._starts) == 1:
                self._send(Compiling(active=True))

    def on_end(self, compilation: Any) -> None:
        if self._is_cached(compilation):
            started = self._starts.pop()
            if not self._starts:
                self.seconds += time.monotonic() - started
                self._send(Compiling(active=False))

    @staticmethod
    def _is_cached(compilation: Any) -> bool:
        """Only these are worth waiting for: the others are compiled anew by every run."""
        return compilation.data["dispatcher"].stats.cache_path is not None


def _run(job: Job, parent: _Parent) -> object:
    compiler = _CompileClock(parent.send)
    event.register("numba:compile", compiler)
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
            parent.send(Restarted(control.deadline))
        compiler.seconds = 0.0
        answer = job.task(job.day, control)
        if parent.wants_stop or not control.expired() or compiler.seconds < allowed / 2:
            break
        allowed = min(allowed, compiler.seconds)
    return answer


def main() -> None:
    if sys.platform == "linux":
        # Compiled code can keep `_listen` from running, so the kernel is asked to help.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # Whatever a solver prints must not be taken for a message.
    outbox = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # Not sys.stdin itself, whose lock would be held by a thread when Python shuts down.
    inbox = read_messages(os.fdopen(os.dup(sys.stdin.fileno()), "rb"))
    job = next(inbox, None)
    if not isinstance(job, Job):
        return
    parent = _Parent(inbox, outbox, job.best_plan)
    try:
        parent.send(Finished(_run(job, parent)))
    except (InputError, SoundnessError) as error:
        parent.send(error)
