"""What the MILP proves about a day: its best plan, and the bounds `lp` and `milp`."""

import math
from dataclasses import dataclass, replace

from rmtp.model.control import FLOAT_NOISE, OPTIMALITY_GAP, Bound, Control
from rmtp.model.day import Day
from rmtp.model.loosened import loosened, rescaled
from rmtp.model.milp.growing import GrowingSolve, OutOfTimeError, as_bound, build_in_time
from rmtp.model.milp.highs import solve_lp
from rmtp.model.milp.other_solvers import HIGHS, require_solver
from rmtp.model.milp.size import Sizing
from rmtp.model.plan import Plan
from rmtp.model.soundness import check_bound, worth_of_tolerances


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
    exact = GrowingSolve(day, replace(control, on_bound=lambda _: None), threads, solver)
    if (start := control.best_plan()) is not None:
        exact.offer(start)

    def adopt(loose_plan: Plan) -> None:
        plan = rescaled(loose_plan, loose.day, day)
        if not exact.offer_repaired(plan):
            exact.offer(plan)

    def rescue(loose_plan: Plan) -> None:
        # Loads of 100,000 units are solved less finely than the day was loosened.
        adopt(loose_plan)
        if exact.plan is not None:
            loose.offer(rescaled(exact.plan, day, loose.day))

    loose = _loosened_solve(day, replace(control, on_plan=adopt), threads, solver)
    loose.on_invalid = rescue
    loose.run()
    note = _settle_exactly(exact, loose) or loose.note
    bound = loose.bound
    if exact.plan is None:
        return MilpOutcome(None, None, bound, note)
    if bound is not None:
        check_bound(day, bound, exact.plan, exact.cost)
        bound = replace(bound, value=min(bound.value, exact.cost))
    return MilpOutcome(exact.plan, exact.cost, bound, note)


def tolerant_bound(day: Day, control: Control) -> Bound | None:
    """The bound of the loosened day. It gives no plan."""
    loose = _loosened_solve(day, replace(control, on_plan=lambda _: None))
    loose.run()
    return loose.bound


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


def _loosened_solve(
    day: Day, control: Control, threads: int = 1, solver: str = HIGHS
) -> GrowingSolve:
    """A round may miss a limit by a hair on any day, so only the loosened day gives true bounds."""
    loose_day, known = loosened(day), control.best_plan()
    start = known and rescaled(known, day, loose_day)

    def pass_on(plan: Plan) -> None:
        if plan is not start:
            control.on_plan(plan)

    loose_control = replace(control, best_plan=lambda: start, on_plan=pass_on)
    return GrowingSolve(loose_day, loose_control, threads, solver)


def _settle_exactly(exact: GrowingSolve, loose: GrowingSolve) -> str:
    """Solve the day itself if it has no plan yet, or none at the loosened optimum. Gives a note."""
    floor = 0.0 if loose.bound is None else loose.bound.value
    is_short = loose.is_closed() and exact.cost > loose.cost * (1 + 5 * FLOAT_NOISE)
    if floor == math.inf or exact.control.expired() or not (is_short or exact.plan is None):
        return ""
    exact.run()
    # This is the least allowance that a plan with milk has, so the bound holds for them all.
    ceiling = floor + worth_of_tolerances(exact.day, rounds=1, shifts=1)
    if loose.bound is not None and exact.bound is not None and exact.bound.value <= ceiling:
        loose.publish(exact.bound)
        return ""
    if exact.control.expired() or not is_short or floor >= exact.cost * (1 - OPTIMALITY_GAP):
        return exact.note
    plan = "plan" if exact.plan is None else "cheaper plan"
    return f"No {plan} was found under the exact rules, but one may exist within the tolerances."
