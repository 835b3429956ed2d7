"""Decide a subproblem a little further: the types of its trucks, and then shift after shift."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations_with_replacement, product

import numpy as np

from rmtp.lowerbound.enumeration.subproblem import (
    ANY_TYPE,
    Group,
    Subproblem,
    has_room,
    truck_ranges,
)
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import DayArrays

FEW_TRUCKS = 4
"""With more than these, trucks are seldom scarce, and their types are left to the branching."""


def refinements(subproblem: Subproblem, arrays: DayArrays, tables: Tables) -> list[Subproblem]:
    """Between them, they hold every plan of a subproblem that has open shifts."""
    if len(arrays.truck_type) <= FEW_TRUCKS and subproblem.groups[-1].type == ANY_TYPE:
        refined = _by_type(subproblem, arrays, tables)
    else:
        refined = _by_next_shift(subproblem, arrays)
    return [each for each in refined if _has_trucks(each, arrays) and has_room(each, arrays)]


def _by_type(subproblem: Subproblem, arrays: DayArrays, tables: Tables) -> Iterator[Subproblem]:
    """Every way to share the rounds among the types. Each round of a lone truck is a group."""
    (every,) = subproblem.groups
    types = tables.configurations["type"][every.options["configuration"]]
    turns = min(arrays.max_rounds, subproblem.shifts)
    trucks = [most for _, most in truck_ranges(subproblem, arrays)]
    by_type = [
        every._replace(options=every.options[types == kind], type=kind)
        for kind in range(len(trucks))
    ]
    for counts in product(*(range(most * turns + 1) for most in trucks)):
        if sum(counts) == every.rounds:
            groups: list[Group] = []
            for group, most, rounds in zip(by_type, trucks, counts, strict=True):
                sizes = [1] * rounds if most == 1 else [rounds]
                groups += [group._replace(rounds=size) for size in sizes if size]
            yield subproblem._replace(groups=tuple(groups))


def _by_next_shift(subproblem: Subproblem, arrays: DayArrays) -> Iterator[Subproblem]:
    """Every way for the next shift to take rounds, from the first open group of each type."""
    shift = len(subproblem.starts)
    decided = [group for group in subproblem.groups if group.shift < shift]
    rest = subproblem.groups[len(decided) :]
    firsts = np.unique([group.type for group in rest], return_index=True)[1].tolist()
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


def _has_trucks(subproblem: Subproblem, arrays: DayArrays) -> bool:
    """A truck serves a shift at most once. This looks at the rounds whose type is decided."""
    rounds: Counter[tuple[int, int]] = Counter()
    for group in subproblem.groups:
        rounds[group.type, group.shift] += group.rounds
    trucks, decided = truck_ranges(subproblem, arrays), len(subproblem.starts)
    return all(
        count <= trucks[kind][1] * (1 if shift < decided else subproblem.open_shifts)
        for (kind, shift), count in rounds.items()
        if kind != ANY_TYPE
    )
