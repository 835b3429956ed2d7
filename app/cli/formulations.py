"""`rmtp formulations`, and `rmtp solve --without`: the model as something to play with."""

import json
import time
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rmtp.cli.common import (
    NO_VALID_PLAN,
    DayArgument,
    DecimalOption,
    EncodingOption,
    JsonFlag,
    print_json,
    print_table,
    say,
)
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.text import counted, money, printable

if TYPE_CHECKING:
    from rmtp.modelling import ModelResult

_COLUMNS = {
    "formulation": ("Formulation", "{}"),
    "solver_status": ("Status", "{}"),
    "variables": ("Variables", "{:,}"),
    "binaries": ("Binaries", "{:,}"),
    "rows": ("Rows", "{:,}"),
    "lp_bound": ("LP bound", "{:,.2f}"),
    "model_bound": ("Last bound", "{:,.2f}"),
    "objective": ("Objective", "{:,.2f}"),
    "nodes": ("Nodes", "{:,}"),
    "seconds": ("Seconds", "{:.1f}"),
}


def names_in(values: Iterable[str]) -> list[str]:
    """An option may be repeated, or hold several names with commas between."""
    return [name.strip() for value in values for name in value.split(",") if name.strip()]


def formulations(
    day: DayArgument,
    only: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Compare only these formulations.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for each formulation.")
    ] = 60.0,
    as_json: JsonFlag = False,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Solve a small day with each formulation of the MILP, and compare them."""
    from rmtp.files import read_day
    from rmtp.modelling import FORMULATIONS, compare_formulations

    the_day = read_day(day, encoding=encoding, decimal=decimal)
    names = names_in(only or []) or list(FORMULATIONS)
    table = compare_formulations(the_day, names, time_limit=time_limit)
    rows = json.loads(table.reset_index().to_json(orient="records"))
    if as_json:
        print_json({"instance": the_day.name, "rows": rows})
        return
    cells = [
        ["-" if row[key] is None else form.format(row[key]) for key, (_, form) in _COLUMNS.items()]
        for row in rows
    ]
    print_table([title for title, _ in _COLUMNS.values()], cells, left=2)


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
    from rmtp.solving.without import solve_in_child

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
        "plan": result.plan and result.plan.model_dump(mode="json"),
    }
    try:
        if out is not None and result.plan is not None:
            write_plan(result.plan, day, out)
    finally:  # A full disk must not lose the plan.
        if as_json:
            print_json(document)
        else:
            _show(day, names, result)
    if result.status != "feasible":
        raise typer.Exit(NO_VALID_PLAN)


def _show(day: Day, names: list[str], result: "ModelResult") -> None:
    from rmtp.cli.display import show_day, show_plan
    from rmtp.model.timeline import derive_timeline

    show_day(day)
    if result.plan is not None:
        show_plan(day, derive_timeline(day, result.plan))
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
        say(f"Status       {result.status}: the objective is no cost and no bound; {found}")
    for violation in result.violations:
        say(f"  {printable(str(violation))}")
