"""Which rows of a model forbid a plan."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from rmtp.model.control import Control
from rmtp.model.milp.highs import Matrix


class Objection(NamedTuple):
    """What a model makes of given values of some of its variables."""

    rows: list[str]
    """Rows, or ranges of variables, that together forbid the values; empty if none do."""
    objective: float | None = None
    """The best that the other variables can then do."""


def objection(matrix: Matrix, values: Sequence[tuple[Any, float]], control: Control) -> Objection:
    """Neither rows nor an objective, if time runs out."""
    if outside := [f"the range of {v.name}" for v, value in values if not _in_range(v, value)]:
        return Objection(outside[:1])
    column_of = {id(variable): column for column, variable in enumerate(matrix.variables)}
    given = {column_of[id(v)]: value for v, value in values if id(v) in column_of}
    columns, amounts = np.array(list(given), dtype=np.int32), np.array(list(given.values()))

    def solved(rows: Sequence[int], *, optimise: bool = False) -> Any:
        # Presolve is at times wrong about infeasibility, which is all that is asked here.
        highs = matrix.highs(presolve="off", time_limit=control.seconds_left())
        highs.changeColsBounds(len(columns), columns, amounts, amounts)
        dropped = np.setdiff1d(np.arange(matrix.rows), rows).astype(np.int32)
        highs.deleteRows(len(dropped), dropped)
        if not optimise:
            everything = np.arange(len(matrix.variables), dtype=np.int32)
            highs.changeColsCost(len(everything), everything, np.zeros(len(everything)))
        highs.run()
        return highs

    def forbid(rows: Sequence[int]) -> bool:
        return bool(solved(rows).getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    every_row = range(matrix.rows)
    if forbid(every_row):
        names = (matrix.constraints[row].name for row in _least_conflict([], every_row, forbid))
        return Objection(list(dict.fromkeys(names)))
    highs = solved(every_row, optimise=True)
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Objection([], matrix.cost(highs.getObjectiveValue()) if is_optimal else None)


def _in_range(variable: Any, value: float) -> bool:
    lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
    noise = 1e-9 * max(abs(value), 1.0)
    is_whole = abs(value - round(value)) <= noise or not variable.is_integer()
    is_too_low = lower is not None and value < lower - noise
    return is_whole and not is_too_low and (upper is None or value <= upper + noise)


def _least_conflict(
    kept: list[int], suspects: Sequence[int], forbid: Callable[[Sequence[int]], bool]
) -> list[int]:
    """Suspects that forbid along with `kept`, with none to spare. This is Junker's QuickXplain."""
    if len(suspects) <= 1:
        return list(suspects)
    first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    if forbid([*kept, *first]):
        return _least_conflict(kept, first, forbid)
    needed = _least_conflict([*kept, *first], second, forbid)
    if forbid([*kept, *needed]):
        return needed
    return _least_conflict([*kept, *needed], first, forbid) + needed
