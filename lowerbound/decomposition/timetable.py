"""The tank's day as a line of cells. Every rounding of time is in a plan's favour."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.decomposition.network import km_in_windows
from rmtp.lowerbound.decomposition.relaxed_day import TIME_SLACK, RelaxedDay
from rmtp.model.numeric.arrays import Floats, Ints


class Timetable(NamedTuple):
    """Cell c holds the starts from c to c + 1 cell lengths after the first.

    The last cell holds every later start too, and any number of shifts, so no horizon cuts a plan
    off. A line of one cell leaves time out altogether.
    """

    cells: int
    cell_minutes: float
    duration: Ints
    """By volume: a shift's length in cells, rounded down."""
    km_in_window: Floats
    """By window and load: the most km between a round's first stop and its last."""
    loaded_by: Floats
    """By window and load: the cell in which a round that did no driving could be back."""
    closes: Floats
    """By window, in cells."""
    shortest_ride: Floats
    """By load: the fewest km from a round's first stop to the plant."""
    cells_per_km: float
    waiting_per_cell: float


def build_timetable(day: RelaxedDay, shortest_ride: Floats, most_cells: int) -> Timetable:
    arrays = day.arrays
    volumes = day.least_milk(np.arange(day.tank + 1))
    minutes = volumes * (arrays.unloading_minutes + arrays.processing_minutes)
    minutes = np.maximum(minutes + arrays.tank_cleaning_minutes - TIME_SLACK, 0.0)
    starts, ends = arrays.windows.T
    first = max(arrays.opens, starts[0]) - TIME_SLACK
    if most_cells == 1 or arrays.waiting_cost_per_minute == 0 or np.isinf(ends).any():
        cells, cell = 1, 1.0
    else:
        # After the last window every truck waits; a few shifts more show what that costs.
        all_back = ends.max() + day.round_trips.max() * arrays.minutes_per_km
        span = max(all_back - first, day.fewest_shifts * minutes[-1], 1.0) + 2 * minutes[-1]
        cell = span / most_cells
        if minutes[-1] > cell:  # Most shifts are full, so those should lose nothing to rounding.
            cell = minutes[-1] / np.floor(minutes[-1] / cell) * (1 - 1e-9)
        cells = int(span / cell) + 2
    loading = day.least_milk(np.arange(day.largest_load + 1)) * arrays.loading_minutes
    return Timetable(
        cells=cells,
        cell_minutes=float(cell),
        duration=np.minimum(minutes / cell, cells).astype(np.int64),
        km_in_window=km_in_windows(day),
        loaded_by=(starts[:, None] + loading - TIME_SLACK - first) / cell,
        closes=(ends + TIME_SLACK - first) / cell,
        shortest_ride=shortest_ride,
        cells_per_km=float(arrays.minutes_per_km / cell),
        waiting_per_cell=0.0 if cells == 1 else float(arrays.waiting_cost_per_minute * cell),
    )
