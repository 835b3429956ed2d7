"""Named families of constraints. The model, its manual page and its checker all read these."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import pyomo.environ as pyo

from rmtp.model.milp.formulation import Formulation

Model: TypeAlias = pyo.ConcreteModel
Row = Any
"""A Pyomo relation, or `SKIP` for an index that needs no row."""
SKIP = pyo.Constraint.Skip

Rule = Callable[..., Row]
Unit = Literal["count", "milk", "minutes"]


@dataclass(frozen=True)
class Rows:
    """One indexed constraint. Its name and its sentence are those of its Pyomo rule."""

    rule: Rule
    over: tuple[str, ...]
    """Names of the model's sets."""
    maths: str
    paper: str
    """The paper's equation numbers, if it has the row."""
    unit: Unit
    only: tuple[str, str] | None
    """The option and its value under which these rows are used, if they have an alternative."""

    @property
    def name(self) -> str:
        return self.rule.__name__

    @property
    def sentence(self) -> str:
        return " ".join((self.rule.__doc__ or "").split())

    def belongs_in(self, formulation: Formulation) -> bool:
        return self.only is None or getattr(formulation, self.only[0]) == self.only[1]

    def add_to(self, model: Model) -> None:
        sets = [model.component(name) for name in self.over]
        model.add_component(self.name, pyo.Constraint(*sets, rule=self.rule, doc=self.sentence))


@dataclass(frozen=True)
class Family:
    """Rows that do one job, and are switched off together."""

    name: str
    without_it: str
    """What goes wrong when it is left out."""
    kind: Literal["rule", "symmetry", "inequality"] = "rule"
    key: str = ""
    """The optional key of a day that brings it, if it is one of a dairy's own rules."""
    terms: str = ""
    """What it changes in the objective and in the rows of other families."""
    members: list[Rows] = field(default_factory=list, compare=False, repr=False)

    def rows(
        self,
        *over: str,
        maths: str,
        paper: str = "",
        unit: Unit = "count",
        only: tuple[str, str] | None = None,
    ) -> Callable[[Rule], Rule]:
        """Like Pyomo's `@model.Constraint(sets)`, for a model that is not built yet."""

        def register(rule: Rule) -> Rule:
            self.members.append(Rows(rule, over, maths, paper, unit, only))
            return rule

        return register


def is_ours(m: Model) -> bool:
    """Whether the model comes from `build_model`, however it was changed since."""
    return isinstance(getattr(m, "formulation", None), Formulation)


def big_m(m: Model, smallest: float) -> float:
    """A row's big-M: the smallest that is valid, unless the formulation names one for all."""
    return m.formulation.big_m or max(smallest, 0.0)
