"""The change to the price of all milk at once that lifts the Lagrangian value of shifts most.

The smooth master has no time line, so it cannot see that more milk in a shift delays those after
it. Such a change leaves the best rounds of each load the same, so it needs no new labelling.
"""

import numpy as np
from scipy.optimize import minimize_scalar

from rmtp.lowerbound.pricing.round_pricing import rows_of
from rmtp.lowerbound.pricing.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.pricing.shift_tables import day_table, round_table, shift_table

_PRECISION = 1e-4


def best_level(subproblem: ShiftSubproblem, shift_counts: range, widest: float) -> float:
    """Per step of milk, at most `widest` up or down from the prices that were priced last."""
    day, times = subproblem.pricing.day, subproblem.times
    shifts = shift_table(round_table(times, rows_of(subproblem.pricing.best)), day.tank)
    shifts += day.arrays.shift_cost
    volumes = np.arange(day.tank + 1)[:, None]

    def loss(level: float) -> float:
        days = day_table(times.duration, shifts - level * volumes, shift_counts[-1])
        return float(-level * day.need.sum() - days[shift_counts[0] :, 0].min())

    options = {"xatol": _PRECISION * widest}
    return float(minimize_scalar(loss, bounds=(-widest, widest), options=options).x)
