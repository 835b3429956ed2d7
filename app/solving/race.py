"""Run solvers side by side until the gap closes, the time is up, or the user presses Ctrl-C."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rmtp.lowerbound.certificate.evidence import Finding, Relaxation
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.familiarity import Familiarity
from rmtp.model.incumbent import Incumbent
from rmtp.model.plan import Plan
from rmtp.model.timeline import Costs
from rmtp.processes.messages import Compiling, Crashed, Finished, Job, Stopgap, Task, TimedOut
from rmtp.processes.supervisor import Supervisor
from rmtp.processes.worker import Worker
from rmtp.results.progress import Progress
from rmtp.results.text import money

_log = logging.getLogger("rmtp")

# How long a solver may take over its last word. All of these fit the 5 s that a run may overrun.
_GRACE_SECONDS = 1.5
_GRACE_WITHOUT_PLAN_SECONDS = 3.0
_GRACE_AFTER_CTRL_C_SECONDS = 0.5
_SHORTEST_USEFUL_SECONDS = 3.0

COMPILING_NOTICE = (
    "Compiling a solver for its first use. This may take the run past its time limit."
)
SHORT_OF_TIME_NOTICE = (
    "Compiling took much of this run's time. What is compiled is kept, so the next run will do "
    "better."
)
NOT_COMPILED_NOTICE = (
    "The solvers are not compiled yet. A run with a longer time limit will do that."
)


class Entrant(NamedTuple):
    name: str
    task: Task
    share: float = 1.0
    """Of the time that is left when it starts."""
    meanwhile: Callable[[Day, Control], Plan | None] | None = None


class Race:
    """Every better plan goes to `best`, and on to the other solvers."""

    def __init__(
        self,
        day: Day,
        started: float,
        time_limit: float,
        on_progress: Callable[[Progress], None] | None = None,
        familiarity: Familiarity | None = None,
    ) -> None:
        self.best = Incumbent(
            day, Control(on_plan=self._record, on_bound=self._record), familiarity
        )
        self.started, self.time_limit = started, time_limit
        self.start_costs: Costs | None = None
        self.draft: Plan | None = None
        """The starting plan, mended. It may leave milk."""
        self.waits_for_compiler = True
        self.history: list[Progress] = []
        self.remarks: list[str] = []
        self.excuses: list[str] = []
        self._timed_out: set[str] = set()
        self._sent_plans: set[str] = set()
        self.refusals: list[InputError] = []
        self.crashes: list[str] = []
        self.on_evidence: Callable[[Any], None] | None = None
        self._on_progress = on_progress
        self._supervisor = Supervisor(_GRACE_WITHOUT_PLAN_SECONDS, _GRACE_AFTER_CTRL_C_SECONDS)
        self._told_of_compiling = self._told_of_first_plan = False

    @property
    def cost(self) -> float | None:
        return None if self.best.plan is None else self.best.cost

    @property
    def interrupted(self) -> bool:
        return self._supervisor.interrupted

    @property
    def seconds_left(self) -> float:
        return self.started + self.time_limit - time.monotonic()

    def run(
        self,
        entrants: Sequence[Entrant],
        reserves: Sequence[Entrant] = (),
        longest_with_compiling: float = math.inf,
    ) -> None:
        """Each of the `reserves` in turn takes the place of a solver that ends with time left."""
        if self.best.is_proved:
            return
        if not self.waits_for_compiler:
            longest_with_compiling = self.time_limit
        waiting, latest = list(reserves), self.started + longest_with_compiling
        with self._supervisor as supervisor:
            for entrant in entrants:
                self._start(entrant, latest)
            for worker, message in supervisor.messages():
                self._handle(worker, message)
                self._tell_of_first_plan()
                if self.best.is_proved:
                    supervisor.dismiss()
                elif waiting and len(supervisor.workers) < len(entrants) and self._may_start():
                    self._start(waiting.pop(0), latest)
        if self._told_of_compiling and time.monotonic() > latest and not self.best.is_proved:
            self.remarks.append(
                SHORT_OF_TIME_NOTICE if self.waits_for_compiler else NOT_COMPILED_NOTICE
            )

    def was_cut_short(self, name: str) -> bool:
        """Whether the solver was killed at the time limit before it had sent any plan."""
        return name in self._timed_out - self._sent_plans

    def _start(self, entrant: Entrant, latest: float) -> None:
        deadline = time.monotonic() + entrant.share * self.seconds_left
        job = Job(entrant.task, self.best.day, deadline, self.best.plan, latest, entrant.meanwhile)
        job = replace(job, wants_evidence=self.on_evidence is not None)
        self._supervisor.start(entrant.name, job)

    def _is_compiling(self) -> bool:
        return any(worker.clock.is_paused for worker in self._supervisor.workers)

    def _may_start(self) -> bool:
        shortest = min(_SHORTEST_USEFUL_SECONDS, self.time_limit / 4)
        return not (self._is_compiling() or self.interrupted) and self.seconds_left > shortest

    def _handle(self, worker: Worker, message: object) -> None:
        match message:
            case Plan():
                self._sent_plans.add(worker.name)
                if self.best.offer_plan(message, worker.name):
                    self._supervisor.broadcast(message)
            case Stopgap(plan):
                self.best.offer_plan(plan, "construction")
            case Bound():
                self.best.offer_bound(message)
            case Relaxation() | Finding() if self.on_evidence:
                self.on_evidence(message)
            case Compiling() if not self._told_of_compiling:
                self._told_of_compiling = True
                if self.waits_for_compiler:
                    _log.warning(COMPILING_NOTICE)
            case Finished(str(excuse)) if excuse:
                self.excuses.append(excuse)
            case TimedOut():
                self._timed_out.add(worker.name)
                self.excuses.append(f"The {worker.name} process was stopped at the time limit.")
            case InputError():
                self.refusals.append(message)
            case Crashed(cause):
                _log.warning("warning: the %s process crashed: %s", worker.name, cause)
                self.crashes.append(f"The {worker.name} process crashed: {cause.splitlines()[-1]}")

    def _tell_of_first_plan(self) -> None:
        """Whoever waits for the compiler may rather have what there is."""
        if self._is_compiling() and self.cost is not None and not self._told_of_first_plan:
            self._told_of_first_plan = True
            bound = self.best.lower_bound
            _log.warning(
                "So far there is a valid plan that costs %s%s. Ctrl-C keeps the best so far.",
                money(self.cost),
                "" if bound is None else f", and a lower bound of {money(bound)}",
            )

    def _record(self, _improvement: Plan | Bound) -> None:
        if self.best.plan is not None:
            self._supervisor.grace = _GRACE_SECONDS
        seconds = time.monotonic() - self.started
        self.history.append(Progress(seconds, self.cost, self.best.lower_bound))
        if self._on_progress is not None:
            self._on_progress(self.history[-1])
