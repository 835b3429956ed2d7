"""Round a day's quantities to whole steps, so that no plan is lost.

Supplies go down and capacities go up. Loads are a network flow, so every plan then has a relaxed
plan with whole loads, in which no stop, round or shift gains a full step.
"""

import numpy as np
from numpy.typing import ArrayLike

from rmtp.model.numeric.arrays import DayArrays, Ints

# Forgives the float noise in 4.1 / 0.1.
_NOISE = 1e-9


def steps_down(quantity: ArrayLike, step: float) -> Ints:
    return np.floor(np.asarray(quantity) / step + _NOISE).astype(np.int64)


def steps_up(quantity: ArrayLike, step: float) -> Ints:
    return np.ceil(np.asarray(quantity) / step - _NOISE).astype(np.int64)


def choose_step(arrays: DayArrays, fewest: int, most: int) -> float:
    """The step that cuts the largest load into `fewest` to `most` steps with the least rounding.

    Any step gives a true bound. Data on a grid of its own is not rounded at all.
    """
    milk = arrays.supply.sum()
    largest_load = min(arrays.compartments.sum(axis=1).max(), arrays.tank_capacity, milk)
    largest_first = -np.sort(-arrays.compartments, axis=1)
    rooms = largest_first.cumsum(axis=1) * (largest_first > 0)
    capacities = np.append(rooms[rooms > 0], arrays.tank_capacity)
    capacities = np.minimum(capacities, milk)

    def rounding(step: float) -> float:
        lost = 1 - steps_down(arrays.supply, step).sum() * step / milk
        gained = (steps_up(capacities, step) * step / capacities).mean() - 1
        return round(lost + gained, 8)

    return float(min((largest_load / count for count in range(fewest, most + 1)), key=rounding))
