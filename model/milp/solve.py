"""What the MILP proves about a day: its best plan, and the bounds `lp` and `milp`."""

from dataclasses import dataclass, replace

from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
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
    search = GrowingSolve(day, control, threads, solver)
    search.run()
    best = search.best
    bound = best.bound and replace(best.bound, value=min(best.bound.value, best.cost))
    return MilpOutcome(best.plan, None if best.plan is None else best.cost, bound, search.note)


def lp_bound(day: Day, control: Control = Control()) -> Bound | None:  # noqa: B008
    """The bound from the LP relaxation, or None if time runs out. May raise `ModelTooLarge`."""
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
