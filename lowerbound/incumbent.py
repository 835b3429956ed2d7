"""The best plan known, which tells a proof when it may stop. No bound is derived from it."""

import math

from rmtp.model.control import OPTIMALITY_GAP, Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan


class Incumbent:
    def __init__(self, day: Day, control: Control) -> None:
        self._day = day
        self._control = control
        self._plan: Plan | None = None
        self._cost = math.inf

    def enough(self) -> float:
        """A bound that would prove it optimal, or infinity while there is no plan."""
        return self.cost() * (1 - 0.9 * OPTIMALITY_GAP)

    def cost(self) -> float:
        """Of the cheapest valid plan that the caller has had, or infinity."""
        plan = self._control.best_plan()
        if plan is not None and plan is not self._plan:
            self._plan, cost = plan, check_plan(self._day, plan).cost
            self._cost = min(self._cost, math.inf if cost is None else cost)
        return self._cost
