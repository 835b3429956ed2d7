"""List the runs that a study consists of."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rmtp.heuristics.de import DE_METHODS
from rmtp.model.day import Day
from rmtp.study.methods import Method
from rmtp.study.own_method import OwnMethod
from rmtp.study.plan_folder import files_by_day
from rmtp.study.records import day_digest
from rmtp.study.settings import Settings
from rmtp.study.work import Run, options_for


def list_runs(days: Sequence[Day], methods: Mapping[str, Method], settings: Settings) -> list[Run]:
    """Day by day and method by method, and then the equal-time runs."""
    names = {day.name for day in days}
    files = {
        name: files_by_day(method, names)
        for name, method in methods.items()
        if isinstance(method, Path)
    }
    runs = []
    for day in days:
        identity = day_digest(day)
        for name, method in methods.items():
            run = Run(day, identity, name, method)
            if name in files:
                runs += [replace(run, file=path) for path in files[name][day.name]] or [run]
            else:
                runs += _repeated(run, settings)
    return runs + list(_equal_time_runs(case_study(days), methods, settings))


def case_study(days: Sequence[Day]) -> Day:
    """The day of Table 9 and Figure 9: the last of the largest, as in the paper."""
    return max(reversed(days), key=lambda day: len(day.farms))


def _equal_time_runs(day: Day, methods: Mapping[str, Method], settings: Settings) -> Iterator[Run]:
    identity = day_digest(day)
    endless = replace(settings.de_options, generations=None)
    for seconds in sorted(set(settings.times)):
        timed = replace(settings, time_limit=seconds, de_options=endless)
        for name, method in methods.items():
            if method in DE_METHODS or isinstance(method, OwnMethod):
                yield from _repeated(Run(day, identity, name, method, equal_time=True), timed)


def _repeated(run: Run, settings: Settings) -> list[Run]:
    limit, options = settings.time_limit, None
    if isinstance(run.method, str) and run.method in DE_METHODS:
        equal = settings.equal_evaluations
        options = options_for(run.method, settings.de_options, equal_evaluations=equal)
    elif limit is None:
        limit = settings.default_time_limit
    run = replace(run, time_limit=None if limit is None else float(limit), de_options=options)
    return [replace(run, seed=seed) for seed in range(settings.seed, settings.seed + settings.runs)]
