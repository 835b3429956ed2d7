"""Turn a day into the `Problem` record: rigs, shortcuts, neighbours and the scale of its costs."""

import math
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.search.records import (
    BASE_SIZE,
    MAX_COMPARTMENTS,
    NEIGHBOURS,
    SHORTCUTS,
    Problem,
    blank,
    problem_type,
)
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints

_MAX_RIGS_PER_KIND = 32
_MAX_ROUNDS = 65_536
_SHORTCUT_CANDIDATES = 64
_COPIED = (
    "mixing_limit",
    "minutes_per_km",
    "loading_minutes",
    "unloading_minutes",
    "processing_minutes",
    "compartment_cleaning_minutes",
    "tank_cleaning_minutes",
    "max_round_minutes",
    "opens",
    "tank_capacity",
    "shift_cost",
    "waiting_cost_per_minute",
)


class Rig(NamedTuple):
    kind: int
    sizes: tuple[float, ...]
    """Largest first."""


def trucks_by_kind(arrays: DayArrays) -> Ints:
    """The day's number for each truck of the search, which keeps those of a kind together."""
    return np.argsort(arrays.truck_type, kind="stable")


def build_problem(arrays: DayArrays) -> Problem:
    rigs = _rigs(arrays)
    problem = blank(problem_type(_table_size(arrays, rigs), _round_up(len(arrays.supply))))
    for name in _COPIED:
        problem[name] = getattr(arrays, name)
    problem.nodes = len(arrays.supply)
    problem.supply[: problem.nodes] = arrays.supply
    problem.total_supply = arrays.supply.sum()
    problem.dust = max(1e-8, 1e-13 * arrays.supply.max())
    problem.window_count = len(arrays.windows)
    problem.windows[: problem.window_count] = [tuple(window) for window in arrays.windows]
    problem.longest_window = np.diff(arrays.windows).max()
    _add_fleet(problem, arrays, rigs)
    _add_roads(problem, arrays)
    return problem


def _table_size(arrays: DayArrays, rigs: list[Rig]) -> int:
    trucks = len(arrays.compartments)
    full_loads = arrays.supply.sum() / _small_load(arrays)
    needed = max(
        len(arrays.supply) + 1,
        len(arrays.windows),
        trucks,
        len(rigs) / 8,
        sum(len(rig.sizes) for rig in rigs) / 64,
        min(trucks * arrays.max_rounds, full_loads, _MAX_ROUNDS) / 2,
    )
    return _round_up(needed)


def _round_up(needed: float) -> int:
    """Each size of table is compiled anew, so there are few."""
    return BASE_SIZE * 2 ** max(0, math.ceil(math.log2(needed / BASE_SIZE)))


def _small_load(arrays: DayArrays) -> float:
    return min(arrays.tank_capacity, arrays.compartments.sum(axis=1).min())


def _rigs(arrays: DayArrays) -> list[Rig]:
    kinds, examples = np.unique(arrays.truck_type, return_index=True)
    return [
        Rig(int(kind), sizes)
        for kind, truck in zip(kinds, examples, strict=True)
        for sizes in compartment_choices(arrays.compartments[truck])
    ]


def compartment_choices(compartments: Floats) -> list[tuple[float, ...]]:
    """The different sets of a truck's compartments, or a spread of them if they are too many."""
    sizes = sorted(compartments[compartments > 0].tolist(), reverse=True)[:MAX_COMPARTMENTS]
    counts = Counter(sizes)
    if math.prod(count + 1 for count in counts.values()) <= _MAX_RIGS_PER_KIND:
        choices = {
            tuple(size for size, count in zip(counts, taken, strict=True) for _ in range(count))
            for taken in product(*(range(count + 1) for count in counts.values()))
        }
    else:
        # All compartments cost the same to clean, so the largest are the ones to use.
        choices = {tuple(sizes[:count]) for count in range(len(sizes) + 1)}
    return sorted(choices - {()}, key=lambda choice: (sum(choice), choice))


