"""Each solver as a task for a worker process, which alone imports the solver's libraries.

Plans and bounds go through the control as they are found. A task returns only its excuse: why it
has no plan, or no proof.
"""

from typing import TYPE_CHECKING

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.familiarity import Familiarity
from rmtp.model.plan import Plan

if TYPE_CHECKING:
    from rmtp.heuristics.de import DEOptions


def search_task(
    day: Day,
    control: Control,
    *,
    seed: int,
    workers: int,
    iterations: int | None = None,
    draft: Plan | None = None,
    familiarity: Familiarity | None = None,
) -> str:
    from rmtp.heuristics.search import search

    start = draft or control.best_plan()
    outcome = search(
        day,
        control,
        seed=seed,
        start=start,
        iterations=iterations,
        workers=workers,
        familiarity=familiarity,
    )
    if outcome.plan is not None:
        control.on_plan(outcome.plan)  # It may be the start, which the search does not pass on.
    return outcome.message


def first_plan(day: Day, control: Control) -> Plan | None:
    from rmtp.heuristics.construction import construct

    return construct(day, control)


def de_task(day: Day, control: Control, *, variant: str, seed: int, options: "DEOptions") -> str:
    from rmtp.heuristics.de import run_de

    run = run_de(day, variant, control, seed=seed, options=options)
    return "" if run.plan else f"Every vector of {variant} left milk behind. Try the method auto."


def milp_task(day: Day, control: Control, *, solver: str = "highs", threads: int = 1) -> str:
    from rmtp.model.milp import solve_milp

    return solve_milp(day, control, solver=solver, threads=threads).note


def bound_task(day: Day, control: Control, *, method: str, workers: int = 1) -> None:
    from rmtp.lowerbound.methods import prove

    prove(day, method, control, workers)
