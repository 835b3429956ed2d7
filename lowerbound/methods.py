"""The bounding methods, from instant to tight, and the order in which `auto` tries them.

The command line reads `METHODS` for its help, so the methods themselves are imported when used.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from rmtp.lowerbound.progress import Progress
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.incumbent import Incumbent
from rmtp.model.plan import Plan

METHODS = ("auto", "counting", "lp", "milp", "rounds", "shifts", "enumeration")

_HEAD_START_SECONDS_PER_FARM, _LONGEST_HEAD_START_SECONDS = 0.1, 30.0
_SECONDS_TO_ENUMERATE_A_TINY_DAY = 10.0
_FIRST_TURN, _LATER_TURN = 0.35, 0.04
"""Shares of the time. The enumeration's bound starts low, so its first turn is long."""
_FIRST_TURN_FOR_A_QUICK_PROOF = 0.8
"""With few trucks, branch and price can rise fast and still never close the gap."""
_MOST_FARMS_FOR_MILP, _MOST_FARMS_FOR_A_QUICK_PROOF = 5, 10
_MOST_FARMS_FOR_ANY_TIME, _SECONDS_FOR_A_FURTHER_FARM = 15, 30.0
"""In less time, the enumeration of a larger day seldom overtakes branch and price."""


def prove(day: Day, method: str, control: Control, workers: int = 1) -> Bound | None:
    """The best bound of one method, or None if it gives none. Each rise goes to `control`."""
    prover = _Prover(day, control, workers)
    if method == "auto":
        _try_all(prover)
    else:
        prover.run(method)
    return prover.incumbent.bound


class _Prover:
    """Runs methods one after another, and passes on only the bounds that are the best so far."""

    def __init__(self, day: Day, control: Control, workers: int) -> None:
        self.day, self.workers = day, workers
        self.incumbent = Incumbent(day, control)
        self.control = replace(control, on_bound=self.take, on_plan=self._take_plan)

    def take(self, bound: Bound | None) -> None:
        if bound is not None:
            self.incumbent.offer_bound(bound)

    def _take_plan(self, plan: Plan) -> None:
        self.incumbent.offer_plan(plan, "the bounds")

    def is_over(self) -> bool:
        self.incumbent.refresh()
        bound = self.incumbent.bound
        is_closed = bound is not None and bound.value >= self.incumbent.target_bound
        return is_closed or self.control.expired()

    def follow(self, bounds: Iterator[Bound], seconds: float = math.inf) -> None:
        """Take bounds for a while. The iterator can be followed further later."""
        pause = self.control.within(seconds)
        while not (self.is_over() or pause.expired()) and (bound := next(bounds, None)):
            self.take(bound)

    def run(self, method: str, seconds: float = math.inf) -> None:
        if method != "counting" and self.is_over():
            return
        day, control = self.day, self.control.within(seconds)
        if method == "counting":
            from rmtp.lowerbound.counting import counting_bound

            self.take(counting_bound(day))
        elif method in ("rounds", "shifts"):
            from rmtp.lowerbound.branch_and_price.bounds import rising_bounds

            self.follow(rising_bounds(day, control, method == "shifts", self.workers))
        elif method == "enumeration":
            from rmtp.lowerbound.enumeration import enumeration_bound

            self.take(enumeration_bound(day, control))
        elif method == "lp":
            from rmtp.model.milp import lp_bound

            self.take(lp_bound(day, control))
        elif method == "milp":
            from rmtp.model.milp import solve_milp

            self.take(solve_milp(day, control).bound)
        else:
            raise ValueError(f"no bounding method is called {method!r}")


def _try_all(prover: _Prover) -> None:
    day, control = prover.day, prover.control
    prover.run("counting")
    if prover.is_over():
        return
    from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
    from rmtp.lowerbound.enumeration import applies_to, enumeration_bounds
    from rmtp.lowerbound.warm_up import finish_compiling

    branch_and_price = Progress(rising_bounds(day, control, True, prover.workers))
    prover.take(next(branch_and_price, None))
    finish_compiling()
    is_tiny = len(day.farms) <= _MOST_FARMS_FOR_MILP
    if is_tiny or (_has_time_to_enumerate(day, control) and applies_to(day)):
        # Branch and price seldom closes a gap, but it has a good bound soonest.
        prover.follow(branch_and_price, _head_start(day, control))
        enumeration = Progress(enumeration_bounds(day, control))
        if is_tiny and prover.incumbent.plan is None:
            # The MILP is the slower, but the surer way to show that there is no plan.
            prover.follow(enumeration, _SECONDS_TO_ENUMERATE_A_TINY_DAY)
            prover.incumbent.refresh()
            if prover.incumbent.plan is None:
                _try_milp(prover)
        _take_turns(prover, enumeration, branch_and_price)
        if is_tiny:
            _try_milp(prover)
    prover.follow(branch_and_price)


def _has_time_to_enumerate(day: Day, control: Control) -> bool:
    further_farms = len(day.farms) - _MOST_FARMS_FOR_ANY_TIME
    return control.seconds_left() >= further_farms * _SECONDS_FOR_A_FURTHER_FARM


def _head_start(day: Day, control: Control) -> float:
    """A certificate holds only branch and price, and a slow proof leaves it no time to catch up."""
    seconds = _HEAD_START_SECONDS_PER_FARM * len(day.farms)
    if control.on_evidence and len(day.farms) > _MOST_FARMS_FOR_A_QUICK_PROOF:
        return max(seconds, min(control.seconds_left() / 8, _LONGEST_HEAD_START_SECONDS))
    return seconds


def _take_turns(prover: _Prover, enumeration: Progress, branch_and_price: Progress) -> None:
    """Until the enumeration ends, each turn goes to the method that promises the higher bound."""
    seconds = prover.control.seconds_left()
    is_quick = len(prover.day.farms) <= _MOST_FARMS_FOR_A_QUICK_PROOF
    first_turn = _FIRST_TURN_FOR_A_QUICK_PROOF if is_quick else _FIRST_TURN
    prover.follow(enumeration, first_turn * seconds)
    while not (enumeration.is_finished or prover.is_over()):
        left = prover.control.seconds_left()
        to_beat = min(branch_and_price.forecast(left), prover.incumbent.cost)
        leader = enumeration if enumeration.forecast(left) >= to_beat else branch_and_price
        prover.follow(leader, _LATER_TURN * seconds)


def _try_milp(prover: _Prover) -> None:
    with suppress(InputError):  # The model is too large, or its numbers too far apart.
        prover.run("milp", prover.control.seconds_left() / 2)
