"""Decide a subproblem a little further: the truck of each round, and then shift after shift."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import combinations_with_replacement, product

import numpy as np

from rmtp.lowerbound.enumeration.subproblem import (
    ANY_TRUCK,
    Subproblem,
    has_room,
    rounds_by_truck,
    truck_ranges,
)
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import DayArrays

FEW_TRUCKS = 4
"""With more than these, trucks are seldom scarce, and are left to the branching and the MILP."""


def refinements(subproblem: Subproblem, arrays: DayArrays, tables: Tables) -> list[Subproblem]:
    """Between them, they hold every plan of a subproblem that has open shifts."""
    if len(arrays.truck_type) > FEW_TRUCKS:
        return [each for each in _by_next_shift(subproblem, arrays) if has_room(each, arrays)]
    if subproblem.groups[-1].truck == ANY_TRUCK:
        refined = _by_truck(subproblem, arrays, tables)
    else:
        refined = filter(_has_enough_shifts, _by_next_shift(subproblem, arrays))
    distinct = {_without_names(each, arrays): each for each in refined}
    return [each for each in distinct.values() if has_room(each, arrays)]


def _by_truck(subproblem: Subproblem, arrays: DayArrays, tables: Tables) -> Iterator[Subproblem]:
    """Every way to share the rounds among the trucks."""
    (every,) = subproblem.groups
    types = tables.configurations["type"][every.options["configuration"]]
    one_round = [
        every._replace(rounds=1, options=every.options[types == kind], truck=truck)
        for truck, kind in enumerate(arrays.truck_type)
    ]
    turns, ranges = min(arrays.max_rounds, subproblem.shifts), truck_ranges(subproblem, arrays)
    for but_last in product(range(turns + 1), repeat=len(one_round) - 1):
        counts = [*but_last, every.rounds - sum(but_last)]
        if not 0 <= counts[-1] <= turns:
            continue
        used = np.bincount(arrays.truck_type[np.array(counts) > 0], minlength=len(ranges)).tolist()
        if all(fewest <= count <= most for count, (fewest, most) in zip(used, ranges, strict=True)):
            groups = [one_round[truck] for truck, count in enumerate(counts) for _ in range(count)]
            yield subproblem._replace(groups=tuple(groups), trucks=tuple((k, k) for k in used))


def _by_next_shift(subproblem: Subproblem, arrays: DayArrays) -> Iterator[Subproblem]:
    """Every way for the next shift to take rounds, from the first open group of each truck."""
    shift = len(subproblem.starts)
    decided = [group for group in subproblem.groups if group.shift < shift]
    rest = subproblem.groups[len(decided) :]
    firsts = np.unique([group.truck for group in rest], return_index=True)[1].tolist()
    sources = list(product(range(len(arrays.windows)), firsts))
    most = subproblem.rounds_in(shift) - (subproblem.open_shifts - 1)
    least = most if subproblem.open_shifts == 1 else 1
    starts = (*subproblem.starts, (arrays.opens, math.inf))
    for rounds in range(least, min(most, len(arrays.truck_type)) + 1):
        for chosen in combinations_with_replacement(sources, rounds):
            taken = Counter(number for _, number in chosen)
            if any(count > rest[number].rounds for number, count in taken.items()):
                continue
            now = [
                rest[number]._replace(window=window, rounds=count)
                for (window, number), count in Counter(chosen).items()
            ]
            later = [
                group._replace(shift=shift + 1, rounds=group.rounds - taken[number])
                for number, group in enumerate(rest)
                if group.rounds > taken[number]
            ]
            yield subproblem._replace(groups=(*decided, *now, *later), starts=starts)


def _has_enough_shifts(subproblem: Subproblem) -> bool:
    """A truck serves a shift at most once."""
    decided = len(subproblem.starts)
    open_rounds = Counter(group.truck for group in subproblem.groups if group.shift == decided)
    return max(open_rounds.values(), default=0) <= subproblem.open_shifts


def _without_names(subproblem: Subproblem, arrays: DayArrays) -> Hashable:
    """The same for two subproblems that differ only by an exchange of trucks of one type."""
    groups = subproblem.groups
    days = (
        (int(arrays.truck_type[truck]), tuple((groups[k].shift, groups[k].window) for k in numbers))
        for truck, numbers in rounds_by_truck(subproblem).items()
    )
    return tuple(sorted(days))
