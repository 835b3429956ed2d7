"""Pricing that packs, against brute force that pours the milk and knows nothing of blocks."""

import itertools
import math
from functools import cache

import numpy as np
import pytest
from certifying import certify
from tight_days import crowded_day

from rmtp.lowerbound.pricing import set_pricing
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.pricing.network import Detail
from rmtp.lowerbound.pricing.round_pricing import RoundPricing
from rmtp.lowerbound.pricing.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.pricing.time_line import build_time_line
from rmtp.lowerbound.relaxation.relaxed_day import relax
from rmtp.model.numeric.arrays import to_arrays

PACKING = Detail(memory=8, window=False, duration=False, places=True, packing=True)
TRUCKS = [((4, 4, 4), 2), ((5, 3, 2), 2), ((3, 3), 2), ((6, 3), 3), ((4, 3, 2, 2), 1), ((7,), 4)]


@cache
def can_pour(loads, sizes, mixing):
    """Try every way to fill the first compartment."""
    if not sizes or sum(loads) > sum(sizes):
        return not any(loads)
    return any(
        can_pour(tuple(sorted(np.subtract(loads, poured).tolist())), sizes[1:], mixing)
        for poured in itertools.product(*(range(load + 1) for load in loads))
        if sum(poured) <= sizes[0] and np.count_nonzero(poured) <= mixing
    )


def cheapest_by_load(day, prices, sizes, mixing):
    cheapest, arcs = np.full(day.largest_load + 1, np.inf), 2 * day.arrays.km - prices.arcs
    for count in range(1, day.nodes):
        for stops in itertools.combinations(range(1, day.nodes), count):
            routes = (itertools.pairwise((0, *route, 0)) for route in itertools.permutations(stops))
            travel = min(sum(arcs[road] for road in roads) for roads in routes)
            travel -= prices.visits[list(stops)].sum()
            for loads in itertools.product(*(range(1, day.need[stop] + 1) for stop in stops)):
                earned = prices.milk[list(stops)] @ loads + prices.amounts[stops, loads].sum()
                for used in range(1, len(sizes) + 1):
                    if can_pour(tuple(sorted(loads)), sizes[:used], mixing):
                        cost = travel - earned + 10 * used - prices.rounds[0, used]
                        cheapest[sum(loads)] = min(cheapest[sum(loads)], cost)
    return cheapest


@pytest.mark.parametrize(("sizes", "mixing"), TRUCKS)
def test_the_cheapest_packed_round_of_each_load(sizes, mixing, monkeypatch):
    monkeypatch.setattr(set_pricing, "_BEAM_PER_FARM", 1)
    day = relax(to_arrays(crowded_day((3, 3, 3, 2, 2, 1), sizes, mixing)), 1.0, most_hubs=0)
    pricing, draw = RoundPricing(day, PACKING), np.random.default_rng(len(sizes))
    times = build_time_line(day, pricing.shortest_ride(), 1)
    space, subproblem = FeatureSpace(day, 1), ShiftSubproblem(pricing, times, 100.0)
    for _ in range(2):  # The second is pruned by the candidates of the first.
        prices = space.name(draw.normal(0, 20, space.size))
        prices.visits[:] += 150
        subproblem.price(prices, range(1, 2), exact=True)
        found = np.full(day.largest_load + 1, np.inf)
        np.minimum.at(found, pricing.best["load"], pricing.best["cost"])
        np.testing.assert_allclose(found, cheapest_by_load(day, prices, sizes, mixing))
        for round_ in map(pricing.round_of, pricing.best):
            assert can_pour(tuple(sorted(round_.loads)), sizes[: round_.compartments], mixing)


@pytest.mark.parametrize(("supplies", "rounds"), [((2, 2, 1, 1), 1), ((2, 2, 1.5, 0.5), 2)])
def test_four_farms_fill_two_compartments_only_in_pairs(supplies, rounds):
    roads = [[0 if a == b or (a and b) else 50 for a in range(5)] for b in range(5)]
    day = crowded_day(supplies, (3, 3), 2).replace(distances=roads)
    optimum = 1000 + rounds * 200 + (rounds + 1) * 10
    bound, _, proved = certify(day, findings=60)
    assert (bound, proved) == pytest.approx((optimum, optimum), rel=1e-4)


@pytest.mark.parametrize(("sizes", "mixing"), TRUCKS[:4])
def test_the_checker_packs_as_the_solver_does(sizes, mixing):
    day = crowded_day((1.7, 2.6, 2.1, 1.2, 0.6, 1.4, 0.9, 2.3, 1.1), sizes, mixing, seed=1)
    bound, certificate, proved = certify(day, "rounds", findings=4)
    assert "packing" in certificate["proofs"][-1]["keeps"]
    assert proved == pytest.approx(bound, rel=1e-4)


def test_too_many_sets_make_the_pricing_coarser(monkeypatch):
    monkeypatch.setattr(set_pricing, "_MOST_PATHS", 12)
    day = relax(to_arrays(crowded_day((3, 3, 3, 2, 2, 1), (4, 4, 4), 2)), 1.0, most_hubs=0)
    pricing = RoundPricing(day, PACKING)
    times = build_time_line(day, pricing.shortest_ride(), 1)
    space = FeatureSpace(day, 1)
    prices = space.name(np.zeros(space.size))
    priced = ShiftSubproblem(pricing, times, 100.0).price(prices, range(1, 2), exact=True)
    assert not pricing.detail.packing
    assert math.isclose(priced.least, 1000)  # An empty shift.
