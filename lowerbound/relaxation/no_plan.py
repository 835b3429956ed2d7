"""A cost that no optimal plan exceeds. A bound above it proves that there is no plan at all."""

import numpy as np

from rmtp.model.numeric.arrays import DayArrays


def dearest_optimum(day: DayArrays) -> float:
    """Every truck makes every round, past every farm, to a shift of its own, and waits all day.

    Any plan stays valid if it drops the shifts without a round, and does all as early as it can.
    Each time in it then follows from some opening by a chain of tasks, none of them twice.
    """
    rounds, compartments = len(day.compartments) * day.max_rounds, day.compartments.shape[1]
    last_opening = max(day.opens, day.windows[:, 0].max(), day.farm_windows[:, 0].max())
    tasks_of_a_round = (
        day.minutes.max(axis=1).sum()
        + day.service_minutes.sum()
        + compartments * day.compartment_cleaning_minutes
        + day.tank_cleaning_minutes
    )
    handling = day.loading_minutes + day.unloading_minutes + day.processing_minutes
    last_start = last_opening + rounds * tasks_of_a_round + day.supply.sum() * handling
    cost_of_a_round = (
        day.km.max(axis=1).sum() * day.cost_per_km.max()
        + compartments * day.compartment_cost.max()
        + day.shift_cost
        + last_start * day.waiting_cost_per_minute
    )
    return float(rounds * cost_of_a_round + np.sum(day.fixed_cost))
