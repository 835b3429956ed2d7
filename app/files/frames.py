"""Days and plans from and to pandas DataFrames."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rmtp.files.days import read_day
from rmtp.files.names import MATRICES, key_of
from rmtp.files.options import ReadOptions, check_read_options
from rmtp.files.output import PathLike
from rmtp.files.tables.cells import guard, is_blank
from rmtp.files.tables.columns import FARM_COLUMNS, LEG_COLUMNS, TRUCK_COLUMNS
from rmtp.files.tables.day_reader import day_from_sources
from rmtp.files.tables.day_writer import day_rows
from rmtp.files.tables.plan_reader import plan_from_sheet
from rmtp.files.tables.setting_names import SETTINGS, setting_named
from rmtp.files.tables.sheet import Load, Row, Sheet, first_rows
from rmtp.files.tables.sources import Source
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.limits import MAX_STOPS
from rmtp.model.plan import Plan

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
"""What pandas calls a column whose header was empty."""


def day_from_tables(
    *,
    farms: pd.DataFrame,
    trucks: pd.DataFrame,
    settings: pd.DataFrame | pd.Series | Mapping[str, Any],
    distances: pd.DataFrame | None = None,
    travel_minutes: pd.DataFrame | None = None,
    decimal: str | None = None,
    read_as: Mapping[str, str] | None = None,
    ignore: Sequence[str] | str | None = None,
) -> Day:
    """Build a day from tables laid out like the workbook's sheets. Ids may be the index.

    `settings` may be a dictionary. There, as in JSON, None is "no limit", a time may be a number
    of minutes, and `windows` may be a list of pairs. The last three keywords are `read_day`'s.
    """
    options = ReadOptions(decimal=decimal, read_as=read_as, ignore=ignore)
    check_read_options(options)
    roads = {"distances": distances, "travel_minutes": travel_minutes}
    tables = {"farms": farms, "trucks": trucks, "settings": settings}
    tables |= {name: table for name, table in roads.items() if table is not None}

    def loader(name: str) -> Load:
        return lambda limit, _: _sheet(tables[name], name, limit)

    return day_from_sources([Source(name, loader(name)) for name in tables], options, None)


def day_to_tables(day: Day | PathLike) -> dict[str, pd.DataFrame]:
    """The day's tables. Change them, and pass them back as `day_from_tables(**tables)`."""
    tables = {}
    for name, rows in day_rows(read_day(day)).items():
        header, *body = [
            [guard(c, formulas=False) if isinstance(c, str) else c for c in row] for row in rows
        ]
        if header[0] is None:
            tables[name] = pd.DataFrame([r[1:] for r in body], [r[0] for r in body], header[1:])
        else:
            tables[name] = pd.DataFrame(body, columns=header)
    return tables


def plan_from_frame(
    frame: pd.DataFrame, day: Day, decimal: str | None, lenient: bool = False
) -> Plan:
    return plan_from_sheet(_sheet(frame, "plan", MAX_STOPS), day, decimal, lenient=lenient)


def _sheet(table: Any, name: str, limit: int | None) -> Sheet:
    if name == "settings" and isinstance(table, Mapping | pd.Series):
        rows, first = iter([["setting", "value"], *_setting_rows(table)]), 0
    elif isinstance(table, pd.DataFrame):
        rows, first = _frame_rows(table, name), 1 - table.columns.nlevels
    else:
        raise InputError([Fault(f"must be a DataFrame (got {type(table).__name__})", name)])
    numbered = (Row(k, [_cell(value) for value in row]) for k, row in enumerate(rows, start=first))
    try:
        return Sheet(
            first_rows((r for r in numbered if not all(map(is_blank, r.cells))), limit), name=name
        )
    except InputError as error:
        raise InputError([Fault(str(error), name)]) from None


def _frame_rows(frame: pd.DataFrame, name: str) -> Iterator[list[Any]]:
    """A row of titles for each level of the columns, and then the data, with any labels first."""
    levels = [frame.columns.get_level_values(k) for k in range(frame.columns.nlevels)]
    header, *parts = (
        [None if _UNNAMED.fullmatch(str(t)) else t for t in level] for level in levels
    )
    titles = _index_titles(frame, name, header)
    yield titles + header
    yield from ([None] * len(titles) + part for part in parts)
    labels = frame.index.to_frame().astype(object).itertuples(index=False, name=None)
    for label, row in zip(labels, frame.astype(object).to_numpy(), strict=True):
        yield [*label[: len(titles)], *row.tolist()]


def _index_titles(frame: pd.DataFrame, name: str, header: list[Any]) -> list[Any]:
    """Empty if the index is no part of the table."""
    is_legs = sum(LEG_COLUMNS.recognise(title) for title in header) >= 2
    is_square = name in MATRICES and len(header) == len(frame) and not is_legs
    is_labelled = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    if not (is_square or is_labelled) or set(filter(None, frame.index.names)) & set(header):
        return []
    unnamed = None
    if columns := {"farms": FARM_COLUMNS, "trucks": TRUCK_COLUMNS}.get(name):
        # An unnamed index is the id only if no column is.
        unnamed = None if any("id" in columns.matches(title) for title in header) else "id"
    return [title or unnamed for title in frame.index.names]


def _setting_rows(settings: Any) -> Iterator[list[Any]]:
    for key, value in settings.items():
        name = setting_named(key)
        if key == "plant" and isinstance(value, Mapping):
            yield from _setting_rows(value)
        elif key_of(key) == "ignore" and isinstance(value, list | tuple):
            yield from ([key, entry] for entry in value)
        elif key_of(key) == "readas" and isinstance(value, Mapping):
            yield from ([key, f"{theirs} = {ours}"] for theirs, ours in value.items())
        elif value is None:
            yield [key, "none" if name and SETTINGS[name].required else None]
        elif name == "window" and isinstance(value, list | tuple):
            is_one = isinstance(value, tuple) and all(np.ndim(end) == 0 for end in value)
            for window in [value] if is_one or not value else value:
                yield [key, *map(_time, window if isinstance(window, list | tuple) else [window])]
        else:
            yield [key, _time(value) if name in ("opens", "last_return") else value]


def _time(value: Any) -> Any:
    return f"{value} min" if isinstance(value, int | float | np.number) else value


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray | list | tuple):
        return [_cell(entry) for entry in value]
    if pd.isna(value):
        return None
    return value.item() if isinstance(value, np.generic) else value
