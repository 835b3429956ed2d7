"""`rmtp solve --without`."""

import time
from os import PathLike
from typing import TYPE_CHECKING, Any

import typer

from rmtp.cli.common import NO_VALID_PLAN, names_in, print_json, say
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.results.text import counted, money, printable

if TYPE_CHECKING:
    from rmtp.results.outcomes import ModelResult


def solve_without(
    day: Day,
    without: list[str],
    *,
    time_limit: float,
    solver: str,
    as_json: bool,
    out: str | PathLike[str] | None,
) -> None:
    """Solve the MILP with families left out, and show which rules its plan breaks."""
    began = time.monotonic()
    from rmtp.files import write_plan
    from rmtp.modelling.without import solve_in_child

    names = names_in(without)
    if not names:
        raise InputError("--without needs the name of a family")
    result = solve_in_child(day, names, solver=solver, deadline=began + time_limit)
    document: dict[str, Any] = {
        "instance": day.name,
        "status": result.status,
        "method": "milp",
        "without": names,
        "cost": result.cost,
        "lower_bound": None,
        "percent_diff": None,
        "seconds": time.monotonic() - began,
        "solver_status": result.solver_status,
        "objective": result.objective,
        "violations": [violation.to_dict() for violation in result.violations],
        "notes": list(result.notes),
        "plan": result.plan and result.plan.model_dump(mode="json"),
    }
    try:
        if out is not None and result.plan is not None:
            write_plan(result.plan, day, out)
    finally:  # A full disk must not lose the plan.
        if as_json:
            print_json(document)
        else:
            _show(names, result)
    if result.status != "feasible":
        raise typer.Exit(NO_VALID_PLAN)


def _show(names: list[str], result: "ModelResult") -> None:
    from rmtp.cli.display import show_day, show_plan

    day = result.day
    show_day(day)
    if result._timeline is not None:
        show_plan(day, result._timeline)
    say()
    say(f"Left out     {', '.join(names)}")
    say(f"Solver       {result.solver_status}, for this model only")
    say(f"Objective    {money(result.objective)}")
    if result.plan is None:
        say("Status       unknown: the solver gave no plan")
    elif result.status == "feasible":
        say(printable(f"Status       feasible: valid, at {money(result.cost)} {day.currency}"))
    else:
        found = counted(len(result.violations), "violation")
        say(f"Status       {result.status}: the objective is not a plan's cost; {found}")
    for line in (*result.violations, *result.notes):
        say(f"  {printable(str(line))}")
