"""Pricing against brute force, which lists real routes stop by stop and knows no dominance."""

import itertools
import math

import numpy as np
import pytest

from rmtp.data.awkward import awkward_day
from rmtp.lowerbound.decomposition import relaxed_day, ways
from rmtp.lowerbound.decomposition.features import FeatureSpace
from rmtp.lowerbound.decomposition.network import Detail
from rmtp.lowerbound.decomposition.round_pricing import RoundPricing
from rmtp.lowerbound.decomposition.round_subproblem import RoundSubproblem
from rmtp.lowerbound.decomposition.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.decomposition.shift_tables import (
    cheapest_day,
    day_table,
    round_table,
    shift_table,
)
from rmtp.lowerbound.decomposition.timetable import build_timetable
from rmtp.model.numeric.arrays import to_arrays

EVERY_RULE = Detail(memory=8, window=True, duration=True, places=True)
SEEDS = [seed for seed in range(40) if all(f.supply for f in awkward_day(seed, 4).farms)][:16]


@pytest.fixture(autouse=True)
def relax_nothing_about_routes(monkeypatch):
    monkeypatch.setattr(ways, "_hubs", lambda km, paths, most: list(range(1, len(km))))
    monkeypatch.setattr(relaxed_day, "_canonical_order", lambda a: np.arange(len(a.supply)))


def set_up(seed, detail):
    arrays = to_arrays(awkward_day(seed, max_farms=4))
    day = relaxed_day.relax(arrays, arrays.supply[1:].min() / 1.01, most_hubs=4)
    pricing = RoundPricing(day, detail)
    times = build_timetable(day, pricing.shortest_ride(), 30)
    return day, pricing, times, FeatureSpace(day, times.cells)


def random_prices(space, draw):
    prices = space.name(draw.normal(0, 60, space.size))
    prices.milk[:] += 150
    return prices


def real_rounds(day, prices):
    """The reduced cost, load, km within the window, and last leg of every round."""
    arrays = day.arrays
    for size in range(1, day.nodes):
        for route in itertools.permutations(range(1, day.nodes), size):
            legs = [arrays.km[road] for road in itertools.pairwise((0, *route, 0))]
            for loads in itertools.product(*(range(day.need[node] + 1) for node in route)):
                stops = [(node, load) for node, load in zip(route, loads, strict=True) if load]
                pumping = (sum(loads) - 1) * day.step
                pumping *= arrays.loading_minutes + arrays.unloading_minutes
                if (
                    stops
                    and sum(legs) * arrays.minutes_per_km + pumping <= arrays.max_round_minutes
                ):
                    for cost in costs_by_truck(day, prices, stops, sum(legs)):
                        yield cost, sum(loads), sum(legs[1:-1]), legs[-1]


def costs_by_truck(day, prices, stops, km):
    earned = sum(prices.arcs[arc] for arc in itertools.pairwise((0, *dict(stops), 0)))
    for node, load in stops:
        earned += prices.visits[node] + load * prices.milk[node]
        earned += prices.whole[node] * (load == day.need[node])
    for number, truck in enumerate(day.types):
        places = sum(math.ceil(load / truck.largest_compartment) for _, load in stops)
        for used, room in enumerate(truck.room):
            if sum(dict(stops).values()) <= room and places <= used * day.arrays.mixing_limit:
                cleaning = used * truck.compartment_cost - prices.rounds[number, used]
                yield km * truck.cost_per_km + cleaning - earned


def brute_force_table(day, times, prices):
    arrays = day.arrays
    begins = max(arrays.opens, arrays.windows[0, 0]) + times.cell_minutes * np.arange(times.cells)
    ends = np.append(begins[1:], np.inf)
    table = np.full((day.largest_load + 1, times.cells), np.inf)
    for cost, load, within, leg in real_rounds(day, prices):
        at_farms = within * arrays.minutes_per_km + (load - 1) * day.step * arrays.loading_minutes
        home = leg * arrays.minutes_per_km
        for opens, closes in arrays.windows:
            if opens + at_farms <= closes:
                waiting = np.maximum(begins - closes - home, 0) * (times.cells > 1)
                paid = cost + waiting * arrays.waiting_cost_per_minute
                table[load] = np.minimum(
                    table[load], np.where(opens + at_farms + home < ends, paid, np.inf)
                )
    return table


def priced_tables(seed, detail):
    """Later calls are pruned by the offers of earlier ones, so there are several."""
    day, pricing, times, space = set_up(seed, detail)
    subproblem, draw = ShiftSubproblem(pricing, times, 100.0), np.random.default_rng(seed)
    for _ in range(3):
        prices = random_prices(space, draw)
        subproblem.price(prices, range(1, 3), exact=True)
        yield round_table(times, pricing.best), brute_force_table(day, times, prices)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cheapest_round_of_each_load_and_time(seed):
    for found, expected in priced_tables(seed, EVERY_RULE):
        assert (found <= expected + 1e-6).all()
        np.testing.assert_allclose(found, expected, atol=0.2)  # Times are widened by 0.003 min.


@pytest.mark.parametrize("detail", [Detail(1, True, False, False), Detail(0, False, True, True)])
@pytest.mark.parametrize("seed", SEEDS[:8])
def test_less_detail_never_prices_higher(seed, detail):
    for found, expected in priced_tables(seed, detail):
        assert (found <= expected + 1e-6).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lowest_cost_per_step(seed):
    day, pricing, times, space = set_up(seed, EVERY_RULE)
    draw = np.random.default_rng(seed)
    for _ in range(2):
        prices = random_prices(space, draw)
        prices.milk[:] += 300
        by_load = brute_force_table(day, times._replace(cells=1), prices)[1:, 0]
        expected = min(0, (by_load / np.arange(1, len(by_load) + 1)).min()) * day.need.sum()
        priced = RoundSubproblem(pricing).price(prices, range(1), exact=True)
        assert priced.least == pytest.approx(expected)


def test_the_cheapest_shift_of_each_volume():
    rounds = np.random.default_rng(0).normal(size=(4, 5))
    table = shift_table(rounds, 7)
    for volume in range(8):
        sets = (
            list(loads)
            for size in range(volume + 1)
            for loads in itertools.combinations_with_replacement((1, 2, 3), size)
            if sum(loads) == volume
        )
        np.testing.assert_allclose(table[volume], np.min([rounds[s].sum(axis=0) for s in sets], 0))


@pytest.mark.parametrize("seed", range(5))
def test_the_cheapest_run_of_shifts(seed):
    shifts, duration = np.random.default_rng(seed).normal(size=(3, 6)), np.array([0, 2, 3])
    runs = [
        run
        for run in itertools.product(itertools.product(range(6), range(3)), repeat=3)
        if all(b[0] >= min(a[0] + duration[a[1]], 5) for a, b in itertools.pairwise(run))
    ]
    cost_of = {run: sum(shifts[volume, cell] for cell, volume in run) for run in runs}
    days = day_table(duration, shifts, 3)
    assert days[3, 0] == pytest.approx(min(cost_of.values()))
    assert cost_of[tuple(cheapest_day(duration, shifts, days, 3))] == pytest.approx(days[3, 0])
