"""Run any other solver that Pyomo knows."""

import math
import subprocess
import time
from collections.abc import Callable

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition

from rmtp.model.control import Control
from rmtp.model.errors import InputError
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import INFEASIBLE, Matrix, Run
from rmtp.model.numeric.arrays import Floats

HIGHS = "highs"
_DEBIAN_PACKAGES = {"cbc": "coinor-cbc", "glpk": "glpk-utils"}


def require_solver(name: str) -> None:
    """Raise `InputError` unless Pyomo knows the solver and can find it."""
    if name == HIGHS:
        return
    # Pyomo would run an unknown name as a program.
    if name not in pyo.SolverFactory or name.startswith("_"):
        raise InputError(f"unknown solver {name!r}; try highs, cbc, glpk, gurobi, cplex or scip")
    with LoggingIntercept(module="pyomo"):
        try:
            available = bool(pyo.SolverFactory(name).available(exception_flag=False))
        except (ApplicationError, ImportError, RuntimeError, TypeError):
            available = False
    if not available:
        package = _DEBIAN_PACKAGES.get(name)
        hint = f" (on Debian or Ubuntu: apt install {package})" if package else ""
        raise InputError(f"the solver {name!r} is not installed{hint}; highs comes with rmtp")


def solve_with(
    name: str, model: Model, matrix: Matrix, control: Control, on_solution: Callable[[Floats], None]
) -> Run:
    """Solve to the end or to the deadline. Nothing is heard from the solver until then."""
    started, seconds = time.monotonic(), control.seconds_left()
    limit = {"timelimit": max(1, math.floor(seconds))} if seconds < 1e9 else {}
    with LoggingIntercept(module="pyomo"):
        try:
            results = pyo.SolverFactory(name).solve(model, load_solutions=False, **limit)
        except subprocess.TimeoutExpired:
            return Run("unknown")
        except (ApplicationError, TypeError, ValueError) as error:
            raise InputError(f"the solver {name!r} failed on the MILP: {error}") from None
        ending = results.solver.termination_condition
        if ending == TerminationCondition.infeasible:
            # CBC says so too if its time runs out while it preprocesses.
            took_all_its_time = time.monotonic() - started > 0.9 * limit.get("timelimit", math.inf)
            return Run("unknown") if took_all_its_time else INFEASIBLE
        if not len(results.solution) or ending == TerminationCondition.intermediateNonInteger:
            return Run("unknown")
        model.solutions.load_from(results, default_variable_value=0)
    values = matrix.values()
    integers = values[matrix.integers]
    if abs(integers - integers.round()).max(initial=0.0) > 1e-4:
        return Run("unknown")
    objective = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
    on_solution(values)
    if ending != TerminationCondition.optimal:
        # Pyomo reads a stopped solver's "bound" from its log, where it may be an unfinished LP's.
        return Run("feasible", objective)
    bound = results.problem.lower_bound
    given = isinstance(bound, int | float) and math.isfinite(bound)
    return Run("optimal", objective, min(bound, objective) if given else None)
