"""Plan a dairy's raw milk collection and prove how good the plan is.

The names in `__all__` are the public API. Everything else may change between versions.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rmtp.api import bound, solve, validate
    from rmtp.data.days import day_names
    from rmtp.data.generator import generate_day
    from rmtp.files import read_day, read_plan, write_day, write_plan
    from rmtp.files.tables.frames import day_from_tables, day_to_tables
    from rmtp.heuristics.de import DEOptions
    from rmtp.model.day import Day
    from rmtp.model.errors import InputError, SoundnessError
    from rmtp.model.plan import Plan
    from rmtp.modelling import (
        ModelResult,
        build_model,
        check_rows,
        compare_formulations,
        export_model,
        solve_model,
    )
    from rmtp.report.page import write_report
    from rmtp.report.plots import plot_compartments, plot_costs, plot_routes, plot_schedule
    from rmtp.results import BoundResult, SolveResult, Validation
    from rmtp.study.harness import compare
    from rmtp.study.keys import KeyDecoder
    from rmtp.study.result import Study
    from rmtp.study.routes import complete_routes

__all__ = [
    "BoundResult",
    "DEOptions",
    "Day",
    "InputError",
    "KeyDecoder",
    "ModelResult",
    "Plan",
    "SolveResult",
    "SoundnessError",
    "Study",
    "Validation",
    "bound",
    "build_model",
    "check_rows",
    "compare",
    "compare_formulations",
    "complete_routes",
    "day_from_tables",
    "day_names",
    "day_to_tables",
    "export_model",
    "generate_day",
    "plot_compartments",
    "plot_costs",
    "plot_routes",
    "plot_schedule",
    "read_day",
    "read_plan",
    "solve",
    "solve_model",
    "validate",
    "write_day",
    "write_plan",
    "write_report",
]

# Each name is imported on first use, so that a command pays only for the libraries it needs.
_HOMES = {
    "BoundResult": "rmtp.results",
    "DEOptions": "rmtp.heuristics.de",
    "Day": "rmtp.model.day",
    "InputError": "rmtp.model.errors",
    "ModelResult": "rmtp.modelling",
    "KeyDecoder": "rmtp.study.keys",
    "Plan": "rmtp.model.plan",
    "SolveResult": "rmtp.results",
    "SoundnessError": "rmtp.model.errors",
    "Study": "rmtp.study.result",
    "Validation": "rmtp.results",
    "bound": "rmtp.api",
    "build_model": "rmtp.modelling",
    "check_rows": "rmtp.modelling",
    "compare_formulations": "rmtp.modelling",
    "compare": "rmtp.study.harness",
    "complete_routes": "rmtp.study.routes",
    "day_from_tables": "rmtp.files.tables.frames",
    "day_names": "rmtp.data.days",
    "day_to_tables": "rmtp.files.tables.frames",
    "export_model": "rmtp.modelling",
    "generate_day": "rmtp.data.generator",
    "plot_compartments": "rmtp.report.plots",
    "plot_costs": "rmtp.report.plots",
    "plot_routes": "rmtp.report.plots",
    "plot_schedule": "rmtp.report.plots",
    "read_day": "rmtp.files",
    "read_plan": "rmtp.files",
    "solve": "rmtp.api",
    "solve_model": "rmtp.modelling",
    "validate": "rmtp.api",
    "write_day": "rmtp.files",
    "write_plan": "rmtp.files",
    "write_report": "rmtp.report.page",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'rmtp' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)
