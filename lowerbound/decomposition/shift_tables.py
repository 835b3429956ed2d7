"""From the cheapest rounds to the cheapest shifts, and from those to the cheapest day."""

import numpy as np

from rmtp.lowerbound.decomposition.compiled import compiled, inlined
from rmtp.lowerbound.decomposition.completion import lower
from rmtp.lowerbound.decomposition.timetable import Timetable
from rmtp.model.numeric.arrays import Floats, Ints


@inlined
def time_claims(times: Timetable, offer: np.void, window: int) -> tuple[int, float]:
    """The first cell whose shift the round can reach, and the time from which it waits."""
    load = offer["load"]
    ride = max(offer["ride"], times.shortest_ride[load])
    back = times.loaded_by[window, load] + ride * times.cells_per_km
    first = int(min(max(back, 0.0), times.cells - 1))
    if offer["within"] > times.km_in_window[window, load]:
        first = times.cells
    return first, times.closes[window] + offer["leg"] * times.cells_per_km


@compiled
def round_table(times: Timetable, offers: np.ndarray) -> Floats:
    """By load and cell: the cheapest round for a shift that starts then, waiting included."""
    table = np.full((len(times.shortest_ride), times.cells), np.inf)
    for offer in offers:
        row = table[offer.load]
        for window in range(len(times.closes)):
            first, waits_from = time_claims(times, offer, window)
            for cell in range(first, times.cells):
                waiting = max(cell - waits_from, 0.0) * times.waiting_per_cell
                row[cell] = min(row[cell], offer.cost + waiting)
                if cell > waits_from:
                    break
    for row in table:  # Once a round waits, each further cell costs the same.
        for cell in range(1, times.cells):
            row[cell] = min(row[cell], row[cell - 1] + times.waiting_per_cell)
    return table


@compiled
def shift_table(rounds: Floats, tank: int) -> Floats:
    """By volume and cell: the cheapest set of rounds. A knapsack, done for all cells at once."""
    table = np.full((tank + 1, rounds.shape[1]), np.inf)
    table[0] = 0.0
    for volume in range(1, tank + 1):
        best = table[volume]
        if volume < len(rounds):
            lower(best, rounds[volume], 0.0)
        # Any set of two or more rounds has one with at most half the volume.
        for load in range(1, min(volume // 2, len(rounds) - 1) + 1):
            one, others = rounds[load], table[volume - load]
            for cell in range(len(best)):
                value = one[cell] + others[cell]
                best[cell] = value if value < best[cell] else best[cell]
    return table


@compiled
def day_table(duration: Ints, shifts: Floats, most_shifts: int) -> Floats:
    """By count and cell: the cheapest run of that many shifts, none starting before that cell."""
    cells = shifts.shape[1]
    table = np.full((most_shifts + 1, 2 * cells), np.inf)
    table[0] = 0.0
    for count in range(1, most_shifts + 1):
        best = table[count]
        for volume in range(len(shifts)):
            first, others = shifts[volume], table[count - 1, duration[volume] :]
            for cell in range(cells):
                value = first[cell] + others[cell]
                best[cell] = value if value < best[cell] else best[cell]
        best[cells:] = best[cells - 1]  # The last cell stands for all later times.
        for cell in range(cells - 2, -1, -1):
            best[cell] = min(best[cell], best[cell + 1])
    return table


def cheapest_day(duration: Ints, shifts: Floats, days: Floats, count: int) -> list[tuple[int, int]]:
    """The start cell and the volume of each shift in the run that `days[count, 0]` stands for."""
    last_cell = shifts.shape[1] - 1
    run, free = [], 0
    for left in range(count, 0, -1):
        still_as_cheap = days[left, free : last_cell + 1] == days[left, free]
        cell = free + int(np.flatnonzero(still_as_cheap)[-1])
        volume = int(np.argmin(shifts[:, cell] + days[left - 1, cell + duration]))
        run.append((cell, volume))
        free = min(cell + duration[volume], last_cell)
    return run
