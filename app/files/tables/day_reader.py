"""A day from its tables: farms, trucks, settings and, unless there are coordinates, distances."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rmtp.files.names import table_files
from rmtp.files.options import ReadOptions
from rmtp.files.tables import coordinates
from rmtp.files.tables.columns import FARM_COLUMNS, TRUCK_COLUMNS
from rmtp.files.tables.csv_files import sheet_from_csv
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.farms import FarmList, read_farms
from rmtp.files.tables.roads import no_roads, read_roads
from rmtp.files.tables.setting_names import setting_named
from rmtp.files.tables.settings import read_settings
from rmtp.files.tables.sheet import Load, Recognise, Sheet
from rmtp.files.tables.sources import Source, Sources
from rmtp.files.tables.trucks import TruckList, read_trucks
from rmtp.files.tables.workbooks import open_workbook
from rmtp.files.text import read_text
from rmtp.model.day import Day, Farm, Plant
from rmtp.model.errors import Fault, InputError, naming_file
from rmtp.model.limits import MAX_FARMS, MAX_TRUCKS, MAX_WINDOWS
from rmtp.results.text import counted, quantity

_NO_CURRENCY = "cost units"


def read_day_tables(path: Path, options: ReadOptions, needs_roads: bool) -> Day:
    """From a folder of CSV files, or a workbook."""
    if path.is_dir():
        sources = [
            Source(file.stem, partial(_load_csv, file, options.get("encoding")), file.name)
            for file in table_files(path)
        ]
        return day_from_sources(sources, options, path, needs_roads)

    book = open_workbook(path)

    def loader(name: str) -> Load:
        return lambda limit, _: book.sheet(name, limit)

    sources = [Source(n, loader(n), is_hidden=n in book.hidden_names) for n in book.names]
    return day_from_sources(sources, options, path, needs_roads)


def day_from_sources(
    given: Sequence[Source], options: ReadOptions, path: Path | None, needs_roads: bool = True
) -> Day:
    """Tells the user what was understood and what was not used, even if there are faults."""
    draft = Draft(options.get("decimal"))
    draft.account.add_choices(options.get("read_as") or {}, options.get("ignore") or ())
    in_folder = path is not None and path.is_dir()
    name = "" if path is None else path.resolve().name if in_folder else path.stem
    try:
        return _read(
            Sources(given, draft.account, in_folder=in_folder), draft, name or "day", needs_roads
        )
    finally:
        draft.account.report(path)


def _read(sources: Sources, draft: Draft, name: str, needs_roads: bool) -> Day:
    settings: dict[str, Any] = {}
    trucks, farms, in_settings = TruckList(), FarmList(), None
    with draft.going_on(*(key for key in Day.model_fields if key not in ("farms", "trucks"))):
        sheet = sources.require("settings").load(MAX_WINDOWS + 50, lambda c: bool(setting_named(c)))
        settings, in_settings = read_settings(sheet, draft), sheet.fault("")
    with draft.going_on("trucks"):
        trucks = read_trucks(
            sources.require("trucks").load(MAX_TRUCKS, TRUCK_COLUMNS.recognise), draft
        )
    with draft.going_on("farms"):
        sheet = sources.require("farms").load(MAX_FARMS, FARM_COLUMNS.recognise)
        farms = read_farms(sheet, draft, settings, trucks.fleet)
    if not (in_settings or trucks.trucks or farms.farms) and len(draft.faults) == 3:
        raise InputError("has no tables of farms, trucks and settings; see `rmtp template`")

    plant = (
        _under("plant.", settings) | _under("map.", settings) | {"where": in_settings or Fault("")}
    )
    coordinates.check_degrees([plant, *farms.farms], draft)
    roads = (
        read_roads(sources, plant, farms, draft) if needs_roads else no_roads(sources, farms, draft)
    )
    if not farms.has_map:
        coordinates.project([plant, *farms.farms])
    if in_settings and "speed" not in settings and not roads.has_minutes:
        draft.give_up("speed", replace(in_settings, cause="the setting 'speed' is missing"))
    sources.account_for_the_rest(farms.ids)
    if not draft.faults:
        draft.account.check_choices()
    if draft.faults:
        draft.give_up("distances")
    if draft.faults and roads.has_minutes and settings.get("speed") is None:
        draft.give_up("speed")
    day = draft.finish(
        {"name": name, "unit": draft.unit or "t", "speed": None}
        | _currency(draft, settings)
        | {path: value for path, value in settings.items() if "." not in path}
        | {
            "plant": {key: plant[key] for key in Plant.model_fields if key in plant},
            "trucks": trucks.trucks,
            "farms": [{k: f[k] for k in Farm.model_fields if k in f} for f in farms.farms],
        }
        | ({"distances": []} if draft.faults else roads.matrices())
    )
    milk = f"{counted(len(day.farms), 'farm')} with {quantity(day.total_supply)} {day.unit} of milk"
    for amount, columns in (
        (milk, farms.origin),
        (counted(len(day.trucks), "truck"), trucks.origin),
    ):
        draft.account.understand(replace(columns, cause=f"{amount}; columns {columns.cause}"))
    for origin in roads.origins:
        draft.account.understand(origin)
    return day


def _currency(draft: Draft, settings: dict[str, Any]) -> dict[str, str]:
    """The paper's baht go with the paper's tonnes, and with no other unit."""
    if draft.currency:
        return {"currency": draft.currency}
    is_in_tonnes = (draft.unit or settings.get("unit", "t")) == "t"
    return {} if is_in_tonnes else {"currency": _NO_CURRENCY}


def _under(prefix: str, settings: dict[str, Any]) -> dict[str, Any]:
    return {path.removeprefix(prefix): v for path, v in settings.items() if path.startswith(prefix)}


def _load_csv(path: Path, encoding: str | None, limit: int | None, recognise: Recognise) -> Sheet:
    with naming_file(path):
        return sheet_from_csv(read_text(path, encoding), limit, recognise, str(path))
