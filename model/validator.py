"""Judge a plan: does it keep every rule, and what does it cost?"""

from dataclasses import dataclass, field

from rmtp.model.day import Day
from rmtp.model.errors import SoundnessError
from rmtp.model.plan import Plan
from rmtp.model.rules import RULES, Violation
from rmtp.model.timeline import Costs, Timeline, derive_timeline


@dataclass(frozen=True)
class Verdict:
    """Every rule that a plan breaks, and its times and costs."""

    violations: tuple[Violation, ...]
    timeline: Timeline = field(repr=False)
    repaired: Plan | None = field(default=None, repr=False)
    """The plan that was judged in place of a rounded one."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def costs(self) -> Costs:
        return self.timeline.costs

    @property
    def cost(self) -> float | None:
        """The total, or None if a rule is broken: such a plan has no cost worth comparing."""
        return self.costs.total if self.feasible else None


def check_plan(day: Day, plan: Plan) -> Verdict:
    """Apply every rule exactly. Raises `InputError` if the plan names what the day lacks."""
    timeline = derive_timeline(day, plan)
    return Verdict(tuple(broken for rule in RULES for broken in rule(day, timeline)), timeline)


def certified_cost(day: Day, plan: Plan, source: str) -> float:
    """The cost of a plan that one of our own solvers, `source`, holds to be valid."""
    verdict = check_plan(day, plan)
    if verdict.cost is None:
        broken = "; ".join(map(str, verdict.violations[:5]))
        raise SoundnessError(f"{source} made an invalid plan for {day.name}: {broken}")
    return verdict.cost
