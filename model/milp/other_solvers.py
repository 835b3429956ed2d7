"""Run any other solver that Pyomo knows."""

import math
import subprocess
import time
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from rmtp.model.control import Control
from rmtp.model.errors import InputError
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import INFEASIBLE, Matrix, Run
from rmtp.model.numeric.arrays import Floats

HIGHS = "highs"
_DEBIAN_PACKAGES = {"cbc": "coinor-cbc", "glpk": "glpk-utils"}
# Pyomo passes its `timelimit` on to CBC, GLPK, SCIP, CPLEX's program and its newer interfaces.
# These never hear of it, and take the limit only as an option of their own.
_TIME_LIMIT_OPTIONS = {
    **dict.fromkeys(["gurobi", "gurobi_direct", "gurobi_persistent"], "TimeLimit"),
    **dict.fromkeys(["cplex_direct", "cplex_persistent"], "timelimit"),
    **dict.fromkeys(["xpress", "xpress_direct", "xpress_persistent"], "timelimit"),
    **dict.fromkeys(["mosek", "mosek_direct", "mosek_persistent"], "dparam.optimizer_max_time"),
    **dict.fromkeys(["baron", "knitroampl", "sas"], "maxtime"),
    "cuopt": "time_limit",
}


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


def time_limit_arguments(name: str, seconds: float) -> dict[str, Any]:
    """The keywords of Pyomo's `solve` that make this solver stop in time."""
    if seconds >= 1e9:
        return {}
    whole = max(1, math.floor(seconds))
    if name == "gams":
        return {"add_options": [f"option reslim={whole};"]}
    if name in _TIME_LIMIT_OPTIONS:
        return {"timelimit": whole, "options": {_TIME_LIMIT_OPTIONS[name]: whole}}
    return {"timelimit": whole}


def solve_with(
    name: str, model: Model, matrix: Matrix, control: Control, on_solution: Callable[[Floats], None]
) -> Run:
    """Solve to the end or to the deadline. Nothing is heard from the solver until then."""
    started, seconds = time.monotonic(), control.seconds_left()
    limit = time_limit_arguments(name, seconds)
    with LoggingIntercept(module="pyomo"):
        try:
            solver = pyo.SolverFactory(name)
            if isinstance(solver, PersistentSolver):
                solver.set_instance(model)
            results = solver.solve(model, load_solutions=False, **limit)
        except subprocess.TimeoutExpired:
            return Run("unknown")
        except Exception as error:  # Each solver has errors of its own, as for a licence.
            raise InputError(f"the solver {name!r} failed on the MILP: {error}") from None
        ending = results.solver.termination_condition
        if ending == TerminationCondition.infeasible:
            # CBC says so too if its time runs out while it preprocesses.
            took_all_its_time = time.monotonic() - started > 0.9 * max(1.0, seconds - 1)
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
