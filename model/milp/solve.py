"""What the MILP proves about a day: its best plan, and the bounds `lp` and `milp`."""

import math
from dataclasses import dataclass, replace

from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.loosened import loosened
from rmtp.model.milp.growing import GrowingSolve, OutOfTimeError, as_bound, build_in_time
from rmtp.model.milp.highs import solve_lp
from rmtp.model.milp.other_solvers import HIGHS, require_solver
from rmtp.model.milp.size import Sizing
from rmtp.model.plan import Plan


@dataclass(frozen=True)
class MilpOutcome:
    plan: Plan | None
    """The cheapest valid plan seen, that of `control` included."""
    cost: float | None
    """By the validator."""
    bound: Bound | None
    note: str
    """Why the run ended early with no proof, if it did."""


def solve_milp(
    day: Day,
    control: Control = Control(),  # noqa: B008 (it is immutable)
    *,
    threads: int = 1,
    solver: str = HIGHS,
) -> MilpOutcome:
    """The best plan and bound that the MILP gives in the time. May raise `ModelTooLarge`."""
    require_solver(solver)
    exact = GrowingSolve(day, control, threads, solver)
    exact.run()
    note = exact.note
    if exact.has_no_solution:  # A plan may still pass the validator, by its tolerances.
        loose = _solve_loosened(day, replace(control, on_bound=lambda _: None), threads, solver)
        if loose.has_no_solution:
            exact.publish(as_bound(math.inf, "milp"))
        elif loose.plan is not None:
            note = "No plan keeps the exact rules, but one may within the tolerances."
    bound = exact.bound
    if bound is not None and bound.value > exact.cost:
        bound = replace(bound, value=exact.cost)  # `publish` has refused more than float noise.
    return MilpOutcome(exact.plan, None if exact.plan is None else exact.cost, bound, note)


def tolerant_bound(day: Day, control: Control) -> Bound | None:
    """A bound that holds too for plans that need the validator's tolerances. It gives no plan."""
    loose = _solve_loosened(day, control)
    if loose.has_no_solution:
        loose.publish(as_bound(math.inf, "milp"))
    return loose.bound


def lp_bound(day: Day, control: Control = Control()) -> Bound | None:  # noqa: B008
    """The bound from the LP relaxation, or None if time runs out. May raise `ModelTooLarge`."""
    value = _lp_value(day, control)
    if value == math.inf:
        value = _lp_value(loosened(day), control)
    if value is None:
        return None
    bound = as_bound(value, "lp")
    control.on_bound(bound)
    return bound


def _solve_loosened(
    day: Day, control: Control, threads: int = 1, solver: str = HIGHS
) -> GrowingSolve:
    """Plans for the loosened day are not the day's, so none is passed either way."""
    no_plans = replace(control, best_plan=lambda: None, on_plan=lambda _: None)
    loose = GrowingSolve(loosened(day), no_plans, threads, solver)
    loose.run()
    return loose


def _lp_value(day: Day, control: Control) -> float | None:
    sizing = Sizing(day)
    size = sizing.first()
    try:
        _, matrix = build_in_time(day, size, control)
    except OutOfTimeError:
        return None
    if not matrix.is_well_scaled:
        return None
    value = solve_lp(matrix, control)
    return None if value is None else min(value, sizing.cost_outside(size))
