"""The two kinds of work in a study. Each carries all that it needs, so any machine can do it."""

import logging
import math
import re
import time
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path

from rmtp.data.days import shipped_day
from rmtp.files.inputs import Inputs
from rmtp.heuristics.de import CONTROL, VARIANTS, DEOptions, run_de
from rmtp.lowerbound.counting import counting_bound
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.plan import Plan
from rmtp.solving import certifying
from rmtp.solving.api import solve
from rmtp.solving.methods import begin_race
from rmtp.solving.race import COMPILING_NOTICE, Entrant
from rmtp.solving.tasks import bound_task
from rmtp.study.de_defaults import BEFORE_IT_WAS_AN_OPTION
from rmtp.study.methods import Method
from rmtp.study.own_method import OwnMethod
from rmtp.study.plan_folder import read_run
from rmtp.study.records import BoundRecord, RunRecord, digest

_SECONDS_PER_KEY = 1e-6
"""Roughly what DE spends on one farm of one vector. It only serves the estimate of time left."""


@dataclass(frozen=True)
class Run:
    """One method on one day with one seed."""

    day: Day
    day_digest: str
    name: str
    method: Method
    seed: int | None = None
    time_limit: float | None = None
    de_options: DEOptions | None = None
    equal_time: bool = False
    file: Path | None = None
    """The plan, when the method is a folder."""

    @property
    def key(self) -> str:
        """The stem of its files. Runs with one key are the same run."""
        options = None if self.de_options is None else _identity(self.de_options)
        if isinstance(self.method, Path):
            source = self.file and self.file.name
        else:
            source = self.method if isinstance(self.method, str) else self.method.fingerprint
        identity = [self.day_digest, self.name, source, self.seed, self.time_limit, options]
        return _stem(self.day.name, self.name, self.seed, digest(identity))

    @property
    def expected_seconds(self) -> float:
        options = self.de_options
        if options is None or options.generations is None:
            return self.time_limit or 0.0
        keys = 1.5 * options.population * options.generations * len(self.day.farms)
        return min(keys * _SECONDS_PER_KEY, self.time_limit or math.inf)

    def do(self) -> RunRecord:
        if isinstance(self.method, Path):
            return read_run(self.file, self.day)
        assert self.seed is not None
        limit = math.inf if self.time_limit is None else self.time_limit
        if isinstance(self.method, OwnMethod):
            return self.method.run(self.day, self.seed, limit)
        if self.method in ("auto", "milp"):
            return _solve(self.day, self.method, self.seed, limit)
        warm_up(self.method == "search")
        started = time.monotonic()
        control = Control(deadline=started + limit)
        if self.de_options is None:
            record = _search(self.day, control, self.seed)
        else:
            record = _evolve(self.day, self.method, control, self.seed, self.de_options)
        return record.model_copy(update={"seconds": time.monotonic() - started})


@dataclass(frozen=True)
class Proof:
    """A bound for one day, on one core."""

    day: Day
    day_digest: str
    time_limit: float
    start: Plan | None = None
    """The study's best plan. Any plan gives a true bound, so it is no part of the key."""
    certify: bool = False

    @property
    def key(self) -> str:
        return _stem(self.day.name, digest([self.day_digest, self.time_limit]))

    @property
    def expected_seconds(self) -> float:
        return self.time_limit

    def do(self) -> BoundRecord:
        started = time.monotonic()
        race = begin_race(Inputs(self.day, self.start), None, started, self.time_limit)
        race.best.offer_bound(counting_bound(self.day))
        certify = certifying.prepare(race) if self.certify else None
        if self.time_limit > 0:
            race.run([Entrant("bound", partial(bound_task, method="auto"))])
        if race.interrupted:
            raise KeyboardInterrupt  # A bound that was cut short must not be saved as finished.
        bound = race.best.bound
        assert bound is not None
        value = None if bound.proves_no_plan else bound.value
        seconds = time.monotonic() - started
        certificate = certify().document if certify else None
        return BoundRecord(
            value=value,
            method=bound.method,
            seconds=seconds,
            crashed=bool(race.crashes),
            certified=None if certificate is None else certificate["lower_bound"],
            certificate=certificate,
        )


def options_for(variant: str, options: DEOptions, *, equal_evaluations: bool) -> DEOptions:
    """Drop what the variant ignores, so that changing it redoes none of its runs."""
    if variant == CONTROL:
        return replace(options, scale=0.0, crossover=0.0, disturbance=0.0, cooling="linear")
    move, disturb = VARIANTS[variant]
    if equal_evaluations and not move and options.generations:
        options = replace(options, generations=2 * options.generations)
    return options if disturb else replace(options, disturbance=0.0, cooling="linear")


@cache
def warm_up(of_search: bool) -> None:
    """Load or compile a heuristic, so that no run's clock pays for it."""
    from numba.core import event

    class Notice(event.Listener):
        def on_start(self, compilation: event.Event) -> None:
            _tell_of_compiling()

        def on_end(self, compilation: event.Event) -> None:
            pass

    day = shipped_day("paper-example")
    with event.install_listener("numba:compile", Notice()):
        if of_search:
            _search(day, Control(), seed=0, iterations=1000)
        else:
            _evolve(day, "de-1", Control(), 0, DEOptions(generations=1))


@cache
def _tell_of_compiling() -> None:
    logging.getLogger("rmtp").warning(COMPILING_NOTICE)


def _evolve(day: Day, variant: str, control: Control, seed: int, options: DEOptions) -> RunRecord:
    run = run_de(day, variant, control, seed=seed, options=options)
    return RunRecord(
        status="valid" if run.plan else "no plan",
        reason="" if run.plan else f"the best vector left {run.milk_left:g} {day.unit} behind",
        plan=run.plan,
        generations=run.generations,
        evaluations=run.evaluations,
        history=run.history,
    )


def _search(day: Day, control: Control, seed: int, iterations: int | None = None) -> RunRecord:
    from rmtp.heuristics.search import search

    outcome = search(day, control, seed=seed, iterations=iterations, workers=1)
    if outcome.plan is None:
        return RunRecord(status="no plan", reason=outcome.message)
    return RunRecord(status="valid", plan=outcome.plan)


def _solve(day: Day, method: str, seed: int, time_limit: float) -> RunRecord:
    cores = 2 if method == "auto" else 1
    try:
        result = solve(day, method=method, time_limit=time_limit, seed=seed, workers=cores)
    except InputError as error:  # The model is too large.
        return RunRecord(status="no plan", reason=str(error))
    if result.interrupted:
        raise KeyboardInterrupt
    if result.plan is None:
        reason = " ".join(result.notes) or f"its status was {result.status}"
        return RunRecord(status="no plan", reason=reason, seconds=result.seconds)
    return RunRecord(status="valid", plan=result.plan, seconds=result.seconds)


def _identity(options: DEOptions) -> dict[str, object]:
    """3, 3.0 and NumPy's 3 are one setting. A run made before an option existed keeps its name."""
    return {
        name: value if value is None or isinstance(value, str) else float(value)
        for name, value in asdict(options).items()
        if (name, value) not in BEFORE_IT_WAS_AN_OPTION.items()
    }


def _stem(*parts: object) -> str:
    words = (re.sub(r"[^A-Za-z0-9]+", "-", str(part))[:40] for part in parts if part is not None)
    return "_".join(word.strip("-") for word in words)
