"""Tell the benchmark forms apart, and read or write a day in one."""

import re
from pathlib import Path

from rmtp.files.classic.day import Instance, classic_day
from rmtp.files.classic.dimacs import day_to_dimacs, read_dimacs
from rmtp.files.classic.solomon import read_solomon
from rmtp.files.classic.vrplib import day_to_vrplib, read_vrplib
from rmtp.files.notices import say_understood, warn
from rmtp.files.options import ReadOptions
from rmtp.files.output import PathLike
from rmtp.files.text import start_of
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.results.text import counted

_SOLOMON = re.compile(r"(?is)(.{0,200}\n)?\s*VEHICLE\s+NUMBER\b.*\bCUST")
_VRPLIB = re.compile(r"(?im)^[ \t]*(DIMENSION[ \t:]|\w+_SECTION\b)")


def read_instance(text: str, path: Path) -> Instance:
    """The content tells the form, since .txt and .vrp are each used for several."""

    start = start_of(text)
    if _VRPLIB.search(start):
        return read_vrplib(text, path.stem)
    if _SOLOMON.match(start[:2000]):
        return read_solomon(text, path.stem)
    if path.suffix.lower() == ".sd" or re.match(r"[-\d.]+[ \t]+[-\d.]+[ \t]*[#\n]", start):
        return read_dimacs(text, path.stem)
    raise InputError(
        "is not a day in JSON, VRPLIB, Solomon's or DIMACS form. For CSV files, name the folder "
        "that holds farms.csv, trucks.csv and settings.csv; `rmtp template DIR` writes an example"
    )


def day_as_asked(instance: Instance, source: PathLike, options: ReadOptions) -> Day:
    """Tells the user how the distances came about, and whether pickups may be split."""

    instance.rounding = options.get("rounding") or instance.rounding
    day, is_rounded = classic_day(instance), instance.distances is None
    fleet = " for an unlimited fleet" if instance.is_fleet_unlimited else ""
    distances = f"by --rounding {instance.rounding}" if is_rounded else "as listed"
    sizes = f"{counted(len(day.farms), 'farm')}, {counted(len(day.trucks), 'truck')}{fleet}"
    say_understood(source, f"{sizes}, distances {distances}")
    if not instance.allows_splits and options.get("max_visits") is None:
        warn(
            source,
            "pickups may be split here, which the published values for such files forbid; pass "
            "--max-visits 1 (in Python, max_visits=1) to compare with them",
        )
    return day


def day_to_classic(day: Day, path: Path) -> str:

    is_vrplib = path.suffix.lower() == ".vrp"
    text = day_to_vrplib(day) if is_vrplib else day_to_dimacs(day)
    kept = classic_day(read_instance(text, path))
    # A DIMACS file takes its name from the path.
    lost = [k for k, v in day if v != getattr(kept, k) and (is_vrplib or k != "name")]
    if lost:
        raise InputError(f"this form cannot hold the day's {', '.join(lost)}; use .json or .xlsx")
    return text
