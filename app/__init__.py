"""Plan a dairy's raw milk collection and prove how good the plan is.

The names in `__all__` are the public API. Everything else may change between versions.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rmtp.data.days import day_names
    from rmtp.data.generator import generate_day
    from rmtp.files import read_day, read_plan, write_day, write_plan
    from rmtp.files.frames import day_from_tables, day_to_tables
    from rmtp.heuristics.de import DEOptions
    from rmtp.model.day import Day
    from rmtp.model.errors import InputError, SoundnessError
    from rmtp.model.plan import Plan
    from rmtp.modelling.formulations import compare_formulations
    from rmtp.modelling.judging import Judgement, judge_model
    from rmtp.modelling.models import (
        build_model,
        check_rows,
        export_model,
        solve_model,
    )
    from rmtp.report.page import write_report
    from rmtp.report.plots import plot_compartments, plot_costs, plot_routes, plot_schedule
    from rmtp.results.outcomes import ModelResult, Result, Validation
    from rmtp.results.verification import Verification
    from rmtp.solving.api import bound, solve, validate, verify
    from rmtp.study.authoring import KeyDecoder, complete_routes
    from rmtp.study.harness import compare
    from rmtp.study.result import Study

__all__ = [
    "DEOptions",
    "Day",
    "InputError",
    "Judgement",
    "KeyDecoder",
    "ModelResult",
    "Plan",
    "Result",
    "SoundnessError",
    "Study",
    "Validation",
    "Verification",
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
    "judge_model",
    "plot_compartments",
    "plot_costs",
    "plot_routes",
    "plot_schedule",
    "read_day",
    "read_plan",
    "solve",
    "solve_model",
    "validate",
    "verify",
    "write_day",
    "write_plan",
    "write_report",
]

# Each name is imported on first use, so that a command pays only for the libraries it needs.
_HOMES = {
    "solving.api": "bound solve validate verify",
    "study.authoring": "KeyDecoder complete_routes",
    "data.days": "day_names",
    "data.generator": "generate_day",
    "files": "read_day read_plan write_day write_plan",
    "files.frames": "day_from_tables day_to_tables",
    "modelling.formulations": "compare_formulations",
    "heuristics.de": "DEOptions",
    "model.day": "Day",
    "model.errors": "InputError SoundnessError",
    "model.plan": "Plan",
    "modelling.judging": "Judgement judge_model",
    "modelling.models": "build_model check_rows export_model solve_model",
    "report.page": "write_report",
    "report.plots": "plot_compartments plot_costs plot_routes plot_schedule",
    "results.outcomes": "ModelResult Result Validation",
    "results.verification": "Verification",
    "study.harness": "compare",
    "study.result": "Study",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"rmtp.{home}"), name)
        raise AttributeError(f"module 'rmtp' has no attribute {name!r}")
