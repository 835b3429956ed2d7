"""The enumeration's routes against every order of stops, timed by the solvers' shared kernel."""

import math
import sys
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.lowerbound.enumeration import optimistic
from rmtp.lowerbound.enumeration.routes import RouteLister, Rules, round_cost
from rmtp.lowerbound.enumeration.sets import as_set, windowed_farms
from rmtp.lowerbound.enumeration.tables import build_tables, in_working_units, routes_of
from rmtp.model.numeric import timing
from rmtp.model.numeric.arrays import to_arrays

DAYS = [(awkward_day, seed) for seed in range(6)] + [(awkward_dairy_day, s) for s in range(24)]


def drawn_rounds(draw, seed):
    """A day, and for several rounds on it: loads by node, a window and a start of the shift."""
    day = draw(seed, max_farms=4).replace(max_visits_per_farm=None, plant={"tank_capacity": None})
    arrays, rng = in_working_units(to_arrays(day)), np.random.default_rng(seed)
    rounds = []
    for _, window in product(range(6), range(len(arrays.windows))):
        loads = arrays.supply * rng.choice([0, rng.random(), 1], len(arrays.supply))
        if loads.any() and loads.sum() <= arrays.compartments.sum(axis=1).max():
            rounds.append((loads, window, arrays.windows[window, 0] + rng.uniform(60, 700)))
    return arrays, rounds


def real_cost(arrays, nodes, loads, window, start):
    nodes = np.array(nodes)
    trip = timing.time_round(arrays, nodes, loads[nodes], window, 0.0, start)
    if timing.lateness(trip, 0.0) or timing.earliest_return(trip, 0.0) > start:
        return math.inf
    legs = list(pairwise([0, *nodes, 0]))
    busy = sum(arrays.minutes[leg] for leg in legs) + arrays.service_minutes[nodes].sum()
    waiting = start - timing.departure(trip, start) - busy - loads.sum() * arrays.loading_minutes
    travel = sum(arrays.km[leg] for leg in legs) * arrays.cost_per_km.min()
    return travel + waiting * arrays.waiting_cost_per_minute


def least_real_cost(arrays, loads, window, start):
    farms = range(1, len(loads))
    orders = (order for size in farms for order in permutations(farms, size))
    covering = (order for order in orders if set(np.flatnonzero(loads)) <= set(order))
    return min(real_cost(arrays, order, loads, window, start) for order in covering)


@pytest.mark.parametrize(("draw", "seed"), DAYS)
def test_optimistic_are_never_dearer_and_listed_ones_hold_the_best(draw, seed, monkeypatch):
    arrays, rounds = drawn_rounds(draw, seed)
    tables, lister = build_tables(arrays), RouteLister(arrays)
    monkeypatch.setattr(optimistic, "LABEL_BUDGET", len(tables.milk) * len(arrays.supply) // 2)
    merged = build_tables(arrays)
    monkeypatch.undo()
    if not windowed_farms(arrays):
        monkeypatch.setattr(optimistic, "_by_supersets", optimistic._by_links)
    linked = build_tables(arrays)
    km_cost, rate = float(arrays.cost_per_km.min()), arrays.waiting_cost_per_minute

    def least_cost(tables, loads, window, start):
        costs = [
            round_cost(route, km_cost, rate, start)
            for route in tables.routes[slice(*routes_of(tables, as_set(loads[1:]), window))]
            if route.room >= loads.sum()
            and max(route.earliest, route.unhindered + loads.sum() * arrays.loading_minutes)
            <= start
        ]
        return min(costs, default=math.inf)

    for loads, window, start in rounds:
        best = least_real_cost(arrays, loads, window, start)
        bounds = [least_cost(each, loads, window, start) for each in (merged, tables, linked)]
        assert max(bounds) <= best + 1e-6
        if draw is awkward_day:
            assert bounds[1:] == pytest.approx([best, best])
        is_whole, everywhere = loads == arrays.supply, len(tables.milk) - 1
        rules = Rules(
            window=window,
            required=as_set(loads[1:]),
            allowed=everywhere,
            least_load=arrays.supply * is_whole,
            most_load=arrays.supply * (loads > 0),
            km_cost=km_cost,
            most_labels=sys.maxsize,
            windowed=windowed_farms(arrays),
            uncertain=as_set((loads * ~is_whole)[1:]),
        )
        listed = map(lister.with_stops, lister.routes_below(rules, start, best + 1e-6))
        orders = [[node for node, _ in route.stops] for route in listed]
        costs = [real_cost(arrays, order, loads, window, start) for order in orders]
        assert min(costs, default=math.inf) == pytest.approx(best)
