"""The best plan and the best bound of a run, each checked against the other."""

import time
from collections.abc import Callable
from typing import Literal, NamedTuple

from rmtp.model.control import OPTIMALITY_GAP, Bound
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.soundness import check_bound
from rmtp.model.timeline import Costs
from rmtp.model.validator import certified_cost, check_plan

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The best cost and bound at a moment of a run; None where there is none yet."""

    seconds: float
    cost: float | None
    lower_bound: float | None


class BestSoFar:
    def __init__(
        self, day: Day, started: float, on_progress: Callable[[Progress], None] | None = None
    ) -> None:
        self.day = day
        self.plan: Plan | None = None
        self.cost: float | None = None
        self.bound: Bound | None = None
        self.history: list[Progress] = []
        self.started = started
        self._on_progress = on_progress

    @property
    def lower_bound(self) -> float | None:
        if self.bound is None or self.bound.proves_no_plan:
            return None
        # Only noise is cut off here: `check_bound` has refused anything more.
        return float(self.bound.value if self.cost is None else min(self.bound.value, self.cost))

    @property
    def status(self) -> Status:
        if self.cost is None:
            return "infeasible" if self.bound and self.bound.proves_no_plan else "unknown"
        if self.bound and self.cost - self.bound.value <= OPTIMALITY_GAP * self.cost:
            return "optimal"
        return "feasible"

    @property
    def bound_parts(self) -> Costs | None:
        """A proof that has no parts of its own takes those of the plan that attains it."""
        if self.bound is not None and self.bound.parts is not None:
            return self.bound.parts
        if self.plan is None or self.status != "optimal":
            return None
        share = (self.lower_bound or 0.0) / (self.cost or 1.0)
        parts = check_plan(self.day, self.plan).costs.to_dict()
        return Costs(**{name: share * cost for name, cost in parts.items()})

    @property
    def is_settled(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def offer_plan(self, plan: Plan, source: str) -> bool:
        """Keep the plan if it is the cheapest yet, and say whether it was."""
        cost = certified_cost(self.day, plan, source)
        if self.cost is not None and cost >= self.cost:
            return False
        self.plan, self.cost = plan, cost
        self._record()
        return True

    def offer_bound(self, bound: Bound) -> None:
        if bound.value > (-float("inf") if self.bound is None else self.bound.value):
            self.bound = bound
            self._record()

    def _record(self) -> None:
        if self.bound is not None and self.plan is not None and self.cost is not None:
            check_bound(self.day, self.bound, self.plan, self.cost)
        self.history.append(Progress(time.monotonic() - self.started, self.cost, self.lower_bound))
        if self._on_progress is not None:
            self._on_progress(self.history[-1])
