"""Each cut against every way to do what it counts, and the checker against the solver."""

import itertools

import numpy as np
import pytest
from certifying import certify
from tight_days import crowded_day, with_random_borders

from rmtp.data.days import shipped_day
from rmtp.lowerbound.branch_and_price.capacity_cuts import capacity_cuts
from rmtp.lowerbound.branch_and_price.column_generation import ColumnGeneration
from rmtp.lowerbound.branch_and_price.extended_capacity_cuts import (
    extended_capacity_cut,
    extended_capacity_cuts,
)
from rmtp.lowerbound.branch_and_price.nodes import NodeSolver
from rmtp.lowerbound.branch_and_price.pool import Pool, Solution
from rmtp.lowerbound.branch_and_price.rows import CARRIED, farm_rows
from rmtp.lowerbound.branch_and_price.separation import AT_ROOT
from rmtp.lowerbound.branch_and_price.split_cuts import split_cut, split_cuts
from rmtp.lowerbound.branch_and_price.subset_row_cuts import subset_row_cuts
from rmtp.lowerbound.certificate import checker
from rmtp.lowerbound.certificate.writer import as_json
from rmtp.lowerbound.pricing.borders import crossings, drives_of, with_borders
from rmtp.lowerbound.pricing.features import COST_PARTS, Column, FeatureSpace, RelaxedRound
from rmtp.lowerbound.pricing.network import Detail
from rmtp.lowerbound.pricing.round_pricing import RoundPricing
from rmtp.lowerbound.pricing.round_subproblem import RoundSubproblem
from rmtp.lowerbound.relaxation.relaxed_day import relax
from rmtp.model.control import Control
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


def plans_of(supplies, room):
    """Every way to load the milk in rounds, with every order of their stops."""
    if not any(supplies):
        yield []
        return
    first = next(farm for farm, milk in enumerate(supplies) if milk)
    for loads in itertools.product(*(range(milk + 1) for milk in supplies)):
        if loads[first] and sum(loads) <= room:
            stops = [(farm + 1, load) for farm, load in enumerate(loads) if load]
            for rest in plans_of(tuple(np.subtract(supplies, loads)), room):
                yield from ([round_of(dict(o)), *rest] for o in itertools.permutations(stops))


@pytest.mark.parametrize("group", [[1], [1, 2], [2, 3], [1, 3]])
def test_every_plan_keeps_an_extended_capacity_cut_and_some_only_just(group):
    day = space_of((2, 2, 3), sizes=(2, 2)).day
    plans = list(plans_of(tuple(day.need[1:]), 4))
    for unit in (unit for unit in (2, 3, 4) if day.need[group].sum() % unit):
        cut = extended_capacity_cut(day, group, unit)
        least = min(crossings([cut.border], plan).sum() for plan in plans)
        assert least == pytest.approx(cut.lower)


def test_full_rounds_cannot_take_milk_that_fills_no_whole_number_of_them():
    day = space_of((8, 8, 8, 1)).day
    used = [(round_of({1: 6, 2: 6}), 4 / 3), (round_of({3: 8, 4: 1}), 1)]
    cut = extended_capacity_cuts(day, Solution(0, None, None, None, 0, used), 1)[0]
    assert cut.name[2:] == (1, 2)
    assert crossings([cut.border], [column for column, _ in used]).sum() == 0
    plan = [(round_of(loads), 1) for loads in ({1: 8, 2: 4}, {2: 4, 3: 8}, {4: 1})]
    assert not extended_capacity_cuts(day, Solution(0, None, None, None, 0, plan), 5)
    assert not extended_capacity_cuts(day, Solution(0, None, None, None, 0, []), 5)


def test_pricing_and_the_master_agree_on_what_a_border_pays():
    space = space_of((2, 2, 3), sizes=(2, 2))
    borders = [extended_capacity_cut(space.day, group, 6).border for group in ([2, 3], [1, 3])]
    prices = with_borders(space.name(np.zeros(space.size)), borders, np.array([7.0, 11.0]))
    columns = list({column for plan in plans_of((2, 2, 3), 4) for column in plan})
    drives = drives_of(columns)
    paid = np.bincount(drives.column, prices.loaded_out_of[drives.load, drives.origin, drives.node])
    np.testing.assert_allclose(paid, crossings(borders, columns) @ [7, 11], atol=1e-12)
    np.testing.assert_allclose(prices.loaded_into, prices.loaded_out_of.swapaxes(1, 2), atol=1e-12)


def test_the_pool_counts_and_prices_a_border():
    space = space_of((3, 3, 3))
    cut, column = extended_capacity_cut(space.day, [2, 3], 5), round_of({1: 1, 2: 2})
    pool = Pool(space, [cut], 1.0, np.zeros(COST_PARTS))
    assert pool.entries([column], pool.count([column])).sum() == pytest.approx(1 / 4 + 2 / 4)
    paid = pool.prices(np.array([4.0])).loaded_out_of
    assert (paid[1, 1, 2], paid[3, 2, 0]) == pytest.approx((1, 2))


@pytest.mark.parametrize("packing", [False, True])
def test_a_tree_that_packs_gets_no_border_from_a_worker_that_has_given_packing_up(packing):
    space = space_of((8, 8, 8, 1))
    pricing = RoundPricing(space.day, Detail(0, False, False, True, packing=packing))
    pool = Pool(space, farm_rows(space), 1.0, np.zeros(COST_PARTS))
    solver = NodeSolver(ColumnGeneration(pool, RoundSubproblem(pricing)), float, Control(), None)
    pricing._set_detail(pricing.detail._replace(packing=False))
    used = [(round_of({1: 6, 2: 6}), 4 / 3), (round_of({3: 8, 4: 1}), 1)]
    solution = Solution(0, None, totals_of(space, used), None, 0, used)
    for worker in (solver, solver._fork()):
        cuts = worker._separation.cuts(solution, AT_ROOT)
        assert any(cut.name[0] == CARRIED for cut in cuts) != packing


def test_packing_refuses_prices_that_depend_on_the_order_of_stops():
    space = space_of((2, 2, 3))
    pricing = RoundPricing(space.day, Detail(0, False, False, True, packing=True))
    prices = space.name(np.zeros(space.size))
    prices = with_random_borders(prices, space.day, np.random.default_rng(0), 1)
    with pytest.raises(ValueError, match="no order"):
        RoundSubproblem(pricing).price(prices, range(1), exact=True)


def test_the_checker_follows_extended_capacity_cuts_but_not_with_packing():
    day = shipped_day("matrix-02-n10")
    bound, certificate, proved = certify(day, "shifts", 14)
    assert proved == pytest.approx(bound, rel=1e-4)
    for proof in certificate["proofs"]:
        if any(count[0] == "carried" for count, _ in proof.get("duals", ())):
            proof["keeps"] = ["packing"]
    with pytest.raises(checker.CertificateError, match="with packing, carried"):
        checker.check(as_json(day), certificate)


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
