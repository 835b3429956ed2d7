"""Best-first search over outlines. The least bound of those still open is the day's bound."""

import heapq
import math
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from rmtp.lowerbound.enumeration.branching import Branch, Experience, branches, by_capacity
from rmtp.lowerbound.enumeration.master import Mixture, best_pricing
from rmtp.lowerbound.enumeration.outline import (
    Bay,
    Outline,
    all_options,
    capacity_levels,
    ceiling,
    counted_cost,
    has_room,
    refinements,
)
from rmtp.lowerbound.enumeration.record import Record
from rmtp.lowerbound.enumeration.relaxation import Pricing, Relaxation
from rmtp.lowerbound.enumeration.walk import Walk, walk_below
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import Floats

METHOD = "enumeration"
MOST_ROUNDS = 60
"""Plans with more rounds are bounded by counting alone."""
MOST_BYTES = 1_000_000_000
"""The search stops when its open cases may hold this much."""

# These set the pace, and no bound depends on them.
NEAR = 0.01
"""Walks go all the way to a best plan that is within this share of the bound."""
FIRST_STEP, STEP_GROWTH = 0.002, 1.3
"""Otherwise they stop at a target, which rises by a growing share."""
NARROW_WITHIN = 0.05
"""With a wider gap than this, too few options can be dropped to be worth looking for."""
WALK_PICKUPS, WALK_PAUSES = 2000, 2
"""A case that needs a larger or a longer walk is divided instead, if it can be."""
MOST_PICKUPS = 1_000_000


@dataclass(order=True)
class _Case:
    """No plan of `outline` that is still unseen costs less than `bound`."""

    bound: float
    outline: Outline = field(compare=False)
    known_rounds: Floats | None = field(default=None, compare=False)
    origin: tuple[Branch, int] | None = field(default=None, compare=False)

    @property
    def bytes(self) -> int:
        """Only branching makes many cases with arrays of their own."""
        if self.origin is None or self.known_rounds is None:
            return 0
        return self.known_rounds.nbytes + sum(bay.options.nbytes for bay in self.outline.bays)


class Proof:
    def __init__(self, day: Day, control: Control) -> None:
        self.control, self.record = control, Record(day, control)
        self.arrays, self.tables = self.record.arrays, self.record.tables
        self.levels = cache(partial(capacity_levels, self.tables))
        self.cases: list[_Case] = []
        self.bytes = 0
        self.experience = Experience()
        self.target, self.step = 0.0, FIRST_STEP
        self.reported: Bound | None = None

    def run(self) -> Bound | None:
        self._open_cases()
        while self.cases and self.cases[0].bound < self.record.cutoff():
            if self.control.expired() or self.bytes > MOST_BYTES:
                break
            self._report()
            case = heapq.heappop(self.cases)
            self.bytes -= case.bytes
            self._examine(case)
        self._report()
        return self.reported

    def _open_cases(self) -> None:
        """One for each number of shifts and of rounds."""
        arrays = self.arrays
        if not arrays.supply.any():
            self.record.stay_home()
            return
        cost = counted_cost(arrays, self.tables)
        fleet_rounds = len(arrays.truck_type) * arrays.max_rounds
        if fleet_rounds > MOST_ROUNDS:
            self.record.close(cost(1, MOST_ROUNDS + 1))
        options = all_options(self.tables)
        for rounds in range(1, min(fleet_rounds, MOST_ROUNDS) + 1):
            for shifts in range(1, rounds + 1):
                outline = Outline(shifts, (Bay(0, len(arrays.windows), rounds, options),))
                if has_room(outline, arrays):
                    self._keep(_Case(cost(shifts, rounds), outline))

    def _limit(self, outline: Outline) -> float:
        return min(self.record.cutoff(), ceiling(outline, self.arrays))

    def _keep(self, case: _Case) -> None:
        if case.bound < self._limit(case.outline):
            heapq.heappush(self.cases, case)
            self.bytes += case.bytes

    def _examine(self, case: _Case) -> None:
        """Raise the case's bound, and then close it or replace it by narrower ones."""
        outline, levels = case.outline, self.levels(case.outline.rounds)
        if len(levels) and outline.capacity[0] == 0:
            outline = outline._replace(capacity=(float(levels[0]), math.inf))
        limit, target = self._limit(outline), self._target(case.bound)
        relaxation = Relaxation(outline, self.arrays, self.tables)
        pricing, mixture = best_pricing(relaxation, case.known_rounds, limit, self.control)
        if case.origin:
            reached = min(pricing.bound, limit, case.bound * (1 + 2 * NEAR))
            self.experience.record(*case.origin, gain=max(0.0, reached - case.bound))
        case = _Case(max(case.bound, pricing.bound), outline, mixture.useful_rounds)
        if case.bound >= limit or self.control.expired():
            self._keep(case)
            return
        if limit <= pricing.bound * (1 + NARROW_WITHIN):
            case.outline = relaxation.narrowed(pricing, limit)
        if outline.open_shifts:
            self._divide(case, list(refinements(case.outline, self.arrays)))
        elif halves := by_capacity(case.outline, levels, pricing):
            self._divide(case, halves)
        else:
            self._walk_or_branch(case, relaxation, pricing, mixture, min(limit, target))

    def _walk_or_branch(
        self, case: _Case, relaxation: Relaxation, pricing: Pricing, mixture: Mixture, goal: float
    ) -> None:
        candidates = branches(relaxation, pricing, mixture)
        branch = max(candidates, key=self.experience.promise, default=None)
        if branch is None:
            limit = self._limit(case.outline)
            step = max(case.bound - pricing.bound, FIRST_STEP * case.bound, 1e-6 * limit)
            walk = walk_below(relaxation, pricing, min(limit, case.bound + step), MOST_PICKUPS)
            if walk is None:
                self.record.close(case.bound)
            else:
                self._walk(case, walk, patience=math.inf)
            self._keep(case)
            return
        walk = walk_below(relaxation, pricing, goal, WALK_PICKUPS) if case.bound < goal else None
        if walk is not None and self._walk(case, walk, WALK_PAUSES):
            self._keep(case)
        else:
            self._divide(case, branch.divide(case.outline), branch)

    def _divide(self, case: _Case, outlines: list[Outline], branch: Branch | None = None) -> None:
        for side, outline in enumerate(outlines):
            origin = None if branch is None else (branch, side)
            self._keep(_Case(case.bound, outline, case.known_rounds, origin))

    def _walk(self, case: _Case, walk: Walk, patience: float) -> bool:
        """Settle every choice under the walk's limit. Returns whether that was finished."""
        for chosen in walk.choices():
            if chosen is None:
                patience -= 1
            else:
                self.record.settle(case.outline, walk.maze.slots, chosen, case.bound)
            if patience < 0 or self.control.expired():
                return False
            walk.limit = min(walk.limit, self.record.cutoff())
        case.bound = max(case.bound, walk.limit)
        return True

    def _target(self, bound: float) -> float:
        if self.record.cutoff() <= bound * (1 + NEAR):
            return math.inf
        if bound >= self.target:
            self.target = float(np.nextafter(bound * (1 + self.step), math.inf))
            self.step *= STEP_GROWTH
        return self.target

    def _report(self) -> None:
        value = min(self.record.cutoff(), self.cases[0].bound if self.cases else math.inf)
        if self.reported is None or value > self.reported.value:
            note = "No choice of rounds and shifts keeps every rule." if value == math.inf else ""
            self.reported = Bound(value, METHOD, note=note)
            self.control.on_bound(self.reported)
