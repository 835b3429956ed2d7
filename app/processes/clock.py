"""How much time a worker has left."""

import math
import time


class Clock:
    """Stands still while the compiler runs: if it were killed, every short run would be cold.

    `latest` limits that patience, but only once something has been compiled and kept, so that
    every run leaves the next less to do.
    """

    def __init__(self, deadline: float, latest: float = math.inf) -> None:
        self.deadline = deadline
        self.has_paused = False
        self._latest = latest
        self._has_kept_code = False
        self._paused_at: float | None = None

    @property
    def is_paused(self) -> bool:
        return self._paused_at is not None

    def note_compiling(self, active: bool, has_kept_code: bool) -> None:
        now = time.monotonic()
        if self._paused_at is not None:
            self.deadline += now - self._paused_at
        self._paused_at = now if active else None
        self._has_kept_code = has_kept_code
        self.has_paused = True

    def expire(self) -> None:
        self.deadline = min(self.deadline, self._reading())

    def overrun(self) -> float:
        latest = self._latest if self._has_kept_code else math.inf
        return max(self._reading() - self.deadline, time.monotonic() - latest)

    def _reading(self) -> float:
        return time.monotonic() if self._paused_at is None else self._paused_at
