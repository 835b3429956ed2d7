"""What the MILP proves about a day: its best plan, and the bounds `lp` and `milp`."""

import math
from dataclasses import dataclass, replace

from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.loosened import has_fine_figures, loosened, loosened_plan
from rmtp.model.milp.growing import GrowingSolve, OutOfTimeError, as_bound, build_in_time
from rmtp.model.milp.highs import solve_lp
from rmtp.model.milp.other_solvers import HIGHS, require_solver
from rmtp.model.milp.size import Sizing
from rmtp.model.plan import Plan
from rmtp.model.soundness import check_bound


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
    # With fine figures, a plan that needs the tolerances may well beat the exact rules' optimum.
    is_fine = has_fine_figures(day)
    plans_only = replace(control.within(control.seconds_left() / 2), on_bound=lambda _: None)
    exact = GrowingSolve(day, plans_only if is_fine else control, threads, solver)
    exact.run()
    bound, note = exact.bound, exact.note
    if is_fine or exact.has_no_solution:
        loose = _solve_loosened(day, control, exact.plan, threads, solver)
        bound, note = loose.bound, note or loose.note
        if exact.plan is None and exact.has_no_solution and loose.plan is not None:
            note = "No plan keeps the exact rules, but one may within the tolerances."
    if exact.plan is None:
        return MilpOutcome(None, None, bound, note)
    if bound is not None:
        check_bound(day, bound, exact.plan, exact.cost)
        bound = replace(bound, value=min(bound.value, exact.cost))
    return MilpOutcome(exact.plan, exact.cost, bound, note)


def tolerant_bound(day: Day, control: Control) -> Bound | None:
    """A bound that holds too for plans that need the validator's tolerances. It gives no plan."""
    return _solve_loosened(day, control, control.best_plan()).bound


def lp_bound(day: Day, control: Control = Control()) -> Bound | None:  # noqa: B008
    """The bound from the LP relaxation, or None if time runs out. May raise `ModelTooLarge`."""
    day = loosened(day)
    sizing = Sizing(day)
    size = sizing.first()
    try:
        _, matrix = build_in_time(day, size, control)
    except OutOfTimeError:
        return None
    value = solve_lp(matrix, control) if matrix.is_well_scaled else None
    if value is None:
        return None
    bound = as_bound(min(value, sizing.cost_outside(size)), "lp")
    control.on_bound(bound)
    return bound


def _solve_loosened(
    day: Day, control: Control, start: Plan | None, threads: int = 1, solver: str = HIGHS
) -> GrowingSolve:
    """Plans for the loosened day are not the day's, so none is passed on."""
    start = start and loosened_plan(day, start)
    no_plans = replace(control, best_plan=lambda: start, on_plan=lambda _: None)
    loose = GrowingSolve(loosened(day), no_plans, threads, solver)
    loose.run()
    if loose.has_no_solution:
        loose.publish(as_bound(math.inf, "milp"))
    return loose
