"""The enumeration's capacity cuts: they lift the bound, and no way to share the milk breaks one."""

import math

import numpy as np
import pytest
from enumeration_support import bare_day, root_of

from rmtp.lowerbound.enumeration.column_generation import generate_columns
from rmtp.lowerbound.enumeration.cuts import count_of, violated_cuts
from rmtp.lowerbound.enumeration.features import FARMS, WHOLE
from rmtp.lowerbound.enumeration.relaxation import Relaxation
from rmtp.model.control import Control

# A, B and C are close together and far away. D is beside the plant.
VILLAGE = [
    [0, 50, 50, 50, 1],
    [50, 0, 1, 1, 50],
    [50, 1, 0, 1, 50],
    [50, 1, 1, 0, 50],
    [1, 50, 50, 50, 0],
]


def village(*supplies):
    day = bare_day([*supplies, 1], VILLAGE, trucks=5, max_farms_per_compartment=None)
    return root_of(day, shifts=1, rounds=3)


def test_a_village_with_a_load_and_a_half_needs_two_whole_rounds():
    subproblem, arrays, tables = village(2, 2, 2)
    bounds = []
    for _ in range(2):
        relaxation = Relaxation(subproblem, arrays, tables)
        lagrangian, solution = generate_columns(relaxation, None, math.inf, Control())
        bounds.append(lagrangian.bound)
        cuts = violated_cuts(tables, solution.columns, solution.weight)
        subproblem = subproblem._replace(cuts=cuts)
    assert bounds[0] < 160
    assert 200 < bounds[1] <= 101 + 100 + 2


def cuts_for(tables):
    """A third of a round to each farm is far too little."""
    columns = np.zeros((4, WHOLE + 2))
    columns[:, FARMS] = 1, 2, 4, 8
    return violated_cuts(tables, columns, np.full(4, 0.3))


@pytest.mark.parametrize("seed", range(5))
def test_every_way_to_share_the_milk_keeps_a_cut_and_one_meets_it(seed):
    draw = np.random.default_rng(seed)
    _, _, tables = village(*draw.uniform(3, 9, 3))
    cuts = cuts_for(tables)
    assert len(cuts)
    for cut in cuts:
        milk = tables.milk[cut.farms]
        assert count_of(cut, milk) == cut.least
        for rounds in draw.integers(2, 7, 50):
            rooms = milk * draw.dirichlet(np.full(rounds, 0.5))
            assert sum(count_of(cut, room) for room in rooms) >= cut.least - 1e-9


@pytest.mark.parametrize("hair", [0, 1e-9, 1e-7])
def test_milk_that_fills_its_rounds_but_for_noise_is_not_rounded_up(hair):
    _, _, tables = village(4, 4, 4 + hair)
    cuts = cuts_for(tables)
    assert len(cuts)
    for cut in cuts:
        loads = [1 if cut.farms >> farm & 1 else 0 for farm in range(3)]
        loads.append(0.25 if cut.farms >> 3 else 0)
        assert sum(count_of(cut, load) for load in loads) >= cut.least - 1e-6
