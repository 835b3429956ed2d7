"""The largest values that the model's variables need. Every big-M is made of these."""

import math
from typing import NamedTuple

import numpy as np

from rmtp.model.day import Day
from rmtp.model.milp.formulation import Formulation
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, measured_in, to_arrays


class Limits(NamedTuple):
    most_load: Floats
    """In one round, by truck."""
    most_volume: float
    """In one shift."""
    latest_start: list[float]
    """By shift."""
    latest_back: float


def milk_scale(day: Day) -> float:
    """How many of the day's units make one of the model's, so that loads are near 1."""
    largest = min(max(max(truck.compartments) for truck in day.trucks), day.total_supply)
    if largest == 0 or 0.1 <= largest < 100:
        return 1.0
    return 10.0 ** math.floor(math.log10(largest))


def model_arrays(day: Day, without: frozenset[str]) -> DayArrays:
    """The day in the model's units, less the dropped limits, lest a big-M bring one back."""
    arrays = measured_in(to_arrays(day), milk_scale(day))
    if "compartment-capacity" in without:
        arrays = arrays._replace(compartments=np.where(arrays.compartments > 0, np.inf, 0.0))
    if "window" in without:
        arrays = arrays._replace(windows=np.array([(0.0, np.inf)]))
    if "round-duration" in without:
        arrays = arrays._replace(max_round_minutes=np.inf)
    if "round-limit" in without:
        arrays = arrays._replace(max_rounds=arrays.max_rounds + 1)
    if "tank-capacity" in without:
        arrays = arrays._replace(tank_capacity=np.inf)
    if "shift-order" in without:
        arrays = arrays._replace(opens=0.0)
    return arrays


def longest_round(arrays: DayArrays, load: float) -> float:
    """No round with that load drives and works for more minutes. Idling is not counted."""
    driving = arrays.minutes.max(axis=1).sum()
    return float(driving + arrays.service_minutes.sum() + load * arrays.loading_minutes)


def find_limits(arrays: DayArrays, shifts: int, formulation: Formulation) -> Limits:
    """Some optimal plan keeps within these: see "The horizon" in docs/milp.md."""
    milk = float(arrays.supply.sum())
    most_volume = min(milk, arrays.tank_capacity)
    most_load = np.minimum(arrays.compartments.sum(axis=1), most_volume)
    longest_away = min(longest_round(arrays, most_load.max()), arrays.max_round_minutes)
    longest_idle = longest_away + arrays.compartments.shape[1] * arrays.compartment_cleaning_minutes
    last_opening, last_closing = arrays.windows.max(axis=0)
    last_opening = max(last_opening, arrays.farm_windows[:, 0].max())
    last_return = last_closing + arrays.minutes[:, PLANT].max()
    if not formulation.big_m:  # Then a late return is to break its own row, and no other.
        last_return = min(last_return, arrays.last_return)

    def latest_start(earlier_shifts: int) -> float:
        processed = min(milk, earlier_shifts * most_volume)
        tank_work = processed * (arrays.unloading_minutes + arrays.processing_minutes)
        tank_work += earlier_shifts * arrays.tank_cleaning_minutes
        once_all_are_back = max(arrays.opens, last_return)
        with_no_long_idle = max(arrays.opens, last_opening) + (earlier_shifts + 1) * longest_idle
        return float(
            max(min(once_all_are_back, with_no_long_idle), formulation.horizon) + tank_work
        )

    starts = [latest_start(earlier) for earlier in range(shifts)]
    return Limits(most_load, most_volume, starts, float(min(last_return, starts[-1])))
