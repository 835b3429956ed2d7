"""Share the time, or the iterations, among coolings."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from rmtp.model.control import Control


class Budget:
    """With an iteration limit no decision reads the clock, so that a run repeats exactly."""

    def __init__(self, control: Control, iterations: int | None) -> None:
        self.spent = 0
        self._control = control
        self._limit = math.inf if iterations is None else iterations
        self._timed = iterations is None
        self._mark = (0, time.monotonic())

    def is_over(self) -> bool:
        return self.spent >= self._limit or self._control.expired()

    def hold_back(self, seconds: float) -> None:
        """End early enough to write out the last plan."""
        self._control = replace(self._control, deadline=self._control.deadline - seconds)

    def allowed(self, iterations: int) -> int:
        return int(min(iterations, self._limit - self.spent))

    def expected(self) -> float:
        """The iterations still to come, at the speed since this was last asked."""
        if not self._timed:
            return self._limit - self.spent
        (spent, then), now = self._mark, time.monotonic()
        self._mark = (self.spent, now)
        speed = max(1, self.spent - spent) / max(1e-3, now - then)
        return speed * self._control.seconds_left()

    def gauge(self, iterations: float, share: float = 1.0) -> Callable[[], float]:
        """Progress, from 0 to 1, through `iterations` or a share of what is left, if less."""
        spent, started = self.spent, time.monotonic()
        iterations = max(1.0, min(iterations, share * (self._limit - spent)))
        seconds = max(1e-9, share * self._control.seconds_left()) if self._timed else math.inf
        return lambda: max(
            (self.spent - spent) / iterations, (time.monotonic() - started) / seconds
        )
