"""A cost that no optimal plan exceeds. A bound above it proves that there is no plan at all."""

import numpy as np

from rmtp.model.numeric.arrays import DayArrays


def dearest_optimum(arrays: DayArrays) -> float:
    """Every truck makes every round, past every farm, to a shift of its own, and waits all day.

    Some optimal plan has no shift without a round, and starts each shift as early as it can.
    """
    rounds = len(arrays.compartments) * arrays.max_rounds
    longest_km = arrays.km.max(axis=1).sum()
    one_round = (
        longest_km * arrays.cost_per_km.max()
        + arrays.compartments.shape[1] * arrays.compartment_cost.max()
        + arrays.shift_cost
    )
    last_close = arrays.windows[:, 1].max()
    if np.isfinite(last_close):  # Without windows, a truck can always leave late enough.
        all_back = max(arrays.opens, last_close + arrays.km.max() * arrays.minutes_per_km)
        queue = arrays.supply.sum() * (arrays.unloading_minutes + arrays.processing_minutes)
        last_start = all_back + queue + rounds * arrays.tank_cleaning_minutes
        one_round += last_start * arrays.waiting_cost_per_minute
    return float(rounds * one_round)
