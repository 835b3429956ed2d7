"""The best plan and the best bound so far, each checked against the other."""

import math
from typing import Literal

from rmtp.model.control import FLOAT_NOISE, OPTIMALITY_GAP, Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import SoundnessError
from rmtp.model.familiarity import Familiarity
from rmtp.model.plan import Plan
from rmtp.model.validator import certified_cost, check_plan

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Incumbent:
    """Validates every plan, and passes each better plan and bound on through the control.

    A bound above a valid plan's cost raises `SoundnessError`, whichever of the two comes first.
    With a price on moves, the plan that is kept is the cheapest with its moves paid for. The cost,
    the bound and the status know nothing of that price.
    """

    def __init__(
        self, day: Day, control: Control | None = None, familiarity: Familiarity | None = None
    ) -> None:
        self.day, self.familiarity = day, familiarity
        self.plan: Plan | None = None
        self.cost = math.inf
        """The validator's cost of `plan`, or infinity while there is none."""
        self.bound: Bound | None = None
        self._control = control or Control()
        self._callers_plan: Plan | None = None
        self._score = self._least_cost = math.inf

    def offer_plan(self, plan: Plan, source: str) -> bool:
        """Take a plan that `source` holds to be valid. Says whether it is the cheapest yet."""
        is_cheapest = self._keep(plan, certified_cost(self.day, plan, source))
        if is_cheapest:
            self._control.on_plan(plan)
        return is_cheapest

    def try_plan(self, plan: Plan) -> bool:
        """Take a plan that may break a rule, such as a relaxation's. Says whether it is valid."""
        cost = check_plan(self.day, plan).cost
        if cost is not None and self._keep(plan, cost):
            self._control.on_plan(plan)
        return cost is not None

    def refresh(self) -> bool:
        """Take the caller's best plan, and say whether it is the cheapest yet. Cheap to repeat."""
        plan = self._control.best_plan()
        if plan is None or plan is self._callers_plan or plan is self.plan:
            return False
        self._callers_plan = plan
        return self.take_plan(plan)

    def take_plan(self, plan: Plan) -> bool:
        """Take a plan of the caller's if it is valid. Says whether it is the cheapest yet."""
        cost = check_plan(self.day, plan).cost
        return cost is not None and self._keep(plan, cost)

    def offer_bound(self, bound: Bound) -> bool:
        """Take a bound, and say whether it is the highest yet."""
        is_highest = bound.value > (-math.inf if self.bound is None else self.bound.value)
        if is_highest:
            self.bound = bound
            self._check_bound()
            self._control.on_bound(bound)
        return is_highest

    @property
    def lower_bound(self) -> float | None:
        """None if there is no bound yet, or a proof that the day has no plan."""
        if self.bound is None or self.bound.proves_no_plan:
            return None
        # Only noise is cut off here: `_check_bound` has refused anything more.
        return float(min(self.bound.value, self.cost))

    @property
    def target_bound(self) -> float:
        """A bound that would prove the plan optimal with a little to spare, or infinity."""
        return self.cost * (1 - 0.9 * OPTIMALITY_GAP)

    @property
    def status(self) -> Status:
        if self.plan is None:
            return "infeasible" if self.bound and self.bound.proves_no_plan else "unknown"
        if self.bound and self.cost - self.bound.value <= OPTIMALITY_GAP * self.cost:
            return "optimal"
        return "feasible"

    @property
    def is_proved(self) -> bool:
        """Whether the plan is proved optimal, or the day proved to have none."""
        if self._score > self.cost:
            return False  # A plan with fewer moves may be better still.
        return self.status in ("optimal", "infeasible")

    def _keep(self, plan: Plan, cost: float) -> bool:
        self._least_cost = min(self._least_cost, cost)
        self._check_bound()
        score = cost + (self.familiarity.surcharge(plan) if self.familiarity else 0.0)
        if self.plan is not None and math.isclose(score, self._score, rel_tol=1e-12):
            # Of two plans that cost the same, the one with fewer stops is kept.
            if (_stops(plan), score) >= (_stops(self.plan), self._score):
                return False
        elif score >= self._score:
            return False
        self.plan, self.cost, self._score = plan, cost, score
        return True

    def _check_bound(self) -> None:
        self.check(self.bound)

    def check(self, bound: Bound | None) -> None:
        """Raise `SoundnessError` if a bound is above any valid plan's cost."""
        cost = self._least_cost
        if bound is not None and bound.value > cost + FLOAT_NOISE * max(cost, 1.0):
            claim = "no plan" if bound.proves_no_plan else f"a bound of {bound.value}"
            raise SoundnessError(
                f"{bound.method} claims {claim} for {self.day.name}, but a valid plan costs {cost}"
            )


def _stops(plan: Plan) -> int:
    """One that loads milk counts twice: a truck that only passes a farm troubles nobody there."""
    return sum(1 + any(stop.load) for round_ in plan.rounds for stop in round_.stops)
