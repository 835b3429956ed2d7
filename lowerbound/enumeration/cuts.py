"""Capacity cuts: the rounds have room for the milk of a set of farms, by mixed-integer rounding."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import NOISE, compiled
from rmtp.lowerbound.enumeration.features import CONFIGURATION, FARMS, WHOLE
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table

SHORTFALL = 100 * NOISE
"""The rounds' room may fall so far short of the milk: each is forgiven its own noise."""
SMALLEST_REMAINDER, SMALLEST_UNIT = 0.002, 0.1
"""Smaller ones would magnify the noise."""

# These set the pace, and no bound depends on them.
HEAVY, LINKED_ROUNDS = 0.25, 4
"""The search starts from the farms of up to so many rounds, each of more than this weight."""
CLIMBERS, PASSES = 16, 3
NEW_CUTS, WORTHWHILE = 6, 0.1


class Cut(Row):
    """The rounds' counts of their room for these farms' milk add up to `least` or more."""

    farms: int
    unit: float
    remainder: float
    """What the milk has above a whole number of units."""
    least: float
    price: float
    """Its dual in the pricing, and its violation in the separation."""


NO_CUTS = table(Cut, 0)


class _Rounds(NamedTuple):
    """Of a fractional solution."""

    whole: Ints
    part: Ints
    spare: Floats
    weight: Floats
    room: Floats
    """Working space."""


@subroutine
def count_of(cut: Cut, room: float) -> float:
    """It rises with the room, and is subadditive."""
    units = int(room / cut.unit)
    return units + min(1.0, (room - units * cut.unit) / cut.remainder)


@subroutine
def room_for(tables: Tables, farms: int, whole: int, part: int, spare: float) -> float:
    """The most of these farms' milk that a pickup can take, if its parts have `spare` room."""
    return float(tables.milk[whole & farms] + min(spare, tables.milk[part & farms]))


def violated_cuts(tables: Tables, columns: Floats, weight: Floats) -> Table[Cut]:
    """The few that a fractional solution misses most, as far as a local search can tell."""
    farms, whole, configuration = columns[:, [FARMS, WHOLE, CONFIGURATION]].T.astype(np.int64)
    spare = tables.spare[configuration, tables.size[farms ^ whole], tables.number[whole]]
    rounds = _Rounds(whole.copy(), farms ^ whole, spare, weight, np.empty(len(weight)))
    seeds = _linked_sets(farms[weight > HEAVY], len(tables.milk) - 1)
    cuts = table(Cut, len(seeds))
    cuts["farms"][:] = seeds
    search = tables, rounds, _units(tables), table(Cut, 1)
    _improve(*search, cuts, 0)
    cuts = cuts[np.argsort(-cuts["price"], kind="stable")[:CLIMBERS]]
    _improve(*search, cuts, PASSES)
    cuts = cuts[np.unique(cuts["farms"], return_index=True)[1]]
    best = cuts[np.argsort(-cuts["price"], kind="stable")[:NEW_CUTS]]
    return best[best["price"] > WORTHWHILE]


def _linked_sets(of_rounds: Ints, everywhere: int) -> list[int]:
    """The farms of a few rounds that share some, all the other farms, and each farm alone."""
    sets = grown = alone = set(of_rounds.tolist())
    for _ in range(LINKED_ROUNDS - 1):
        grown = {one | other for one in grown for other in alone if one & other} - sets
        sets = sets | grown
    singles = {1 << farm for farm in range(everywhere.bit_length())}
    return sorted(sets | {everywhere ^ each for each in sets} | singles)


def _units(tables: Tables) -> Floats:
    """Capacity comes in these steps, so rounding to them shows what must stay empty."""
    capacity, opened = tables.configurations["capacity"], tables.configurations["opened"]
    steps = np.unique(np.append(np.diff(np.unique(capacity)), capacity[opened == 1]).round(12))
    return steps[steps >= SMALLEST_UNIT]


@compiled
def _improve(
    tables: Tables,
    rounds: _Rounds,
    units: Floats,
    trials: Table[Cut],
    cuts: Table[Cut],
    passes: int,
) -> None:
    """Give each cut its best unit. Each pass then adds or drops the farms where that helps."""
    for number in range(len(cuts)):
        cut = cuts[number]
        _try_set(tables, rounds, units, trials[0], cut.farms, cut)
        for _ in range(passes):
            before = cut.price
            for farm in range(tables.size[len(tables.size) - 1]):
                _try_set(tables, rounds, units, trials[0], cut.farms ^ 1 << farm, cut)
            if cut.price == before:
                break


@subroutine
def _try_set(
    tables: Tables, rounds: _Rounds, units: Floats, trial: Cut, farms: int, best: Cut
) -> None:
    """Replace `best` if a cut on these farms is more violated."""
    milk, rooms = tables.milk[farms] - SHORTFALL, rounds.room
    for k in range(len(rooms)):
        rooms[k] = room_for(tables, farms, rounds.whole[k], rounds.part[k], rounds.spare[k])
    for unit in units:
        trial.unit, trial.least = unit, int(milk / unit) + 1
        trial.remainder = milk - (trial.least - 1) * unit
        if milk <= unit or trial.remainder < SMALLEST_REMAINDER:
            continue
        violation = trial.least
        for k in range(len(rooms)):
            violation -= rounds.weight[k] * count_of(trial, rooms[k])
        if violation > best.price:
            best.farms, best.unit, best.remainder = farms, unit, trial.remainder
            best.least, best.price = trial.least, violation
