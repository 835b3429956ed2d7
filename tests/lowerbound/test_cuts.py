"""Each cut against every way to do what it counts, and the checker against the solver."""

import itertools

import numpy as np
import pytest
from certifying import certify
from tight_days import crowded_day

from rmtp.lowerbound.branch_and_price.capacity_cuts import capacity_cuts
from rmtp.lowerbound.branch_and_price.pool import Solution
from rmtp.lowerbound.branch_and_price.split_cuts import split_cut, split_cuts
from rmtp.lowerbound.branch_and_price.subset_row_cuts import subset_row_cuts
from rmtp.lowerbound.pricing.features import Column, FeatureSpace, RelaxedRound
from rmtp.lowerbound.relaxation.relaxed_day import relax
from rmtp.model.numeric.arrays import to_arrays


def space_of(supplies, sizes=(6, 6), mixing=2):
    return FeatureSpace(relax(to_arrays(crowded_day(supplies, sizes, mixing)), 1.0, 0), 1)


def round_of(loads):
    return Column((RelaxedRound(0, 2, tuple(loads), tuple(loads.values()), 0.0),))


def totals_of(space, used):
    totals = np.zeros(space.size)
    for column, amount in used:
        places, values = space.count(column)
        np.add.at(totals, places, amount * np.asarray(values))
    return totals


def value_of(cut, space, used):
    return totals_of(space, used)[cut.features] @ cut.weights


def partitions(total, largest):
    if not total:
        yield ()
    for first in range(1, min(total, largest) + 1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


@pytest.mark.parametrize("need", [7, 12, 17])
def test_every_way_to_split_a_farm_keeps_its_split_cuts(need):
    space = space_of((need,))
    for unit in (unit for unit in range(2, 12) if need % unit):
        cut = split_cut(space, 1, unit)
        ways = ([(round_of({1: load}), 1) for load in loads] for loads in partitions(need, 12))
        assert min(value_of(cut, space, way) for way in ways) == pytest.approx(cut.lower)


def test_a_stop_that_leaves_a_little_needs_a_stop_for_the_rest():
    space, used = space_of((10,)), [(round_of({1: 8}), 1.25)]
    (cut,) = split_cuts(space, totals_of(space, used))
    assert value_of(cut, space, used) == 0
    assert not split_cuts(space, totals_of(space, [(round_of({1: k}), 1) for k in (8, 2)]))


def test_half_a_round_for_each_pair_of_three_farms_is_cut_off_and_no_plan_is():
    space = space_of((2, 2, 2))
    pairs = [(round_of(dict.fromkeys(pair, 2)), 0.5) for pair in ((1, 2), (2, 3), (1, 3))]
    (cut,) = subset_row_cuts(space, Solution(0, None, None, None, 0, pairs), 5)
    assert (value_of(cut, space, pairs), cut.lower) == (1.5, 2)
    groups = [group for size in (1, 2, 3) for group in itertools.combinations((1, 2, 3), size)]
    plans = [plan for n in (1, 2, 3) for plan in itertools.combinations(groups, n)]
    counts = [
        value_of(cut, space, [(round_of(dict.fromkeys(group, 1)), 1) for group in plan])
        for plan in plans
        if len(set().union(*plan)) == 3
    ]
    assert min(counts) == 2


def test_farms_with_more_than_a_truckload_are_entered_twice():
    space = space_of((5, 5, 5))
    pairs = [(round_of(dict.fromkeys(pair, 5)), 0.5) for pair in ((1, 2), (2, 3), (1, 3))]
    (cut,) = capacity_cuts(space, totals_of(space, pairs), 5)
    assert (cut.name, cut.lower, value_of(cut, space, pairs)) == (("capacity", 1, 2, 3), 2, 1.5)


def test_the_checker_follows_the_cuts():
    supplies = (1.7, 2.6, 2.1, 1.2, 0.6, 1.4, 0.9, 2.3, 1.1, 1.9, 0.8, 1.5)
    kinds = set()
    for seed in range(3):
        bound, certificate, proved = certify(crowded_day(supplies, (3, 3), 2, seed), "rounds", 12)
        kinds |= {
            count[0] for proof in certificate["proofs"] for count, _ in proof.get("duals", ())
        }
        assert proved == pytest.approx(bound, rel=1e-4)
    assert kinds >= {"entries", "split", "triple"}
