"""Drives that are priced by their load: the solver and the checker against brute force.

Each ceiling is just above the cheapest round, so a completion bound that is too high loses it.
"""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from tight_days import crowded_day, with_random_borders

from rmtp.lowerbound.certificate import checker
from rmtp.lowerbound.certificate.writer import as_json
from rmtp.lowerbound.pricing.completion import Ceiling
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.pricing.network import Detail
from rmtp.lowerbound.pricing.origins import Origins
from rmtp.lowerbound.pricing.round_pricing import RoundPricing
from rmtp.lowerbound.relaxation.relaxed_day import relax
from rmtp.model.numeric.arrays import to_arrays

ROOMS, RATES = (4, 7), (1, 2)
MONEY_UNIT = 1e-4


def day_of(supplies, seed):
    trucks = [
        {"id": f"T{room}", "compartments": [room], "cost_per_km": rate, "cleaning_cost": 0}
        for room, rate in zip(ROOMS, RATES, strict=True)
    ]
    return crowded_day(supplies, (1,), None, seed).replace(trucks=trucks)


def cheapest_by_load(km, need, earned, repeats=False):
    """`earned` takes a load and two nodes. With `repeats`, a round may come back to a farm."""
    least = np.full(max(ROOMS) + 1, np.inf)

    def go_on(route, load, driven, gain):
        here = route[-1]
        for room, rate in zip(ROOMS, RATES, strict=True):
            if 0 < load <= room:
                cost = rate * (driven + km[here][0]) - gain - earned(load, here, 0)
                least[load] = min(least[load], cost)
        for node in set(range(1, len(need))) - set(route[-1:] if repeats else route):
            further = driven + km[here][node], gain + (load and earned(load, here, node))
            for taken in range(1, min(need[node], max(ROOMS) - load) + 1):
                go_on((*route, node), load + taken, *further)

    go_on((0,), 0, 0.0, 0.0)
    return least


@pytest.mark.parametrize("has_origins", [False, True])
@pytest.mark.parametrize(("is_timed", "bands"), [(False, 1), (True, 1), (True, 3)])
@pytest.mark.parametrize("memory", [0, 3])
def test_the_solver_prunes_no_cheapest_round(memory, is_timed, bands, has_origins, monkeypatch):
    if has_origins:
        monkeypatch.setattr(Origins, "draw", lambda *_: np.tile([3, 1, 2], (4, 1)))
    for seed in range(4):
        day = relax(to_arrays(day_of((2, 3, 3), seed).replace(windows=[(0, 900)])), 1.0, 0)
        space, draw = FeatureSpace(day, 1), np.random.default_rng(seed)
        prices = with_random_borders(space.name(np.zeros(space.size)), day, draw, 60)
        earned = prices.loaded_out_of.item
        expected = cheapest_by_load(day.km, day.need, earned, repeats=not memory)
        top = Ceiling(np.tile(expected + 1e-6, (bands, 1)), band_minutes=10.0)
        pricing = RoundPricing(day, Detail(memory, is_timed, False, False))
        for _ in range(2):  # The second time, the known rounds get their prices anew.
            found = pricing.search(prices, lambda _, top=top: top, exact=True)
            least = np.full(len(expected), np.inf)
            np.minimum.at(least, found["load"], found["cost"])
            np.testing.assert_allclose(least, expected, atol=1e-9)


def certificate_of(day, duals, ceiling=()):
    ids = [farm.id for farm in day.farms]
    choices = {"step": 1, "hubs": [], "neighbours": [ids] * len(ids), "cells": 1, "cell_minutes": 1}
    proof = {
        "method": "rounds",
        "duals": duals,
        "memory": len(ids),
        "keeps": ["span"],
        "ceilings": [{"band_minutes": 10, "leg_minutes": 0, "rounds": list(ceiling)}],
    }
    return {
        "format": checker.FORMAT,
        "lower_bound": 0,
        "money_unit": MONEY_UNIT,
        "relaxation": choices,
        "proofs": [proof],
        "tree": 0,
    }


