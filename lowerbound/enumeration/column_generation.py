"""Column generation: look for the duals that give a subproblem its best Lagrangian bound."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.features import COST
from rmtp.lowerbound.enumeration.relaxation import Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.simplex import Simplex
from rmtp.lowerbound.enumeration.subproblem import Option, ceiling
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.tables import Table

CONVERGED = 1e-5
CLOSE_ENOUGH = 0.1
"""The bound may stay under the LP's value by this share of what that value falls short."""
FAR = 0.02
"""It is never taken to fall short by more than this share."""
MAX_ITERATIONS = 200
KEPT_FOR_EACH_FARM = 10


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
    relaxation: Relaxation,
    known: Floats | None,
    enough: float,
    control: Control,
    shortlist: Table[Option] | None = None,
) -> tuple[Lagrangian, FractionalSolution | None]:
    """Start from the `known` columns. A bound of `enough` ends the work, with no solution.

    The other options are priced only when those of the `shortlist` have little more to give.
    """
    master, groups = _empty_master(relaxation), range(len(relaxation.groups))
    if known is None:
        known = np.zeros((0, relaxation.features.length))
    promising = [relaxation.admitted(group, known) for group in groups]
    fixed = relaxation.subproblem.shifts * relaxation.arrays.shift_cost
    best = Lagrangian(-np.inf, [], [], 0.0)
    batches: list[Floats] = []
    shortlists = relaxation.shortlisted(shortlist)
    for iteration in range(MAX_ITERATIONS):
        batches += promising
        entries = [promising[group] @ relaxation.of_columns[group].T for group in groups]
        costs = [columns[:, COST] for columns in promising]
        master.add_columns(np.concatenate(costs), np.concatenate(entries))
        value, duals = master.solve()
        value += fixed
        allowed = max(CONVERGED * value, CLOSE_ENOUGH * min(enough - value, FAR * value))
        if shortlists and iteration < MAX_ITERATIONS // 2:
            guess, promising = relaxation.price(duals, shortlists)
            hoped = min(value - allowed / 2, (value + enough) / 2)
            if guess.bound < hoped and any(map(len, promising)):
                continue
        lagrangian, promising = relaxation.price(duals)
        best = max(best, lagrangian, key=lambda each: each.bound)
        if best.bound >= enough:
            return best, None
        if best.bound >= value - allowed or control.expired() or not any(map(len, promising)):
            break
    return best, _fractional(relaxation, batches, master)


def _empty_master(relaxation: Relaxation) -> Simplex:
    penalty = 10 * ceiling(relaxation.subproblem, relaxation.arrays)
    master = Simplex(relaxation.least, relaxation.exact, relaxation.unit, penalty)
    master.add_columns(relaxation.variable_cost, relaxation.of_variables.T)
    return master


def _fractional(
    relaxation: Relaxation, batches: list[Floats], master: Simplex
) -> FractionalSolution:
    """`batches` has the columns that each iteration added for each group."""
    columns, first = np.concatenate(batches), len(relaxation.variable_cost)
    group = np.repeat(np.arange(len(batches)) % len(relaxation.groups), list(map(len, batches)))
    variables, weight = np.split(master.amounts(), [first])
    used = np.flatnonzero(weight > 1e-6)
    cheapest_first = np.argsort(master.reduced_costs()[first:])
    own = np.r_[:COST, relaxation.features.milk : relaxation.features.visit]
    # Several groups may have one column. This sum tells columns apart well enough.
    fingerprint = columns[:, own] @ np.sqrt(own + 2)
    distinct = np.sort(np.unique(fingerprint[cheapest_first], return_index=True)[1])
    kept = cheapest_first[distinct[: KEPT_FOR_EACH_FARM * len(relaxation.arrays.supply)]]
    useful = columns[kept, : relaxation.features.busy]  # The other features depend on the node.
    return FractionalSolution(columns[used], group[used], weight[used], variables, useful)
