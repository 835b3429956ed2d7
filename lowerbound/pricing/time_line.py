"""The tank's day as a line of cells. Every rounding of time is in a plan's favour."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.pricing.network import minutes_in_windows
from rmtp.lowerbound.relaxation.relaxed_day import TIME_NOISE, RelaxedDay
from rmtp.model.numeric.arrays import Floats, Ints


class TimeLine(NamedTuple):
    """Cell c holds the starts from c to c + 1 cell lengths after the first.

    The last cell holds every later start too, and any number of shifts, so no horizon cuts a plan
    off. A line of one cell leaves time out altogether.
    """

    cells: int
    cell_minutes: float
    duration: Ints
    """By volume: a shift's length in cells, rounded down."""
    minutes_in_window: Floats
    """By window and load: the most driving and service from a round's first stop to its last."""
    opens: Floats
    """By window, in minutes from the first cell, as are the next two."""
    closes: Floats
    last_return: float
    loading: Floats
    """By load, in minutes."""
    shortest_ride: Floats
    """By load: the fewest minutes of driving and service from a round's first stop to the plant."""
    waiting_per_cell: float


def build_time_line(day: RelaxedDay, shortest_ride: Floats, most_cells: int) -> TimeLine:
    arrays = day.arrays
    volumes = day.least_milk(np.arange(day.tank + 1))
    minutes = volumes * (arrays.unloading_minutes + arrays.processing_minutes)
    minutes = np.maximum(minutes + arrays.tank_cleaning_minutes - TIME_NOISE, 0.0)
    starts, ends = arrays.windows.T
    first = max(arrays.opens, starts[0]) - TIME_NOISE
    all_back = min(ends.max() + day.round_trip_minutes.max(), arrays.last_return)
    if most_cells == 1 or arrays.waiting_cost_per_minute == 0 or np.isinf(all_back):
        cells, cell = 1, 1.0
    else:
        # After that every truck waits; a few shifts more show what that costs.
        span = max(all_back - first, day.fewest_shifts * minutes[-1], 1.0) + 2 * minutes[-1]
        cell = span / most_cells
        if minutes[-1] > cell:  # Most shifts are full, so those should lose nothing to rounding.
            cell = minutes[-1] / np.floor(minutes[-1] / cell) * (1 - 1e-9)
        cells = int(span / cell) + 2
    return TimeLine(
        cells=cells,
        cell_minutes=float(cell),
        duration=np.minimum(minutes / cell, cells).astype(np.int64),
        minutes_in_window=minutes_in_windows(day),
        opens=starts - TIME_NOISE - first,
        closes=ends + TIME_NOISE - first,
        last_return=float(arrays.last_return + TIME_NOISE - first),
        loading=day.least_milk(np.arange(day.largest_load + 1)) * arrays.loading_minutes,
        shortest_ride=shortest_ride,
        waiting_per_cell=0.0 if cells == 1 else float(arrays.waiting_cost_per_minute * cell),
    )
