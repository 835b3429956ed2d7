"""What a finished run and a finished bound look like, in memory and in a study folder."""

import hashlib
import json
from importlib.metadata import version
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from rmtp.heuristics.de import Improvement
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair

RunStatus = Literal["valid", "no plan", "invalid", "crashed", "timed out", "missing"]

_VERSION = version("rmtp")
_VIOLATIONS_SHOWN = 3


class RunRecord(BaseModel):
    model_config = ConfigDict(frozen=True)

    status: RunStatus
    reason: str = ""
    traceback: str | None = None
    """Of a user's function that crashed."""
    cost: float | None = None
    seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None
    history: tuple[Improvement, ...] = ()
    plan: Plan | None = None
    version: str = _VERSION

    def judged(self, day: Day) -> "RunRecord":
        """With the validator's word on the plan in place of the method's."""
        if self.plan is None:
            return self
        plan = self.plan
        try:
            verdict = check_with_repair(day, plan)
            plan = verdict.repaired or plan
            cost, faults = verdict.cost, [str(broken) for broken in verdict.violations]
        except InputError as error:
            cost, faults = None, [str(fault) for fault in error.faults]
        status = "invalid" if cost is None else "valid"
        word = {"status": status, "cost": cost, "reason": in_brief(faults), "plan": plan}
        return self.model_copy(update=word)


class BoundRecord(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    value: float | None
    """None is a proof that the day has no plan."""
    method: str
    seconds: float
    crashed: bool = False
    """Then the value is true but may be weak, and the next command proves it again."""
    certified: float | None = None
    certificate: dict[str, Any] | None = Field(default=None, exclude=True, repr=False)
    """It is saved in a file of its own."""
    version: str = _VERSION


def in_brief(faults: list[str]) -> str:
    more = len(faults) - _VIOLATIONS_SHOWN
    return "; ".join(faults[:_VIOLATIONS_SHOWN] + [f"and {more} more"] * (more > 0))


def digest(content: Any) -> str:
    """Names a piece of work by all that it depends on. Saved studies rely on it never changing."""
    if not isinstance(content, bytes):
        content = json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:16]


def day_digest(day: Day) -> str:
    # Without defaults, so that an optional key added to the format changes no digest.
    return digest(day.model_dump(mode="json", exclude_defaults=True))
