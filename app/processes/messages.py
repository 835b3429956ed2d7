"""What a worker process and its parent say to each other, besides plans and bounds."""

import math
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan

Task = Callable[[Day, Control], object]
"""Sends its plans and bounds through the control. What it returns is sent last."""


@dataclass(frozen=True)
class SlowToLoad:
    """A task whose `seconds` begin once it is loaded, for it may import large libraries."""

    load: Callable[[], Task]
    seconds: float


@dataclass(frozen=True)
class Job:
    """The parent's first message. Moments are on the clock of `time.monotonic`."""

    task: Task | SlowToLoad
    day: Day
    deadline: float
    best_plan: Plan | None = None
    latest: float = math.inf
    """Time spent compiling puts the deadline off, but not beyond this."""
    meanwhile: Callable[[Day, Control], Plan | None] | None = None
    """Gives a plan quickly, if the task turns out to need compiling and there is none yet."""
    wants_evidence: bool = False
    """For a certificate of the bound."""


@dataclass(frozen=True)
class Stopgap:
    """The plan of `Job.meanwhile`. No solver is given it, so a first run searches as others do."""

    plan: Plan


class Stop:
    """The parent asks for an early end."""


@dataclass(frozen=True)
class Compiling:
    active: bool
    has_kept_code: bool
    """Whether this worker has put anything in the cache yet."""


@dataclass(frozen=True)
class NewDeadline:
    """The task's time begins now: it has been loaded, or compiling used up its first try."""

    deadline: float


@dataclass(frozen=True)
class Finished:
    answer: object


@dataclass(frozen=True)
class Crashed:
    cause: str


class TimedOut:
    """The supervisor's own message, for a worker that it killed for overrunning."""


def write_message(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def read_messages(stream: IO[bytes]) -> Iterator[object]:
    """Every whole message, until the other side closes the stream or dies."""
    while True:
        try:
            yield pickle.load(stream)
        except (EOFError, pickle.UnpicklingError):
            return
