"""The MILP as something to play with: build it, change it, solve it, check it, write it out."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from rmtp.files import read_day
from rmtp.files.inputs import DaySource, PlanSource, judge_plan, read_day_and_start, several
from rmtp.files.output import PathLike, check_output, write_atomically
from rmtp.model import milp
from rmtp.model.control import Control
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.milp.build import dropped_rules
from rmtp.model.milp.check import BrokenRow, broken_rows
from rmtp.model.milp.experiment import run_model
from rmtp.model.milp.export import FORMATS, model_text
from rmtp.model.milp.highs import Run
from rmtp.model.milp.readback import unreached_farms
from rmtp.model.plan import Plan
from rmtp.model.validator import Verdict, check_plan
from rmtp.results.outcomes import ModelResult
from rmtp.results.text import money
from rmtp.solving.options import DEFAULT_SECONDS, time_limit_fault

if TYPE_CHECKING:
    from pandas import DataFrame

NO_PLAN_YET = "The solver stopped with no plan. Give it longer, or a small day such as tiny-04."


def build_model(
    day: DaySource,
    *,
    without: str | Iterable[str] | None = None,
    subtours: str = "mtz",
    timing: str = "summed",
    big_m: float | None = None,
    symmetry: bool = False,
    inequalities: bool = True,
    horizon: float = 0.0,
) -> pyo.ConcreteModel:
    """The day's MILP in Pyomo, with every round and shift that a plan could use.

    Args:
        without: Families of rows to leave out, by name.
        subtours: "mtz" or "flow".
        timing: "summed" times a round in one row; "stops" times each stop, with big-Ms.
        big_m: One number for every big-M, in place of each row's smallest valid one.
        symmetry: Break symmetry. Leave it off if your own rows tell equal trucks or
            compartments apart, or it may cut off their best plan.
        inequalities: Add the valid inequalities.
        horizon: Let shifts start at least this late, in minutes, if your own rows need it.

    Raises:
        InputError: An option is wrong, or the model would not fit in memory.
    """
    formulation = milp.Formulation(
        without=frozenset(map(str, several(without or ()))),
        subtours=subtours,
        timing=timing,
        big_m=big_m,
        symmetry=symmetry,
        inequalities=inequalities,
        horizon=horizon,
    )
    return milp.build_model(read_day(day), formulation)


def solve_model(
    model: pyo.ConcreteModel,
    *,
    time_limit: float = DEFAULT_SECONDS,
    solver: str = "highs",
    start: PlanSource | None = None,
) -> ModelResult:
    """Solve a model from `build_model` as it now stands, and have the validator judge its plan.

    The solution is also left in the model's variables. Only HiGHS uses `start`.
    """
    _require_our_model(model)
    refuse(time_limit_fault(time_limit))
    start = read_day_and_start(model.day, start).start
    return solve_under(Control().within(time_limit), model, solver=solver, start=start)


def solve_under(
    control: Control, model: pyo.ConcreteModel, *, solver: str, start: Plan | None = None
) -> ModelResult:
    began = time.monotonic()
    run, plan = run_model(model, control, solver=solver, start=start)
    verdict = None if plan is None else check_plan(model.day, plan)
    if verdict is None:
        status = "unknown"
    elif dropped_rules(model.formulation):
        status = "relaxed"
    else:
        status = "feasible" if verdict.feasible else "invalid"
    return ModelResult(
        day=model.day,
        status=status,
        solver_status=run.status,
        objective=run.objective,
        model_bound=None if run.dual_bound == math.inf else run.dual_bound,
        cost=verdict.cost if verdict and status == "feasible" else None,
        violations=verdict.violations if verdict else (),
        notes=tuple(_notes(model, run, verdict)),
        nodes=run.nodes,
        seconds=time.monotonic() - began,
        plan=plan,
    )


def _notes(model: pyo.ConcreteModel, run: Run, verdict: Verdict | None) -> Iterator[str]:
    if verdict is None:
        if run.status == "unknown":
            yield NO_PLAN_YET
        return
    for truck, farms in unreached_farms(model):
        yield (
            f"In the model, truck {truck} stops at {', '.join(farms)} without driving there from "
            "the plant. The plan has these stops at the end of its round, and that takes time."
        )
    if verdict.feasible and not math.isclose(run.objective or 0, verdict.costs.total, rel_tol=1e-4):
        yield f"The plan keeps every rule, and by those it costs {money(verdict.cost)}."


def check_rows(day: DaySource, plan: PlanSource, *, strict: bool = False) -> "DataFrame":
    """The MILP's rows that a plan breaks: `row`, `family`, the paper's `equation`, and `amount`.

    A plan that misses only by rounding is repaired first, unless `strict`.
    """
    import pandas as pd

    judged = judge_plan(day, plan, strict=strict)
    rows = map(asdict, broken_rows(judged.day, judged.plan))
    return pd.DataFrame(list(rows), columns=[column.name for column in fields(BrokenRow)])


def export_model(model: pyo.ConcreteModel, path: PathLike) -> None:
    """Write a model from `build_model` as an `.lp` or an `.mps` file."""
    _require_our_model(model)
    write_atomically(path, model_text(model, export_format(path)))


def export_format(path: PathLike, inputs: Iterable[object] = ()) -> str:
    """The format that the path's suffix names. Raises `InputError` if it cannot be written."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError([Fault("the name must end in .lp or .mps", file=str(path))])
    check_output(path, inputs)
    return suffix


def _require_our_model(model: object) -> None:
    if not isinstance(getattr(model, "formulation", None), milp.Formulation):
        raise InputError("the model must come from rmtp.build_model")
