"""`python -m benchmarks rivals`: `auto` beside general solvers given the same time."""

import math
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import markdown_table
from benchmarks.certify import figure, warm_up
from rmtp.lowerbound.gap import percent_diff
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.processes.messages import Task
from rmtp.results.progress import Progress
from rmtp.solving.tasks import milp_task

_DAYS = ("matrix-02-n10", "matrix-05-n20", "matrix-16-n45")

History = Sequence[Progress]


def rivals(
    days: Annotated[list[str] | None, typer.Argument(help="Names or paths.")] = None,
    seconds: Annotated[float, typer.Option(min=1, help="For each solver on each day.")] = 60,
    cpsat: Annotated[bool, typer.Option(help="Also run CP-SAT (the extra `cpsat`).")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw gap against time here.")] = None,
) -> None:
    """`auto`, the paper's MILP on HiGHS, and CP-SAT: one after another, each on both cores."""
    from rmtp.files import read_day
    from rmtp.files.output import check_output

    if plot:
        check_output(plot, days or ())
    warm_up()
    tasks: dict[str, Task] = {"MILP on HiGHS": partial(milp_task, threads=2)}
    if cpsat:
        tasks["CP-SAT"] = _cpsat_task
    runs: dict[str, dict[str, History]] = {}
    for day in map(read_day, days or _DAYS):
        runs[day.name] = {"auto": _auto(day, seconds)}
        runs[day.name] |= {name: _alone(name, task, day, seconds) for name, task in tasks.items()}
    rows = [
        [name, solver, *map(figure, _last(history))]
        for name, by_solver in runs.items()
        for solver, history in by_solver.items()
    ]
    print(markdown_table(["Day", "Solver", "Cost", "Bound", "%diff"], rows))
    if plot:
        _draw(runs, seconds, plot)


def _auto(day: Day, seconds: float) -> History:
    from rmtp.solving.api import solve

    result = solve(day, time_limit=seconds)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.history


def _cpsat_task(day: Day, control: Control) -> None:
    from benchmarks.cpsat import run_cpsat

    run_cpsat(day, control, workers=8)  # With fewer, CP-SAT leaves out most of its strategies.


def _alone(name: str, task: Task, day: Day, seconds: float) -> History:
    """With none of the bounds and plans that `solve` would add of its own."""
    from rmtp.solving.race import Entrant, Race

    started = time.monotonic()
    race = Race(day, started, seconds)
    race.run([Entrant(name, task)])
    if race.interrupted:
        raise KeyboardInterrupt
    if race.refusals:
        raise race.refusals[0]
    return race.history


def _gap(moment: Progress) -> float | None:
    if moment.cost is None or moment.lower_bound is None:
        return None
    return percent_diff(moment.cost, moment.lower_bound)


def _last(history: History) -> tuple[float | None, ...]:
    last = history[-1] if history else Progress(0.0, None, None)
    return last.cost, last.lower_bound, _gap(last)


def _draw(runs: dict[str, dict[str, History]], seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    chart = Figure(figsize=(3 * len(runs), 3.2), layout="constrained")
    panels = chart.subplots(1, len(runs), sharey=True, squeeze=False)[0]
    for panel, (name, by_solver) in zip(panels, runs.items(), strict=True):
        for solver, history in by_solver.items():
            points = [(m.seconds, gap) for m in history if (gap := _gap(m)) is not None]
            label = solver if points else f"{solver}: no gap"
            times, gaps = zip(*points or [(math.nan, math.nan)], strict=True)
            panel.step([*times, seconds], [*gaps, gaps[-1]], where="post", label=label)
        panel.set_title(name, parse_math=False)
        panel.set(xlabel="seconds", xlim=(0, seconds))
        panel.legend(fontsize="small")
    panels[0].set_yscale("symlog", linthresh=1)
    panels[0].set(ylabel="%diff", ylim=(-0.05, 100))
    ticks = [0, 0.5, 1, 3, 10, 30, 100]
    panels[0].set_yticks(ticks, map(str, ticks))
    chart.savefig(path, dpi=110)
