"""Solve a day with the MILP, and turn the solver's word into valid plans and true bounds.

A model holds only so many rounds and shifts. So a bound on the day is the smaller of the model's
dual bound and the least cost of a plan that does not fit, and the model grows until the second is
no longer the smaller.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from rmtp.model.arrays import Floats
from rmtp.model.control import FLOAT_NOISE, OPTIMALITY_GAP, Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.loosened import loosened
from rmtp.model.milp.assign import tidied
from rmtp.model.milp.build import build_model
from rmtp.model.milp.experiment import warm_start
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import Matrix, Run, solve_lp, solve_mip
from rmtp.model.milp.other_solvers import HIGHS, require_solver, solve_with
from rmtp.model.milp.readback import read_plan, read_scheduled_plan
from rmtp.model.milp.size import Size, Sizing, fits, refuse_if_too_large, size_of
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan

_DOUBLINGS_TO_FIND_A_PLAN = 3


@dataclass(frozen=True)
class MilpOutcome:
    plan: Plan | None
    """The cheapest valid plan seen, the start included."""
    bound: Bound | None
    cost: float | None = None
    """The plan's cost, by the validator."""
    nodes: int = 0
    note: str = ""
    """Why the run ended early with no proof, if it did."""


class _OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


def solve_milp(
    day: Day,
    control: Control = Control(),  # noqa: B008 (it is immutable)
    *,
    start: Plan | None = None,
    threads: int = 1,
    solver: str = HIGHS,
) -> MilpOutcome:
    """The best plan and bound that the MILP gives in the time. May raise `ModelTooLarge`."""
    require_solver(solver)
    search = _Search(day, control, threads, solver)
    if start is not None:
        require_valid_start(day, start)
        search.offer(start)
    with suppress(_OutOfTimeError):
        search.run()
        if search.has_no_solution:
            search.confirm_no_plan()
    return search.outcome()


def tolerant_bound(day: Day, control: Control) -> Bound | None:
    """A bound that holds too for plans that need the validator's tolerances. It gives no plan."""
    no_plans = replace(control, best_plan=lambda: None, on_plan=lambda plan: None)
    search = _Search(loosened(day), no_plans, threads=1, solver=HIGHS)
    with suppress(_OutOfTimeError):
        search.run()
    if search.has_no_solution:
        control.on_bound(proof := _bound(math.inf, "milp"))
        return proof
    return search.bound


def lp_bound(day: Day, control: Control = Control()) -> Bound | None:  # noqa: B008
    """The bound from the LP relaxation, or None if time runs out. May raise `ModelTooLarge`."""
    value = _lp_value(day, control)
    if value == math.inf:  # A plan may still pass the validator, by its tolerances.
        value = _lp_value(loosened(day), control)
    if value is None:
        return None
    bound = _bound(value, "lp")
    control.on_bound(bound)
    return bound


def _lp_value(day: Day, control: Control) -> float | None:
    sizing = Sizing(day)
    size = sizing.first()
    try:
        _, matrix = _build(day, size, control)
    except _OutOfTimeError:
        return None
    if not matrix.is_well_scaled:
        return None
    value = solve_lp(matrix, control)
    return None if value is None else min(value, sizing.cost_outside(size))


def require_valid_start(day: Day, start: Plan) -> None:
    if violations := check_plan(day, start).violations:
        raise InputError(f"the plan to start from breaks a rule: {violations[0]}")


def _build(day: Day, size: Size, control: Control) -> tuple[Model, Matrix]:
    def check_clock() -> None:
        if control.expired():
            raise _OutOfTimeError

    model = build_model(day, size=size, between_steps=check_clock)
    check_clock()
    return model, Matrix(model)


def _bound(value: float, method: str) -> Bound:
    if value == math.inf:
        return Bound(value, method, note="The MILP has no solution, with every round and shift.")
    # Rounded down by more than the solver's arithmetic can be off.
    return Bound(max(value, 0.0) * (1 - 1e-8), method)


