"""Solve a model exactly as it stands, whoever changed it. This proves nothing about the day."""

import pyomo.environ as pyo

from rmtp.model.arrays import Floats
from rmtp.model.control import Control
from rmtp.model.milp.assign import assign_plan, tidied
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import INFEASIBLE, Matrix, Run, compile_model, solve_mip
from rmtp.model.milp.other_solvers import HIGHS, require_solver, solve_with
from rmtp.model.milp.readback import read_plan
from rmtp.model.milp.size import Size, size_of
from rmtp.model.plan import Plan


def run_model(
    m: Model, control: Control, *, solver: str = HIGHS, start: Plan | None = None
) -> tuple[Run, Plan | None]:
    """The solver's answer, and its solution as a plan that may break the day's rules.

    The solution is left in the model's variables. `start` must be a valid plan; one that the
    changed model forbids is passed over.
    """
    require_solver(solver)
    matrix = compile_model(m)
    if matrix is None:
        return INFEASIBLE, None
    solutions: list[Floats] = []
    if solver == HIGHS:
        values = None if start is None else warm_start(m, matrix, start)
        run = solve_mip(matrix, control, start=values, on_solution=solutions.append)
    else:
        run = solve_with(solver, m, matrix, control, solutions.append)
    if not solutions:
        return run, None
    for variable in m.component_data_objects(pyo.Var):
        if not variable.fixed:
            variable.set_value(0, skip_validation=True)  # One in no row is not in the solution.
    matrix.load_polished(solutions[-1])
    return run, read_plan(m)


def warm_start(m: Model, matrix: Matrix, plan: Plan) -> Floats | None:
    """A valid plan as a whole solution of the model, if the model allows it."""
    if m.formulation.symmetry:
        plan = tidied(m.day, plan)
    room = Size(len(m.rounds) // len(m.trucks), len(m.shifts))
    if size_of(plan).at_most(room) != size_of(plan):
        return None
    assign_plan(m, plan)
    return matrix.polished(matrix.values())
