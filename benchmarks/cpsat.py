"""The same rules on OR-Tools CP-SAT, as a yardstick. It shares no code with the MILP.

Its plans pass the validator, but **its bound is no bound on the day**. CP-SAT has only integers,
so this model moves milk in steps of the data's last decimal place and rounds durations up to a
hundredth of a minute; on all but tiny days it also holds just one shift more than the milk needs.
Each of these can cut off the true optimum. So its bound may be above a valid plan's cost, and
"infeasible" may be wrong, and nothing in rmtp reports either as proved.

OR-Tools and highspy each bring their own HiGHS library: never import both in one process.
"""

import math
import threading
from dataclasses import dataclass
from typing import Any

from benchmarks.cpsat_model import GridModel
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.plan import Plan
from rmtp.model.schedule import schedule
from rmtp.model.validator import check_plan

_CAVEAT = "A bound on CP-SAT's grid of quantities and times, not on the day."


@dataclass(frozen=True)
class CpSatOutcome:
    plan: Plan | None
    """The cheapest valid plan found."""
    cost: float | None
    bound: Bound | None
    """On the grid model only."""
    finished: bool
    """Whether the grid model was solved to the end."""


def run_cpsat(day: Day, control: Control, workers: int = 2) -> CpSatOutcome:
    """Solve until the deadline, passing on each better valid plan and each better grid bound."""
    cp_model = _import_cp_model()
    grid = GridModel(day, cp_model.CpModel())
    best = _Best(day, grid, control)

    class OnSolution(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            best.take_solution(self.value)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = control.seconds_left()
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = best.take_bound
    done = threading.Event()

    def stop_on_request() -> None:
        while not done.wait(0.1):
            if control.stop_requested():
                solver.stop_search()

    threading.Thread(target=stop_on_request, daemon=True).start()
    try:
        status = solver.solve(grid.model, OnSolution())
    finally:
        done.set()
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT cannot take {day.name}: {grid.model.validate()[:200]}")
    if status == cp_model.INFEASIBLE:
        best.take_bound(math.inf)
    elif status != cp_model.UNKNOWN:
        best.take_bound(solver.best_objective_bound)
    finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return CpSatOutcome(best.plan, best.cost, best.bound, finished)


class _Best:
    def __init__(self, day: Day, grid: GridModel, control: Control) -> None:
        self.day, self.grid, self.control = day, grid, control
        self.plan: Plan | None = None
        self.cost: float | None = None
        self.bound: Bound | None = None

    def take_solution(self, value: Any) -> None:
        plan = schedule(self.day, self.grid.arrays, self.grid.drafts(value))
        cost = check_plan(self.day, plan).cost
        if cost is not None and (self.cost is None or cost < self.cost):
            self.plan, self.cost = plan, cost
            self.control.on_plan(plan)

    def take_bound(self, value: float) -> None:
        if self.bound is None or value > self.bound.value:
            self.bound = Bound(value, "cpsat-grid", note=_CAVEAT)
            self.control.on_bound(self.bound)


def _import_cp_model() -> Any:
    try:
        from ortools.sat.python import cp_model
    except ModuleNotFoundError:
        raise InputError('CP-SAT is not installed: pip install ".[cpsat]"') from None
    except ImportError as error:
        raise InputError(f"CP-SAT needs a process that has not imported highspy: {error}") from None
    return cp_model
