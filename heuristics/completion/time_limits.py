"""How much milk a route has time to load, in all and on each stretch of its stops."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.timing import NOISE_MINUTES, time_for_milk, time_round

_BISECTIONS = 45


class LoadLimit(NamedTuple):
    """The most that some stops of one route may load between them."""

    stops: list[int]
    milk: float


def time_for_route(arrays: DayArrays, nodes: list[int]) -> float:
    """In the best of the day's windows, and within the limit on a round."""
    if not nodes:
        return 0.0
    inner = sum(arrays.minutes[leg] for leg in pairwise(nodes))
    inner += arrays.service_minutes[nodes].sum()
    windows = range(len(arrays.windows))
    return max(time_for_milk(arrays, window, nodes[0], inner, nodes[-1]) for window in windows)


def farm_window_limits(
    arrays: DayArrays, nodes: list[int], amounts: Floats, shared: list[int]
) -> Iterator[LoadLimit]:
    """What the farms' windows allow each run of the `shared` stops to add to `amounts`.

    A window limits the loading on a stretch of the route, so filling a run from its first stop on
    gives the most that it can take. Where a farm has several windows, that is only a good guess.
    """
    if not shared or np.isinf(arrays.farm_windows[arrays.first_farm_window[nodes], 1]).all():
        return
    if not _is_on_time(arrays, nodes, amounts):
        return  # No sharing can mend it.
    for first in range(len(shared)):
        filled = amounts.copy()
        for count, stop in enumerate(shared[first:], start=1):
            _fill_stop(arrays, nodes, filled, stop)
            run = shared[first : first + count]
            yield LoadLimit(run, float(filled[run].sum()))


def _fill_stop(arrays: DayArrays, nodes: list[int], amounts: Floats, stop: int) -> None:
    fits = 0.0
    too_much = amounts[stop] = arrays.supply[nodes[stop]]
    if _is_on_time(arrays, nodes, amounts):
        return
    for _ in range(_BISECTIONS):
        amounts[stop] = (fits + too_much) / 2
        if _is_on_time(arrays, nodes, amounts):
            fits = amounts[stop]
        else:
            too_much = amounts[stop]
    amounts[stop] = fits


def _is_on_time(arrays: DayArrays, nodes: list[int], amounts: Floats) -> bool:
    route, windows = np.array(nodes), range(len(arrays.windows))
    trips = (time_round(arrays, route, amounts, window, 0.0, 0.0) for window in windows)
    # Well within the noise, since the bisection ends at the very edge of what passes here.
    return any(trip.late <= NOISE_MINUTES / 10 for trip in trips)
