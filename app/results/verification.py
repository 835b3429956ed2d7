"""What `verify` returns."""

from dataclasses import dataclass, field
from typing import Any

from rmtp.lowerbound.gap import percent_diff
from rmtp.model.day import Day
from rmtp.results.outcomes import Validation


@dataclass(frozen=True, kw_only=True)
class Verification:
    """Whether a certificate proves its claim for a day, and how a plan compares with it."""

    day: Day = field(repr=False)
    valid: bool
    lower_bound: float | None
    """What the certificate proves. None if it is not valid."""
    reason: str | None
    """Why it is not valid."""
    seconds: float
    validation: Validation | None = field(repr=False)
    """Of the plan, if one was given."""

    @property
    def cost(self) -> float | None:
        """The plan's, if it is valid."""
        return None if self.validation is None else self.validation.cost

    @property
    def percent_diff(self) -> float | None:
        """Equation (41) for the plan."""
        if self.cost is None or self.lower_bound is None:
            return None
        return percent_diff(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """What `rmtp verify --json` prints."""
        plan = self.validation
        return {
            "instance": self.day.name,
            "valid": self.valid,
            "lower_bound": self.lower_bound,
            "reason": self.reason,
            "feasible": None if plan is None else plan.feasible,
            "violations": [] if plan is None else [each.to_dict() for each in plan.violations],
            "cost": self.cost,
            "percent_diff": self.percent_diff,
            "seconds": self.seconds,
        }
