"""A bounding method that is run in turns, and a forecast of where it will end."""

import math
import time
from bisect import bisect_right
from collections.abc import Iterator

from rmtp.model.control import Bound


class Progress(Iterator[Bound]):
    """Passes a method's bounds on, and notes how much of its own time each one took."""

    def __init__(self, bounds: Iterator[Bound]) -> None:
        self._bounds = bounds
        self.is_finished = False
        self._spent = 0.0
        self._seconds: list[float] = []
        self._values: list[float] = []

    def __next__(self) -> Bound:
        began = time.monotonic()
        bound = next(self._bounds, None)
        self._spent += time.monotonic() - began
        if bound is None:
            self.is_finished = True
            raise StopIteration
        if not self._values or bound.value > self._values[-1]:
            self._seconds.append(self._spent)
            self._values.append(bound.value)
        return bound

    def forecast(self, seconds: float) -> float:
        """The bound after so much more time. A tree gains alike whenever its time doubles."""
        if self.is_finished:
            return -math.inf
        if not (self._values and self._spent):
            return math.inf
        two_doublings_ago = self._values[max(0, bisect_right(self._seconds, self._spent / 4) - 1)]
        gain = (self._values[-1] - two_doublings_ago) / 2
        return self._values[-1] + gain * math.log2(1 + seconds / self._spent)
