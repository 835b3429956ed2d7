"""Which solvers each method of `solve` and `bound` sets to work."""

import math
import time
from collections.abc import Callable
from functools import partial

from rmtp.files.inputs import Inputs, warn_of_units
from rmtp.heuristics.de import DEOptions
from rmtp.model.control import Bound
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.incumbent import Incumbent
from rmtp.model.timeline import Costs
from rmtp.model.validator import check_plan
from rmtp.results.outcomes import Result
from rmtp.results.progress import Progress
from rmtp.solving import tasks
from rmtp.solving.options import SEEDS, MethodOptions
from rmtp.solving.race import Entrant, Race


def begin_race(
    inputs: Inputs,
    on_progress: Callable[[Progress], None] | None,
    started: float,
    time_limit: float,
) -> Race:
    """A race that is settled already if a simple argument shows that the day has no plan."""
    day, start = inputs
    race = Race(day, started, time_limit, on_progress)
    warn_of_units(day)
    if start is not None:
        race.best.offer_plan(start, "the starting plan")
    if reasons := why_no_plan(day):
        race.best.offer_bound(Bound(math.inf, "diagnosis"))
        race.remarks += reasons
    return race


def run_solve(race: Race, method: str, seed: int, options: MethodOptions) -> Result:
    if method == "auto":
        _run_auto(race, seed)
    elif method == "milp":
        _offer_counting_bound(race)
        race.run([Entrant(method, partial(tasks.milp_task, solver=options.solver or "highs"))])
    elif method == "search":
        search = partial(tasks.search_task, seed=seed, workers=2, iterations=options.iterations)
        race.run([Entrant(method, search)])
    else:
        settings = options.de_options or DEOptions()
        de = partial(tasks.de_task, variant=method, seed=seed, options=settings)
        race.run([Entrant(method, de)])
    if race.refusals and method != "auto":  # There the other solver goes on, and a note tells.
        raise race.refusals[0]
    return _result(race, method)


def run_bound(race: Race, method: str, seed: int) -> Result:
    if method == "auto":
        _run_auto(race, seed)
    elif method != "counting":
        race.run([Entrant(method, partial(tasks.bound_task, method=method))])
        if race.best.bound is None:
            race.remarks.append(f"The method {method} gave no bound, so this one is by counting.")
    if race.best.bound is None:
        _offer_counting_bound(race)
    assert race.best.bound is not None
    return _result(race, race.best.bound.method)


def _run_auto(race: Race, seed: int) -> None:
    """One core searches and one proves. If the proof can go no further, both search."""

    def search(seed: int) -> Entrant:
        return Entrant("search", partial(tasks.search_task, seed=seed % SEEDS, workers=1))

    _offer_counting_bound(race)
    prover = Entrant("bound", partial(tasks.bound_task, method="auto"))
    race.run([search(seed), prover], reserve=search(seed + SEEDS // 2))


def _offer_counting_bound(race: Race) -> None:
    from rmtp.lowerbound.counting import counting_bound

    if race.best.status != "infeasible":
        race.best.offer_bound(counting_bound(race.best.day))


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
        _bound_parts=_bound_parts(best),
    )


def _bound_parts(best: Incumbent) -> Costs | None:
    """A proof that has no parts of its own takes those of the plan that attains it."""
    if best.bound is not None and best.bound.parts is not None:
        return best.bound.parts
    if best.plan is None or best.status != "optimal":
        return None
    share = (best.lower_bound or 0.0) / (best.cost or 1.0)
    parts = check_plan(best.day, best.plan).costs.to_dict()
    return Costs(**{name: share * cost for name, cost in parts.items()})
