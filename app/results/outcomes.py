"""What `solve`, `bound`, `validate` and `solve_model` return."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from rmtp.lowerbound.gap import percent_diff
from rmtp.model.day import Day
from rmtp.model.incumbent import Status
from rmtp.model.plan import Plan
from rmtp.model.rules import Violation
from rmtp.model.timeline import Costs, Timeline, derive_timeline
from rmtp.model.validator import Verdict
from rmtp.results import tables
from rmtp.results.plan_text import partial_notice
from rmtp.results.progress import Progress

if TYPE_CHECKING:
    from pandas import DataFrame


class _PlanTables:
    """A plan as pandas tables. Times are minutes after midnight. With no plan they are empty."""

    day: Day
    plan: Plan | None

    @cached_property
    def _timeline(self) -> Timeline | None:
        return None if self.plan is None else derive_timeline(self.day, self.plan)

    @property
    def rounds(self) -> "DataFrame":
        """A row for each round: its truck, route, milk, times and costs."""
        return tables.rounds_table(self._timeline)

    @property
    def stops(self) -> "DataFrame":
        """A row for each stop: its times, and the load into each compartment."""
        return tables.stops_table(self._timeline)

    @property
    def shifts(self) -> "DataFrame":
        """A row for each shift of the tank: its milk and its times."""
        return tables.shifts_table(self._timeline)


@dataclass(frozen=True, kw_only=True)
class Validation(_PlanTables):
    """Whether a plan keeps every rule, and what it costs."""

    day: Day = field(repr=False)
    plan: Plan = field(repr=False)
    """The plan as written or, if `rounded`, its repair."""
    feasible: bool
    rounded: bool = False
    """Whether the plan is valid only once its times or loads are moved by a rounding error."""
    cost: float | None
    """None if a rule is broken: such a plan has no cost worth comparing."""
    violations: tuple[Violation, ...]
    notes: tuple[str, ...] = ()
    """For an invalid plan, any quick proof that the day has no valid one."""
    _verdict: Verdict = field(repr=False)

    @cached_property
    def _timeline(self) -> Timeline:
        return self._verdict.timeline

    @property
    def costs(self) -> "DataFrame":
        """The cost parts, whether or not the plan is valid."""
        return tables.costs_table(plan=self._verdict.costs)

    def to_dict(self) -> dict[str, Any]:
        """What `rmtp validate --json` prints."""
        return {
            "instance": self.day.name,
            "feasible": self.feasible,
            "rounded": self.rounded,
            "cost": self.cost,
            "costs": self._verdict.costs.to_dict(),
            "violations": [violation.to_dict() for violation in self.violations],
            "notes": list(self.notes),
        }


class Remedy(NamedTuple):
    """One change to a day with no plan, the day with that change, and a valid plan for it."""

    change: str
    day: Day
    plan: Plan


@dataclass(frozen=True, kw_only=True)
class PartialPlan(Validation):
    """A plan that leaves milk and keeps every other rule. It is not valid, and has no cost."""

    left: dict[str, float]
    """By farm."""
    is_least: bool
    """Whether it is proved that no plan leaves less."""
    remedies: tuple[Remedy, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "feasible": False,
            "left": self.left,
            "is_least": self.is_least,
            "remedies": [remedy.change for remedy in self.remedies],
            "plan": {"partial": partial_notice(self.day, self._verdict)}
            | self.plan.model_dump(mode="json"),
        }


@dataclass(frozen=True, kw_only=True)
class Result(_PlanTables):
    """The best plan and the best bound of a run, and how far apart they are."""

    day: Day = field(repr=False)
    status: Status
    """`optimal` is within 0.01% of the bound, and `infeasible` is proved to have no plan."""
    method: str
    """For `solve`, the one asked for. For `bound`, the one that gave the bound."""
    cost: float | None
    """The validator's cost of `plan`."""
    lower_bound: float | None
    bound_method: str | None
    """What proved `lower_bound`, or that there is no plan."""
    seconds: float
    plan: Plan | None = field(repr=False)
    """The cheapest valid plan that the run came upon."""
    notes: tuple[str, ...]
    """Sentences for the user, such as why there is no plan."""
    interrupted: bool
    """Whether Ctrl-C ended the run."""
    history: tuple[Progress, ...] = field(repr=False)
    """(seconds, cost, lower_bound) each time that either improved."""
    start_cost: float | None = None
    """The cost of the starting plan, whatever cheaper one the run found. None if it was mended."""
    changes: tuple[str, ...] = field(default=(), repr=False)
    """Sentences on how the day and the routes differ from the starting plan's."""
    moves: int | None = None
    """Pickups on another truck or round than in the starting plan."""
    partial: PartialPlan | None = None
    """If it was asked for, and there is no valid plan."""
    _start_parts: Costs | None = field(default=None, repr=False)
    certified_bound: float | None = None
    """What the certificate proves, if one was asked for. It is never above `lower_bound`."""
    _bound_parts: Costs | None = field(repr=False)
    _parts_are_estimates: bool = field(default=False, repr=False)

    @property
    def percent_diff(self) -> float | None:
        """Equation (41): (cost - lower_bound) / cost x 100."""
        return self._gap_of(self.cost)

    @property
    def start_percent_diff(self) -> float | None:
        """Equation (41) for the starting plan."""
        return self._gap_of(self.start_cost)

    def _gap_of(self, cost: float | None) -> float | None:
        if cost is None or self.lower_bound is None:
            return None
        return percent_diff(cost, self.lower_bound)

    @property
    def costs(self) -> "DataFrame":
        """The cost parts of the plan and of the bound. Only the bound's sum is a bound."""
        start = {"start": self._start_parts} if self._start_parts else {}
        return tables.costs_table(plan=self._plan_parts, bound=self._bound_parts, **start)

    @property
    def _bounds_own_parts(self) -> Costs | None:
        return None if self._parts_are_estimates else self._bound_parts

    @property
    def _plan_parts(self) -> Costs | None:
        return None if self._timeline is None else self._timeline.costs

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return {
            "instance": self.day.name,
            "status": self.status,
            "method": self.method,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "certified_bound": self.certified_bound,
            "bound_method": self.bound_method,
            "percent_diff": self.percent_diff,
            "start_cost": self.start_cost,
            "start_percent_diff": self.start_percent_diff,
            "start_costs": _parts_dict(self._start_parts),
            "changes": list(self.changes),
            "moves": self.moves,
            "partial": self.partial and self.partial.to_dict(),
            "seconds": self.seconds,
            "costs": _parts_dict(self._plan_parts),
            "bound_parts": _parts_dict(self._bound_parts),
            "notes": list(self.notes),
            "interrupted": self.interrupted,
            "history": [moment._asdict() for moment in self.history],
            "plan": self.plan and self.plan.model_dump(mode="json"),
        }


@dataclass(frozen=True, kw_only=True)
class ModelResult(_PlanTables):
    """What a solver made of a model. The model may have been changed, so it bounds no day."""

    day: Day = field(repr=False)
    status: str
    """`feasible` for a plan that the validator passes, and `invalid` for one that it does not;
    `relaxed` for any plan of a model that lacks a rule's family; `unknown` with no plan."""
    solver_status: str
    """About the model alone: `optimal`, `feasible`, `infeasible`, `unbounded` or `unknown`."""
    objective: float | None
    """The model's objective, as the solver gives it."""
    model_bound: float | None
    """The solver's bound on that objective."""
    cost: float | None
    """The validator's cost, if the status is `feasible`."""
    violations: tuple[Violation, ...]
    notes: tuple[str, ...]
    """Sentences for the user, such as how a subtour was turned into a plan."""
    nodes: int | None
    seconds: float
    plan: Plan | None = field(repr=False)


def _parts_dict(parts: Costs | None) -> dict[str, float] | None:
    return None if parts is None else {name: float(v) for name, v in parts.to_dict().items()}
