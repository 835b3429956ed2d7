"""Solve a day, bound it, validate a plan for it, or verify a certificate of its bound."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from rmtp.files.certificates import (
    CertificateSource,
    read_certificate,
    shipped_certificate,
    write_certificate,
)
from rmtp.files.days import read_day
from rmtp.files.inputs import (
    DaySource,
    Inputs,
    PlanSource,
    gather,
    judge_plan,
    read_day_and_like_plan,
    read_day_and_start,
)
from rmtp.files.options import ReadOptions
from rmtp.files.output import PathLike, check_output
from rmtp.heuristics.de.options import DEOptions
from rmtp.model.control import Bound
from rmtp.model.errors import InputError
from rmtp.model.familiarity import Familiarity
from rmtp.model.incumbent import Incumbent
from rmtp.results.changes import changes_in_day, changes_in_routes
from rmtp.results.outcomes import Result, Validation
from rmtp.results.progress import Progress
from rmtp.results.verification import Verification
from rmtp.solving import certifying
from rmtp.solving.methods import begin_race, run_bound, run_solve
from rmtp.solving.options import (
    DEFAULT_SECONDS,
    MethodOptions,
    check_bound_options,
    check_solve_options,
)
from rmtp.solving.race import Race
from rmtp.solving.starting import as_valid, start_from_mended


def solve(
    day: DaySource,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    start: PlanSource | None = None,
    move_price: float | None = None,
    partial: bool = False,
    de_options: DEOptions | None = None,
    iterations: int | None = None,
    solver: str | None = None,
    workers: int | None = None,
    certificate: PathLike | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **reading: Unpack[ReadOptions],
) -> Result:
    """Find a cheap valid plan. Ctrl-C ends the run and returns the best so far.

    Args:
        day: A `Day`, a path, or the name of a shipped day.
        method: `auto` (the best plan and bound in the time), `milp`, `search`, `de-1` to `de-8`,
            or their control `random`.
        time_limit: Wall seconds. `auto` and `milp` stop sooner when they have a proof.
        seed: For the heuristics' random choices.
        start: A plan to improve on, or its path. One for a like day is mended. Not for `de-*`.
        move_price: What it is worth to keep a farm on the truck and round that it has in `start`.
            It steers the search, and is no part of the cost or the bound.
        partial: If no valid plan is found, put one that leaves milk in `Result.partial`.
        de_options: The settings of `de-*` and `random`.
        iterations: Ends `search` after so many steps, which makes it repeatable.
        solver: For `milp`: a solver that Pyomo knows, in place of HiGHS.
        workers: How many cores `auto` and `search` use. The default is all of them.
        certificate: A file to write a proof of the bound to, which `verify` checks.
        on_progress: Called with (seconds, cost, lower_bound) each time that either improves.
        reading: The keywords of `read_day`, such as `max_visits` and `rounding`.

    Raises:
        InputError: The day, the starting plan or an option is faulty.
    """
    started = time.monotonic()
    options = MethodOptions(
        start, de_options, iterations, solver, workers, certificate, move_price, partial
    )
    (today, given), *_ = gather(
        lambda: read_day_and_like_plan(day, start, **reading),
        lambda: check_solve_options(method, time_limit, seed, options),
        lambda: None if certificate is None else check_output(certificate, [day, start]),
    )
    valid = given and as_valid(today, given)
    familiarity = Familiarity(valid or given, move_price) if move_price else None
    race = begin_race(Inputs(today, valid), on_progress, started, float(time_limit), familiarity)
    if given and not valid:
        start_from_mended(race, given)
    result = _certified(race, lambda: run_solve(race, method, int(seed), options), certificate)
    if given is None:
        return result
    changes = [] if valid else [*changes_in_day(today, given)]
    if result.plan is None:
        return replace(result, changes=tuple(changes))
    changes += changes_in_routes(today, valid or given, result.plan)
    moves = Familiarity(valid or given, 0.0).moves(result.plan)
    return replace(result, changes=tuple(changes), moves=moves)


def bound(
    day: DaySource,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    start: PlanSource | None = None,
    workers: int | None = None,
    certificate: PathLike | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **reading: Unpack[ReadOptions],
) -> Result:
    """Prove a cost that no plan can beat. There is an answer at any size and time limit.

    `auto` also searches for plans, since a good one shortens the proof. Each other method runs
    alone, so that they can be compared. `start` is measured, so it must be valid: it is never
    mended. The other arguments are those of `solve`.
    """
    started = time.monotonic()
    inputs, *_ = gather(
        lambda: read_day_and_start(day, start, **reading),
        lambda: check_bound_options(method, time_limit, seed, workers),
        lambda: None if certificate is None else check_output(certificate, [day, start]),
    )
    race = begin_race(inputs, on_progress, started, float(time_limit))
    return _certified(race, lambda: run_bound(race, method, int(seed), workers), certificate)


def _certified(race: Race, run: Callable[[], Result], path: PathLike | None) -> Result:
    if path is None:
        return run()
    certify = certifying.prepare(race)
    result = run()
    document, notes = certify()
    try:
        if document is not None:
            write_certificate(document, path)
    except InputError as error:  # A full disk must not lose the plan.
        document, notes = None, [str(error)]
    return replace(
        result,
        certified_bound=None if document is None else document["lower_bound"],
        notes=(*result.notes, *notes),
        seconds=time.monotonic() - race.started,
    )


def verify(
    day: DaySource,
    certificate: CertificateSource | None = None,
    *,
    plan: PlanSource | None = None,
    **reading: Unpack[ReadOptions],
) -> Verification:
    """Check that a certificate proves its lower bound for a day. No solver is run.

    Args:
        day: A `Day`, a path, or the name of a shipped day.
        certificate: A path, or parsed JSON. The default is the one that ships for the day.
        plan: A plan to validate, and to measure against the bound by Equation (41).
        reading: The keywords of `read_day`.

    Raises:
        InputError: The day or the plan is faulty, or the file is no certificate at all.
    """
    from rmtp.lowerbound.certificate.checker import CertificateError, check
    from rmtp.lowerbound.certificate.writer import as_json

    started = time.monotonic()
    validation = None if plan is None else judge_plan(day, plan, **reading)
    day = read_day(day, **reading) if validation is None else validation.day
    document = read_certificate(shipped_certificate(day) if certificate is None else certificate)
    try:
        proved, reason = check(as_json(day), document), None
    except CertificateError as error:
        proved, reason = None, str(error)
    if proved is not None and validation is not None:
        best = Incumbent(day)
        best.take_plan(validation.plan)
        best.check(Bound(proved, "the certificate"))
    return Verification(
        day=day,
        valid=proved is not None,
        lower_bound=proved,
        reason=reason,
        seconds=time.monotonic() - started,
        validation=validation,
    )


def validate(
    day: DaySource, plan: PlanSource, *, strict: bool = False, **reading: Unpack[ReadOptions]
) -> Validation:
    """List every rule that a plan breaks, and derive its times and costs.

    A plan that misses only by rounding is repaired first, unless `strict`.

    Raises:
        InputError: A file is faulty, or the plan names a farm, truck or shift that does not exist.
    """
    return judge_plan(day, plan, strict=strict, **reading)
