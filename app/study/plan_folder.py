"""A folder of plan files, made by any program, as a method. Each file is one run."""

import json
import logging
import re
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from rmtp.files import read_plan
from rmtp.files.text import read_text
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.study.records import RunRecord, in_brief

_SUFFIXES = (".json", ".sol", ".csv", ".xlsx")


def files_by_day(folder: Path, days: Collection[str]) -> dict[str, list[Path]]:
    found = defaultdict(list)
    strays = []
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        if path.suffix.lower() in _SUFFIXES and path.is_file() and not path.name.startswith("."):
            if (day := _day_of(path, folder, days)) is None:
                strays.append(path.name)
            else:
                found[day].append(path)
    if strays:
        message = "warning: %s: passed over, as plans for no day of this study: %s"
        logging.getLogger("rmtp").warning(message, folder, in_brief(strays))
    return found


def read_run(path: Path | None, day: Day) -> RunRecord:
    if path is None:
        return RunRecord(status="missing", reason="the folder has no plan for this day")
    try:
        return RunRecord(status="valid", plan=read_plan(path, day))
    except InputError as error:
        return RunRecord(status="invalid", reason=in_brief([str(f) for f in error.faults]))


def _day_of(path: Path, folder: Path, days: Collection[str]) -> str | None:
    """By its name, its sub-folder's, its `instance` key, or a name such as DAY_seed3.json."""
    if path.stem in days:
        return path.stem
    if path.parent != folder and path.parent.name in days:
        return path.parent.name
    label = _instance_key(path)
    if label in days or path.stem == label:
        return label if label in days else None
    prefixes = [day for day in days if re.match(re.escape(day) + r"[-_. ]", path.stem)]
    return max(prefixes, key=len, default=None)


def _instance_key(path: Path) -> str | None:
    if path.suffix.lower() == ".json":
        with suppress(InputError, ValueError, KeyError, TypeError, RecursionError):
            return str(json.loads(read_text(path, None))["instance"])
    return None
