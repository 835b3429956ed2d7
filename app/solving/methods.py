"""Which solvers each method of `solve` and `bound` sets to work."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from rmtp.files.inputs import Inputs, warn_of_units
from rmtp.heuristics.de import DEOptions
from rmtp.model.control import Bound, Control
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.familiarity import Familiarity
from rmtp.model.timeline import derive_timeline
from rmtp.processes.messages import Task
from rmtp.results.outcomes import Result
from rmtp.results.progress import Progress
from rmtp.solving import tasks
from rmtp.solving.options import SEEDS, MethodOptions
from rmtp.solving.race import Entrant, Race

# With the solvers' last words, a first run of `auto` then ends within 2.5 times its limit.
_FIRST_RUN_FACTOR, _SHORTEST_FIRST_RUN_LIMIT = 2.2, 10.0
_NOT_SEARCHED = (
    "The search was stopped before it gave a plan, so this one may be far from the cheapest. "
    "Try a longer time limit."
)
_OUT_OF_TIME = "The time limit ran out before any plan was found."
_LONE_SEARCH_SHARE = 1 / 3
_MOST_PROVERS = 4
"""The threads of a tree take turns at its Python code, so more would mostly wait."""
_REPEATABLE_SEARCHES = 2
"""With `iterations` the plan depends on the number of searches, so the machine must not set it."""


def begin_race(
    inputs: Inputs,
    on_progress: Callable[[Progress], None] | None,
    started: float,
    time_limit: float,
    familiarity: Familiarity | None = None,
) -> Race:
    """A race that is settled already if a simple argument shows that the day has no plan."""
    day, start = inputs
    race = Race(day, started, time_limit, on_progress, familiarity)
    warn_of_units(day)
    if start is not None:
        race.best.offer_plan(start, "the starting plan")
        race.start_costs = derive_timeline(day, start).costs
    if reasons := why_no_plan(day):
        race.best.offer_bound(Bound(math.inf, "diagnosis"))
        race.remarks += reasons
    return race


def run_solve(race: Race, method: str, seed: int, options: MethodOptions) -> Result:
    if options.partial:
        return _run_with_partial(race, method, seed, options._replace(partial=False))
    if race.seconds_left <= 0 and not race.waits_for_compiler:
        if method != "search":
            _offer_counting_bound(race)
    elif method == "auto":
        _run_auto(race, seed, _cores(options.workers))
    elif method == "milp":
        _offer_counting_bound(race)
        race.run([Entrant(method, partial(tasks.milp_task, solver=options.solver or "highs"))])
    elif method == "search":
        cores = _cores(options.workers or (options.iterations and _REPEATABLE_SEARCHES))
        search = _search_task(race, seed, cores, options.iterations)
        race.run([Entrant(method, search, meanwhile=tasks.first_plan)])
    else:
        settings = options.de_options or DEOptions()
        de = partial(tasks.de_task, variant=method, seed=seed, options=settings)
        race.run([Entrant(method, de)])
    if race.refusals and method != "auto":  # There the other solver goes on, and a note tells.
        raise race.refusals[0]
    if race.best.status == "unknown" and race.seconds_left <= 0 and not race.interrupted:
        race.remarks.append(_out_of_time(race.time_limit, method))
    elif race.best.status == "feasible" and race.was_cut_short("search"):
        race.remarks.append(_NOT_SEARCHED)
    return _result(race, method)


def run_bound(race: Race, method: str, seed: int, workers: int | None) -> Result:
    if method == "auto":
        _run_auto(race, seed, _cores(workers))
    elif method != "counting":
        race.run([_prover(method, method, _cores(workers))])
        if race.best.bound is None:
            race.remarks.append(f"The method {method} gave no bound, so this one is by counting.")
    if race.best.bound is None:
        _offer_counting_bound(race)
    assert race.best.bound is not None
    return _result(race, race.best.bound.method)


def _run_with_partial(race: Race, method: str, seed: int, options: MethodOptions) -> Result:
    """Unless a first plan comes at once, half the time is kept for the partial one."""
    if race.best.status == "unknown":
        if plan := tasks.first_plan(race.best.day, Control().within(race.seconds_left / 4)):
            race.best.offer_plan(plan, "construction")
        else:
            race.time_limit /= 2
            run_solve(race, method, seed, options)
            race.time_limit *= 2
    if race.best.plan is None:
        from rmtp.solving.partial import find_partial

        if found := find_partial(race, seed):
            return replace(_result(race, method), partial=found)
    race.remarks = [note for note in race.remarks if not note.startswith(_OUT_OF_TIME)]
    if race.interrupted:
        return _result(race, method)
    return run_solve(race, method, seed, options)


def _run_auto(race: Race, seed: int, workers: int) -> None:
    """Half the cores prove and the others search. If the proof ends, another search starts."""

    def search(seed: int, cores: int = 1, share: float = 1.0) -> Entrant:
        task = _search_task(race, seed % SEEDS, cores)
        return Entrant("search", task, share, meanwhile=tasks.first_plan)

    _offer_counting_bound(race)
    proving = min(max(workers // 2, 1), _MOST_PROVERS)
    prover = _prover("bound", "auto", proving)
    second_search = search(seed + SEEDS // 2)
    longest = _FIRST_RUN_FACTOR * max(race.time_limit, _SHORTEST_FIRST_RUN_LIMIT)
    if workers == 1:
        race.run([search(seed, share=_LONE_SEARCH_SHARE)], [prover, second_search], longest)
    else:
        race.run([search(seed, workers - proving), prover], [second_search], longest)


def _prover(name: str, method: str, cores: int) -> Entrant:
    workers = min(cores, _MOST_PROVERS)
    return Entrant(name, partial(tasks.bound_task, method=method, workers=workers))


def _search_task(race: Race, seed: int, cores: int, iterations: int | None = None) -> Task:
    familiarity = race.best.familiarity
    return partial(
        tasks.search_task,
        seed=seed,
        workers=cores,
        iterations=iterations,
        draft=race.draft if familiarity or race.best.plan is None else None,
        familiarity=familiarity,
    )


def _cores(asked: int | None) -> int:
    from joblib import cpu_count  # It heeds a container's quota too.

    return int(asked or max(2, cpu_count()))


def _offer_counting_bound(race: Race) -> None:
    from rmtp.lowerbound.counting import counting_bound

    if race.best.status != "infeasible":
        race.best.offer_bound(counting_bound(race.best.day))


def _out_of_time(time_limit: float, method: str) -> str:
    longer = 10 * math.ceil(max(0.4 * time_limit, 1))
    other_method = "" if method == "auto" else ", or the method auto"
    return f"{_OUT_OF_TIME} Try a longer one, such as {longer} s{other_method}."


def _result(race: Race, method: str) -> Result:
    best = race.best
    notes = [best.bound.note if best.bound else "", *race.remarks, *map(str, race.refusals)]
    if best.status == "unknown" or method == "milp":  # The MILP may have a plan and an excuse.
        notes += race.excuses
    return Result(
        day=best.day,
        status=best.status,
        method=method,
        plan=best.plan,
        cost=race.cost,
        lower_bound=best.lower_bound,
        bound_method=best.bound.method if best.bound else None,
        notes=tuple(dict.fromkeys(filter(None, [*notes, *race.crashes]))),
        interrupted=race.interrupted,
        history=tuple(race.history),
        seconds=time.monotonic() - race.started,
        start_cost=race.start_costs.total if race.start_costs else None,
        _start_parts=race.start_costs,
        _bound_parts=best.bound.parts if best.bound else None,
        _parts_are_estimates=bool(best.bound and best.bound.parts_are_estimates),
    )
