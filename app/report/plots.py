"""The report's charts in Matplotlib. Each draws on `ax`, or on a new figure, and returns it."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rmtp.model.fields import clock
from rmtp.report.charts import (
    ACTIVITY_COLOURS,
    BOUND_COLOUR,
    MOST_FARMS_TO_LABEL,
    PLAN_COLOUR,
    ROUTE_COLOURS,
    VIOLATION_COLOUR,
    Charts,
    Drawable,
)
from rmtp.report.layout import NOT_A_MAP
from rmtp.results.text import money, printable, shortened

_THAI_FONTS = ("Noto Sans Thai", "Leelawadee UI", "Thonburi", "Tahoma", "Loma", "Garuda")
_TALLEST_INCHES = 120


def plot_costs(result: Drawable, *, ax: Axes | None = None) -> Axes:
    """Each cost part of the plan, beside the bound's."""
    rows = Charts(result).cost_rows()
    ax = ax or _new_axes(8, 3.5)
    apart = 0.0 if None in rows[-1] else 0.2
    for title, colour, offset in (("plan", PLAN_COLOUR, -apart), ("bound", BOUND_COLOUR, apart)):
        values = {y + offset: getattr(row, title) for y, row in enumerate(rows)}
        if known := {y: value for y, value in values.items() if value is not None}:
            bars = ax.barh(list(known), list(known.values()), 0.38, color=colour, label=title)
            ax.bar_label(bars, [money(value) for value in known.values()], padding=3, fontsize=8)
            ax.legend(loc="upper right")
    _label_rows(ax, [row.label for row in rows])
    ax.margins(x=0.15)
    ax.set_xlabel(printable(result.day.currency), **_as_text())
    return ax


def plot_routes(result: Drawable, *, ax: Axes | None = None) -> Axes:
    """The rounds on a map, or on a layout from the distances if there are no coordinates."""
    charts = Charts(result)
    points, farms = charts.layout.points, result.day.farms
    ax = ax or _new_axes(8, 7)
    is_small = len(farms) <= MOST_FARMS_TO_LABEL
    # Each truck's line is thinner than the one before, so a road that they share shows both.
    widths = np.linspace(3.5, 1.2, len(charts.duties))
    for duty, width in zip(charts.duties, widths, strict=True):
        for round_ in duty.rounds:
            path = points[charts.path(round_)]
            if charts.violations_at("round", round_.number):
                ax.plot(*path.T, color=VIOLATION_COLOUR, linewidth=8, alpha=0.2)
            ax.plot(*path.T, color=duty.colour, linewidth=width if is_small else 0.6)
            if is_small:
                _draw_arrows(ax, path, duty.colour)
    broken = [bool(charts.violations_at("farm", farm.id)) for farm in farms]
    colours = [VIOLATION_COLOUR if is_broken else "white" for is_broken in broken]
    x, y = points.T
    ax.scatter(x[1:], y[1:], s=40 if is_small else 8, c=colours, edgecolors="0.2", zorder=3)
    ax.scatter(x[0], y[0], s=90, marker="s", color="black", zorder=4)
    for farm, point, is_broken in zip(farms, points[1:], broken, strict=True):
        if is_small or is_broken:
            style = {"textcoords": "offset points", "fontsize": 9, **_as_text()}
            ax.annotate(shortened(farm.id), tuple(point), (5, 5), **style)
    if 0 < len(charts.duties) <= len(ROUTE_COLOURS):
        handles = [Line2D([], [], color=duty.colour) for duty in charts.duties]
        legend = ax.legend(handles, [f"Truck {shortened(d.truck.id)}" for d in charts.duties])
        for text in legend.get_texts():
            text.set(**_as_text())
    ax.set_aspect("equal", adjustable="datalim")
    if not charts.layout.from_coordinates:
        ax.set(xticks=[], yticks=[], xlabel=NOT_A_MAP)
    return ax


def plot_schedule(result: Drawable, *, ax: Axes | None = None) -> Axes:
    """A Gantt chart of each truck, above the tank's shifts and the windows."""
    charts = Charts(result)
    ax = ax or _new_axes(11, 1.6 + 0.28 * len(charts.lanes))
    for start, end in result.day.windows or ():
        ax.axvspan(start, end, color=ACTIVITY_COLOURS["window"], alpha=0.3, linewidth=0)
    for row, lane in enumerate(charts.lanes):
        ax.broken_barh(
            [(span.start, span.end - span.start) for span in lane.spans],
            (row - 0.35, 0.7),
            facecolors=[ACTIVITY_COLOURS[span.activity] for span in lane.spans],
        )
        for mark in lane.marks:
            ax.plot(mark.minute, row, "X", color=VIOLATION_COLOUR, markersize=11, mec="white")
    _label_rows(ax, [shortened(lane.label) for lane in charts.lanes])
    ax.set_xticks(charts.ticks, [clock(tick) for tick in charts.ticks])
    ax.set_xlim(charts.ticks[0], charts.ticks[-1])
    handles = [Patch(color=colour, label=name) for name, colour in ACTIVITY_COLOURS.items()]
    compact = {"fontsize": "small", "handlelength": 1, "columnspacing": 1, "frameon": False}
    ax.legend(
        handles=handles, ncols=len(handles), loc="lower left", bbox_to_anchor=(0, 1), **compact
    )
    return ax


def plot_compartments(result: Drawable, *, ax: Axes | None = None) -> Axes:
    """A row for each round, with each compartment's fill by farm."""
    charts = Charts(result)
    rounds = [round_ for duty in charts.duties for round_ in duty.rounds]
    ax = ax or _new_axes(10, 1.2 + 0.32 * len(rounds))
    gap = 0.02 * max(truck.capacity for truck in result.day.trucks)
    for row, round_ in enumerate(rounds):
        wall = 0.0
        for fill in charts.fills(round_):
            edges = wall + np.cumsum([0.0, *(portion.amount for portion in fill.portions)])
            for portion, left in zip(fill.portions, edges, strict=False):
                ax.barh(row, portion.amount, 0.7, left, color=portion.colour)
                if portion.amount > 1.5 * gap:
                    style = {"ha": "center", "va": "center", "fontsize": 8, **_as_text()}
                    ax.text(left + portion.amount / 2, row, shortened(portion.farm), **style)
            edge, width = (VIOLATION_COLOUR, 2.5) if fill.violations else ("0.3", 0.8)
            ax.barh(row, fill.capacity, 0.7, wall, fill=False, edgecolor=edge, linewidth=width)
            wall += max(fill.capacity, fill.volume) + gap
    _label_rows(ax, [f"{shortened(round_.truck.id)}, round {round_.number}" for round_ in rounds])
    ax.set_xlabel(printable(result.day.unit), **_as_text())
    return ax


def _new_axes(width: float, height: float) -> Axes:
    from matplotlib import pyplot  # It picks a backend, which a caller with axes has done.

    return pyplot.subplots(figsize=(width, min(height, _TALLEST_INCHES)), layout="constrained")[1]


def _draw_arrows(ax: Axes, path: Any, colour: str) -> None:
    for here, there in pairwise(path):
        tail, head = (tuple(here + share * (there - here)) for share in (0.58, 0.6))
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", head, tail, size=16, arrowprops=style)


def _label_rows(ax: Axes, labels: Sequence[str]) -> None:
    ax.set_yticks(range(len(labels)), labels, **_as_text())
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def _as_text() -> dict[str, Any]:
    """Show a name such as `$x$` as it is, and a Thai one if a font has its letters."""
    families = [*rcParams["font.family"], *_installed_thai_fonts()]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


@cache
def _installed_thai_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _THAI_FONTS if name in installed]
