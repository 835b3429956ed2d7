"""A timed plan as pandas tables."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from rmtp.model.timeline import Costs, TimedRound, TimedShift, TimedStop, Timeline, cost_parts

if TYPE_CHECKING:
    from pandas import DataFrame

Row = TypeVar("Row")

# One wait of 1e-13 minutes would turn its whole column to scientific notation.
_DECIMALS = 9

_ROUND_COLUMNS: dict[str, Callable[[TimedRound], Any]] = {
    "round": lambda round_: round_.number,
    "truck": lambda round_: round_.truck.id,
    "shift": lambda round_: round_.shift.number,
    "farms": lambda round_: tuple(stop.farm for stop in round_.trip.stops),
    "volume": lambda round_: round_.trip.volume,
    "km": lambda round_: round_.trip.km,
    "compartments_used": lambda round_: round_.compartments_used,
    "depart": lambda round_: round_.depart,
    "back": lambda round_: round_.trip.back,
    "ready": lambda round_: round_.ready,
    "working_minutes": lambda round_: round_.working_minutes,
    "waiting_minutes": lambda round_: round_.waiting_minutes,
    "cost": lambda round_: round_.costs.total,
}

_SHIFT_COLUMNS: dict[str, Callable[[TimedShift], Any]] = {
    "shift": lambda shift: shift.number,
    "volume": lambda shift: shift.volume,
    "start": lambda shift: shift.start,
    "unloaded": lambda shift: shift.unloaded,
    "processed": lambda shift: shift.processed,
    "end": lambda shift: shift.end,
}

_STOP_COLUMNS = ("round", "truck", "stop", "farm", "arrive", "leave", "volume")


def rounds_table(timeline: Timeline | None) -> "DataFrame":
    return _by_columns(_ROUND_COLUMNS, timeline.rounds if timeline else ()).set_index("round")


def shifts_table(timeline: Timeline | None) -> "DataFrame":
    return _by_columns(_SHIFT_COLUMNS, timeline.shifts if timeline else ()).set_index("shift")


def stops_table(timeline: Timeline | None) -> "DataFrame":
    rounds = timeline.rounds if timeline else ()
    widest = max((len(round_.truck.compartments) for round_ in rounds), default=0)

    def row(round_: TimedRound, number: int, stop: TimedStop) -> list[Any]:
        place = [round_.number, round_.truck.id, number, stop.farm]
        absent = [math.nan] * (widest - len(stop.load))
        return [*place, stop.arrive, stop.leave, math.fsum(stop.load), *stop.load, *absent]

    rows = [row(r, number, stop) for r in rounds for number, stop in enumerate(r.trip.stops, 1)]
    loads = [f"compartment_{number}" for number in range(1, widest + 1)]
    table = _frame(rows, columns=[*_STOP_COLUMNS, *loads])
    stops = [stop for round_ in rounds for stop in round_.trip.stops]
    if any(stop.window for stop in stops):
        table["idle_minutes"] = [round(stop.idle_minutes, _DECIMALS) for stop in stops]
        table[["window_start", "window_end"]] = [s.window or (math.nan, math.nan) for s in stops]
    return table


def costs_table(**columns: Costs | None) -> "DataFrame":
    """A row for each cost part, and a column for each keyword."""
    values = {name: costs.to_dict() if costs else {} for name, costs in columns.items()}
    table = _frame(values, index=cost_parts(*columns.values()), dtype=float)
    return table.round(_DECIMALS).rename_axis("part")


def _by_columns(columns: Mapping[str, Callable[[Row], Any]], rows: Iterable[Row]) -> "DataFrame":
    values = [[cell(row) for cell in columns.values()] for row in rows]
    return _frame(values, columns=list(columns)).round(_DECIMALS)


def _frame(values: Any, **options: Any) -> "DataFrame":
    from pandas import DataFrame  # Slow to import, and most commands need no table.

    return DataFrame(values, **options)
