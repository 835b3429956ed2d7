"""Pricing against brute force, which lists real routes stop by stop and knows no dominance."""

import itertools
import math

import numpy as np
import pytest
from tight_days import with_random_borders

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.pricing.network import Detail
from rmtp.lowerbound.pricing.round_pricing import RoundPricing
from rmtp.lowerbound.pricing.round_subproblem import RoundSubproblem
from rmtp.lowerbound.pricing.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.pricing.shift_tables import (
    cheapest_day,
    day_table,
    round_table,
    shift_table,
)
from rmtp.lowerbound.pricing.time_line import build_time_line
from rmtp.lowerbound.relaxation import paths, relaxed_day
from rmtp.model.numeric.arrays import to_arrays

EVERY_RULE = Detail(memory=8, window=True, duration=True, places=True)
BY_CLOCK = EVERY_RULE._replace(clock=True)
SEEDS = [seed for seed in range(40) if all(f.supply for f in awkward_day(seed, 4).farms)][:16]


@pytest.fixture(autouse=True)
def relax_nothing_about_routes(monkeypatch):
    monkeypatch.setattr(paths, "_hubs", lambda km, paths, most: list(range(1, len(km))))
    monkeypatch.setattr(relaxed_day, "_canonical_order", lambda a: np.arange(1, len(a.supply)))


def set_up(real_day, detail):
    arrays = to_arrays(real_day)
    day = relaxed_day.relax(arrays, arrays.supply[1:].min() / 1.01, most_hubs=4)
    pricing = RoundPricing(day, detail)
    times = build_time_line(day, pricing.shortest_ride(), 30)
    return day, pricing, times, FeatureSpace(day, times.cells)


def random_prices(space, draw):
    prices = space.name(draw.normal(0, 60, space.size))
    prices.milk[:] += 150
    return with_random_borders(prices, space.day, draw, 60) if draw.random() < 0.6 else prices


def real_rounds(day, prices):
    """The reduced cost, stops and loads of every round that is within the limit on duration."""
    arrays = day.arrays
    for size in range(1, day.nodes):
        for route in itertools.permutations(range(1, day.nodes), size):
            roads = list(itertools.pairwise((0, *route, 0)))
            km = sum(arrays.km[road] for road in roads)
            work = sum(arrays.minutes[road] + arrays.service_minutes[road[1]] for road in roads)
            amounts = [range(day.need[node] + 1) for node in route]
            if arrays.max_visits == 1:
                amounts = [[day.need[node]] for node in route]
            for loads in itertools.product(*amounts):
                stops = [(node, load) for node, load in zip(route, loads, strict=True) if load]
                pumping = (sum(loads) - 1) * day.step
                pumping *= arrays.loading_minutes + arrays.unloading_minutes
                in_time = stops and work + pumping <= arrays.max_round_minutes
                if costs := in_time and list(costs_by_truck(day, prices, stops, km)):
                    yield min(costs), route, loads


def leaves_last_stop(day, route, loads, opens, by_clock):
    """At the earliest, in a window that opens then. Infinity if a farm's windows have ended."""
    arrays = day.arrays
    per_step = day.step * arrays.loading_minutes
    time = max(opens, arrays.minutes[0, route[0]]) if by_clock else opens
    for before, node, load in zip((route[0], *route), route, loads, strict=False):
        time += arrays.minutes[before, node]
        if by_clock:
            windows = arrays.farm_windows[slice(*arrays.first_farm_window[node : node + 2])]
            time = min((max(time, start) for start, end in windows if time <= end), default=np.inf)
            time += max(load - 1, 0) * per_step
        time += arrays.service_minutes[node]
    return time if by_clock else time + (sum(loads) - 1) * per_step


def costs_by_truck(day, prices, stops, km):
    earned = sum(prices.arcs[arc] for arc in itertools.pairwise((0, *dict(stops), 0)))
    if sum(dict(stops).values()) > day.largest_load:
        return
    for node, load in stops:
        earned += prices.visits[node] + load * prices.milk[node]
        earned += prices.amounts[node, load]
    if len(prices.loaded_out_of) > 1:
        on_board = itertools.accumulate(load for _, load in stops)
        for load, drive in zip(on_board, itertools.pairwise((*dict(stops), 0)), strict=True):
            earned += prices.loaded_out_of[load][drive]
    for number, truck in enumerate(day.types):
        if not truck.access[list(dict(stops))].all():
            continue
        places = sum(math.ceil(load / truck.largest_compartment) for _, load in stops)
        for used, room in enumerate(truck.room):
            if sum(dict(stops).values()) <= room and places <= used * day.arrays.mixing_limit:
                cleaning = used * truck.compartment_cost - prices.rounds[number, used]
                yield km * truck.cost_per_km + cleaning - earned


def brute_force_table(day, times, prices, by_clock=False):
    arrays = day.arrays
    begins = max(arrays.opens, arrays.windows[0, 0]) + times.cell_minutes * np.arange(times.cells)
    ends = np.append(begins[1:], np.inf)
    table = np.full((day.largest_load + 1, times.cells), np.inf)
    for cost, route, loads in real_rounds(day, prices):
        home, row = arrays.minutes[route[-1], 0], table[sum(loads)]
        for opens, closes in arrays.windows:
            leaves = leaves_last_stop(day, route, loads, opens, by_clock)
            if leaves <= min(closes, arrays.last_return - home):
                latest = min(closes + home, arrays.last_return)
                waiting = np.maximum(begins - latest, 0) * (times.cells > 1)
                paid = cost + waiting * arrays.waiting_cost_per_minute
                np.minimum(row, np.where(leaves + home < ends, paid, np.inf), out=row)
    return table


def priced_tables(real_day, detail):
    """Later calls are pruned by the candidates of earlier ones, so there are several."""
    day, pricing, times, space = set_up(real_day, detail)
    subproblem, draw = ShiftSubproblem(pricing, times, 100.0), np.random.default_rng(day.tank)
    for _ in range(3):
        prices = random_prices(space, draw)
        subproblem.price(prices, range(1, 3), exact=True)
        yield round_table(times, pricing.best), brute_force_table(day, times, prices, detail.clock)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cheapest_round_of_each_load_and_time(seed):
    for found, expected in priced_tables(awkward_day(seed, 4), EVERY_RULE):
        assert (found <= expected + 1e-6).all()
        np.testing.assert_allclose(found, expected, atol=0.001)


@pytest.mark.parametrize("detail", [Detail(1, True, False, False), Detail(0, False, True, True)])
@pytest.mark.parametrize("seed", SEEDS[:8])
def test_less_detail_never_prices_higher(seed, detail):
    for found, expected in priced_tables(awkward_day(seed, 4), detail):
        assert (found <= expected + 1e-6).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dairys_own_rules_never_price_a_round_too_high(seed):
    for found, expected in priced_tables(awkward_dairy_day(seed, 4), BY_CLOCK):
        assert (found <= expected + 1e-6).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_with_one_visit_a_dairys_own_rules_are_priced_exactly(seed):
    day = awkward_dairy_day(seed, 4).replace(max_visits_per_farm=1, loading_rate=None)
    for found, expected in priced_tables(day, BY_CLOCK):
        np.testing.assert_allclose(found, expected, atol=0.001)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lowest_cost_per_step(seed):
    day, pricing, times, space = set_up(awkward_day(seed, 4), EVERY_RULE)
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
