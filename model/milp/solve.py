"""What the MILP proves about a day: its best plan, and the bounds `lp` and `milp`."""

from dataclasses import dataclass, replace

from rmtp.model.control import FLOAT_NOISE, Bound, Control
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

    loose = _loosened_solve(day, replace(control, on_plan=adopt), threads, solver)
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
    """Solve the day itself if no plan of it matches the loosened day's. Says what gap is left."""
    is_matched = exact.cost <= loose.cost * (1 + 5 * FLOAT_NOISE)
    is_unproved = exact.plan is not None and not loose.is_closed()
    if is_matched or is_unproved or loose.control.expired():
        return ""
    exact.run()
    if exact.bound is None or loose.bound is None or not exact.is_closed():
        return exact.note
    if exact.plan is None:
        return "No plan keeps the exact rules, but one may within the tolerances."
    if exact.bound.value > loose.bound.value + worth_of_tolerances(exact.day, exact.plan):
        return "No cheaper plan keeps the exact rules, but one may within the tolerances."
    loose.publish(exact.bound)  # The two differ only by the waiting that any bound may ignore.
    return ""
