"""Ways to divide a subproblem's plans among narrower subproblems, and the choice between them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.enumeration.column_generation import FractionalSolution
from rmtp.lowerbound.enumeration.features import (
    AWAY,
    BUSY_SHIFTS,
    CAPACITY,
    FARMS,
    LATEST,
    LOAD,
    WAITS_FROM,
    WHOLE,
)
from rmtp.lowerbound.enumeration.relaxation import Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.subproblem import Option, Subproblem, truck_ranges
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.tables import Table
from rmtp.model.numeric.timing import truck_ready

FRACTIONAL = 0.01
LATE_MINUTES = 0.5
BUSY_MINUTES = 5.0
"""A range of starts is not cut finer than this for the sake of busy trucks."""
HOPE, TRIES_FOR_A_KIND = 1.5, 4
SAME_LEVEL = 1e-3
"""Capacities that differ by less than this many working units stay together."""
WORTHWHILE = 5e-4
"""The share of the bound that a division by capacity or by waiting must promise."""


class Branch(NamedTuple):
    kind: str
    subject: Hashable
    distances: tuple[float, float]
    """How far the fractional solution is from each of the two sides."""
    divide: Callable[[Subproblem], list[Subproblem]]
    """The two sides come first. Between them, the results hold every plan of the subproblem."""


@dataclass
class _Tries:
    count: int = 0
    gain: float = 0.0
    distance: float = 0.0

    def expected_gain(self, distance: float, guess: float, guesses: int) -> float:
        """The `guess` counts as so many tries."""
        seen = self.count and self.count * distance * self.gain / self.distance
        return (seen + guesses * guess) / (self.count + guesses)


class Pseudocosts:
    """How much each branch has raised the bound so far, for a unit of distance."""

    def __init__(self) -> None:
        self.tries: dict[Hashable, _Tries] = defaultdict(_Tries)

    def update(self, branch: Branch, side: int, gain: float) -> None:
        if side < len(branch.distances):
            for key in (None, (branch.kind, side), (branch.kind, branch.subject, side)):
                tries = self.tries[key]
                tries.count += 1
                tries.gain += gain
                tries.distance += branch.distances[side]

    @property
    def usual_gain(self) -> float:
        return (self.tries[None].gain + 1e-9) / (self.tries[None].count + 1)

    def ranked(self, candidates: Iterable[Branch]) -> list[Branch]:
        """Those by configuration if there are any, the most promising first.

        Rounds of known sizes make every later branch stronger, which no pseudocost shows.
        """
        candidates = list(candidates)
        by_configuration = [each for each in candidates if each.kind == "configuration"]
        return sorted(by_configuration or candidates, key=self._score, reverse=True)

    def _score(self, branch: Branch) -> float:
        """Hopeful guesses make sure that each kind of branch, and each subject, gets its turn."""
        usual, score = self.usual_gain, 1.0
        for side, distance in enumerate(branch.distances):
            kind, own = self.tries[branch.kind, side], self.tries[branch.kind, branch.subject, side]
            guess = kind.expected_gain(distance, HOPE * usual, TRIES_FOR_A_KIND)
            score *= own.expected_gain(distance, HOPE * guess, 1)
        return score


def branches(
    relaxation: Relaxation, lagrangian: Lagrangian, solution: FractionalSolution
) -> Iterator[Branch]:
    """Those that the fractional solution is on neither side of."""
    farms = np.arange(len(relaxation.arrays.supply) - 1)
    loads_at = solution.columns[:, [FARMS]].astype(int) >> farms & 1
    takes_whole = solution.columns[:, [WHOLE]].astype(int) >> farms & 1
    for farm, share in _fractions(solution.weight @ takes_whole):
        yield Branch("split", farm, (share, 1 - share), partial(by_splitting, farm=farm))
    together = (takes_whole.T * solution.weight) @ loads_at
    for farm in np.flatnonzero(together.diagonal() > 1 - FRACTIONAL).tolist():
        for other, share in _fractions(together[farm]):
            divide = partial(by_company, farm=farm, other=other)
            yield Branch("company", (farm, other), (share, 1 - share), divide)
    capacities = relaxation.tables.configurations["capacity"]
    steps = np.unique(capacities)
    larger = solution.columns[:, [CAPACITY]] > steps
    for number, group in enumerate(relaxation.groups):
        weight = solution.weight * (solution.group == number)
        for farm, share in _fractions(weight @ loads_at):
            divide = partial(by_option, group=number, test=partial(_loads_at, farm))
            yield Branch("stop", (farm, group.rounds), (share, 1 - share), divide)
        for above in (True, False)[: group.rounds]:
            for step, share in _fractions(weight @ (larger == above)):
                test = partial(_has_configuration, (capacities > steps[step]) == above)
                divide = partial(by_option, group=number, test=test)
                yield Branch(
                    "configuration", (step, above, group.rounds), (share, 1 - share), divide
                )
    if relaxation.timed:
        yield from _late_rounds(relaxation, lagrangian, solution)
        yield from _unpaid_waiting(relaxation, lagrangian, solution)
        yield from _busy_trucks(relaxation, solution)


def _fractions(shares: Floats) -> Iterator[tuple[int, float]]:
    for index in np.flatnonzero((shares > FRACTIONAL) & (shares < 1 - FRACTIONAL)):
        yield int(index), float(shares[index])


def _late_rounds(
    relaxation: Relaxation, lagrangian: Lagrangian, solution: FractionalSolution
) -> Iterator[Branch]:
    """The relaxation starts a shift when its rounds are back on average, not when all are."""
    back = relaxation.returns(solution.columns)
    shift_of = np.array([group.shift for group in relaxation.groups])[solution.group]
    for shift, start in enumerate(solution.variables[: relaxation.stages]):
        late = (shift_of == shift) & (back > start + LATE_MINUTES)
        by_group = zip(lagrangian.prices, relaxation.groups, strict=True)
        price = max(
            -prices.unhindered - prices.earliest
            for prices, group in by_group
            if group.shift == shift
        )
        if late.any() and price > 1e-6:
            lateness = float(np.average(back[late] - start, weights=solution.weight[late]))
            minute = start + lateness / 2
            earliest, latest, _ = relaxation.ranges[shift]
            if earliest < minute < latest:
                distances = (price * lateness * solution.weight[late].sum(), price * lateness)
                yield Branch(
                    "start", shift, distances, partial(by_start, shift=shift, minute=minute)
                )


def _unpaid_waiting(
    relaxation: Relaxation, lagrangian: Lagrangian, solution: FractionalSolution
) -> Iterator[Branch]:
    """In the relaxation, a round that could be back later makes up for one that waits."""
    shift_of = np.array([group.shift for group in relaxation.groups])[solution.group]
    for shift, start in enumerate(solution.variables[: relaxation.stages]):
        early = (start - solution.columns[:, WAITS_FROM]) * solution.weight * (shift_of == shift)
        paid = np.bincount(solution.group, early).clip(min=0).sum()
        unpaid = (early.clip(min=0).sum() - paid) * relaxation.arrays.waiting_cost_per_minute
        earliest, latest, _ = relaxation.ranges[shift]
        if (
            unpaid > WORTHWHILE * abs(lagrangian.bound)
            and earliest + LATE_MINUTES < start < latest - LATE_MINUTES
        ):
            divide = partial(by_start, shift=shift, minute=start)
            yield Branch("waiting", shift, (unpaid, unpaid), divide)


def _busy_trucks(relaxation: Relaxation, solution: FractionalSolution) -> Iterator[Branch]:
    """The rows count the trucks that are busy at any starts in range, and miss some at these."""
    columns, starts = solution.columns, solution.variables[: relaxation.stages]
    shift_of = np.array([group.shift for group in relaxation.groups])[solution.group]
    at = relaxation.features
    of_type = columns[:, at.type : at.size] * solution.weight[:, None]
    used = solution.variables[relaxation.trucks]
    most = [most for _, most in truck_ranges(relaxation.subproblem, relaxation.arrays)]
    trucks = np.where(relaxation.fixed_cost > 0, used, most)
    departure = np.minimum(columns[:, LATEST], starts[shift_of]) - columns[:, AWAY]
    for shift, start in enumerate(starts[:-1][:BUSY_SHIFTS]):
        volume = columns[:, LOAD] @ (solution.weight * (shift_of == shift))
        too_soon = (truck_ready(relaxation.arrays, start, volume, 1) - departure) * (
            shift_of > shift
        )
        excess = ((shift_of == shift) | (too_soon > 0)) @ of_type - trucks
        weight = of_type[:, excess.argmax()] * (too_soon > 0)
        if excess.max() <= FRACTIONAL or not weight.any():
            continue
        step, distances = np.average(too_soon, weights=weight) / 2, (excess.max(), excess.max())
        earliest = relaxation.ranges[shift].earliest
        if start - earliest > 2 * BUSY_MINUTES:
            minute = max(start - step, (earliest + start) / 2)
            yield Branch("ready", shift, distances, partial(by_start, shift=shift, minute=minute))
        worst = np.argmax(weight * too_soon)
        later, minute = int(shift_of[worst]), starts[shift_of[worst]] + max(step, BUSY_MINUTES)
        if minute + BUSY_MINUTES < min(columns[worst, LATEST], relaxation.ranges[later].latest):
            yield Branch("back", later, distances, partial(by_start, shift=later, minute=minute))


def by_trucks(
    subproblem: Subproblem, relaxation: Relaxation, solution: FractionalSolution
) -> list[Subproblem]:
    """So many trucks of a type are used, or more. Empty unless a fixed cost is paid in part."""
    used = solution.variables[relaxation.trucks]
    part = np.abs(used - used.round())
    kind = int(np.argmax(part * relaxation.fixed_cost))
    ranges, count = truck_ranges(subproblem, relaxation.arrays), int(used[kind])
    fewest, most = ranges[kind]
    if part[kind] <= FRACTIONAL or not relaxation.fixed_cost[kind] or not fewest <= count < most:
        return []
    halves = ((fewest, count), (count + 1, most))
    return [
        subproblem._replace(trucks=(*ranges[:kind], half, *ranges[kind + 1 :])) for half in halves
    ]


def by_capacity(subproblem: Subproblem, levels: Floats, lagrangian: Lagrangian) -> list[Subproblem]:
    """The least capacity is opened, or more. Empty unless more would raise the bound."""
    least, most = subproblem.capacity
    above = levels[(levels > least + SAME_LEVEL) & (levels <= most)]
    if (
        not len(above)
        or lagrangian.capacity_price * (above[0] - least) <= WORTHWHILE * lagrangian.bound
    ):
        return []
    halves = ((least, float(levels[levels < above[0]][-1])), (float(above[0]), most))
    return [subproblem._replace(capacity=half) for half in halves]


def by_splitting(subproblem: Subproblem, farm: int) -> list[Subproblem]:
    """Several rounds load at the farm, or one does."""
    return [
        subproblem._replace(split=subproblem.split | 1 << farm),
        subproblem._replace(unsplit=subproblem.unsplit | 1 << farm),
    ]


def by_company(subproblem: Subproblem, farm: int, other: int) -> list[Subproblem]:
    """The farm's one round does not load at `other`, or it does, or the farm has several rounds."""
    split, unsplit = by_splitting(subproblem, farm)

    def keeping(company: bool) -> Subproblem:
        groups = []
        for group in subproblem.groups:
            kept = ~_loads_at(farm, group.options) | (_loads_at(other, group.options) == company)
            groups.append(group._replace(options=group.options[kept]))
        return unsplit._replace(groups=tuple(groups))

    return [keeping(False), keeping(True), *([] if subproblem.unsplit >> farm & 1 else [split])]


