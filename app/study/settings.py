"""What a study runs, and the presets."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from rmtp.data.days import day_names
from rmtp.heuristics.de.options import DE_METHODS, VARIANTS, DEOptions
from rmtp.model.errors import Fault
from rmtp.model.options import range_fault

PAPER_TIMES = tuple(60.0 * minutes for minutes in (1, 5, 10, 20, 30, 40, 50, 60))
"""The limits of the paper's equal-time runs, in seconds."""

_LONGEST_SECONDS = 10**6


@dataclass(frozen=True, kw_only=True)
class Settings:
    runs: int = 5
    seed: int = 0
    """Of the first run. The others count up from it."""
    bound_time: float = 10.0
    certificates: bool = False
    time_limit: float | None = None
    """For every run, if it is given."""
    default_time_limit: float = 10.0
    """Otherwise, for each method that has no generations to end it."""
    de_options: DEOptions = field(default_factory=DEOptions)
    equal_evaluations: bool = False
    times: tuple[float, ...] = ()
    """The limits of the equal-time runs."""

    def faults(self) -> Iterator[Fault]:
        yield from range_fault("runs", self.runs, 1, 10**6, whole=True)
        yield from range_fault("seed", self.seed, 0, 2**31, whole=True)
        yield from range_fault("bound time", self.bound_time, 0, _LONGEST_SECONDS)
        if self.time_limit is not None:
            yield from range_fault("time limit", self.time_limit, 0, _LONGEST_SECONDS)
        for seconds in self.times:
            yield from range_fault("times", seconds, 0, _LONGEST_SECONDS)
        if not isinstance(self.de_options, DEOptions):
            yield Fault("must be a DEOptions", "de_options")
        elif self.de_options.generations is None and self.time_limit is None:
            yield Fault("runs with no limit on generations need one", "time limit")
        elif self.de_options.generations is None and self.equal_evaluations:
            yield Fault("need a limit on generations", "equal evaluations")


@dataclass(frozen=True)
class Preset:
    days: tuple[str, ...] = ()
    methods: tuple[str, ...] = tuple(VARIANTS)
    settings: Settings = field(default_factory=Settings)


_MATRIX_DAYS = tuple(name for name in day_names() if name.startswith("matrix-"))

PRESETS = {
    "paper": Preset(
        _MATRIX_DAYS,
        (*DE_METHODS, "search"),
        Settings(
            bound_time=60.0,
            default_time_limit=5.0,
            # A minute of the paper's becomes a twentieth of a second.
            times=tuple(seconds / 1200 for seconds in PAPER_TIMES),
        ),
    ),
    "quick": Preset(
        _MATRIX_DAYS[::3],
        (*DE_METHODS, "search"),
        Settings(
            runs=2,
            bound_time=3.0,
            default_time_limit=1.0,
            de_options=DEOptions(generations=200),
            times=(0.05, 0.2),
        ),
    ),
}


def preset_named(name: str | None) -> Preset:
    """The defaults stand in for no name, and for an unknown one until that is reported."""
    return PRESETS.get(name or "", Preset())
