"""Compile every method's loops together, so that only the very first run waits for the compiler."""

from functools import cache
from itertools import islice

import numpy as np

from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
from rmtp.lowerbound.branch_and_price.soft_knapsack import soft_knapsack
from rmtp.lowerbound.enumeration import enumeration_bound
from rmtp.lowerbound.pricing.borders import Border, prices_by_load
from rmtp.lowerbound.pricing.candidates import keep_undominated
from rmtp.model.control import Control
from rmtp.model.day import Day


def finish_compiling() -> None:
    """Call this after the first pricing, which shows whether numba's cache was empty."""
    if keep_undominated.stats.cache_misses:
        _run_every_method()


@cache
def _run_every_method() -> None:
    day = Day.model_validate(
        {
            "name": "warm-up",
            "windows": [(0, 100)],
            "speed": 60,
            "loading_rate": 10,
            "max_farms_per_compartment": 2,
            "max_rounds_per_truck": 2,
            "max_round_minutes": 480,
            "compartment_cleaning_minutes": 5,
            "plant": {
                "tank_capacity": 5,
                "unloading_rate": 10,
                "processing_rate": 5,
                "cleaning_cost": 100,
                "cleaning_minutes": 30,
                "waiting_cost_per_hour": 60,
                "opens": 0,
            },
            "trucks": [
                {"id": name, "compartments": [2, 2], "cost_per_km": 1, "cleaning_cost": 10}
                for name in "ST"
            ],
            "farms": [{"id": name, "supply": 2.5} for name in "ABC"],
            "distances": [[10 + row + column for column in range(4)] for row in range(4)],
        }
    )
    # The first pricing of shifts has no ceiling yet, and so leaves some code out.
    by_shifts = (bound for bound in rising_bounds(day, Control(), True) if bound.method == "shifts")
    list(islice(by_shifts, 5))
    smallholders = [{"id": str(number), "supply": 0.5} for number in range(7)]
    roads = [[10 + row + column for column in range(8)] for row in range(8)]
    crowded = day.replace(farms=smallholders, distances=roads, windows=None, max_round_minutes=None)
    for each in (crowded, crowded.replace(max_farms_per_compartment=None)):
        next(rising_bounds(each, Control(), False))
    soft_knapsack(np.zeros(2), tank=2)
    prices_by_load([Border(np.array([False, True]), np.ones(2), np.ones(2))] * 2, np.ones(2))
    enumeration_bound(day, Control())
