"""The search's exchange of plans with its caller."""

import math
import time

from rmtp.heuristics.search.convert import from_plan, to_plan
from rmtp.heuristics.search.evaluation import merit
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import State
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.familiarity import Familiarity
from rmtp.model.incumbent import Incumbent

_REPORTING_SHARE = 0.05
"""Writing out and validating plans may take this share of the time."""


class Reporter:
    def __init__(
        self, day: Day, problem: Problem, control: Control, familiarity: Familiarity | None = None
    ) -> None:
        self.incumbent = Incumbent(day, control, familiarity)
        self.seconds = 0.0
        """What the last report took."""
        self._day, self._problem = day, problem
        self._reported = math.inf
        self._next_report = 0.0

    def is_due(self) -> bool:
        return time.monotonic() >= self._next_report

    def report(self, state: State) -> None:
        """Validate a state's plan and pass it on, if it is the best so far."""
        if merit(self._problem, state) >= self._reported:
            return
        started = time.monotonic()
        self._reported = merit(self._problem, state)
        self.incumbent.offer_plan(to_plan(self._day, self._problem, state), "search")
        self.seconds = time.monotonic() - started
        self._next_report = time.monotonic() + self.seconds / _REPORTING_SHARE

    def news(self, own_cost: float) -> State | None:
        """The caller's best plan, if it is new and cheaper than any of the search's."""
        incumbent = self.incumbent
        if incumbent.refresh() and incumbent.plan and incumbent.cost < own_cost * (1 - 1e-9):
            return from_plan(self._day, self._problem, incumbent.plan)
        return None
