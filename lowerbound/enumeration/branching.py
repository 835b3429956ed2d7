"""Ways to divide an outline's plans among narrower outlines, and the choice between them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.enumeration.master import Mixture
from rmtp.lowerbound.enumeration.outline import Outline
from rmtp.lowerbound.enumeration.relaxation import CAPACITY, FARMS, WHOLE, Pricing, Relaxation
from rmtp.lowerbound.enumeration.routes import Records
from rmtp.model.numeric.arrays import Floats

FRACTIONAL = 0.01
LATE_MINUTES = 0.5
HOPE = 1.5
SAME_LEVEL = 1e-3
"""Capacities that differ by less than this many working units stay together."""
WORTHWHILE = 5e-4
"""The share of the bound that a division by capacity must promise."""


class Branch(NamedTuple):
    kind: str
    subject: Hashable
    distances: tuple[float, float]
    """How far the mixture is from each of the two sides."""
    divide: Callable[[Outline], list[Outline]]
    """The two sides come first. Between them, the results hold every plan of the outline."""


class Experience:
    """How much each branch has raised the bound so far, for a unit of distance."""

    def __init__(self) -> None:
        self.gains: dict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0])

    def record(self, branch: Branch, side: int, gain: float) -> None:
        if side < len(branch.distances):
            for key in ((branch.kind, side), (branch.kind, branch.subject, side)):
                self.gains[key][0] += gain
                self.gains[key][1] += branch.distances[side]

    def promise(self, branch: Branch) -> float:
        return prod(
            distance * self._rate(branch, side) + 1e-9
            for side, distance in enumerate(branch.distances)
        )

    def _rate(self, branch: Branch, side: int) -> float:
        gain, distance = self.gains[branch.kind, side]
        if not distance:
            return 1e9
        # A hopeful guess, worth one try, makes sure that each subject gets its turn.
        own_gain, own_distance = self.gains[branch.kind, branch.subject, side]
        tried = branch.distances[side]
        return (own_gain + HOPE * tried * gain / distance) / (own_distance + tried)


def branches(relaxation: Relaxation, pricing: Pricing, mixture: Mixture) -> Iterator[Branch]:
    """Those that the mixture is on neither side of."""
    farms = np.arange(len(relaxation.arrays.supply) - 1)
    loads_at = mixture.rounds[:, [FARMS]].astype(int) >> farms & 1
    takes_whole = mixture.rounds[:, [WHOLE]].astype(int) >> farms & 1
    for farm, share in _fractions(mixture.weight @ takes_whole):
        yield Branch("split", farm, (share, 1 - share), partial(by_splitting, farm=farm))
    together = (takes_whole.T * mixture.weight) @ loads_at
    for farm in np.flatnonzero(together.diagonal() > 1 - FRACTIONAL).tolist():
        for other, share in _fractions(together[farm]):
            divide = partial(by_company, farm=farm, other=other)
            yield Branch("company", (farm, other), (share, 1 - share), divide)
    capacities = relaxation.tables.rigs["capacity"]
    steps = np.unique(capacities)
    larger = mixture.rounds[:, [CAPACITY]] > steps
    for number, bay in enumerate(relaxation.bays):
        weight = mixture.weight * (mixture.bay == number)
        for farm, share in _fractions(weight @ loads_at):
            divide = partial(by_option, bay=number, test=partial(_loads_at, farm))
            yield Branch("stop", (farm, bay.rounds), (share, 1 - share), divide)
        for above in (True, False)[: bay.rounds]:
            for step, share in _fractions(weight @ (larger == above)):
                test = partial(_has_rig, (capacities > steps[step]) == above)
                divide = partial(by_option, bay=number, test=test)
                yield Branch("rig", (step, above, bay.rounds), (share, 1 - share), divide)
    if relaxation.timed:
        yield from _late_rounds(relaxation, pricing, mixture)


def _fractions(shares: Floats) -> Iterator[tuple[int, float]]:
    for index in np.flatnonzero((shares > FRACTIONAL) & (shares < 1 - FRACTIONAL)):
        yield int(index), float(shares[index])


def _late_rounds(relaxation: Relaxation, pricing: Pricing, mixture: Mixture) -> Iterator[Branch]:
    """The relaxation starts a shift when its rounds are back on average, not when all are."""
    back = np.zeros(len(mixture.weight))
    for number in range(len(relaxation.bays)):
        its = mixture.bay == number
        back[its] = relaxation.returns(number, mixture.rounds[its])
    shift_of = np.array([bay.shift for bay in relaxation.bays])[mixture.bay]
    for shift, start in enumerate(mixture.starts):
        late = (shift_of == shift) & (back > start + LATE_MINUTES)
        by_bay = zip(pricing.prices, relaxation.bays, strict=True)
        price = max(-prices.inner_minute for prices, bay in by_bay if bay.shift == shift)
        if late.any() and price > 1e-6:
            lateness = float(np.average(back[late] - start, weights=mixture.weight[late]))
            minute = start + lateness / 2
            earliest, latest = relaxation.outline.starts[shift]
            if earliest < minute < latest:
                distances = (price * lateness * mixture.weight[late].sum(), price * lateness)
                yield Branch(
                    "start", shift, distances, partial(by_start, shift=shift, minute=minute)
                )


def by_capacity(outline: Outline, levels: Floats, pricing: Pricing) -> list[Outline]:
    """The least capacity is opened, or more. Empty unless more would raise the bound."""
    least, most = outline.capacity
    above = levels[(levels > least + SAME_LEVEL) & (levels <= most)]
    if not len(above) or pricing.capacity_price * (above[0] - least) <= WORTHWHILE * pricing.bound:
        return []
    halves = ((least, float(levels[levels < above[0]][-1])), (float(above[0]), most))
    return [outline._replace(capacity=half) for half in halves]


def by_splitting(outline: Outline, farm: int) -> list[Outline]:
    """Several rounds load at the farm, or one does."""
    return [
        outline._replace(split=outline.split | 1 << farm),
        outline._replace(unsplit=outline.unsplit | 1 << farm),
    ]


def by_company(outline: Outline, farm: int, other: int) -> list[Outline]:
    """The farm's one round does not load at `other`, or it does, or the farm has several rounds."""
    split, unsplit = by_splitting(outline, farm)

    def keeping(company: bool) -> Outline:
        bays = []
        for bay in outline.bays:
            kept = ~_loads_at(farm, bay.options) | (_loads_at(other, bay.options) == company)
            bays.append(bay._replace(options=bay.options[kept]))
        return unsplit._replace(bays=tuple(bays))

    return [keeping(False), keeping(True), *([] if outline.unsplit >> farm & 1 else [split])]


def by_option(
    outline: Outline, bay: int, test: Callable[[Records], NDArray[np.bool_]]
) -> list[Outline]:
    """No round of the bay passes the test, or one does and gets a bay of its own."""
    old = outline.bays[bay]
    passes = test(old.options)
    none = [old._replace(options=old.options[~passes])]
    some = [old._replace(rounds=1, options=old.options[passes])]
    some += [old._replace(rounds=old.rounds - 1)] if old.rounds > 1 else []
    before, after = outline.bays[:bay], outline.bays[bay + 1 :]
    return [outline._replace(bays=(*before, *bays, *after)) for bays in (none, some)]


def by_start(outline: Outline, shift: int, minute: float) -> list[Outline]:
    """The shift starts by `minute`, or from then on."""
    earliest, latest = outline.starts[shift]
    before, after = outline.starts[:shift], outline.starts[shift + 1 :]
    halves = ((earliest, minute), (minute, latest))
    return [outline._replace(starts=(*before, half, *after)) for half in halves]


def _loads_at(farm: int, options: Records) -> NDArray[np.bool_]:
    return options["farms"] >> farm & 1 == 1


def _has_rig(rigs: NDArray[np.bool_], options: Records) -> NDArray[np.bool_]:
    return rigs[options["rig"]]
