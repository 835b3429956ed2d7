"""`compare`: check what is asked, run what is not done yet, and write the reports."""

import os
import platform
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from rmtp.files.inputs import DaySource, several
from rmtp.heuristics.de.options import DEOptions
from rmtp.model.errors import Fault, InputError
from rmtp.study.de_defaults import keep_defaults
from rmtp.study.execution import execute
from rmtp.study.methods import MethodSource
from rmtp.study.progress import StudyProgress
from rmtp.study.records import day_digest
from rmtp.study.request import Request, check_request
from rmtp.study.result import Study
from rmtp.study.store import StudyFolder
from rmtp.study.workers import open_workers

_LIBRARIES = ("rmtp", "numpy", "numba", "scipy", "pandas", "pyomo", "highspy", "joblib")


def compare(
    days: DaySource | Iterable[DaySource] = (),
    *,
    methods: MethodSource | Iterable[MethodSource] | Mapping[str, MethodSource] | None = None,
    preset: str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    bound_time: float | None = None,
    certificates: bool = False,
    time_limit: float | None = None,
    de_options: DEOptions | None = None,
    equal_evaluations: bool = False,
    times: Iterable[float] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[StudyProgress], None] | None = None,
) -> Study:
    """Run each method on each day, and judge its best plan against a lower bound.

    Args:
        days: `Day`s, paths, or names of shipped days.
        methods: Methods of `solve`, functions (day, seed, time_limit) -> plan, `module:function`
            strings or folders of plans. A mapping names them. The default is de-1 to de-8.
        preset: `paper` or `quick`. It supplies the days, methods and settings that are not given.
        runs: How many seeds each method gets on each day (5).
        seed: The first of them (0).
        bound_time: Seconds for each day's bound (10).
        certificates: Keep a certificate of each bound in `out`, and give its `certified_bound`.
        time_limit: Seconds for each run. By default DE has none, and other methods have 10.
        de_options: The settings of `de-*` and `random`. A saved study keeps its own defaults.
        equal_evaluations: Double the generations of de-1 and de-5, which decode half as often.
        times: Limits in seconds for equal-time runs on the largest day: Table 9.
        out: A folder for every run, plan, table and figure. Work found there is not redone.
        workers: How many runs at a time (one for each core).
        scheduler: The address of a Dask scheduler to run on.
        on_progress: Called with (done, total, seconds_left) as work ends.

    Raises:
        InputError: A day, a method, a setting or the folder is faulty.
        SoundnessError: A bound is above the cost of a valid plan.
    """
    changes = {
        "runs": runs,
        "seed": seed,
        "bound_time": bound_time,
        "certificates": certificates,
        "time_limit": time_limit,
        "de_options": de_options,
        "equal_evaluations": equal_evaluations,
        "times": None if times is None else tuple(several(times)),
    }
    sources = None if methods is None else several(methods)
    request = check_request(several(days), sources, preset, changes, workers, scheduler)
    return carry_out(request, out, on_progress)


def carry_out(
    request: Request,
    out: str | os.PathLike[str] | None,
    on_progress: Callable[[StudyProgress], None] | None,
) -> Study:
    if request.settings.certificates and out is None:
        raise InputError([Fault("need a folder, given as out, to be kept in", "certificates")])
    with ExitStack() as stack:
        workers = stack.enter_context(open_workers(request.workers, request.scheduler))
        path = stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out
        folder = StudyFolder(Path(path))
        options = keep_defaults(request.settings.de_options, folder.de_defaults)
        request = replace(request, settings=replace(request.settings, de_options=options))
        study = execute(request, folder, workers, on_progress)
        if out is not None:
            from rmtp.study.reports import all_reports  # Matplotlib is slow to import.

            folder.save_reports(all_reports(study))
            folder.describe(_description(request, workers.count))
    return study


def _description(request: Request, workers: int) -> dict[str, Any]:
    methods = request.methods.items()
    return {
        "days": {day.name: day_digest(day) for day in request.days},
        "methods": {name: getattr(method, "fingerprint", str(method)) for name, method in methods},
        "settings": asdict(request.settings),
        "workers": workers,
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
        "platform": f"{platform.system()} {platform.machine()}",
    }