def _add_fleet(problem: Problem, arrays: DayArrays, rigs: list[Rig]) -> None:
    _, examples, counts = np.unique(arrays.truck_type, return_index=True, return_counts=True)
    problem.rounds_per_truck = min(arrays.max_rounds, 2**31)
    problem.kind_count = len(counts)
    kinds = problem.kinds[: len(counts)]
    kinds["trucks"] = counts
    kinds["first_truck"] = np.cumsum(counts) - counts
    kinds["max_rounds"] = counts * problem.rounds_per_truck

    kinds["end_rig"] = np.cumsum(np.bincount([rig.kind for rig in rigs]))
    kinds["first_rig"][1:] = kinds["end_rig"][:-1]

    problem.rig_count = len(rigs)
    first_size = 0
    for index, (kind, sizes) in enumerate(rigs):
        rig, truck, count = problem.rigs[index], examples[kind], len(sizes)
        rig.kind, rig.compartments, rig.first_size = kind, count, first_size
        rig.capacity = math.fsum(sizes)
        rig.cost_per_km = arrays.cost_per_km[truck]
        rig.cleaning_cost = count * arrays.compartment_cost[truck]
        rig.max_farms = count * arrays.mixing_limit
        rig.free_farms = count * (arrays.mixing_limit - 1) + 1
        rig.even = sizes[0] == sizes[-1]
        problem.sizes[first_size : first_size + count] = sizes
        first_size += count

    problem.small_load = _small_load(arrays)
    problem.large_load = min(arrays.tank_capacity, arrays.compartments.sum(axis=1).max())
    problem.unit_cleaning_cost = (arrays.compartment_cost / arrays.compartments.max(axis=1)).min()
    problem.compartment_cost = arrays.compartment_cost.max()
    problem.cost_per_km = arrays.cost_per_km.min()


def _add_roads(problem: Problem, arrays: DayArrays) -> None:
    nodes = problem.nodes
    short_km, shortcuts = find_shortcuts(arrays.km)
    problem.km[: nodes * nodes] = arrays.km.ravel()
    problem.short_km[: nodes * nodes] = short_km.ravel()
    problem.shortcuts[: shortcuts.size] = shortcuts.ravel()
    problem.has_shortcuts = shortcuts.any()

    apart = (short_km + short_km.T) / 2
    np.fill_diagonal(apart, -1.0)
    problem.neighbour_count = count = min(NEIGHBOURS, nodes - 1)
    nearest = 1 + np.argsort(apart[:, 1:], axis=1, kind="stable")[:, :count]
    problem.neighbours[: nearest.size] = nearest.ravel()

    np.fill_diagonal(apart, np.inf)
    short_leg = np.sort(apart[1:], axis=1)[:, : min(5, nodes - 1)].mean()
    minute = arrays.waiting_cost_per_minute
    other_costs = arrays.compartment_cost.mean() + 60 * minute
    step = short_leg * arrays.cost_per_km.mean() + 0.05 * other_costs
    problem.step_cost = step or arrays.km.mean() * arrays.cost_per_km.mean() or 1.0
    problem.step_cost = max(problem.step_cost, 1e-3 * arrays.shift_cost)


def find_shortcuts(km: Floats) -> tuple[Floats, Ints]:
    """For each leg, its length by the best empty stop, and the farms that shorten it, best first.

    The plant fills the places where there is no such farm.
    """
    nodes = len(km)
    short_km = km.copy()
    shortcuts = np.full((nodes, nodes, SHORTCUTS), PLANT)
    for here in range(nodes):
        farms = 1 + np.argsort(km[here, 1:], kind="stable")[:_SHORTCUT_CANDIDATES]
        by_way_of = km[here, farms, None] + km[farms]
        helped = np.flatnonzero(by_way_of.min(axis=0) < km[here] * (1 - 1e-9))
        best = np.argsort(by_way_of[:, helped], axis=0, kind="stable")[:SHORTCUTS]
        lengths = by_way_of[best, helped]
        shorter = lengths < km[here, helped] * (1 - 1e-9)
        shortcuts[here, helped, : len(best)] = np.where(shorter, farms[best], PLANT).T
        short_km[here, helped] = lengths[0]
    return short_km, shortcuts
