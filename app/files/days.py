"""Read and write a day in any of its forms."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from rmtp.data.days import day_names, shipped_day
from rmtp.files.names import day_files
from rmtp.files.output import PathLike, check_output, write_atomically
from rmtp.files.text import read_text
from rmtp.model.day import Day
from rmtp.model.errors import InputError, naming_file
from rmtp.model.faults import did_you_mean
from rmtp.model.json_format import day_from_json, day_to_json

# The other forms are imported where they are used, so that reading JSON starts quickly.

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def read_day(
    source: Day | PathLike, *, encoding: str | None = None, decimal: str | None = None
) -> Day:
    """Read a shipped day by name, or JSON, a workbook, a folder of CSV files, VRPLIB or DIMACS.

    `encoding` and `decimal` ("." or ",") settle what a file leaves in doubt.
    Raises `InputError` with every fault found.
    """
    if isinstance(source, Day):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a day must be a Day, a path or a name (got {type(source).__name__})")
    path = Path(source)
    with naming_file(source):
        if str(source) in day_names() and not _holds_a_day(path):
            return shipped_day(str(source))
        if not (str(source) and os.path.exists(path)):
            hint = did_you_mean(str(source), day_names())
            raise InputError(f"there is no such file, folder or shipped day{hint}")
        if path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES:
            from rmtp.files.tables.day_reader import read_day_tables

            return read_day_tables(path, encoding, decimal)
        return _day_from_text(read_text(path, encoding), path)


def write_day(day: Day | PathLike, path: PathLike) -> None:
    """Write .json, .xlsx, .vrp or .sd by the suffix, or a folder of CSV files if there is none.

    Nothing is lost: a form that cannot hold the day is refused.
    """
    target = Path(path)
    suffix = target.suffix.lower()
    check_day_output(path, [day])
    day = read_day(day)
    with naming_file(path):
        if names_a_folder(path) or suffix == ".xlsx":
            from rmtp.files.tables.day_writer import write_day_tables

            write_day_tables(day, target, as_folder=names_a_folder(path))
            return
        write_atomically(path, day_to_json(day) if suffix == ".json" else _classic(day, target))


def check_day_output(path: PathLike, inputs: Iterable[object] = ()) -> None:
    """Raise `InputError` if `path` names no form of a day, or would replace one of the inputs."""
    target = Path(path)
    if not names_a_folder(path):
        if target.suffix.lower() not in (".json", ".xlsx", ".vrp", ".sd"):
            cause = "a day is written as .json, .xlsx, .vrp, .sd, or CSV files in a folder"
            raise InputError(f"{cause}, whose name has no suffix").in_file(path)
        check_output(path, inputs)
    elif os.path.isdir(target):
        for table in ("farms", "trucks", "settings", "distances"):
            check_output(target / f"{table}.csv", inputs)
    else:
        check_output(path, inputs)


def names_a_folder(path: PathLike) -> bool:
    return os.path.isdir(path) or not Path(path).suffix or str(path).endswith(("/", os.sep))


def text_form(text: str, path: Path) -> str:
    """The suffix tells the form, and failing that the first line does."""
    by_suffix = {".json": "json", ".vrp": "vrplib", ".sd": "dimacs"}
    if path.suffix.lower() in by_suffix:
        return by_suffix[path.suffix.lower()]
    start = re.sub(r"(?m)^\s*#.*", "", text[:2000]).lstrip()
    if start.startswith(("{", "[")):
        return "json"
    if re.match(r"[A-Za-z_]+\s*:", start):
        return "vrplib"
    return "dimacs" if re.match(r"[-\d.]+[ \t]+[-\d.]+\s", start) else "unknown"


def _holds_a_day(path: Path) -> bool:
    """A folder of results that is named after a shipped day must not hide it."""
    return path.is_file() or (path.is_dir() and bool(day_files(path)))


def _day_from_text(text: str, path: Path) -> Day:
    form = text_form(text, path)
    if form == "json":
        return day_from_json(text)
    if form == "vrplib":
        from rmtp.files.vrplib import day_from_vrplib

        return day_from_vrplib(text, path.stem)
    if form == "dimacs":
        from rmtp.files.dimacs import day_from_dimacs

        return day_from_dimacs(text, path.stem)
    raise InputError(
        "is not a day in JSON, VRPLIB or DIMACS form. For CSV files, name the folder that holds "
        "farms.csv, trucks.csv and settings.csv; `rmtp template FOLDER` writes an example"
    )


def _classic(day: Day, path: Path) -> str:
    from rmtp.files.dimacs import day_to_dimacs
    from rmtp.files.vrplib import day_to_vrplib

    is_vrplib = path.suffix.lower() == ".vrp"
    text = day_to_vrplib(day) if is_vrplib else day_to_dimacs(day)
    kept = _day_from_text(text, path)
    # A DIMACS file takes its name from the path.
    lost = [k for k, v in day if v != getattr(kept, k) and (is_vrplib or k != "name")]
    if lost:
        raise InputError(f"this form cannot hold the day's {', '.join(lost)}; use .json or .xlsx")
    return text
