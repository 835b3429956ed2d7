"""Run HiGHS on a Pyomo model.

Pyomo compiles the model to a matrix and highspy takes that directly, because Pyomo's own interface
has no callbacks: without them, plans and bounds could not be passed on while HiGHS runs.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from pyomo.common.errors import (
    InfeasibleConstraintException,
    InvalidConstraintError,
    InvalidExpressionError,
)
from pyomo.core import SOSConstraint, Var, minimize
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from rmtp.model.control import Control
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.highs import new_highs
from rmtp.model.milp.family import Model
from rmtp.model.numeric.arrays import Floats

GAP = 1e-6
"""HiGHS stops when its bound is within this share of its best solution."""

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt)


@dataclass(frozen=True)
class Run:
    """What a solver says about a model. None of it has been checked against the day."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    objective: float | None = None
    dual_bound: float | None = None
    """Infinite if the model is infeasible."""
    nodes: int | None = None


INFEASIBLE = Run("infeasible", dual_bound=math.inf)


class Matrix:
    """A model as HiGHS sees it. Raises `InfeasibleConstraintException` for a row like 0 = 1."""

    def __init__(self, model: Model) -> None:
        refuse(_special_sets(model), domain_faults(model))
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM
            )
        except (InvalidConstraintError, InvalidExpressionError, ValueError) as error:
            raise InputError(f"the model must be linear: {error}") from None
        if len(form.objectives) != 1:
            raise InputError(f"the model must have one objective, not {len(form.objectives)}")
        self.variables = form.columns
        self.integers = np.flatnonzero([v.is_integer() for v in form.columns]).astype(np.int32)
        self.constraints = [row.constraint for row in form.rows]
        self.rows, self.nonzeros = len(form.rows), form.A.nnz
        self.largest_coefficient = float(np.abs(form.A.data).max(initial=0.0))
        costs = form.c.toarray()[0]
        cheapest, dearest = np.percentile(np.abs(costs[costs != 0]) if costs.any() else 1, [0, 100])
        self.is_well_scaled = self.largest_coefficient <= 1e6 and dearest <= 1e12 * cheapest
        """Whether a solver's bound can be trusted. Its tolerances are absolute, and near 1e-6."""
        # In any currency the dearest cost is brought near 1000, or higher if the cheapest needs it.
        unit = max(min(dearest / 1e3, cheapest / 1e-2), dearest / 1e10)
        self._cost_unit = 2.0 ** round(math.log2(unit))
        self._sign = 1 if form.objectives[0].sense == minimize else -1
        self._lp = _as_lp(form, costs / self._cost_unit, form.c_offset[0] / self._cost_unit)

    def cost(self, objective: float) -> float:
        """HiGHS's objective in the model's own terms."""
        return self._sign * self._cost_unit * objective + 0.0

    def highs(self, *, relaxed: bool = False, **options: Any) -> Any:
        highs = new_highs(**options)
        if highs.passModel(self._lp) == highspy.HighsStatus.kError:
            raise InputError(
                f"HiGHS cannot take a model with a coefficient of {self.largest_coefficient:g}"
            )
        if not relaxed:
            kinds = np.full(len(self.integers), highspy.HighsVarType.kInteger.value, np.uint8)
            highs.changeColsIntegrality(len(self.integers), self.integers, kinds)
        return highs

    def values(self) -> Floats:
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)

    def load_polished(self, values: Floats) -> None:
        """Put a solution into the model's variables, polished if it can be."""
        polished = self.polished(values)
        values = values if polished is None else polished
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def polished(self, values: Floats) -> Floats | None:
        """The best solution with these integers, rounded; or None if they allow none.

        A binary of 0.999999 times a big-M is an error of minutes. With the integers fixed, what is
        left is an LP, whose solution is exact to rounding.
        """
        highs = self.highs(relaxed=True, primal_feasibility_tolerance=1e-9)
        fixed = np.round(values[self.integers])
        lower, upper = np.array(self._lp.col_lower_), np.array(self._lp.col_upper_)
        if (fixed < lower[self.integers]).any() or (fixed > upper[self.integers]).any():
            return None
        highs.changeColsBounds(len(fixed), self.integers, fixed, fixed)
        highs.run()
        if highs.getModelStatus() != _Status.kOptimal:
            return None
        return np.array(highs.getSolution().col_value)


def _special_sets(model: Model) -> Iterator[Fault]:
    for sos in model.component_objects(SOSConstraint, active=True):
        yield Fault("HiGHS takes no SOS set; write it with binary variables", sos.name)


