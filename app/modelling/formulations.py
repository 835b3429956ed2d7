"""Several formulations of one day's MILP, side by side."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from rmtp.files import read_day
from rmtp.files.inputs import DaySource, several
from rmtp.model.control import Control
from rmtp.model.errors import Fault, refuse
from rmtp.model.milp import Formulation
from rmtp.model.milp.highs import compile_model, solve_lp
from rmtp.model.options import choice_fault
from rmtp.modelling.models import build_model, solve_under
from rmtp.solving.options import DEFAULT_SECONDS, time_limit_fault

if TYPE_CHECKING:
    from pandas import DataFrame

_STRONG = {"symmetry": True, "inequalities": True}
FORMULATIONS: dict[str, dict[str, Any]] = {
    "default": _STRONG,
    "flow": _STRONG | {"subtours": "flow"},
    "timed-stops": _STRONG | {"timing": "stops"},
    "huge-m": _STRONG | {"big_m": 1e5},
    "no-symmetry": _STRONG | {"symmetry": False},
    "no-inequalities": _STRONG | {"inequalities": False},
    "naive": {"symmetry": False, "inequalities": False, "timing": "stops", "big_m": 1e5},
}
"""Options of `build_model`. Each has one difference from the first, and the last has four."""


def compare_formulations(
    day: DaySource,
    formulations: Iterable[str] | Mapping[str, Mapping[str, Any]] = tuple(FORMULATIONS),
    *,
    time_limit: float = DEFAULT_SECONDS,
) -> "DataFrame":
    """Size, LP bound, nodes and time of several formulations of one day, a row for each.

    Args:
        formulations: Names of the built-in ones, or your own names for options of `build_model`.
        time_limit: Seconds for each formulation.
    """
    import pandas as pd

    if not isinstance(formulations, Mapping):
        formulations = {name: formulation_options(name) for name in several(formulations)}
    refuse(time_limit_fault(time_limit), *map(_option_faults, formulations.items()))
    day = read_day(day)
    rows = {name: _measure(build_model(day, **o), time_limit) for name, o in formulations.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("formulation")


def formulation_options(name: str) -> dict[str, Any]:
    refuse(choice_fault("formulation", name, FORMULATIONS))
    return FORMULATIONS[name]


def _option_faults(named: tuple[str, object]) -> Iterator[Fault]:
    name, options = named
    if not isinstance(options, Mapping):
        yield Fault(f"must be options, as in {{'subtours': 'flow'}}, not {options!r}", repr(name))
        return
    for option in options:
        yield from choice_fault(f"an option of {name!r}", option, asdict(Formulation()))


def _measure(model: pyo.ConcreteModel, time_limit: float) -> dict[str, Any]:
    matrix = compile_model(model)
    assert matrix is not None  # Nothing is fixed, so every row has a variable.
    control = Control().within(time_limit)
    lp_bound = solve_lp(matrix, control)
    result = solve_under(control, model, solver="highs")
    return {
        "variables": len(matrix.variables),
        "binaries": len(matrix.integers),
        "rows": matrix.rows,
        "nonzeros": matrix.nonzeros,
        "lp_bound": None if lp_bound == math.inf else lp_bound,
        "model_bound": result.model_bound,
        "objective": result.objective,
        "cost": result.cost,
        "nodes": result.nodes,
        "seconds": result.seconds,
        "solver_status": result.solver_status,
    }
