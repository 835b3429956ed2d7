"""Show on standard error how far a run or a study is."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from rmtp.cli.common import console, say
from rmtp.lowerbound.gap import percent_diff
from rmtp.results.progress import Progress
from rmtp.results.text import money

if TYPE_CHECKING:
    from rmtp.study.progress import StudyProgress

_SECONDS_BETWEEN_LINES = 30


@contextmanager
def run_progress() -> Iterator[Callable[[Progress], None] | None]:
    """Gives an `on_progress` for `solve` or `bound`, or None unless there is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    with live_line(_describe_run(Progress(0.0, None, None))) as update:
        yield lambda moment: update(description=_describe_run(moment))


@contextmanager
def study_progress() -> Iterator[Callable[["StudyProgress"], None]]:
    with progress_bar() as show:
        yield lambda moment: show(moment.done, moment.total, _describe_study(moment))


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int, str], None]]:
    """A bar on a terminal, and in a log a line now and then. It is told done, total and words."""
    last_line = -math.inf

    def show(done: int, total: int, description: str) -> None:
        nonlocal last_line
        update(completed=done, total=total, description=description)
        if not sys.stderr.isatty() and time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(description, stderr=True)

    with live_line("", has_bar=True) as update:
        yield show


@contextmanager
def live_line(description: str, *, has_bar: bool = False) -> Iterator[Callable[..., Any]]:
    """A line that is wiped at the end. Gives the function that updates it."""
    from rich import progress

    first = progress.BarColumn() if has_bar else progress.SpinnerColumn()
    with progress.Progress(
        first,
        progress.TimeElapsedColumn(),
        "{task.description}",
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as line:
        task = line.add_task(description, total=None)
        yield lambda **changes: line.update(task, **changes)


def _describe_run(moment: Progress) -> str:
    parts = [f"cost {money(moment.cost)}"]
    if moment.lower_bound is not None:
        parts.append(f"bound {money(moment.lower_bound)}")
        if moment.cost is not None:
            parts.append(f"%diff {percent_diff(moment.cost, moment.lower_bound):.2f}")
    return "  ".join([*parts, "(Ctrl-C keeps the best so far)"])


def _describe_study(moment: "StudyProgress") -> str:
    if moment.total == 0:
        return "Every run and bound is saved already."
    left = timedelta(seconds=math.ceil(moment.seconds_left))
    return f"{moment.done} of {moment.total} runs and bounds done, about {left} left"
