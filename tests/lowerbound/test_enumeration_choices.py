"""The search for choices, and its look-ahead, against trying every choice."""

import math
from itertools import product

import numpy as np
import pytest
from enumeration_support import root_of

from rmtp.data.generator import generate_day
from rmtp.lowerbound.enumeration import look_ahead as tables_ahead
from rmtp.lowerbound.enumeration.choices import enumerate_below
from rmtp.lowerbound.enumeration.column_generation import generate_columns
from rmtp.lowerbound.enumeration.look_ahead import COVER, FINISH, cost_from, look_ahead
from rmtp.lowerbound.enumeration.pricing import Pickup
from rmtp.lowerbound.enumeration.refinement import refinements
from rmtp.lowerbound.enumeration.relaxation import Relaxation
from rmtp.lowerbound.enumeration.screen import Slot, empty_choice, optimistic_cost
from rmtp.model.control import Control
from rmtp.model.numeric.tables import table

FARMS, SLOTS, PICKUPS, GAP = 6, 4, 12, 1.2


def drawn_slots(seed):
    draw = np.random.default_rng(seed)
    slots, pickups = table(Slot, SLOTS), table(Pickup, SLOTS * PICKUPS)
    slots["begin"] = np.arange(SLOTS) * PICKUPS
    slots["end"] = slots["begin"] + PICKUPS
    roles = draw.choice(3, (len(pickups), FARMS), p=[0.6, 0.15, 0.25])
    pickups["whole"], pickups["part"] = ((roles == k) @ (1 << np.arange(FARMS)) for k in (1, 2))
    pickups["reduced_cost"] = np.sort(draw.random((SLOTS, PICKUPS))).ravel()
    return slots, pickups


def endings(slots, pickups):
    """Each way to fill the slots under the gap: its cost, its whole farms, and all its farms."""
    rows = np.asarray(pickups)[["reduced_cost", "whole", "part"]].tolist()
    for choice in product(*(rows[slot.begin : slot.end] for slot in slots)):
        cost = whole = part = 0
        for its_cost, its_whole, its_part in choice:
            clash = its_whole & (whole | part) or its_part & whole
            cost += math.inf if clash else its_cost
            whole, part = whole | its_whole, part | its_part
        if cost < GAP:
            yield cost, whole, whole | part


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("entries", [4, 64, 4096])
def test_the_look_ahead_is_never_above_a_way_to_finish_though_its_table_fills(
    seed, entries, monkeypatch
):
    monkeypatch.setattr(tables_ahead, "MOST_ENTRIES", entries)
    slots, pickups = drawn_slots(seed)
    ahead = look_ahead(slots, pickups, GAP)
    assert ahead.is_known[1] == (entries == 4096)
    with np.errstate(over="ignore"):  # The hash wraps round.
        for slot in range(1, SLOTS):
            for cost, whole, farms in endings(slots[slot:], pickups):
                needs = [(FINISH, farms), (COVER, farms), (COVER, whole)]
                bounds = [cost_from(ahead, slot, *need) for need in needs]
                assert max(ahead.at_least[slot], *bounds) <= cost + 1e-12


def decided(day, shifts, rounds):
    """The node with the least bound among those with every shift decided."""
    root, arrays, tables = root_of(day, shifts, rounds)
    level = [root]
    while level[0].open_shifts:
        level = [child for node in level for child in refinements(node, arrays, tables)]
    relaxations = [Relaxation(node, arrays, tables) for node in level]
    solved = [(each, generate_columns(each, None, math.inf, Control())[0]) for each in relaxations]
    return min(solved, key=lambda pair: pair[1].bound)


@pytest.mark.parametrize("seed", range(3))
def test_a_higher_limit_finds_no_further_choice_under_the_lower_one(seed):
    day = generate_day("matrix", 4, seed=seed).replace(windows=None, plant={"tank_capacity": 12})
    relaxation, lagrangian = decided(day, shifts=2, rounds=3)

    def costs(limit):
        enumeration = enumerate_below(relaxation, lagrangian, limit, most=10**6)
        choice = empty_choice(enumeration.candidates.slots)
        for pickups in enumeration.choices():
            if pickups is not None:
                choice.pickups[:] = pickups
                yield optimistic_cost(relaxation.arrays, relaxation.tables, choice, 3, math.inf)

    many = sorted(costs(lagrangian.bound * 1.06))
    limit = many[10] + 1e-6
    assert sorted(costs(limit)) == pytest.approx([cost for cost in many if cost < limit])
