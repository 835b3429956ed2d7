"""Check a plan against the model's own rows: a second opinion beside the validator's."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from rmtp.model.day import Day
from rmtp.model.milp.assign import assign_plan
from rmtp.model.milp.build import build_model, families_in
from rmtp.model.milp.family import Model, Unit
from rmtp.model.milp.formulation import LARGEST_BIG_M, Formulation
from rmtp.model.milp.size import size_of
from rmtp.model.plan import Plan
from rmtp.model.timeline import derive_timeline

_NOISE = {"count": 1e-6, "milk": 1e-8, "minutes": 1e-6}
"""What float arithmetic may be off by, in the model's units."""


@dataclass(frozen=True)
class BrokenRow:
    row: str
    """As Pyomo names it, such as `limit_mixing[T1,1,2]`."""
    family: str
    equation: str
    """The paper's number, if it has the row."""
    amount: float
    """By how much: in the day's unit, in minutes, or a count."""


def broken_rows(day: Day, plan: Plan) -> list[BrokenRow]:
    """The rows that a plan breaks. The additions are left out: a valid plan need not keep them."""
    timeline = derive_timeline(day, plan)
    times = [*(shift.end for shift in timeline.shifts), *(r.trip.back for r in timeline.rounds)]
    # The smallest big-Ms hold for valid plans only. With the largest, a plan that breaks one rule
    # is not blamed for another.
    formulation = Formulation(
        symmetry=False, inequalities=False, big_m=LARGEST_BIG_M, horizon=max([0.0, *times])
    )
    model = build_model(day, formulation, size_of(plan))
    assign_plan(model, plan)
    return list(rows_broken_by_values(model))


def rows_broken_by_values(m: Model) -> Iterator[BrokenRow]:
    """Judge the values that the variables hold now."""

    def excess(value: float, lower: float | None, upper: float | None, unit: Unit) -> float:
        gaps = (0.0 if lower is None else lower - value, 0.0 if upper is None else value - upper)
        to_days_unit = m.scale.value if unit == "milk" else 1
        return max(gaps) * to_days_unit if max(gaps) > _NOISE[unit] else 0.0

    for family in families_in(m.formulation, m.optional_rules):
        for rows in (rows for rows in family.members if rows.belongs_in(m.formulation)):
            for row in m.component(rows.name).values():
                if amount := excess(pyo.value(row.body), row.lb, row.ub, rows.unit):
                    yield BrokenRow(row.name, family.name, rows.paper, amount)

    # Three parts of the rules are the ranges of variables, and need no rows.
    ranges: list[tuple[Any, str, float | None, Unit]] = [
        (m.loads, "supply", None, "milk"),
        (m.visits, "route", 1, "count"),
        (m.depart, "window", None, "minutes"),
    ]
    for variables, name, upper, unit in ranges:
        for variable in variables.values():
            if amount := excess(variable.value, 0, upper, unit):
                yield BrokenRow(f"range of {variable.name}", name, "", amount)
