import math
from collections import Counter

import numpy as np
import pytest

from rmtp.heuristics.de import operators
from rmtp.heuristics.de.decoder import Score
from rmtp.heuristics.de.options import Move

# Positions 2 to 6 are the values of Sections 4.3.2 and 4.3.3.
TRIAL = [0.9, 0.21, 0.23, 0.42, 0.51, 0.57, 0.1]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_mutation_is_equation_37_mirrored_into_the_unit_interval():
    base, plus, minus = np.array([[0.45, 0.1, 0.9], [0.63, 0.0, 0.8], [0.03, 0.6, 0.2]])
    mutant = np.zeros(3)
    operators.mutate(base, plus, minus, 0.5, mutant)
    assert mutant == pytest.approx([0.75, 0.2, 0.8])  # from 0.75, -0.2 and 1.2


def test_the_donors_differ_from_each_other_and_from_the_target(rng):
    draws = {operators.draw_donors(rng, 4, 2) for _ in range(200)}
    assert len(draws) == 6
    assert all(sorted(donors) == [0, 1, 3] for donors in draws)


@pytest.mark.parametrize(("crossover", "expected"), [(0.0, 1), (0.8, 1 + 0.8 * 9), (1.0, 10)])
def test_recombination_takes_a_share_cr_of_the_mutant_and_at_least_one_key(
    rng, crossover, expected
):
    mutants = np.ones((500, 10))
    for mutant in mutants:
        operators.recombine(rng, np.zeros(10), crossover, mutant)
    assert mutants.sum(axis=1).min() >= 1
    assert mutants.sum(axis=1).mean() == pytest.approx(expected, abs=0.2)


def test_transition_redraws_exactly_its_points_anywhere(rng):
    vectors = np.full((700, 7), -1.0)
    for keys in vectors:
        operators.transition(rng, keys, 3)  # Figure 4
    assert set((vectors >= 0).sum(axis=1)) == {3}
    assert (vectors >= 0).mean(axis=0) == pytest.approx([3 / 7] * 7, abs=0.07)


def test_exchange_gives_figure_5():
    keys = np.array(TRIAL)
    operators.exchange(keys, 1, 5)
    assert keys.tolist() == [0.9, 0.57, 0.23, 0.42, 0.51, 0.21, 0.1]


def test_insertion_gives_figure_6_and_works_both_ways():
    keys = np.array(TRIAL)
    operators.insertion(keys, 1, 5)
    assert keys.tolist() == [0.9, 0.57, 0.21, 0.23, 0.42, 0.51, 0.1]
    operators.insertion(keys, 5, 1)
    assert keys.tolist() == TRIAL


@pytest.mark.parametrize(
    ("move", "changed_positions"),
    [
        (Move.TRANSITION, {1, 2, 3, 4, 5, 6, 7}),
        (Move.EXCHANGE, {2}),
        (Move.INSERTION, {*range(2, 8)}),
    ],
)
def test_each_move_draws_its_own_kind_of_change(rng, move, changed_positions):
    changes = Counter()
    for _ in range(300):
        keys = np.array(TRIAL)
        operators.second_order(rng, keys, move)
        changes[(keys != TRIAL).sum()] += 1
    assert set(changes) == changed_positions


def test_both_readings_of_equation_40():
    assert [operators.temperature(g, 1000, 3, "linear") for g in (0, 499, 999)] == [2997, 1500, 0]
    assert [operators.temperature(g, 1000, 3, "ratio") for g in (0, 499, 999)] == [3000, 6, 3]


@pytest.mark.parametrize(
    ("trial", "target", "heat", "chance"),
    [
        ((0.0, 900.0), (0.0, 1000.0), 0.0, 1),
        ((0.0, 1000.0), (0.0, 1000.0), 0.0, 1),
        ((0.0, 1000.1), (0.0, 1000.0), 0.0, 0),
        ((0.0, 1300.0), (0.0, 1000.0), 300.0, math.exp(-1)),
        ((0.1, 1.0), (0.0, 1000.0), 1e9, 0),  # Milk left behind is worse than any cost.
        ((0.0, 1e9), (0.1, 1.0), 0.0, 1),
    ],
)
def test_selection_by_equation_39(rng, trial, target, heat, chance):
    taken = [operators.accepts(rng, Score(*trial), Score(*target), heat) for _ in range(2000)]
    assert np.mean(taken) == pytest.approx(chance, abs=0.03 if 0 < chance < 1 else 0)
