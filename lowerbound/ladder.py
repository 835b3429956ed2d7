"""The rungs, from instant to tight, and the order in which `auto` climbs them.

The command line reads `METHODS` for its help, so the rungs themselves are imported when used.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError

METHODS = ("auto", "counting", "lp", "milp", "rounds", "shifts", "enumeration")

_HEAD_START_SECONDS_PER_FARM = 0.1
_SECONDS_TO_ENUMERATE_A_TINY_DAY = 3.0
_MOST_FARMS_FOR_MILP = 5


def prove(day: Day, method: str, control: Control) -> Bound | None:
    """The best bound of one rung, or None if it gives none. Each rise goes to `control`."""
    climb = _Climb(day, control)
    if method == "auto":
        _climb_all(climb)
    else:
        climb.run(method)
    return climb.best


class _Climb:
    """Keeps the best bound of any rung, and passes on only rises."""

    def __init__(self, day: Day, control: Control) -> None:
        from rmtp.lowerbound.incumbent import Incumbent

        self.day = day
        self.best: Bound | None = None
        self.control = replace(control, on_bound=self.offer)
        self._report = control.on_bound
        self._incumbent = Incumbent(day, control)

    def offer(self, bound: Bound | None) -> None:
        if bound is not None and (self.best is None or bound.value > self.best.value):
            self.best = bound
            self._report(bound)

    def is_over(self) -> bool:
        closed = self.best is not None and self.best.value >= self._incumbent.enough()
        return closed or self.control.expired()

    def follow(self, bounds: Iterator[Bound], seconds: float = math.inf) -> None:
        """Take bounds for a while. The iterator can be followed further later."""
        pause = self.control.within(seconds)
        while not (self.is_over() or pause.expired()) and (bound := next(bounds, None)):
            self.offer(bound)

    def run(self, method: str, seconds: float = math.inf) -> None:
        if method != "counting" and self.is_over():
            return
        day, control = self.day, self.control.within(seconds)
        if method == "counting":
            from rmtp.lowerbound.counting import counting_bound

            self.offer(counting_bound(day))
        elif method in ("rounds", "shifts"):
            from rmtp.lowerbound.decomposition.bounds import rising_bounds

            self.follow(rising_bounds(day, control, with_shifts=method == "shifts"))
        elif method == "enumeration":
            from rmtp.lowerbound.enumeration import enumeration_bound

            self.offer(enumeration_bound(day, control))
        elif method == "lp":
            from rmtp.model.milp import lp_bound

            self.offer(lp_bound(day, control))
        elif method == "milp":
            from rmtp.model.milp import solve_milp

            self.offer(solve_milp(day, control).bound)
        else:
            raise ValueError(f"no rung is called {method!r}")


def _try_milp(climb: _Climb, seconds: float) -> None:
    if not climb.is_over():
        from rmtp.model.milp import solve_milp

        with suppress(InputError):  # The model is too large, or its numbers too far apart.
            climb.offer(solve_milp(climb.day, climb.control.within(seconds)).bound)


def _climb_all(climb: _Climb) -> None:
    day, control = climb.day, climb.control
    climb.run("counting")
    if climb.is_over():
        return
    from rmtp.lowerbound.decomposition.bounds import rising_bounds
    from rmtp.lowerbound.enumeration import applies_to
    from rmtp.lowerbound.warm_up import finish_compiling

    decomposition = rising_bounds(day, control, with_shifts=True)
    climb.offer(next(decomposition, None))
    finish_compiling()
    is_tiny = len(day.farms) <= _MOST_FARMS_FOR_MILP
    if is_tiny or applies_to(day, control.seconds_left()):
        # The decomposition seldom closes a gap, but it has a good bound soonest.
        climb.follow(decomposition, _HEAD_START_SECONDS_PER_FARM * len(day.farms))
        if is_tiny:
            # The MILP is the slower, but the surer way to show that there is no plan.
            climb.run("enumeration", _SECONDS_TO_ENUMERATE_A_TINY_DAY)
            _try_milp(climb, control.seconds_left() / 2)
        climb.run("enumeration")
    climb.follow(decomposition)
