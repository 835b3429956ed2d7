"""Plan a dairy's raw milk collection and prove how good the plan is.

The names in `__all__` are the public API. Everything else may change between versions.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rmtp.api import bound, solve, validate
    from rmtp.data.days import day_names
    from rmtp.model.day import Day
    from rmtp.model.errors import InputError, SoundnessError
    from rmtp.model.plan import Plan
    from rmtp.results import BoundResult, SolveResult, Validation
    from rmtp.solving.worker import SolverCrash

__all__ = [
    "BoundResult",
    "Day",
    "InputError",
    "Plan",
    "SolveResult",
    "SolverCrash",
    "SoundnessError",
    "Validation",
    "bound",
    "day_names",
    "solve",
    "validate",
]

# Each name is imported on first use, so that a command pays only for the libraries it needs.
_HOMES = {
    "BoundResult": "rmtp.results",
    "Day": "rmtp.model.day",
    "InputError": "rmtp.model.errors",
    "Plan": "rmtp.model.plan",
    "SolveResult": "rmtp.results",
    "SolverCrash": "rmtp.solving.worker",
    "SoundnessError": "rmtp.model.errors",
    "Validation": "rmtp.results",
    "bound": "rmtp.api",
    "day_names": "rmtp.data.days",
    "solve": "rmtp.api",
    "validate": "rmtp.api",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'rmtp' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)
