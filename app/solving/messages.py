"""What a worker process and its parent say to each other, besides plans and bounds."""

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
class Job:
    """The parent's first message."""

    task: Task
    day: Day
    deadline: float
    best_plan: Plan | None


class Stop:
    """The parent asks for an early end."""


@dataclass(frozen=True)
class Compiling:
    active: bool


@dataclass(frozen=True)
class Restarted:
    """Compiling used up the task's time, so it runs again until a new deadline."""

    deadline: float


@dataclass(frozen=True)
class Finished:
    answer: object


@dataclass(frozen=True)
class Crashed:
    cause: str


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