def by_option(
    subproblem: Subproblem, group: int, test: Callable[[Table[Option]], NDArray[np.bool_]]
) -> list[Subproblem]:
    """No round of the group passes the test, or one does and gets a group of its own."""
    old = subproblem.groups[group]
    passes = test(old.options)
    none = [old._replace(options=old.options[~passes])]
    some = [old._replace(rounds=1, options=old.options[passes])]
    some += [old._replace(rounds=old.rounds - 1)] if old.rounds > 1 else []
    before, after = subproblem.groups[:group], subproblem.groups[group + 1 :]
    return [subproblem._replace(groups=(*before, *groups, *after)) for groups in (none, some)]


def by_set(subproblem: Subproblem, solution: FractionalSolution) -> list[Subproblem]:
    """No round of a group loads at just the farms of its heaviest column, or one does.

    This need not raise the bound, but it shortens the enumeration. Empty if no group has a choice.
    """
    sets = [len(np.unique(group.options["farms"])) for group in subproblem.groups]
    group = int(np.argmax(sets))
    weight = solution.weight * (solution.group == group)
    if sets[group] < 2 or not weight.any():
        return []
    farms = int(solution.columns[weight.argmax(), FARMS])
    if farms not in subproblem.groups[group].options["farms"]:
        return []
    return by_option(subproblem, group, lambda options: options["farms"] == farms)


def by_start(subproblem: Subproblem, shift: int, minute: float) -> list[Subproblem]:
    """The shift starts by `minute`, or from then on."""
    earliest, latest = subproblem.starts[shift]
    before, after = subproblem.starts[:shift], subproblem.starts[shift + 1 :]
    halves = ((earliest, minute), (minute, latest))
    return [subproblem._replace(starts=(*before, half, *after)) for half in halves]


def _loads_at(farm: int, options: Table[Option]) -> NDArray[np.bool_]:
    return options["farms"] >> farm & 1 == 1


def _has_configuration(
    configurations: NDArray[np.bool_], options: Table[Option]
) -> NDArray[np.bool_]:
    return configurations[options["configuration"]]