def weight(load, milk, unit):
    over, wanted = load % unit, milk % unit
    return min(over * (unit - wanted), (unit - over) * wanted)


@pytest.mark.parametrize("bands", [1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_the_checker_prunes_no_cheapest_round(seed, bands):
    """A group may be empty, come again, have a negative dual, or hold a farm with no step."""
    day, need, draw = day_of((2, 3, 3, 0.5), seed), (0, 2, 3, 3, 0), np.random.default_rng(seed)
    groups = [(), (1, 2), (1, 2), (2, 1), (3,), (3, 4), (1, 3), (1, 2, 3)]
    cuts = [(g, int(draw.integers(2, 8)), int(draw.normal(2, 4) / MONEY_UNIT)) for g in groups]

    def earned(load, origin, node):
        return MONEY_UNIT * sum(
            dual * weight(load * ((origin in g) - (node in g)), sum(need[k] for k in g), unit)
            for g, unit, dual in cuts
        )

    expected = cheapest_by_load(day.distances, need, earned)[1:]
    ceiling = [
        [load, band, math.ceil((cost + 0.01) / MONEY_UNIT)]
        for (load, cost), band in itertools.product(enumerate(expected, start=1), range(bands))
    ]
    certificate = certificate_of(day, [], ceiling=ceiling)
    choices, (proof,) = certificate["relaxation"], certificate["proofs"]
    relaxed = checker.RelaxedDay(checker.Day(as_json(day)), Fraction(MONEY_UNIT), choices, int)
    prices = checker.Prices(relaxed)
    for group, unit, dual in cuts:
        row = checker.row_of(("carried", unit, *(str(k - 1) for k in group)), relaxed, math.inf)
        milk = sum(need[k] for k in group)
        assert row.lower == weight(milk, milk, unit)
        for field, where, weights in row.terms:
            getattr(prices, field)[where] += dual * weights.astype(object)
    table = checker.Pricing(relaxed, prices, proof).table()
    np.testing.assert_allclose(table[1:, 0] * MONEY_UNIT, expected, atol=0.002)


def test_the_checker_adds_up_the_duals_of_a_group():
    day, count = day_of((2, 3, 3), 0), ["carried", 7, "0", "1", "2"]

    def proved(*duals):
        certificate = certificate_of(day, [[count, dual] for dual in duals])
        return checker.Checker(checker.Day(as_json(day)), certificate).bound(0)

    assert proved(1000, 2000) == proved(3000) > proved(2000) > 0


@pytest.mark.parametrize(
    ("duals", "complaint"),
    [
        ([[["carried"], 1]], "no count that the checker knows"),
        ([[["carried", 0, "0"], 1]], "a unit must be"),
        ([[["carried", "0", 3], 1]], "no farm '3'"),
        ([[["carried", 3, "0", "0"], 1]], "named twice"),
        ([[["carried", 3, "0"], -1]], "no limit for a dual of that sign"),
        ([[["carried", 2000, "0"], checker.DEAR]], "too large"),
        ([[["carried", 2, farm], checker.DEAR] for farm in "12"], "too large"),
        ([[["carried", 2, "1"], checker.DEAR], [["road", "1"], 1]], "too large"),
        ([[["carried", 4, farm], 1] for farm in "012"], "too many groups"),
    ],
)
def test_the_checker_refuses_bad_duals(duals, complaint, monkeypatch):
    monkeypatch.setattr(checker, "MOST_BORDERS", 2)
    day = day_of((2, 3, 3), 0)
    with pytest.raises(checker.CertificateError, match=complaint):
        checker.check(as_json(day), certificate_of(day, duals))


def test_the_checker_refuses_too_many_drives_by_load(monkeypatch):
    monkeypatch.setattr(checker, "MOST_ENTRIES", 8 * 4**2 - 1)
    day = day_of((2, 3, 3), 0)
    with pytest.raises(checker.CertificateError, match="too large a table"):
        checker.check(as_json(day), certificate_of(day, [[["carried", 3, "0"], 1]]))
