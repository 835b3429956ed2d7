"""How far a study is, and how long the rest may take."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rmtp.study.work import Proof, Run

_TRUST_SECONDS = 30.0
"""The estimate moves from the expected pace to the measured one over about this long."""


class StudyProgress(NamedTuple):
    """Counts runs and bounds. Those found in the study's folder are not among them."""

    done: int
    total: int
    seconds_left: float


class Pace:
    def __init__(
        self,
        work: Sequence[Run | Proof],
        workers: int,
        on_progress: Callable[[StudyProgress], None] | None,
    ) -> None:
        self._done, self._total = 0, len(work)
        self._effort_done, self._effort = 0.0, sum(piece.expected_seconds for piece in work)
        self._workers, self._on_progress = workers, on_progress
        self._started = time.monotonic()
        self._report()

    def finish(self, piece: Run | Proof) -> None:
        self._done += 1
        self._effort_done += piece.expected_seconds
        self._report()

    def _report(self) -> None:
        elapsed = time.monotonic() - self._started
        speed = (self._effort_done + _TRUST_SECONDS * self._workers) / (elapsed + _TRUST_SECONDS)
        left = max(0.0, self._effort - self._effort_done) / speed
        if self._on_progress is not None:
            self._on_progress(StudyProgress(self._done, self._total, left))
