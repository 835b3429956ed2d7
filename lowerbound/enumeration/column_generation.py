"""Column generation: look for the duals that give a subproblem its best Lagrangian bound."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.relaxation import COST, Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.subproblem import ceiling
from rmtp.lowerbound.master import MasterSolution, RestrictedMaster
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import Floats, Ints

CONVERGED = 1e-5
MAX_ITERATIONS = 200
SPREAD = 0.003
"""New columns are drawn from those within this share of the plan's cost of the best one."""
KEPT_FOR_EACH_FARM = 15


class FractionalSolution(NamedTuple):
    """A solution of the restricted master. It guides the search, and no bound rests on it."""

    columns: Floats
    group: Ints
    weight: Floats
    variables: Floats
    """The master's other variables, in the order of the relaxation."""
    useful_columns: Floats
    """Those that are used or nearly so, as a start for similar subproblems."""


def generate_columns(
    relaxation: Relaxation, known: Floats | None, enough: float, control: Control
) -> tuple[Lagrangian, FractionalSolution]:
    """Start from the `known` columns, and stop early at a bound of `enough`."""
    master, groups = _empty_master(relaxation), range(len(relaxation.groups))
    if known is None:
        known = np.zeros((0, relaxation.features.count))
    promising = [relaxation.admitted(group, known) for group in groups]
    fixed = relaxation.subproblem.shifts * relaxation.arrays.shift_cost
    best = Lagrangian(-np.inf, [], [], 0.0)
    batches: list[Floats] = []
    for _ in range(MAX_ITERATIONS):
        batches += promising
        entries = [promising[group] @ relaxation.of_columns[group].T for group in groups]
        master.add_columns(np.vstack(promising)[:, COST], np.vstack(entries))
        solution = master.solve(control.seconds_left()) or _no_solution(relaxation, batches)
        value = fixed + solution.value
        lagrangian, promising = relaxation.price(solution.duals, SPREAD * value)
        best = max(best, lagrangian, key=lambda each: each.bound)
        if best.bound >= min(enough, value * (1 - CONVERGED)) or control.expired():
            break
        if not any(map(len, promising)):
            break
    return best, _fractional(relaxation, batches, solution)


def _empty_master(relaxation: Relaxation) -> RestrictedMaster:
    dearest, least = ceiling(relaxation.subproblem, relaxation.arrays), relaxation.least
    master = RestrictedMaster(cost_unit=1e-4 * dearest)
    master.add_rows(least, np.where(relaxation.exact, least, np.inf))
    penalty = np.full(len(least), 10 * dearest)
    master.confine_duals(-penalty, penalty)
    master.add_columns(relaxation.variable_cost, relaxation.of_variables.T)
    return master


def _no_solution(relaxation: Relaxation, batches: list[Floats]) -> MasterSolution:
    """Any duals give a true bound, so zeros will do when the LP fails."""
    zeros = np.zeros(len(relaxation.variable_cost) + sum(map(len, batches)))
    return MasterSolution(0.0, np.zeros(len(relaxation.least)), zeros, zeros, 0.0)


def _fractional(
    relaxation: Relaxation, batches: list[Floats], solution: MasterSolution
) -> FractionalSolution:
    """`batches` has the columns that each iteration added for each group."""
    columns, first = np.vstack(batches), len(relaxation.variable_cost)
    group = np.repeat(np.arange(len(batches)) % len(relaxation.groups), list(map(len, batches)))
    weight = solution.amounts[first:]
    used = np.flatnonzero(weight > 1e-6)
    kept = KEPT_FOR_EACH_FARM * len(relaxation.arrays.supply)
    cheapest = columns[np.argsort(solution.reduced_costs[first:])[:kept]]
    distinct = list({row.tobytes(): index for index, row in enumerate(cheapest)}.values())
    return FractionalSolution(
        columns[used], group[used], weight[used], solution.amounts[:first], cheapest[distinct]
    )
