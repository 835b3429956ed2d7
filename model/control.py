"""How a running solver and its caller talk: a deadline one way, plans and bounds the other."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from rmtp.model.plan import Plan
from rmtp.model.timeline import Costs

OPTIMALITY_GAP = 1e-4
"""A plan is called optimal when a bound is within this share of its cost."""
FLOAT_NOISE = 1e-6
"""The share of a plan's cost by which a solver's arithmetic may lift a bound above it."""


@dataclass(frozen=True)
class Bound:
    """A cost that no plan can beat. Infinity is a proof that there is no plan."""

    value: float
    method: str
    parts: Costs | None = None
    """Where the value comes from. Only their sum is a bound, not each part alone."""
    note: str = ""
    """One sentence for the user, such as why there is no plan."""
    parts_are_estimates: bool = False
    """True if the method found only the total, and shared it out in proportion."""

    @property
    def proves_no_plan(self) -> bool:
        return self.value == math.inf


@dataclass(frozen=True)
class Control:
    """The caller's side of a run. The defaults set no limit and listen to nothing."""

    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    stop_requested: Callable[[], bool] = lambda: False
    best_plan: Callable[[], Plan | None] = lambda: None
    """The cheapest valid plan that the caller knows by now. Cheap to call."""
    on_plan: Callable[[Plan], None] = lambda plan: None
    """Takes each better valid plan as soon as it is found, so that none is lost at a kill."""
    on_bound: Callable[[Bound], None] = lambda bound: None
    """Takes each better bound, likewise."""
    on_evidence: Callable[[object], None] | None = None
    """Takes what a certificate of the bound is made from. None if no certificate is wanted."""

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        return self.stop_requested() or time.monotonic() >= self.deadline

    def within(self, seconds: float) -> "Control":
        """The same control, ending `seconds` from now at the latest."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))
