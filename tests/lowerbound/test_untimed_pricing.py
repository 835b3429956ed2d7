"""The quick labelling against the general one, which is itself held against brute force."""

import numpy as np
import pytest
from certifying import certify
from tight_days import with_random_borders

from rmtp.data.days import shipped_day
from rmtp.lowerbound.pricing.completion import Ceiling, completion_bounds
from rmtp.lowerbound.pricing.features import FeatureSpace
from rmtp.lowerbound.pricing.labels import Label
from rmtp.lowerbound.pricing.network import Detail, build_network
from rmtp.lowerbound.pricing.round_pricing import RoundPricing
from rmtp.lowerbound.pricing.shift_subproblem import ShiftSubproblem
from rmtp.lowerbound.pricing.time_line import build_time_line
from rmtp.lowerbound.pricing.untimed_pricing import UntimedPricing
from rmtp.lowerbound.relaxation.relaxed_day import relax
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.numeric.tables import table


def cheapest_by_load(day, memory):
    pricing = RoundPricing(day, Detail(memory, window=False, duration=False, places=False))
    space, draw = FeatureSpace(day, 1), np.random.default_rng(memory)
    subproblem = ShiftSubproblem(pricing, build_time_line(day, pricing.shortest_ride(), 1), 100.0)
    for has_borders in (False, True, True):  # Each is pruned by the candidates of the last.
        prices = space.name(draw.normal(0, 10, space.size))
        prices.visits[:] += 30
        prices = with_random_borders(prices, day, draw, 10) if has_borders else prices
        subproblem.price(prices, range(1, 2), exact=True)
        yield pricing.best["cost"].copy()


@pytest.mark.parametrize("visits", [1, 2])
@pytest.mark.parametrize("memory", [0, 2, 5])
def test_both_labellings_find_the_same_cheapest_rounds(memory, visits, monkeypatch):
    real_day = shipped_day("dairy-02-n20").replace(max_visits_per_farm=visits)
    day = relax(to_arrays(real_day), 600.0, most_hubs=0)
    with monkeypatch.context() as patch:
        patch.setattr("rmtp.lowerbound.pricing.round_pricing.label_rounds", None)
        quick = list(cheapest_by_load(day, memory))
    monkeypatch.setattr("rmtp.lowerbound.pricing.round_pricing.is_untimed", lambda *_: False)
    np.testing.assert_allclose(quick, list(cheapest_by_load(day, memory)))


def test_the_checker_follows_a_tree_of_rounds_whose_shifts_are_only_counted(monkeypatch):
    monkeypatch.setattr("rmtp.lowerbound.branch_and_price.effort.step_for", lambda *_, **__: 500)
    bound, certificate, proved = certify(shipped_day("dairy-02-n20"), findings=45)
    assert {proof["method"] for proof in certificate["proofs"]} == {"rounds"}
    assert len(certificate["proofs"]) > 3
    assert proved == pytest.approx(bound, rel=1e-4)
    assert 1250 < bound < 1418.4


def test_no_label_is_written_past_a_full_table():
    day = relax(to_arrays(shipped_day("dairy-02-n20")), 600.0, most_hubs=0)
    net = build_network(day, Detail(2, window=False, duration=False, places=False))
    space, truck, labels = FeatureSpace(day, 1), day.types[0], table(Label, 100)
    prices, top = space.name(np.zeros(space.size)), Ceiling(np.full((1, 999), np.inf))
    bounds = completion_bounds(day, net, truck, prices, None, top)
    np.asarray(labels)["node"] = -1
    _, end = UntimedPricing(day, net).label(truck, prices, bounds, labels[:10], 5, exact=True)
    assert end == 10
    assert (np.asarray(labels)["node"][10:] == -1).all()
