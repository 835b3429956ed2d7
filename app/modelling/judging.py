"""Say whether a model of a day is right, and if it is not, show a plan that it gets wrong."""

import math
from dataclasses import dataclass, field
from typing import Literal

import pyomo.environ as pyo

from rmtp.files.inputs import DaySource, PlanSource, read_day_and_start
from rmtp.model.control import OPTIMALITY_GAP, Control
from rmtp.model.errors import InputError, refuse
from rmtp.model.milp import solve_milp
from rmtp.model.milp.assign import tidied
from rmtp.model.milp.conflict import Objection, objection
from rmtp.model.milp.highs import compile_model
from rmtp.model.milp.own_model import OwnModel
from rmtp.model.plan import Plan
from rmtp.model.rules import Violation
from rmtp.model.validator import certified_cost
from rmtp.modelling.models import require_model, solve_own_model
from rmtp.results.outcomes import ModelResult
from rmtp.results.text import money
from rmtp.solving.options import DEFAULT_SECONDS, time_limit_fault

_MOST_LISTED = 6


@dataclass(frozen=True)
class Judgement:
    """What is wrong with a model, if one day can show it. Print it, or test `verdict`."""

    verdict: Literal["right", "allows", "cuts off", "misprices", "undecided"]
    message: str
    plan: Plan | None = field(default=None, repr=False)
    """The plan that the message speaks of."""
    violations: tuple[Violation, ...] = ()
    """For `allows`: the rules that the plan breaks."""
    rows: tuple[str, ...] = ()
    """For `cuts off`: rows that together forbid the plan, with none to spare."""

    def __str__(self) -> str:
        return self.message


def judge_model(
    model: pyo.ConcreteModel,
    day: DaySource,
    *,
    plan: PlanSource | None = None,
    time_limit: float = DEFAULT_SECONDS,
) -> Judgement:
    """Solve a model, and hold its answer against the rules and the optimum of the day.

    Args:
        model: Any Pyomo model with the variables that the manual lists under "Your own model".
        plan: A valid plan that the model must also allow, at its cost.
    """
    require_model(model)
    refuse(time_limit_fault(time_limit))
    given = read_day_and_start(day, plan)
    own, control = OwnModel(model, given.day), Control().within(time_limit)
    if any(not o.is_minimizing() for o in model.component_data_objects(pyo.Objective, active=True)):
        raise InputError("the model must minimise the cost, but it maximises")
    if given.start is not None and (fault := _judge_valid_plan(own, given.start, control)):
        return fault
    result = solve_own_model(control, own)
    return _judge_answer(own, result) or _judge_optimum(own, result, control)


def _judge_answer(own: OwnModel, result: ModelResult) -> Judgement | None:
    if result.violations:
        rules = ", ".join(dict.fromkeys(f"`{broken.rule}`" for broken in result.violations))
        lines = [
            f"Your model allows this plan, which breaks {rules}.",
            *_described(own, result.plan),
        ]
        lines += _shortened([str(broken) for broken in result.violations])
        return Judgement("allows", "\n  ".join(lines), result.plan, result.violations)
    if result.solver_status == "unbounded":
        return Judgement("misprices", "Your model is unbounded, but no plan costs less than 0.")
    if result.plan is None or result.cost is None or result.objective is None:
        if result.solver_status == "infeasible":
            return None
        return Judgement("undecided", " ".join(result.notes))
    if result.solver_status == "optimal" and not _same(result.objective, result.cost):
        return _mispriced(own, result.plan, result.objective, result.cost)
    return None


def _judge_optimum(own: OwnModel, result: ModelResult, control: Control) -> Judgement:
    """The model has a valid plan, or none. Is there a better one that it misses?"""
    best = solve_milp(own.day, Control(control.deadline, best_plan=lambda: result.plan))
    theirs = math.inf if result.cost is None else result.cost
    if best.plan is not None and best.cost is not None and not _same(best.cost, theirs):
        # Rows against symmetry may cut off any one plan, so only a finished model is blamed.
        if result.solver_status != "feasible" and (
            fault := _judge_valid_plan(own, tidied(own.day, best.plan), control)
        ):
            return fault
    elif best.bound is not None and _same(best.bound.value, theirs):
        if result.plan is None:
            return Judgement("right", "Right on this day: your model has no plan, nor has the day.")
        if result.solver_status == "optimal":
            message = (
                f"Right on this day: your model's plan is valid and optimal, at {money(theirs)}."
            )
            return Judgement("right", message, result.plan)
    message = "The time ran out before a proof. Give it longer, or a smaller day."
    return Judgement("undecided", message, result.plan)


def _judge_valid_plan(own: OwnModel, plan: Plan, control: Control) -> Judgement | None:
    cost = certified_cost(own.day, plan, "the MILP")
    values, lacking = own.values_for(plan)
    rows: tuple[str, ...] = ()
    if lacking:
        cause = f"as it has no variable {lacking[0]}"
    else:
        matrix = compile_model(own.model)
        found = objection(matrix, values, control) if matrix else Objection(["a constant row"])
        if not found.rows:
            if found.objective is None or _same(found.objective, cost):
                return None
            return _mispriced(own, plan, found.objective, cost)
        rows = tuple(found.rows)
        cause = f"by {'this row' if len(rows) == 1 else 'these rows together'}: "
        cause += ", ".join(_shortened(list(rows)))
    opening = f"Your model cuts off this valid plan of {money(cost)}, {cause}."
    return Judgement("cuts off", "\n  ".join([opening, *_described(own, plan)]), plan, rows=rows)


def _mispriced(own: OwnModel, plan: Plan, objective: float, cost: float) -> Judgement:
    opening = (
        f"Your model prices this valid plan at {money(objective)}, but it costs {money(cost)}."
    )
    return Judgement("misprices", "\n  ".join([opening, *_described(own, plan)]), plan)


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=OPTIMALITY_GAP, abs_tol=1e-9)


def _described(own: OwnModel, plan: Plan | None) -> list[str]:
    """A line for each round, with each stop's load by compartment, and what times the model has."""
    if plan is None:
        return []
    lines = []
    for round_ in plan.rounds:
        leaves = f", leaving at minute {round_.depart:.0f}" * ("depart" in own.variables)
        shift = f", for shift {round_.shift}" * ("in_shift" in own.variables)
        stops = (f"{s.farm} ({' + '.join(f'{q:g}' for q in s.load)})" for s in round_.stops)
        lines.append(f"Truck {round_.truck}{leaves}{shift}: {', '.join(stops)}")
    return _shortened(lines) or ["No truck leaves the plant."]


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"and {more} more"] if more > 1 else lines
