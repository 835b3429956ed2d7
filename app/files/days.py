"""Read and write a day in any of its forms."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from rmtp.data.days import day_names, shipped_day
from rmtp.files.headers import TABLES
from rmtp.files.names import MATRICES, day_files
from rmtp.files.notices import warn
from rmtp.files.options import ReadOptions, check_read_options
from rmtp.files.output import PathLike, check_output, write_atomically
from rmtp.files.text import read_text, start_of
from rmtp.model.day import Day
from rmtp.model.errors import InputError, naming_file
from rmtp.model.faults import did_you_mean
from rmtp.model.json_format import day_from_json, day_to_json

# The other forms are imported where they are used, so that reading JSON starts quickly.

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods", ".xls")


class OpenedDay(NamedTuple):
    day: Day
    is_fleet_unlimited: bool = False
    is_rounded: bool = False
    """Whether its distances come from a benchmark file's coordinates."""
    is_tables: bool = False


def read_day(
    source: Day | PathLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    rounding: str | None = None,
    max_visits: int | None = None,
    read_as: Mapping[str, str] | None = None,
    ignore: Sequence[str] | str | None = None,
) -> Day:
    """Read a shipped day by name, JSON, a workbook, a folder of CSV files or a benchmark file.

    Args:
        source: A path or a name. A `Day` is passed through.
        encoding: Of text that is not Unicode, if it cannot be told.
        decimal: "." or ",", if the tables leave it in doubt.
        rounding: How a benchmark file's coordinates become distances: round, trunc1 or none.
        max_visits: Sets `max_visits_per_farm`.
        read_as: What columns, sheets or settings hold, as in `{"Vat today": "supply"}`.
        ignore: Columns, sheets or settings to set aside, by name.

    Raises:
        InputError: With every fault found.
    """
    options = ReadOptions(
        encoding=encoding,
        decimal=decimal,
        rounding=rounding,
        max_visits=max_visits,
        read_as=read_as,
        ignore=ignore,
    )
    return open_day(source, options).day


def open_day(
    source: Day | PathLike, options: ReadOptions, *, needs_roads: bool = True
) -> OpenedDay:
    """Unless it `needs_roads`, the day's matrices may be zeros, for the caller to replace."""
    if not isinstance(source, Day | str | os.PathLike):
        raise InputError(f"a day must be a Day, a path or a name (got {type(source).__name__})")
    check_read_options(options)
    if isinstance(source, Day):
        opened = OpenedDay(source)
    else:
        with naming_file(source):
            opened = _open(source, options, needs_roads)
    file = "" if isinstance(source, Day) else source
    if (options.get("read_as") or options.get("ignore")) and not opened.is_tables:
        warn(file, "--read-as and --ignore are not used: they are for workbooks and CSV files")
    if options.get("rounding") and not opened.is_rounded:
        warn(file, "--rounding is not used: it is for the coordinates of a benchmark file")
    if (visits := options.get("max_visits")) is not None:
        return opened._replace(day=opened.day.replace(max_visits_per_farm=visits))
    return opened


def write_day(day: Day | PathLike, path: PathLike) -> None:
    """Write .json, .xlsx, .vrp or .sd by the suffix, or a folder of CSV files if there is none.

    Nothing is lost: a form that cannot hold the day is refused.
    """
    check_day_output(path, [day])
    _write(read_day(day), path, as_template=False)


def write_template(path: PathLike) -> None:
    """The paper's example, with empty columns for a dairy's own rules."""
    check_day_output(path)
    _write(shipped_day("paper-example").replace(name="my-dairy"), path, as_template=True)


def write_example(path: PathLike) -> None:
    """A workbook as a dairy might keep it, or the same day in another form."""
    check_day_output(path)
    with resources.as_file(resources.files("rmtp.data") / "hill-dairy.xlsx") as example:
        if Path(path).suffix.lower() == ".xlsx":
            write_atomically(path, example.read_bytes())
        else:
            write_day(example, path)


def _write(day: Day, path: PathLike, *, as_template: bool) -> None:
    target = Path(path)
    suffix = target.suffix.lower()
    with naming_file(path):
        if names_a_folder(path) or suffix == ".xlsx":
            from rmtp.files.tables.day_writer import write_day_tables

            write_day_tables(day, target, as_folder=names_a_folder(path), as_template=as_template)
        elif suffix == ".json":
            write_atomically(path, day_to_json(day))
        else:
            from rmtp.files.classic.forms import day_to_classic

            write_atomically(path, day_to_classic(day, target))


def check_day_output(path: PathLike, inputs: Iterable[object] = ()) -> None:
    """Raise `InputError` if `path` names no form of a day, or would replace one of the inputs."""
    target = Path(path)
    if not names_a_folder(path):
        if target.suffix.lower() not in (".json", ".xlsx", ".vrp", ".sd"):
            cause = "a day is written as .json, .xlsx, .vrp, .sd, or CSV files in a folder"
            raise InputError(f"{cause}, whose name has no suffix").in_file(path)
        check_output(path, inputs)
    elif os.path.isdir(target):
        for table in TABLES:
            check_output(target / f"{table}.csv", inputs)
    else:
        check_output(path, inputs)


def names_a_folder(path: PathLike) -> bool:
    return os.path.isdir(path) or not Path(path).suffix or str(path).endswith(("/", os.sep))


def _open(source: PathLike, options: ReadOptions, needs_roads: bool) -> OpenedDay:
    path = Path(source)
    if str(source) in day_names() and not _holds_a_day(path):
        return OpenedDay(shipped_day(str(source)))
    if not (str(source) and os.path.exists(path)):
        hint = did_you_mean(str(source), day_names())
        raise InputError(f"there is no such file, folder or shipped day{hint}")
    if path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES:
        from rmtp.files.tables.day_reader import read_day_tables

        return OpenedDay(read_day_tables(path, options, needs_roads), is_tables=True)
    text = read_text(path, options.get("encoding"))
    if path.suffix.lower() == ".json" or start_of(text).startswith(("{", "[")):
        return OpenedDay(_day_from_json(text, needs_roads))
    from rmtp.files.classic.forms import day_as_asked, read_instance

    instance = read_instance(text, path)
    day = day_as_asked(instance, source, options)
    return OpenedDay(day, instance.is_fleet_unlimited, is_rounded=instance.distances is None)


def _holds_a_day(path: Path) -> bool:
    """A folder of results that is named after a shipped day must not hide it."""
    return path.is_file() or (path.is_dir() and bool(day_files(path)))


def _day_from_json(text: str, needs_roads: bool) -> Day:
    try:
        return day_from_json(text)
    except InputError as error:
        about = {fault.place.partition("[")[0] for fault in error.faults}
        if not needs_roads and about <= {*MATRICES, "speed"}:
            document = {"speed": None} | json.loads(text)
            zeros = [[0] * (len(document["farms"]) + 1)] * (len(document["farms"]) + 1)
            return Day.model_validate(document | dict.fromkeys(MATRICES, zeros))
        missing = {fault.place for fault in error.faults if fault.cause == "is missing"}
        if {"farms", "trucks", "plant"} <= missing:
            raise InputError("is JSON, but not a day: it has no farms, trucks or plant") from None
        raise