def domain_faults(model: Model) -> Iterator[Fault]:
    """Pyomo hands a solver a variable of a domain with gaps as if it were continuous."""
    for variables in model.component_objects(Var):
        free = (variable for variable in variables.values() if not variable.fixed)
        if not all(variable.is_integer() or variable.is_continuous() for variable in free):
            yield Fault(
                "a solver takes only a range of all numbers or of all whole numbers as a domain; "
                "for steps, write the variable as first + step * an integer variable",
                variables.name,
            )


def _as_lp(form: Any, costs: Floats, offset: float) -> Any:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = form.A.shape
    lp.col_cost_, lp.offset_ = costs, offset
    bounds = [variable.bounds for variable in form.columns]
    lp.col_lower_ = [-math.inf if lower is None else lower for lower, _ in bounds]
    lp.col_upper_ = [math.inf if upper is None else upper for _, upper in bounds]
    sides = np.array([row.bound_type for row in form.rows])  # -1 is >=, 0 is = and 1 is <=.
    lp.row_lower_ = np.where(sides <= 0, form.rhs, -math.inf)
    lp.row_upper_ = np.where(sides >= 0, form.rhs, math.inf)
    matrix = lp.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = form.A.indptr, form.A.indices, form.A.data
    return lp


def compile_model(model: Model) -> Matrix | None:
    """None if a row is broken by fixed variables alone."""
    try:
        return Matrix(model)
    except InfeasibleConstraintException:
        return None


def solve_lp(matrix: Matrix, control: Control) -> float | None:
    """The optimum of the LP relaxation. An unfinished LP proves nothing, and gives None."""
    for presolve in ("on", "off"):
        highs = matrix.highs(relaxed=True, presolve=presolve, time_limit=control.seconds_left())
        highs.cbSimplexInterrupt += lambda event: event.interrupt(control.expired())
        highs.run()
        if highs.getModelStatus() == _Status.kOptimal:
            return matrix.cost(highs.getInfo().objective_function_value)
        if highs.getModelStatus() not in _INFEASIBLE:
            return None
    return math.inf


def solve_mip(
    matrix: Matrix,
    control: Control,
    *,
    start: Floats | None = None,
    on_solution: Callable[[Floats], None] = lambda values: None,
    on_dual_bound: Callable[[float], None] = lambda bound: None,
    **options: Any,
) -> Run:
    """Branch and bound. `start` must be a whole, feasible solution; `options` are HiGHS's."""
    # Presolve has called feasible big-M models infeasible, so that answer needs a second run.
    for presolve in (options.pop("presolve", "on"), "off"):
        settings = {"mip_rel_gap": GAP, "presolve": presolve, **options}
        highs = matrix.highs(time_limit=control.seconds_left(), **settings)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        _run_with_callbacks(highs, matrix, control, on_solution, on_dual_bound)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in _INFEASIBLE:
            break
    nodes = max(info.mip_node_count, 0)
    if status == _Status.kInfeasible:
        return Run("infeasible", dual_bound=math.inf, nodes=nodes)
    if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):  # Its LP is unbounded.
        return Run("unbounded", nodes=nodes)
    # With every integer fixed by the user this was an LP, whose `mip_dual_bound` is a mere 0.
    bound = info.mip_dual_bound if len(matrix.integers) else math.nan
    trusted = math.isfinite(bound) and status in (_Status.kOptimal, *_STOPPED)
    dual_bound = matrix.cost(bound) if trusted else None
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Run("unknown", None, dual_bound, nodes)
    on_solution(np.array(highs.getSolution().col_value))
    objective = matrix.cost(info.objective_function_value)
    return Run(
        "optimal" if status == _Status.kOptimal else "feasible", objective, dual_bound, nodes
    )


def _run_with_callbacks(
    highs: Any,
    matrix: Matrix,
    control: Control,
    on_solution: Callable[[Floats], None],
    on_dual_bound: Callable[[float], None],
) -> None:
    errors: list[BaseException] = []

    def guarded(callback: Callable[[Any], None]) -> Callable[[Any], None]:
        def call(event: Any) -> None:
            try:
                callback(event)
            except BaseException as error:  # It must not unwind HiGHS's stack; Ctrl-C included.
                errors.append(error)

        return call

    def check_in(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound) and not errors:
            on_dual_bound(matrix.cost(event.data_out.mip_dual_bound))
        event.interrupt(bool(errors) or control.expired())

    highs.cbMipImprovingSolution += guarded(
        lambda event: on_solution(np.array(event.data_out.mip_solution))
    )
    highs.cbMipInterrupt += guarded(check_in)
    highs.run()
    if errors:
        raise errors[0]
