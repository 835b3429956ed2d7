"""The report: one HTML file that needs nothing else."""

import math
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rmtp.files.output import write_atomically
from rmtp.model.fields import clock
from rmtp.model.numeric.arrays import Floats
from rmtp.report import charts
from rmtp.report.layout import NOT_A_MAP
from rmtp.results import plan_text, text
from rmtp.results.outcomes import Validation

_MAP_SIZE = np.array([640.0, 520.0])
_MAP_MARGIN = 36.0


def write_report(result: charts.Drawable, path: str | os.PathLike[str]) -> None:
    """Write a result as one HTML file that opens offline."""
    write_atomically(Path(path), render_report(result))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("rmtp.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_without_control_characters,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        clock=clock,
        counted=text.counted,
        money=text.money,
        quantity=text.quantity,
        shortened=text.shortened,
        window_remark=plan_text.window_remark,
    )
    return environment


def render_report(result: charts.Drawable) -> str:
    shown = charts.Charts(result)
    return (
        _environment()
        .get_template("report.html")
        .render(
            result=shown.result,
            is_validation=isinstance(shown.result, Validation),
            day=result.day,
            charts=shown,
            contacts={farm.id: farm.contact for farm in result.day.farms},
            style=charts,
            points=_fit_to_map(shown.layout.points).round(1).tolist(),
            map_size=_MAP_SIZE.tolist(),
            not_a_map=NOT_A_MAP,
            decimals=plan_text.load_decimals(shown.timeline),
            heading=math.atan2,
        )
    )


def _without_control_characters(value: Any) -> Any:
    is_users_text = isinstance(value, str) and not isinstance(value, Markup)
    return text.printable(value) if is_users_text else value


def _fit_to_map(points: Floats) -> Floats:
    """Centre the points and scale both axes alike, with north at the top."""
    low, high = points.min(axis=0), points.max(axis=0)
    units_per_pixel = ((high - low) / (_MAP_SIZE - 2 * _MAP_MARGIN)).max() or 1.0
    return (points - (low + high) / 2) / units_per_pixel * [1, -1] + _MAP_SIZE / 2
