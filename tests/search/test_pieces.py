"""The parts under the moves, on days small enough to work by hand. A, B, C are nodes 1, 2, 3."""

from collections import Counter

import numpy as np
import pytest

from rmtp.heuristics.search.compartments import pour_round
from rmtp.heuristics.search.draws import below
from rmtp.heuristics.search.evaluation import evaluate, is_valid
from rmtp.heuristics.search.fitting import refit
from rmtp.heuristics.search.flow import estimate_relief, spread
from rmtp.heuristics.search.problem import compartment_choices
from rmtp.heuristics.search.state import FIRST_LEG
from rmtp.heuristics.search.tidy import shrink_config
from support import small_day


def day_with(supplies, compartments, **changes):
    size = len(supplies) + 1
    return small_day(
        farms=[{"id": str(k), "supply": milk} for k, milk in enumerate(supplies)],
        distances=(1 - np.eye(size)).tolist(),
        trucks=[{"id": "T", "compartments": compartments, "cost_per_km": 1, "cleaning_cost": 9}],
        plant={"tank_capacity": None},
        loading_rate=None,
        max_round_minutes=None,
        **changes,
    )


def test_draws_are_even(bench):
    state = bench(small_day()).state
    counts = Counter(below(state, 4) for _ in range(4000))
    assert sorted(counts) == [0, 1, 2, 3]
    assert all(900 < count < 1100 for count in counts.values())


def test_configurations_are_the_different_sets_of_compartments():
    choices = compartment_choices(np.array([2.0, 3.0, 2.0, 0.0]))
    assert choices == [(2,), (3,), (2, 2), (3, 2), (3, 2, 2)]


def test_a_truck_with_many_sizes_offers_its_largest():
    choices = compartment_choices(np.arange(1.0, 11))
    assert [sum(choice) for choice in choices] == [10, 19, 27, 34, 40, 45, 49, 52, 54, 55]


def test_a_round_takes_a_shortcut_unless_told_not_to(bench):
    work = bench(small_day(), seed=1)
    round_ = work.state.rounds[work.add_round({3: 1}, capacity=6)]
    assert round_.km == (20 + 5) + 31  # B shortens the way back too, but is called at only once.
    round_.direct_legs = FIRST_LEG
    work(refit, 1)
    assert round_.km == 30 + (6 + 21)


def test_milk_passes_along_a_chain_of_full_rounds(bench):
    work = bench(day_with([3, 4, 4, 1], [4], max_rounds_per_truck=3))
    rounds = [work.add_round(loads, 4) for loads in ({1: 2, 2: 2}, {2: 2, 3: 2}, {3: 2, 4: 1})]
    assert work(spread, 1)
    assert list(map(work.loads, rounds)) == [{1: 3, 2: 1}, {2: 3, 3: 1}, {3: 3, 4: 1}]


def test_a_chain_is_as_wide_as_its_narrowest_link(bench):
    work = bench(day_with([6, 1.5], [4]))
    first, second = work.add_round({1: 3.5, 2: 0.5}, 4), work.add_round({2: 1}, 4)
    work.state.rounds[second].changed = True
    work(estimate_relief)
    assert work.state.round_notes[first].relief == 0.5
    assert not work(spread, 1)
    assert work.left() == [2, 0]


def test_a_full_tank_gives_way_to_another_shift(bench):
    work = bench(small_day(plant={"tank_capacity": 4}))
    rounds = [work.add_round({1: 2}, 4), work.add_round({2: 2}, 6)]
    rounds.append(work.add_round({2: 0, 3: 1}, 4, shift=1))
    assert work(spread, 1)
    assert list(map(work.loads, rounds)) == [{1: 3}, {2: 1}, {2: 1, 3: 1}]


@pytest.mark.parametrize(
    ("supplies", "left"),
    [
        ([3, 3, 2], 0),  # 3 + 1 and 2 + 2.
        ([3, 2.5, 1.5, 1], 0),  # 3 + 1 and 2.5 + 1.5.
        ([2.5, 2.5, 2.5, 0.5], 1),  # Two of the 2.5 must share a compartment.
        ([1, 1, 1, 1, 0.25], 0.25),  # There are four places.
    ],
)
def test_the_mixing_limit_turns_away_no_more_than_it_must(bench, supplies, left):
    work = bench(day_with(supplies, [4, 4]))
    work.add_round(dict(enumerate(supplies, start=1)), 8)
    assert sum(work.left()) == left


def test_unequal_compartments_can_leave_milk_that_fits_in_total(bench):
    work = bench(day_with([3, 3, 3], [1, 10]))
    assert work(pour_round, work.add_round({1: 3, 2: 3, 3: 3}, 11))[0] == 2


def test_a_round_gives_up_compartments_that_it_does_not_need(bench):
    work = bench(small_day())
    round_ = work.state.rounds[work.add_round({1: 3}, 8)]
    work(shrink_config, 1)
    assert round_.limit == 4
    work.state.strategy.swaps_trucks = True
    work(shrink_config, 1)
    assert round_.limit == 6  # 21 km x 3 + 50 is less than 21 km x 2 + 100.


def test_costs_and_waiting_by_hand(bench):
    work = bench(small_day(plant={"opens": 600}))
    work.add_round({1: 3, 2: 2, 3: 1}, 8)
    work(evaluate)
    totals = work.state.totals
    # The way home from C is direct, so the truck is back by 09:00 + 31 min, 29 min early.
    assert (totals.routing, totals.cleaning, totals.waiting) == (2 * 61, 200, 29 * 1.5)
    assert totals.cost == work.verdict().cost == 122 + 200 + 43.5 + 1000


def test_one_truck_cannot_bring_two_rounds_to_one_shift(bench):
    work = bench(small_day())
    work.add_round({1: 3}, 4)
    work.add_round({2: 2, 3: 1}, 4)
    work(evaluate)
    assert work.state.totals.trucks_short == 1
    assert not is_valid(work.state)


def test_a_truck_that_is_free_too_late_takes_the_next_window_or_is_late(bench):
    for windows, late in (([(360, 400), (900, 990)], 0), ([(360, 400)], 412 + 25 + 18 - 400)):
        work = bench(small_day(windows=windows))
        work.add_round({1: 3}, 4)
        work.add_round({2: 2, 3: 1}, 4, shift=1)
        work(evaluate)
        # Back at 389, unloaded at 407, clean at 412; then 20 + 5 km and 18 min of loading.
        assert work.state.totals.minutes_late == late
