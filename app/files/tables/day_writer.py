"""A day as its tables, which read back as the same day."""

from pathlib import Path
from typing import Any

import numpy as np

from rmtp.files.names import day_files, key_of
from rmtp.files.output import write_atomically, write_together
from rmtp.files.tables.csv_files import csv_bytes
from rmtp.files.tables.distances import has_a_triangle_of_zeros
from rmtp.files.tables.farm_rules import trucks_text
from rmtp.files.tables.farms import AXES, names_a_plant
from rmtp.files.tables.setting_names import SETTINGS
from rmtp.files.tables.times import time_text
from rmtp.files.text import number_text
from rmtp.model.day import CONTACT_KEYS, Day, Farm, Matrix
from rmtp.model.errors import InputError

Rows = list[list[Any]]
_IN_TEMPLATE = ("max_visits_per_farm", "last_return")


def write_day_tables(day: Day, path: Path, *, as_folder: bool, as_template: bool = False) -> None:
    tables = day_rows(day, as_template=as_template)
    if not as_folder:
        from rmtp.files.tables.xlsx import workbook_bytes

        write_atomically(path, workbook_bytes(tables))
        return
    files = {path / f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}
    try:
        path.mkdir(exist_ok=True)
        rivals = [file.name for file in day_files(path) if file not in files]
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}") from None
    if rivals:
        raise InputError(f"holds tables of another day: {', '.join(rivals)}")
    write_together(files)


def day_rows(day: Day, *, as_template: bool = False) -> dict[str, Rows]:
    """Each table's rows, the header first. A template also has the options that are not taken."""
    plant = _plant_label(day)
    labels = [plant or "plant", *(farm.id for farm in day.farms)]
    fleet = [truck.id for truck in day.trucks]
    has_fixed_costs = as_template or any(truck.fixed_cost for truck in day.trucks)
    costs = ["cost_per_km", "cleaning_cost", *(["fixed_cost"] if has_fixed_costs else [])]
    tables = {
        "farms": _farms([_farm_cells(farm, fleet) for farm in day.farms], day, as_template),
        "trucks": [
            ["id", "compartments", *costs],
            *([t.id, _listed(t.compartments), *(getattr(t, k) for k in costs)] for t in day.trucks),
        ],
        "settings": [["setting", "value", "meaning"], *_settings(day, plant, as_template)],
        "distances": _matrix(day.distances, labels, "km"),
    }
    if day.travel_minutes is not None:
        tables["travel_minutes"] = _matrix(day.travel_minutes, labels, "minutes")
    return tables


def _farm_cells(farm: Farm, fleet: list[str]) -> dict[str, Any]:
    return dict(farm) | {
        "windows": "; ".join(map(_window_text, farm.windows or ())) or None,
        "service_minutes": farm.service_minutes or None,
        "trucks": farm.trucks and trucks_text(farm.trucks, fleet),
    }


def _farms(farms: list[dict[str, Any]], day: Day, as_template: bool) -> Rows:
    given = {key for farm in farms for key, cell in farm.items() if cell is not None}
    if not given.isdisjoint(AXES) or day.plant.latitude is not None:
        given |= {"x", "y"}  # Without these columns, a map would be drawn from the degrees.
    optional = ("windows", "service_minutes", "trucks", *CONTACT_KEYS)
    keys = ["id", "supply", *(key for key in AXES if key in given)]
    keys += [key for key in optional if key in given or as_template]
    titles = ["allowed_trucks" if key == "trucks" else key for key in keys]
    return [titles, *([farm[key] for key in keys] for farm in farms)]


def _window_text(window: tuple[float, float]) -> str:
    return "-".join(map(time_text, window))


def _plant_label(day: Day) -> str | None:
    """A label of its own for the plant, if a farm could be taken for it."""
    taken = {key_of(farm.id) for farm in day.farms}
    if not any(names_a_plant(farm.id) for farm in day.farms):
        return None
    return next(f"plant {k}" for k in range(len(taken) + 1) if f"plant{k}" not in taken)


def _listed(sizes: tuple[float, ...]) -> str | float:
    return sizes[0] if len(sizes) == 1 else " + ".join(map(_unmistakable, sizes))


def _unmistakable(number: float) -> str:
    """As text, 1.234 is a thousand times more in some countries, but 1.2340 is not."""
    written = number_text(number)
    return f"{written}0" if written[-4:-3] == "." else written


def _settings(day: Day, plant: str | None, as_template: bool) -> Rows:
    values: dict[str, Any] = {"map.id": plant, **dict(day)}
    values |= {f"plant.{key}": value for key, value in day.plant}
    rows: Rows = []
    for name, (path, kind, meaning, required) in SETTINGS.items():
        value = values.get(path)
        if value is None:
            rows += (
                [[name, "none", meaning]]
                if required or (as_template and name in _IN_TEMPLATE)
                else []
            )
        elif kind == "window":
            rows += [[name, _window_text(window), meaning] for window in value]
        else:
            rows.append([name, time_text(value) if kind == "time" else value, meaning])
    return rows


def _matrix(matrix: Matrix, labels: list[str], unit: str) -> Rows:
    rows = list(zip(labels, matrix, strict=True))
    if not has_a_triangle_of_zeros(np.array(matrix)):
        return [[None, *labels], *([label, *row] for label, row in rows)]
    legs = ([here, *leg] for here, row in rows for leg in zip(labels, row, strict=True))
    return [["from", "to", unit], *legs]
