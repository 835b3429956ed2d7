"""Put candidate rounds together into shifts, for the master to choose from."""

import numpy as np

from rmtp.lowerbound.pricing.candidates import Candidate
from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.completion import lower
from rmtp.lowerbound.pricing.labels import NO_LABEL, Label
from rmtp.lowerbound.pricing.shift_tables import reach
from rmtp.lowerbound.pricing.time_line import TimeLine
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.tables import Table


def waiting_costs(times: TimeLine, rounds: Table[Candidate], cell: int) -> Floats:
    """What each round pays to wait for a shift in this cell; infinite if it cannot be back."""
    costs = np.full(len(rounds), np.inf)
    _fill_waiting_costs(times, rounds, cell, costs)
    return costs


@compiled
def _fill_waiting_costs(
    times: TimeLine, rounds: Table[Candidate], cell: int, costs: Floats
) -> None:
    for number in range(len(rounds)):
        for window in range(len(times.closes)):
            first, waits_from = reach(times, rounds[number], window)
            if first <= cell:
                waiting = max(cell - waits_from, 0.0) * times.waiting_per_cell
                costs[number] = min(costs[number], waiting)


def compose(rounds: Table[Candidate], costs: Floats, volume_costs: Floats) -> list[int]:
    """The rounds, with repeats, whose costs and the cost of their total volume are least."""
    best_round = np.zeros(len(volume_costs), dtype=np.int64)
    by_load, by_volume = np.full((2, len(volume_costs)), np.inf)
    _fill_knapsack(rounds, costs, best_round, by_load, by_volume)
    chosen, volume = [], int(np.argmin(by_volume + volume_costs))
    while volume > 0:
        load = 1 + int(np.argmin(by_load[1 : volume + 1] + by_volume[:volume][::-1]))
        chosen.append(int(best_round[load]))
        volume -= load
    return chosen


@compiled
def _fill_knapsack(
    rounds: Table[Candidate], costs: Floats, best_round: Ints, by_load: Floats, by_volume: Floats
) -> None:
    tank, largest = len(by_volume) - 1, 0
    for number in range(len(rounds)):
        load = rounds[number].load
        if costs[number] < by_load[load]:
            best_round[load], by_load[load], largest = number, costs[number], max(largest, load)
    by_volume[0] = 0.0
    for volume in range(tank):
        loads = by_load[1 : min(largest, tank - volume) + 1]
        lower(by_volume[volume + 1 :], loads, by_volume[volume])


@compiled
def add_by_node(
    rounds: Table[Candidate], labels: Table[Label], by_node: Floats, sums: Floats
) -> None:
    """Add to each round's sum the values of its stops."""
    for number in range(len(rounds)):
        index = rounds[number].label
        while index != NO_LABEL:
            sums[number] += by_node[labels[index].node]
            index = labels[index].parent
