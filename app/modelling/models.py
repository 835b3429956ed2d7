"""The MILP as something to play with: build it, change it, solve it, check it, write it out."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from rmtp.files import read_day
from rmtp.files.inputs import DaySource, PlanSource, judge_plan, read_day_and_start, several
from rmtp.files.output import PathLike, check_output, write_atomically
from rmtp.model import milp
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.milp.build import dropped_rules
from rmtp.model.milp.check import BrokenRow, broken_rows
from rmtp.model.milp.completion import plan_of_decisions
from rmtp.model.milp.experiment import run_model
from rmtp.model.milp.export import FORMATS, model_text
from rmtp.model.milp.family import is_ours
from rmtp.model.milp.highs import Run
from rmtp.model.milp.own_model import OwnModel
from rmtp.model.milp.readback import read_plan, unreached_farms
from rmtp.model.plan import Plan
from rmtp.model.rules import Violation
from rmtp.model.validator import check_plan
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
    day: DaySource | None = None,
    time_limit: float = DEFAULT_SECONDS,
    solver: str = "highs",
    start: PlanSource | None = None,
) -> ModelResult:
    """Solve a model as it now stands, and have the validator judge its plan.

    The solution is also left in the model's variables.

    Args:
        model: From `build_model`; or your own, with the variables that the manual lists.
        day: The day that your own model is of.
        start: A valid plan. Only HiGHS uses it, and only on a model from `build_model`.
    """
    require_model(model)
    refuse(time_limit_fault(time_limit))
    if is_ours(model):
        if day is not None and read_day(day) != model.day:
            raise InputError([Fault("is not the day that the model was built for", "day")])
        start = read_day_and_start(model.day, start).start
        return solve_under(Control().within(time_limit), model, solver=solver, start=start)
    if day is None:
        raise InputError("a model that is not from rmtp.build_model needs its day: pass day=")
    if start is not None:
        raise InputError([Fault("goes only with a model from rmtp.build_model", "start")])
    own = OwnModel(model, read_day(day))
    return solve_own_model(Control().within(time_limit), own, solver=solver)


def solve_under(
    control: Control, model: pyo.ConcreteModel, *, solver: str, start: Plan | None = None
) -> ModelResult:
    began = time.monotonic()
    run = run_model(model, control, solver=solver, start=start)
    if run.objective is None:
        return _result(model.day, run, None, began)
    notes = [
        f"In the model, truck {truck} stops at {', '.join(farms)} without driving there from "
        "the plant. The plan has these stops at the end of its round, and that takes time."
        for truck, farms in unreached_farms(model)
    ]
    result = _result(model.day, run, read_plan(model), began, notes=notes)
    is_relaxed = dropped_rules(model.formulation)
    return replace(result, status="relaxed", cost=None) if is_relaxed else result


def solve_own_model(control: Control, own: OwnModel, *, solver: str = "highs") -> ModelResult:
    began = time.monotonic()
    run = run_model(own.model, control, solver=solver)
    if run.objective is None:
        return _result(own.day, run, None, began)
    if own.has_fractions():
        note = "The solution has fractions of a road or a shift, so it is no plan."
        return _result(own.day, run, None, began, notes=[note])
    # The solver may have used all its time. Choosing what the model leaves open takes little.
    plan, faults = plan_of_decisions(own.day, own.decisions(), Control().within(DEFAULT_SECONDS))
    return _result(own.day, run, plan, began, faults=faults)


def _result(
    day: Day,
    run: Run,
    plan: Plan | None,
    began: float,
    *,
    notes: Sequence[str] = (),
    faults: Sequence[Violation] = (),
) -> ModelResult:
    verdict = None if plan is None else check_plan(day, plan)
    violations = (*faults, *(verdict.violations if verdict else ()))
    cost = verdict.cost if verdict and not violations else None
    if run.status == "unknown":
        notes = [*notes, NO_PLAN_YET]
    if cost is not None and not math.isclose(run.objective or 0, cost, rel_tol=1e-4):
        notes = [*notes, f"The plan keeps every rule, and by those it costs {money(cost)}."]
    return ModelResult(
        day=day,
        status="invalid" if violations else "unknown" if cost is None else "feasible",
        solver_status=run.status,
        objective=run.objective,
        model_bound=None if run.dual_bound == math.inf else run.dual_bound,
        cost=cost,
        violations=violations,
        notes=tuple(notes),
        nodes=run.nodes,
        seconds=time.monotonic() - began,
        plan=plan,
    )


def check_rows(day: DaySource, plan: PlanSource, *, strict: bool = False) -> "DataFrame":
    """The MILP's rows that a plan breaks: `row`, `family`, the paper's `equation`, and `amount`.

    A plan that misses only by rounding is repaired first, unless `strict`.
    """
    import pandas as pd

    judged = judge_plan(day, plan, strict=strict)
    rows = map(asdict, broken_rows(judged.day, judged.plan))
    return pd.DataFrame(list(rows), columns=[column.name for column in fields(BrokenRow)])


def export_model(model: pyo.ConcreteModel, path: PathLike) -> None:
    """Write a model as an `.lp` or an `.mps` file."""
    require_model(model)
    write_atomically(path, model_text(model, export_format(path)))


def export_format(path: PathLike, inputs: Iterable[object] = ()) -> str:
    """The format that the path's suffix names. Raises `InputError` if it cannot be written."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError([Fault("the name must end in .lp or .mps", file=str(path))])
    check_output(path, inputs)
    return suffix


def require_model(model: object) -> None:
    if not isinstance(model, pyo.ConcreteModel):
        raise InputError(f"the model must be a Pyomo ConcreteModel, not {type(model).__name__}")
