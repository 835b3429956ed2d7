"""A live line on the terminal while a solver runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rmtp.cli.common import console
from rmtp.lowerbound.gap import percent_diff
from rmtp.solving.best import Progress
from rmtp.text import money


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """Gives an `on_progress`, or None if standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress

    columns = (progress.SpinnerColumn(), progress.TimeElapsedColumn(), "{task.description}")
    with progress.Progress(
        *columns, console=console(stderr=True), transient=True, redirect_stdout=False
    ) as line:
        task = line.add_task(_describe(Progress(0.0, None, None)), total=None)
        yield lambda moment: line.update(task, description=_describe(moment))


def _describe(moment: Progress) -> str:
    parts = [f"cost {money(moment.cost)}"]
    if moment.lower_bound is not None:
        parts.append(f"bound {money(moment.lower_bound)}")
        if moment.cost is not None:
            parts.append(f"%diff {percent_diff(moment.cost, moment.lower_bound):.2f}")
    return "  ".join([*parts, "(Ctrl-C keeps the best so far)"])
