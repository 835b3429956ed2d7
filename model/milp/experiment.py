"""Solve a model exactly as it stands, whoever changed it. This proves nothing about the day."""

import pyomo.environ as pyo

from rmtp.model.control import Control
from rmtp.model.milp.assign import warm_start
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import INFEASIBLE, Run, compile_model, solve_mip
from rmtp.model.milp.other_solvers import HIGHS, require_solver, solve_with
from rmtp.model.numeric.arrays import Floats
from rmtp.model.plan import Plan


def run_model(m: Model, control: Control, *, solver: str = HIGHS, start: Plan | None = None) -> Run:
    """The solver's answer. If it has an objective, the solution is in the model's variables.

    `start` must be a valid plan, and the model rmtp's; one that the model forbids is passed over.
    """
    require_solver(solver)
    matrix = compile_model(m)
    if matrix is None:
        return INFEASIBLE
    solutions: list[Floats] = []
    if solver == HIGHS:
        values = None if start is None else warm_start(m, matrix, start)
        run = solve_mip(matrix, control, start=values, on_solution=solutions.append)
    else:
        run = solve_with(solver, m, matrix, control, solutions.append)
    if not solutions:
        return run
    for variable in m.component_data_objects(pyo.Var):
        if not variable.fixed:
            variable.set_value(0, skip_validation=True)  # One in no row is not in the solution.
    matrix.load_polished(solutions[-1])
    return run
