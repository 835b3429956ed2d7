"""A day from its tables: farms, trucks, settings and, unless there are coordinates, distances."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rmtp.files.names import day_files, role_of
from rmtp.files.tables import coordinates
from rmtp.files.tables.csv_files import sheet_from_csv
from rmtp.files.tables.distances import Places, read_distances
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.farms import FARM_COLUMNS, read_farms
from rmtp.files.tables.settings import read_settings, setting_named
from rmtp.files.tables.sheet import Load, Recognise, Sheet
from rmtp.files.tables.trucks import TRUCK_COLUMNS, read_trucks
from rmtp.files.text import read_text
from rmtp.model.day import Day, Plant
from rmtp.model.errors import MAX_FAULTS, Fault, InputError, naming_file
from rmtp.model.limits import MAX_FARMS, MAX_TRUCKS, MAX_WINDOWS
from rmtp.model.numeric.arrays import Floats

_REQUIRED = ("farms", "trucks", "settings")
_MAX_ROAD_FACTOR = 10


def read_day_tables(path: Path, encoding: str | None, decimal: str | None) -> Day:
    """From a folder of CSV files, or a workbook."""
    if path.is_dir():
        files = _by_role((file.stem, file.name) for file in day_files(path))
        loads = {role: partial(_load_csv, path / name, encoding) for role, name in files.items()}
        _check_present(files, "file {}.csv")
        return day_from_sheets(loads, path.resolve().name, decimal)

    from rmtp.files.tables.workbook import WorkbookFile

    book = WorkbookFile(path)
    sheets = _by_role((name, name) for name in book.names)
    _check_present(sheets, "sheet named {!r}")

    def loader(name: str) -> Load:
        return lambda limit, _: book.sheet(name, limit)

    return day_from_sheets({r: loader(name) for r, name in sheets.items()}, path.stem, decimal)


def day_from_sheets(loads: Mapping[str, Load], name: str, decimal: str | None) -> Day:
    draft = Draft(decimal)
    settings: dict[str, Any] = {}
    trucks, farms, km = [], [], None
    in_settings = Fault("")
    with _going_on(draft, "plant", *(key for key in Day.model_fields if key not in _REQUIRED)):
        sheet = loads["settings"](MAX_WINDOWS + 50, lambda cell: bool(setting_named(cell)))
        in_settings = sheet.fault("")
        settings = read_settings(sheet, draft)
    with _going_on(draft, "farms"):
        farms = read_farms(loads["farms"](MAX_FARMS, FARM_COLUMNS.recognise), draft, settings)
    with _going_on(draft, "trucks"):
        trucks = read_trucks(loads["trucks"](MAX_TRUCKS, TRUCK_COLUMNS.recognise), draft)

    plant = _under("plant.", settings) | _under("map.", settings) | {"where": in_settings}
    coordinates.check_degrees([plant, *farms], draft)
    if 0 < len(farms) <= MAX_FARMS:
        with _going_on(draft, "distances"):
            km = _distances(loads.get("distances"), plant, farms, draft)
    coordinates.project([plant, *farms])
    if km is None or draft.faults:
        draft.give_up("distances")
    return draft.finish(
        {"name": name or "day", "unit": draft.unit or "t"}
        | {path: value for path, value in settings.items() if "." not in path}
        | {
            "plant": {key: plant[key] for key in Plant.model_fields if key in plant},
            "trucks": trucks,
            "farms": [{key: farm.get(key) for key in ("id", "supply", "x", "y")} for farm in farms],
            "distances": [] if km is None or draft.faults else km.tolist(),
        }
    )


def _distances(
    load: Load | None, plant: dict[str, Any], farms: list[dict[str, Any]], draft: Draft
) -> Floats | None:
    ids = [farm["id"] for farm in farms]
    places = Places([name for name in dict.fromkeys(ids) if name is not None], plant.get("id"))
    sheet = load((len(farms) + 2) ** 2, places.recognise) if load else Sheet([])
    factor = plant.get("road_factor")
    if sheet.rows:
        km = read_distances(sheet, places, draft)
        if "road_factor" not in plant:
            # With a faulty id the matrix is still checked, but it no longer fits the farms.
            return km if len(km) == len(farms) + 1 else None
        cause = "road_factor is set, but there is a table of distances too; remove one of them"
    elif "road_factor" not in plant:
        cause = (
            "there is no table of distances; add one, or give coordinates and the setting "
            "road_factor (road km per straight km, such as 1.3)"
        )
    elif factor is not None and not 1 <= factor <= _MAX_ROAD_FACTOR:
        cause = f"road_factor must lie between 1 and {_MAX_ROAD_FACTOR} (got {factor:g})"
    else:
        return coordinates.road_distances([plant, *farms], factor or 1, draft)
    raise InputError([Fault(cause, plant["where"].place, plant["where"].file)])


@contextmanager
def _going_on(draft: Draft, *paths: str) -> Iterator[None]:
    """A table that cannot be read must not hide the faults in the others."""
    try:
        yield
    except InputError as error:
        if len(draft.faults) > MAX_FAULTS:
            raise
        draft.faults.extend(error.faults)
        for path in paths:
            draft.give_up(path)


def _under(prefix: str, settings: dict[str, Any]) -> dict[str, Any]:
    return {path.removeprefix(prefix): v for path, v in settings.items() if path.startswith(prefix)}


def _load_csv(path: Path, encoding: str | None, limit: int, recognise: Recognise) -> Sheet:
    with naming_file(path):
        return sheet_from_csv(read_text(path, encoding), limit, recognise, str(path))


def _by_role(tables: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for stem, name in tables:
        if (role := role_of(stem)) and found.setdefault(role, name) != name:
            raise InputError(f"has two tables of {role}, {found[role]!r} and {name!r}")
    return found


def _check_present(found: Mapping[str, str], what: str) -> None:
    if missing := [role for role in _REQUIRED if role not in found]:
        raise InputError(Fault(f"has no {what.format(role)}") for role in missing)
