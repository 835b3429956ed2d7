"""Solve models of growing size, and turn the solver's word into valid plans and true bounds.

A model holds only so many rounds and shifts. So a bound on the day is the smaller of the model's
dual bound and the least cost of a plan that does not fit, and the model grows until the second is
no longer the smaller.
"""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import count

from rmtp.model.control import FLOAT_NOISE, OPTIMALITY_GAP, Bound, Control
from rmtp.model.day import Day
from rmtp.model.incumbent import Incumbent
from rmtp.model.milp.assign import tidied, warm_start
from rmtp.model.milp.build import build_model
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import Matrix, Run, solve_mip
from rmtp.model.milp.other_solvers import HIGHS, solve_with
from rmtp.model.milp.readback import read_plan, read_scheduled_plan
from rmtp.model.milp.size import Size, Sizing, fits, refuse_if_too_large, size_of
from rmtp.model.numeric.arrays import Floats

_DOUBLINGS_TO_FIND_A_PLAN = 3
_TOLERANCES = (1e-6, 1e-8)
"""HiGHS is surest at the first. It gets the second only if its optimum leant on the first.

A smaller one would rule out plans that the validator accepts as floating-point noise."""


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


def build_in_time(day: Day, size: Size, control: Control) -> tuple[Model, Matrix]:
    def check_clock() -> None:
        if control.expired():
            raise OutOfTimeError

    model = build_model(day, size=size, between_steps=check_clock)
    check_clock()
    return model, Matrix(model)


def as_bound(value: float, method: str) -> Bound:
    if value == math.inf:
        return Bound(value, method, note="The MILP has no solution, with every round and shift.")
    # Rounded down by more than the solver's arithmetic can be off.
    return Bound(max(value, 0.0) * (1 - 1e-8), method)


class GrowingSolve:
    """One run: the best plan and bound so far, over models of growing size."""

    def __init__(self, day: Day, control: Control, threads: int = 1, solver: str = HIGHS) -> None:
        self.day, self.control, self.threads, self.solver = day, control, threads, solver
        self.sizing = Sizing(day)
        self.best = Incumbent(day, control)
        self.note = ""

    def run(self) -> None:
        with suppress(OutOfTimeError):
            self._grow()

    def _grow(self) -> None:
        ceiling = self.sizing.first()
        refuse_if_too_large(self.day, ceiling)
        for doublings in count():
            self.best.refresh()
            size = self.sizing.trimmed(self.sizing.enough(self.best.cost).at_most(ceiling))
            if self.best.plan is not None:
                size = size.at_least(size_of(tidied(self.day, self.best.plan)))
            if doublings and not fits(self.day, size):
                break
            cost_before = self.best.cost
            self._solve(size)
            holds_enough = self.sizing.cost_outside(size) >= self.best.cost
            if holds_enough or self.best.is_proved or self.control.expired():
                return
            # With no proof in reach, growing is worth it only while it may bring a better plan.
            tries = _DOUBLINGS_TO_FIND_A_PLAN if self.best.plan is None else 1
            if doublings >= tries and self.best.cost == cost_before and not self._proof_fits():
                break
            ceiling = Size(2 * ceiling.rounds, 2 * ceiling.shifts)
        self.note = "A proof needs a larger model than fits. Lower max_rounds_per_truck."

    def _raise_bound(self, value: float, outside: float, claim: float) -> None:
        """`value` is HiGHS's bound on a model, and `claim` another solver's."""
        bound = as_bound(min(value, claim, outside), "milp")
        if self.solver != HIGHS and claim > self.best.cost * (1 + OPTIMALITY_GAP):
            said = "that there is no plan" if claim == math.inf else f"a bound of {claim:,.2f}"
            bound = replace(bound, note=f"{self.solver} claimed {said}, and HiGHS refuted it.")
        self.best.offer_bound(bound)

    def _proof_fits(self) -> bool:
        return fits(self.day, self.sizing.enough(self.best.cost))

    def _solve(self, size: Size) -> None:
        model, matrix = build_in_time(self.day, size, self.control)
        outside = self.sizing.cost_outside(size)
        if not matrix.is_well_scaled:
            self.note = "The day's numbers are too far apart in size to trust the solver's bound."
        claim, outgrown = math.inf, False

        def on_solution(values: Floats) -> None:
            matrix.load_polished(values)
            self.best.try_plan(read_scheduled_plan(model))
            if self.best.cost > model.cost() * (1 + FLOAT_NOISE):
                self.best.try_plan(read_plan(model))

        def on_dual_bound(value: float) -> None:
            nonlocal outgrown
            if matrix.is_well_scaled:
                self._raise_bound(value, outside, claim)
            outgrown = value > outside and self.best.plan is not None and self._proof_fits()

        def run_highs(**options: float) -> Run:
            return solve_mip(
                matrix,
                replace(self.control, stop_requested=lambda: outgrown or self.control.expired()),
                start=None if self.best.plan is None else warm_start(model, matrix, self.best.plan),
                on_solution=on_solution,
                on_dual_bound=on_dual_bound,
                threads=self.threads,
                **options,
            )

        if self.solver != HIGHS:
            # CBC has proved wrong optima of these models, so a claim counts as far as HiGHS agrees.
            theirs = solve_with(self.solver, model, matrix, self.control, on_solution)
            if theirs.dual_bound is None:
                return
            claim = theirs.dual_bound
        for tolerance in _TOLERANCES:
            run = run_highs(mip_feasibility_tolerance=tolerance)
            if run.dual_bound is not None:
                on_dual_bound(run.dual_bound)
            is_real = self.best.cost <= (run.objective or 0) * (1 + 10 * FLOAT_NOISE)
            if run.status != "optimal" or is_real:
                return
        self.note = "The day lies too close to one of its limits for the solver to tell the side."
