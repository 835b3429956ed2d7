"""Run solvers side by side until the gap closes, the time is up, or the user presses Ctrl-C."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty
from typing import NamedTuple

from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.incumbent import Incumbent
from rmtp.model.plan import Plan
from rmtp.results.progress import Progress
from rmtp.solving.messages import Compiling, Crashed, Finished, Job, Restarted, Stop, Task
from rmtp.solving.worker import Inbox, Worker

_log = logging.getLogger("rmtp")

_POLL_SECONDS = 0.05
# How long a solver may take over its last word. All of these fit the 5 s that a run may overrun.
_GRACE_SECONDS = 1.5
_GRACE_WITHOUT_PLAN_SECONDS = 3.0
_GRACE_AFTER_CTRL_C_SECONDS = 0.5
_SHORTEST_USEFUL_SECONDS = 3.0

COMPILING_NOTICE = (
    "Compiling a solver for its first use. This may take the run past its time limit."
)


class Entrant(NamedTuple):
    name: str
    task: Task


class Race:
    """Every better plan goes to `best`, and on to the other solvers."""

    def __init__(
        self,
        day: Day,
        started: float,
        time_limit: float,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.best = Incumbent(day, Control(on_plan=self._record, on_bound=self._record))
        self.started = started
        self.history: list[Progress] = []
        self._on_progress = on_progress
        self.remarks: list[str] = []
        self.excuses: list[str] = []
        self.refusals: list[InputError] = []
        self.crashes: list[str] = []
        self.interrupted = False
        self._deadline = started + time_limit
        self._inbox = Inbox()
        self._workers: list[Worker] = []
        self._told_of_compiling = False

    @property
    def cost(self) -> float | None:
        return None if self.best.plan is None else self.best.cost

    def _record(self, _improvement: Plan | Bound) -> None:
        seconds = time.monotonic() - self.started
        self.history.append(Progress(seconds, self.cost, self.best.lower_bound))
        if self._on_progress is not None:
            self._on_progress(self.history[-1])

    def run(self, entrants: Sequence[Entrant], reserve: Entrant | None = None) -> None:
        """`reserve` takes over the first core that falls idle with time left."""
        if self.best.is_proved:
            return
        with self._catching_ctrl_c():
            try:
                for entrant in entrants:
                    self._start(entrant)
                while self._workers and not (self.best.is_proved or self.interrupted):
                    if reserve and len(self._workers) < len(entrants) and self._is_worth_starting():
                        self._start(reserve)
                        reserve = None
                    self._take_message()
                    self._kill_overdue()
                self._finish_compiling()
                self._collect_last_words()
            finally:
                for worker in list(self._workers):
                    self._retire(worker)
            while not self._inbox.empty():
                self._take_message()

    def _start(self, entrant: Entrant) -> None:
        job = Job(entrant.task, self.best.day, self._deadline, self.best.plan)
        self._workers.append(Worker(entrant.name, job, self._inbox))

    def _retire(self, worker: Worker) -> None:
        if worker in self._workers:
            self._workers.remove(worker)
            worker.kill()

    def _is_worth_starting(self) -> bool:
        compiling = any(worker.clock.is_paused for worker in self._workers)
        return not compiling and self._deadline - time.monotonic() > _SHORTEST_USEFUL_SECONDS

    def _kill_overdue(self) -> None:
        grace = _GRACE_SECONDS if self.best.plan else _GRACE_WITHOUT_PLAN_SECONDS
        for worker in [w for w in self._workers if w.clock.overrun() > grace]:
            self.excuses.append(f"The {worker.name} process was stopped at the time limit.")
            self._retire(worker)

    def _finish_compiling(self) -> None:
        """A proof does not cut the compiler short, so that a first run is the only slow one."""
        for worker in list(self._workers):
            worker.send(Stop())
            worker.clock.expire()
            if not (worker.clock.has_paused or self.interrupted):
                self._retire(worker)
        while self._workers and not self.interrupted:
            self._take_message()
            self._kill_overdue()

    def _collect_last_words(self) -> None:
        end = time.monotonic() + _GRACE_AFTER_CTRL_C_SECONDS
        while self._workers and time.monotonic() < end:
            self._take_message()

    def _take_message(self) -> None:
        with suppress(Empty):
            self._handle(*self._inbox.get(timeout=_POLL_SECONDS))

    def _handle(self, worker: Worker, message: object) -> None:
        match message:
            case Plan():
                self._share(message, worker)
            case Bound():
                self.best.offer_bound(message)
            case Compiling(active):
                self._note_compiling(worker, active)
            case Restarted(deadline):
                worker.clock.deadline = deadline
            case SoundnessError():
                raise message
            case _:
                self._note_end(worker, message)

    def _share(self, plan: Plan, finder: Worker) -> None:
        if self.best.offer_plan(plan, finder.name):
            for worker in self._workers:
                worker.send(plan)

    def _note_compiling(self, worker: Worker, active: bool) -> None:
        worker.clock.pause(active)
        if not self._told_of_compiling:
            self._told_of_compiling = True
            _log.warning(COMPILING_NOTICE)

    def _note_end(self, worker: Worker, last_message: object) -> None:
        match last_message:
            case Finished(str(excuse)) if excuse:
                self.excuses.append(excuse)
            case InputError():
                self.refusals.append(last_message)
            case Crashed(cause) if worker in self._workers:  # Otherwise we killed it.
                _log.warning("warning: the %s process crashed: %s", worker.name, cause)
                self.crashes.append(f"The {worker.name} process crashed: {cause.splitlines()[-1]}")
        self._retire(worker)

    @contextmanager
    def _catching_ctrl_c(self) -> Iterator[None]:
        """Set a flag, since an exception could strike between any two steps of the bookkeeping."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            try:
                yield
            except KeyboardInterrupt:  # From a handler of the user's own.
                self.interrupted = True
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