class _Search:
    """One run: the best plan and bound so far, over models of growing size."""

    def __init__(self, day: Day, control: Control, threads: int, solver: str) -> None:
        self.day, self.control, self.threads, self.solver = day, control, threads, solver
        self.sizing = Sizing(day)
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound: Bound | None = None
        self.nodes = 0
        self.note = ""
        self.has_no_solution = False
        """Under the exact rules. That is not yet a proof that no plan passes the validator."""

    def run(self) -> None:
        ceiling = self.sizing.first()
        refuse_if_too_large(self.day, ceiling)
        for doublings in count():
            if (known := self.control.best_plan()) is not None:
                self.offer(known)
            size = self.sizing.trimmed(self.sizing.enough(self.cost).at_most(ceiling))
            if self.plan is not None:
                size = size.at_least(size_of(tidied(self.day, self.plan)))
            if doublings and not fits(self.day, size):
                break
            cost_before = self.cost
            self._solve(size)
            holds_enough = self.sizing.cost_outside(size) >= self.cost
            if holds_enough or self._is_closed() or self.control.expired():
                return
            # With no proof in reach, growing is worth it only while it may bring a better plan.
            tries = _DOUBLINGS_TO_FIND_A_PLAN if self.plan is None else 1
            if doublings >= tries and self.cost == cost_before and not self._proof_fits():
                break
            ceiling = Size(2 * ceiling.rounds, 2 * ceiling.shifts)
        self.note = "A proof needs a larger model than fits. Lower max_rounds_per_truck."

    def confirm_no_plan(self) -> None:
        silent = Control(self.control.deadline, self.control.stop_requested)
        second = _Search(loosened(self.day), silent, self.threads, self.solver)
        second.run()
        self.nodes += second.nodes
        if second.has_no_solution:
            self._publish(_bound(math.inf, "milp"))
        elif second.plan is not None:
            self.note = "No plan keeps the exact rules, but one may within the tolerances."

    def outcome(self) -> MilpOutcome:
        bound = self.bound
        if bound is not None and bound.value > self.cost:
            bound = replace(bound, value=self.cost)  # By no more than FLOAT_NOISE: see `_check`.
        cost = None if self.plan is None else self.cost
        return MilpOutcome(self.plan, bound, cost, self.nodes, self.note)

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is the best so far. Says whether it is valid."""
        cost = check_plan(self.day, plan).cost
        if cost is not None and cost < self.cost:
            self.plan, self.cost = plan, cost
            self._check(self.bound)
            self.control.on_plan(plan)
        return cost is not None

    def _raise_bound(self, value: float) -> None:
        if value == math.inf:
            self.has_no_solution = True
        else:
            self._publish(_bound(value, "milp"))

    def _publish(self, bound: Bound) -> None:
        if self.bound is None or bound.value > self.bound.value:
            self._check(bound)
            self.bound = bound
            self.control.on_bound(bound)

    def _check(self, bound: Bound | None) -> None:
        if bound is not None and bound.value > self.cost * (1 + FLOAT_NOISE) + 1e-9:
            raise SoundnessError(
                f"{self.solver} bounds {self.day.name} by {bound.value}, "
                f"but a valid plan costs {self.cost}"
            )

    def _is_closed(self) -> bool:
        value = -math.inf if self.bound is None else self.bound.value
        return self.has_no_solution or value >= self.cost * (1 - OPTIMALITY_GAP)

    def _proof_fits(self) -> bool:
        return fits(self.day, self.sizing.enough(self.cost))

    def _solve(self, size: Size) -> None:
        model, matrix = _build(self.day, size, self.control)
        outside = self.sizing.cost_outside(size)
        if not matrix.is_well_scaled:
            self.note = "The day's numbers are too far apart in size to trust the solver's bound."
        outgrown = False

        def on_solution(values: Floats) -> None:
            matrix.load_polished(values)
            if not self.offer(read_scheduled_plan(model)):
                self.offer(read_plan(model))

        def on_dual_bound(value: float) -> None:
            nonlocal outgrown
            if matrix.is_well_scaled:
                self._raise_bound(min(value, outside))
            outgrown = value > outside and self.plan is not None and self._proof_fits()

        def run_highs(**options: float) -> Run:
            return solve_mip(
                matrix,
                replace(self.control, stop_requested=lambda: outgrown or self.control.expired()),
                start=None if self.plan is None else warm_start(model, matrix, self.plan),
                on_solution=on_solution,
                on_dual_bound=on_dual_bound,
                threads=self.threads,
                **options,
            )

        if self.solver != HIGHS:
            run = solve_with(self.solver, model, matrix, self.control, on_solution)
        else:
            run = run_highs()
            if run.status == "optimal" and self.cost > (run.objective or 0) * (
                1 + 10 * FLOAT_NOISE
            ):
                # The solution kept the rows only within HiGHS's tolerance, and is no valid plan.
                self.nodes += run.nodes or 0
                run = run_highs(mip_feasibility_tolerance=1e-8)
        self.nodes += run.nodes or 0
        if run.dual_bound is not None:
            on_dual_bound(run.dual_bound)
