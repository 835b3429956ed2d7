"""Byways: shortcuts by way of several farms, none of which need shorten the leg alone."""

import numpy as np
from numpy.typing import NDArray

from rmtp.model.numeric.arrays import PLANT, DayArrays, Ints

_FEE = 5e-4
"""As a share of the mean distance. A stop that saves less only gains from rounded distances."""


def find_byways(day: DayArrays, farms: Ints) -> tuple[DayArrays, NDArray[np.int16]]:
    """The day with each leg by its shortest path through `farms`, and each path's first stop.

    The plant stands for "none". This is Floyd and Warshall's method with a fee for each stop, so
    that every stop on a path saves at least that.
    """
    fee = _FEE * day.km.mean()
    km, minutes, priced = day.km.copy(), day.minutes.copy(), day.km.copy()
    first_stops = np.zeros(km.shape, dtype=np.int16)
    for farm in farms.tolist():
        here, there = np.nonzero(priced[:, farm, None] + fee + priced[farm] < priced)
        for roads, at_farm in ((priced, fee), (km, 0.0), (minutes, day.service_minutes[farm])):
            roads[here, there] = roads[here, farm] + at_farm + roads[farm, there]
        first = first_stops[here, farm]
        first_stops[here, there] = np.where(first == PLANT, farm, first)
    return day._replace(km=km, minutes=minutes), first_stops
