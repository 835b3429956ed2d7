"""Days and plans from and to pandas DataFrames."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rmtp.files.days import read_day
from rmtp.files.output import PathLike
from rmtp.files.tables.cells import guard, is_blank
from rmtp.files.tables.day_reader import day_from_sheets
from rmtp.files.tables.day_writer import day_rows
from rmtp.files.tables.distances import LEG_COLUMNS
from rmtp.files.tables.plan_reader import plan_from_sheet
from rmtp.files.tables.settings import SETTINGS, setting_named
from rmtp.files.tables.sheet import SPARE_ROWS, Load, Row, Sheet, too_many_rows
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.limits import MAX_STOPS
from rmtp.model.plan import Plan


def day_from_tables(
    *,
    farms: pd.DataFrame,
    trucks: pd.DataFrame,
    settings: pd.DataFrame | pd.Series | Mapping[str, Any],
    distances: pd.DataFrame | None = None,
    decimal: str | None = None,
) -> Day:
    """Build a day from tables laid out like the workbook's sheets. Ids may be the index.

    `settings` may be a dictionary. There, as in JSON, None is "no limit", a time may be a number
    of minutes, and `windows` may be a list of pairs.
    """
    tables = {"farms": farms, "trucks": trucks, "settings": settings, "distances": distances}

    def loader(name: str) -> Load:
        return lambda limit, _: _sheet(tables[name], name, limit)

    given = [name for name in tables if name != "distances" or distances is not None]
    return day_from_sheets({name: loader(name) for name in given}, "day", decimal)


def day_to_tables(day: Day | PathLike) -> dict[str, pd.DataFrame]:
    """The day's four tables. Change them, and pass them back as `day_from_tables(**tables)`."""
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


def plan_from_frame(frame: pd.DataFrame, day: Day, decimal: str | None) -> Plan:
    return plan_from_sheet(_sheet(frame, "plan", MAX_STOPS), day, decimal)


def _sheet(table: Any, name: str, limit: int) -> Sheet:
    if name == "settings" and isinstance(table, Mapping | pd.Series):
        rows = [["setting", "value"], *_setting_rows(table)]
    elif not isinstance(table, pd.DataFrame):
        raise InputError([Fault(f"must be a DataFrame (got {type(table).__name__})", name)])
    elif len(table) > limit + SPARE_ROWS:
        raise InputError([Fault(str(too_many_rows(limit)), name)])
    else:
        rows = _frame_rows(table, name)
    numbered = (Row(number, [_cell(value) for value in row]) for number, row in enumerate(rows))
    return Sheet([row for row in numbered if not all(map(is_blank, row.cells))], name=name)


def _frame_rows(frame: pd.DataFrame, name: str) -> list[list[Any]]:
    header, body = list(frame.columns), frame.astype(object).to_numpy().tolist()
    is_legs = sum(LEG_COLUMNS.recognise(title) for title in header) >= 2
    is_square = name == "distances" and len(header) == len(body) and not is_legs
    is_labelled = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    if not (is_square or is_labelled) or set(frame.index.names) & set(header):
        return [header, *body]
    # An unnamed index is the id only if no column is, so it gets the id's last spelling.
    unnamed = "name" if name in ("farms", "trucks") and "name" not in header else None
    titles = [title or unnamed for title in frame.index.names]
    labels = frame.index.to_frame().astype(object).to_numpy().tolist()
    return [titles + header, *(label + row for label, row in zip(labels, body, strict=True))]


def _setting_rows(settings: Any) -> Iterator[list[Any]]:
    for key, value in settings.items():
        name = setting_named(key)
        if key == "plant" and isinstance(value, Mapping):
            yield from _setting_rows(value)
        elif value is None:
            yield [key, None if name and not SETTINGS[name].required else "none"]
        elif name == "window" and isinstance(value, list | tuple):
            is_one = isinstance(value, tuple) and all(np.ndim(end) == 0 for end in value)
            for window in [value] if is_one or not value else value:
                yield [key, *map(_time, window if isinstance(window, list | tuple) else [window])]
        else:
            yield [key, _time(value) if name == "opens" else value]


def _time(value: Any) -> Any:
    return f"{value} min" if isinstance(value, int | float | np.number) else value


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray | list | tuple):
        return [_cell(entry) for entry in value]
    if pd.isna(value):
        return None
    return value.item() if isinstance(value, np.generic) else value
