"""Solve a day, bound it, or validate a plan for it."""

import time
from collections.abc import Callable
from typing import Unpack

from rmtp.files.inputs import DaySource, PlanSource, gather, judge_plan, read_day_and_start
from rmtp.files.options import ReadOptions
from rmtp.heuristics.de.options import DEOptions
from rmtp.results.outcomes import Result, Validation
from rmtp.results.progress import Progress
from rmtp.solving.methods import begin_race, run_bound, run_solve
from rmtp.solving.options import (
    DEFAULT_SECONDS,
    MethodOptions,
    check_bound_options,
    check_solve_options,
)


def solve(
    day: DaySource,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    start: PlanSource | None = None,
    de_options: DEOptions | None = None,
    iterations: int | None = None,
    solver: str | None = None,
    workers: int | None = None,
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
        start: A valid plan to improve on, or its path. Not for `de-*`.
        de_options: The settings of `de-*` and `random`.
        iterations: Ends `search` after so many steps, which makes it repeatable.
        solver: For `milp`: a solver that Pyomo knows, in place of HiGHS.
        workers: How many cores `auto` and `search` use. The default is all of them.
        on_progress: Called with (seconds, cost, lower_bound) each time that either improves.
        reading: The keywords of `read_day`, such as `max_visits` and `rounding`.

    Raises:
        InputError: The day, the starting plan or an option is faulty.
    """
    started = time.monotonic()
    options = MethodOptions(start, de_options, iterations, solver, workers)
    inputs, _ = gather(
        lambda: read_day_and_start(day, start, **reading),
        lambda: check_solve_options(method, time_limit, seed, options),
    )
    race = begin_race(inputs, on_progress, started, float(time_limit))
    return run_solve(race, method, int(seed), options)


def bound(
    day: DaySource,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    start: PlanSource | None = None,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **reading: Unpack[ReadOptions],
) -> Result:
    """Prove a cost that no plan can beat. There is an answer at any size and time limit.

    `auto` also searches for plans, since a good one shortens the proof. Each other method runs
    alone, so that they can be compared. The other arguments are those of `solve`.
    """
    started = time.monotonic()
    inputs, _ = gather(
        lambda: read_day_and_start(day, start, **reading),
        lambda: check_bound_options(method, time_limit, seed, workers),
    )
    race = begin_race(inputs, on_progress, started, float(time_limit))
    return run_bound(race, method, int(seed), workers)


def validate(
    day: DaySource, plan: PlanSource, *, strict: bool = False, **reading: Unpack[ReadOptions]
) -> Validation:
    """List every rule that a plan breaks, and derive its times and costs.

    A plan that misses only by rounding is repaired first, unless `strict`.

    Raises:
        InputError: A file is faulty, or the plan names a farm, truck or shift that does not exist.
    """
    return judge_plan(day, plan, strict=strict, **reading)
