"""Each solver as a task for a worker process, which alone imports the solver's libraries."""

from typing import TYPE_CHECKING

from rmtp.model.control import Control
from rmtp.model.day import Day

if TYPE_CHECKING:
    from rmtp.heuristics.de import DEOptions


def search_task(
    day: Day, control: Control, *, seed: int, workers: int, iterations: int | None = None
) -> str | None:
    from rmtp.heuristics.search import search

    start = control.best_plan()
    outcome = search(day, control, seed=seed, start=start, iterations=iterations, workers=workers)
    if outcome.plan is None:
        return outcome.message
    control.on_plan(outcome.plan)
    return None


def de_task(
    day: Day, control: Control, *, variant: str, seed: int, options: "DEOptions"
) -> str | None:
    from rmtp.heuristics.de import run_de

    plan = run_de(day, variant, control, seed=seed, options=options).plan
    if plan is None:
        return f"Every vector of {variant} left milk behind. Try the method auto."
    control.on_plan(plan)
    return None


def milp_task(day: Day, control: Control, *, solver: str = "highs") -> str:
    from rmtp.model.milp import solve_milp

    outcome = solve_milp(day, control, start=control.best_plan(), solver=solver)
    if outcome.plan is not None:
        control.on_plan(outcome.plan)
    if outcome.bound is not None:
        control.on_bound(outcome.bound)
    return outcome.note


def bound_task(day: Day, control: Control, *, method: str) -> None:
    from rmtp.lowerbound.ladder import prove

    if (bound := prove(day, method, control)) is not None:
        control.on_bound(bound)
