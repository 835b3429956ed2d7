"""The best valid plan so far, and its exchange with the caller."""

import math
import time

from rmtp.heuristics.search.convert import from_plan, to_plan
from rmtp.heuristics.search.records import Problem, State
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import DayArrays
from rmtp.model.plan import Plan
from rmtp.model.validator import certified_cost, check_plan

_REPORTING_SHARE = 0.05
"""Writing out and validating plans may take this share of the time."""


class Incumbent:
    def __init__(self, day: Day, arrays: DayArrays, problem: Problem, control: Control) -> None:
        self.plan: Plan | None = None
        self.cost = math.inf
        self.report_seconds = 0.0
        self._day, self._arrays, self._problem, self._control = day, arrays, problem, control
        self._reported = math.inf
        self._next_report = 0.0
        self._last_seen: Plan | None = None

    def is_due(self) -> bool:
        return time.monotonic() >= self._next_report

    def report(self, state: State) -> None:
        """Validate a state's plan and pass it on, if it is the best so far."""
        if state.totals.cost >= self._reported:
            return
        started = time.monotonic()
        self._reported = state.totals.cost
        plan = to_plan(self._day, self._arrays, self._problem, state)
        cost = certified_cost(self._day, plan, "search")
        if cost < self.cost:
            self.plan, self.cost = plan, cost
            self._control.on_plan(plan)
        self.report_seconds = time.monotonic() - started
        self._next_report = time.monotonic() + self.report_seconds / _REPORTING_SHARE

    def start_from(self, plan: Plan) -> State:
        """A state for the caller's plan, which also becomes the one to beat if it is valid."""
        cost = check_plan(self._day, plan).cost
        if cost is not None and cost < self.cost:
            self.plan, self.cost = plan, cost
        return from_plan(self._day, self._arrays, self._problem, plan)

    def news(self, own_cost: float) -> State | None:
        """The caller's best plan, if it is new and cheaper than any of the search's."""
        plan = self._control.best_plan()
        if plan is None or plan is self._last_seen or plan is self.plan:
            return None
        self._last_seen = plan
        cost = check_plan(self._day, plan).cost
        if cost is None or cost >= min(self.cost, own_cost) * (1 - 1e-9):
            return None
        return self.start_from(plan)
