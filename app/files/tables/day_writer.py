"""A day as its four tables, which read back as the same day."""

from pathlib import Path
from typing import Any

import numpy as np

from rmtp.files.names import day_files, key_of
from rmtp.files.output import write_atomically, write_together
from rmtp.files.tables.csv_files import csv_bytes
from rmtp.files.tables.distances import has_a_triangle_of_zeros
from rmtp.files.tables.farms import PLANT_WORDS
from rmtp.files.tables.settings import SETTINGS
from rmtp.files.tables.times import time_text
from rmtp.files.text import number_text
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.optional_rules import decline_uncovered

Rows = list[list[Any]]


def write_day_tables(day: Day, path: Path, *, as_folder: bool) -> None:
    if not as_folder:
        from rmtp.files.tables.workbook import workbook_bytes

        write_atomically(path, workbook_bytes(day_rows(day)))
        return
    files = {path / f"{name}.csv": csv_bytes(rows) for name, rows in day_rows(day).items()}
    try:
        path.mkdir(exist_ok=True)
        rivals = [file.name for file in day_files(path) if file not in files]
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}") from None
    if rivals:
        raise InputError(f"holds tables of another day: {', '.join(rivals)}")
    write_together(files)


def day_rows(day: Day) -> dict[str, Rows]:
    """Each table's rows, the header first."""
    decline_uncovered(day, "The table format")
    plant = _plant_label(day)
    axes = ["x", "y"] if any((farm.x, farm.y) != (None, None) for farm in day.farms) else []
    farm_columns = ["id", "supply", *axes]
    return {
        "farms": [farm_columns, *([getattr(f, key) for key in farm_columns] for f in day.farms)],
        "trucks": [
            ["id", "compartments", "cost_per_km", "cleaning_cost"],
            *([t.id, _listed(t.compartments), t.cost_per_km, t.cleaning_cost] for t in day.trucks),
        ],
        "settings": [["setting", "value", "meaning"], *_settings(day, plant)],
        "distances": _distances(day, [plant or "plant", *(farm.id for farm in day.farms)]),
    }


def _plant_label(day: Day) -> str | None:
    """A label of its own for the plant, if a farm could be taken for it."""
    taken = {key_of(farm.id) for farm in day.farms}
    if taken.isdisjoint(PLANT_WORDS):
        return None
    return next(f"plant {k}" for k in range(len(taken) + 1) if f"plant{k}" not in taken)


def _listed(sizes: tuple[float, ...]) -> str | float:
    return sizes[0] if len(sizes) == 1 else " + ".join(map(_unmistakable, sizes))


def _unmistakable(number: float) -> str:
    """As text, 1.234 is a thousand times more in some countries, but 1.2340 is not."""
    written = number_text(number)
    return f"{written}0" if written[-4:-3] == "." else written


def _settings(day: Day, plant: str | None) -> Rows:
    values: dict[str, Any] = {"map.id": plant, **dict(day)}
    values |= {f"plant.{key}": value for key, value in day.plant}
    rows: Rows = []
    for name, (path, kind, meaning, required) in SETTINGS.items():
        value = values.get(path)
        if value is None:
            rows += [[name, "none", meaning]] if required else []
        elif kind == "window":
            rows += [
                [name, f"{time_text(start)}-{time_text(end)}", meaning] for start, end in value
            ]
        else:
            rows.append([name, time_text(value) if kind == "time" else value, meaning])
    return rows


def _distances(day: Day, labels: list[str]) -> Rows:
    rows = list(zip(labels, day.distances, strict=True))
    if not has_a_triangle_of_zeros(np.array(day.distances)):
        return [[None, *labels], *([label, *row] for label, row in rows)]
    legs = ([here, *leg] for here, row in rows for leg in zip(labels, row, strict=True))
    return [["from", "to", "km"], *legs]
