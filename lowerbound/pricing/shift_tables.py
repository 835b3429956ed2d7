"""From the cheapest rounds to the cheapest shifts, and from those to the cheapest day."""

import numpy as np

from rmtp.lowerbound.pricing.candidates import Candidate
from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.network import ANY_WINDOW
from rmtp.lowerbound.pricing.time_line import TimeLine
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Table


@subroutine
def reach(times: TimeLine, round_: Candidate, window: int) -> tuple[int, float]:
    """The first cell whose shift a round can join, and the time in cells from which it waits."""
    load = round_.load
    ride = times.shortest_ride[load] + times.loading[load]
    if round_.window == ANY_WINDOW:
        ride = max(ride, round_.ride + times.loading[load])
        fits = round_.within <= times.minutes_in_window[window, load]
    else:
        ride = max(ride, round_.ride)
        fits = round_.window == window
    back = (times.opens[window] + ride) / times.cell_minutes
    first = int(min(max(back, 0.0), times.cells - 1)) if fits else times.cells
    return first, min(times.closes[window] + round_.leg, times.last_return) / times.cell_minutes


def round_table(times: TimeLine, rounds: Table[Candidate]) -> Floats:
    """By load and cell: the cheapest round for a shift that starts then, waiting included."""
    table = np.full((len(times.shortest_ride), times.cells), np.inf)
    _fill_round_table(times, rounds, table)
    return table


@compiled
def _fill_round_table(times: TimeLine, rounds: Table[Candidate], table: Floats) -> None:
    for number in range(len(rounds)):
        round_ = rounds[number]
        row = table[round_.load]
        for window in range(len(times.closes)):
            first, waits_from = reach(times, round_, window)
            for cell in range(first, times.cells):
                waiting = max(cell - waits_from, 0.0) * times.waiting_per_cell
                row[cell] = min(row[cell], round_.cost + waiting)
                if cell > waits_from:
                    break
    for load in range(len(table)):  # Once a round waits, each further cell costs the same.
        row = table[load]
        for cell in range(1, times.cells):
            row[cell] = min(row[cell], row[cell - 1] + times.waiting_per_cell)


def shift_table(rounds: Floats, tank: int) -> Floats:
    """By volume and cell: the cheapest set of rounds. A knapsack, done for all cells at once."""
    table = np.full((tank + 1, rounds.shape[1]), np.inf)
    table[: len(rounds)] = rounds[: tank + 1]
    table[0] = 0.0
    _fill_shift_table(rounds, table)
    return table


@compiled
def _fill_shift_table(rounds: Floats, table: Floats) -> None:
    for volume in range(2, len(table)):
        # Any set of two or more rounds has one with at most half the volume.
        for load in range(1, min(volume // 2, len(rounds) - 1) + 1):
            _lower_to_sum(table[volume], rounds[load], table[volume - load])


def day_table(duration: Ints, shifts: Floats, most_shifts: int) -> Floats:
    """By count and cell: the cheapest run of that many shifts, none starting before that cell."""
    cells = shifts.shape[1]
    table = np.full((most_shifts + 1, 2 * cells), np.inf)
    table[0] = 0.0
    _fill_day_table(duration, shifts, table)
    return table


@compiled
def _fill_day_table(duration: Ints, shifts: Floats, table: Floats) -> None:
    cells = shifts.shape[1]
    for count in range(1, len(table)):
        best = table[count]
        for volume in range(len(shifts)):
            _lower_to_sum(best, shifts[volume], table[count - 1, duration[volume] :])
        for cell in range(cells, len(best)):  # The last cell stands for all later times.
            best[cell] = best[cells - 1]
        for cell in range(cells - 2, -1, -1):
            best[cell] = min(best[cell], best[cell + 1])


@subroutine
def _lower_to_sum(target: Floats, one: Floats, other: Floats) -> None:
    for index in range(len(one)):
        value = one[index] + other[index]
        target[index] = value if value < target[index] else target[index]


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
