"""The rungs, from instant to tight, and the order in which `auto` climbs them.

The command line reads `METHODS` for its help, so the rungs themselves are imported when used.
"""

from collections.abc import Iterable
from dataclasses import replace

from rmtp.model.control import Bound, Control
from rmtp.model.day import Day

METHODS = ("auto", "counting", "lp", "milp", "rounds", "shifts", "enumeration")

_SECONDS_BEFORE_CLOSING = 2.0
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

    def follow(self, bounds: Iterable[Bound], pause: Control) -> None:
        for bound in bounds:
            self.offer(bound)
            if pause.expired() or self.is_over():
                return

    def run(self, method: str) -> None:
        day, control = self.day, self.control
        if method == "counting":
            from rmtp.lowerbound.counting import counting_bound

            self.offer(counting_bound(day))
        elif method in ("rounds", "shifts"):
            from rmtp.lowerbound.decomposition.bounds import rising_bounds

            self.follow(rising_bounds(day, control, with_shifts=method == "shifts"), control)
        elif method == "enumeration":
            from rmtp.lowerbound.exact import applies_to, enumeration_bound

            self.offer(enumeration_bound(day, control) if applies_to(day) else None)
        else:
            self.offer(_from_milp(day, method, control))


def _from_milp(day: Day, method: str, control: Control) -> Bound | None:
    from rmtp.model.milp import lp_bound, solve_milp

    if method == "lp":
        return lp_bound(day, control)
    return solve_milp(day, control, start=control.best_plan()).bound


def _climb_all(climb: _Climb) -> None:
    day, control = climb.day, climb.control
    climb.run("counting")
    if climb.is_over():
        return
    from rmtp.lowerbound.decomposition.bounds import rising_bounds
    from rmtp.lowerbound.exact import applies_to

    decomposition = rising_bounds(day, control, with_shifts=True)
    can_enumerate = applies_to(day)
    if can_enumerate or len(day.farms) <= _MOST_FARMS_FOR_MILP:
        # Only these two can close a gap, but the decomposition has a good bound sooner.
        climb.follow(decomposition, control.within(_SECONDS_BEFORE_CLOSING))
        if not climb.is_over():
            climb.run("enumeration" if can_enumerate else "milp")
    if not climb.is_over():
        climb.follow(decomposition, control)
