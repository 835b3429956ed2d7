"""Put offers together into shifts, for the master to choose from."""

import numpy as np

from rmtp.lowerbound.decomposition.compiled import compiled
from rmtp.lowerbound.decomposition.completion import lower
from rmtp.lowerbound.decomposition.labels import NO_LABEL
from rmtp.lowerbound.decomposition.shift_tables import time_claims
from rmtp.lowerbound.decomposition.timetable import Timetable
from rmtp.model.numeric.arrays import Floats, Ints


@compiled
def waiting_costs(times: Timetable, offers: np.ndarray, cell: int) -> Floats:
    """What each offer pays to wait for a shift in this cell; infinite if it cannot be back."""
    costs = np.full(len(offers), np.inf)
    for number in range(len(offers)):
        for window in range(len(times.closes)):
            first, waits_from = time_claims(times, offers[number], window)
            if first <= cell:
                waiting = max(cell - waits_from, 0.0) * times.waiting_per_cell
                costs[number] = min(costs[number], waiting)
    return costs


@compiled
def compose(offers: np.ndarray, costs: Floats, volume_costs: Floats) -> Ints:
    """The offers, with repeats, whose costs and the cost of their total volume are least."""
    tank = len(volume_costs) - 1
    best_offer, best_cost = np.zeros(tank + 1, dtype=np.int64), np.full(tank + 1, np.inf)
    for number in range(len(offers)):
        if costs[number] < best_cost[offers[number].load]:
            best_offer[offers[number].load], best_cost[offers[number].load] = number, costs[number]
    table = np.full(tank + 1, np.inf)
    table[0] = 0.0
    for volume in range(tank):
        lower(table[volume + 1 :], best_cost[1 : tank - volume + 1], table[volume])

    chosen, count = np.empty(tank, dtype=np.int64), 0
    volume = int(np.argmin(table + volume_costs))
    while volume > 0:
        load = 1 + int(np.argmin(best_cost[1 : volume + 1] + table[:volume][::-1]))
        chosen[count], count, volume = best_offer[load], count + 1, volume - load
    return chosen[:count]


@compiled
def node_sums(offers: np.ndarray, pool: np.ndarray, by_node: Floats) -> Floats:
    """For each offer, the sum of `by_node` over its stops."""
    sums = np.zeros(len(offers))
    for number in range(len(offers)):
        index = offers[number].label
        while index != NO_LABEL:
            sums[number] += by_node[pool[index].node]
            index = pool[index].parent
    return sums
