"""The one loop that watches workers: it passes on what they say, and kills those that overrun."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from queue import Empty
from typing import Self

from rmtp.model.errors import InputError, SoundnessError
from rmtp.processes.messages import Compiling, Crashed, Finished, Job, NewDeadline, Stop, TimedOut
from rmtp.processes.worker import Inbox, Worker

_POLL_SECONDS = 0.05


class Supervisor:
    """A context that no worker outlives. Inside it, Ctrl-C asks them all to stop."""

    def __init__(self, grace: float, grace_after_ctrl_c: float = 0.0) -> None:
        self.grace = grace
        """How many seconds past its deadline a worker may take over its last word."""
        self.workers: list[Worker] = []
        """Those that are still running."""
        self.interrupted = False
        self._grace_after_ctrl_c = grace_after_ctrl_c
        self._end_after_ctrl_c = math.inf
        self._catches_ctrl_c = False
        self._inbox = Inbox()

    def __enter__(self) -> Self:
        # Ctrl-C sets a flag, since an exception could strike between any two steps of bookkeeping.
        self._catches_ctrl_c = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._catches_ctrl_c:
            signal.signal(signal.SIGINT, lambda *_: setattr(self, "interrupted", True))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        try:
            for worker in list(self.workers):
                self._kill(worker)
        finally:
            if self._catches_ctrl_c:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        from_users_own_handler = kind is KeyboardInterrupt
        self.interrupted |= from_users_own_handler
        return from_users_own_handler

    def start(self, name: str, job: Job) -> None:
        self.workers.append(Worker(name, job, self._inbox))

    def broadcast(self, message: object) -> None:
        for worker in self.workers:
            worker.send(message)

    def dismiss(self) -> None:
        """No more work is needed. A worker may finish compiling, to spare the next run that."""
        self.broadcast(Stop())
        for worker in list(self.workers):
            worker.clock.expire()
            if not worker.clock.has_paused:
                self._kill(worker)

    def messages(self) -> Iterator[tuple[Worker, object]]:
        """All that the workers say, until none is left. Raises a worker's `SoundnessError`.

        A worker ends with `Finished`, an `InputError`, `Crashed` or `TimedOut`, unless it was
        dismissed or interrupted.
        """
        while self.workers or not self._inbox.empty():
            try:
                worker, message = self._inbox.get(timeout=_POLL_SECONDS)
            except Empty:
                pass
            else:
                if self._take(worker, message):
                    yield worker, message
            self._answer_ctrl_c()
            for worker in [w for w in self.workers if w.clock.overrun() > self.grace]:
                self._kill(worker)
                self._inbox.put((worker, TimedOut()))

    def _take(self, worker: Worker, message: object) -> bool:
        """Act on a message, and say whether it is news to the caller."""
        match message:
            case SoundnessError():
                raise message
            case NewDeadline(deadline):
                worker.clock.deadline = deadline
                return False
            case Compiling(active, has_kept_code):
                worker.clock.note_compiling(active, has_kept_code)
            case Crashed() if worker not in self.workers:
                return False  # We killed it.
            case Finished() | InputError() | Crashed():
                self._kill(worker)
        return True

    def _answer_ctrl_c(self) -> None:
        if self.interrupted and self._end_after_ctrl_c == math.inf:
            self._end_after_ctrl_c = time.monotonic() + self._grace_after_ctrl_c
            self.broadcast(Stop())
        if time.monotonic() >= self._end_after_ctrl_c:
            for worker in list(self.workers):
                self._kill(worker)

    def _kill(self, worker: Worker) -> None:
        if worker in self.workers:
            self.workers.remove(worker)
            worker.kill()


def run_alone(
    job: Job, grace: float, grace_after_ctrl_c: float = 0.0
) -> Finished | Crashed | TimedOut:
    """How a job ends. Raises its `InputError`, or `KeyboardInterrupt` if Ctrl-C left no answer."""
    with Supervisor(grace, grace_after_ctrl_c) as supervisor:
        supervisor.start("only", job)
        for _, message in supervisor.messages():
            if isinstance(message, InputError):
                raise message
            if isinstance(message, Finished | Crashed | TimedOut):
                return message
    raise KeyboardInterrupt
