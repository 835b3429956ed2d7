"""VRPLIB instances of the capacitated VRP.

The `vrplib` package is not used to read them: it ignores node numbers, does not round EUC_2D,
keeps no line numbers, and knows two of the nine matrix layouts.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rmtp.files.classic import (
    classic_day,
    count,
    number_text,
    plain_number,
    round_half_up,
    straight_lines,
)
from rmtp.model.day import Day
from rmtp.model.errors import MAX_FAULTS, Fault, refuse
from rmtp.model.limits import MAX_FARMS, MAX_JSON_VALUES, check_limit
from rmtp.model.numeric.arrays import Floats

_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*(:?)\s*(.*)")
_SPECIFICATIONS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "EDGE_WEIGHT_TYPE"),
    *("EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EOF"),
)
_SECTIONS = tuple(
    f"{name}_SECTION" for name in ("NODE_COORD", "DISPLAY_DATA", "DEMAND", "DEPOT", "EDGE_WEIGHT")
)
_FEATURES = {
    "DISTANCE": "a limit on a route's length",
    "SERVICE_TIME": "service times",
    "SERVICE_TIME_SECTION": "service times",
    "TIME_WINDOW_SECTION": "a time window for each customer",
    "BACKHAUL_SECTION": "backhauls",
    "PICKUP_AND_DELIVERY_SECTION": "pickups and deliveries",
    "PRIZE_SECTION": "prizes",
    "RELEASE_TIME_SECTION": "release times",
}
_ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": round_half_up,
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
}
# Whether a layout runs like the upper triangle's rows, and how far it keeps from the diagonal.
_TRIANGLES = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (True, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (False, 1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (True, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (False, 0)),
}


@dataclass
class _Entry:
    """A keyword: its line, its value, and the numbered lines under it if it opens a section."""

    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


def day_from_vrplib(text: str, name: str) -> Day:
    faults: list[Fault] = []
    entries = _entries(text, faults)
    _check_keywords(entries, faults)
    refuse(faults)
    size = count(entries["DIMENSION"].value, "DIMENSION", entries["DIMENSION"].line, faults)
    refuse(faults)
    stated = entries["CAPACITY"]
    capacity = plain_number(stated.value, "CAPACITY", stated.line, faults, least=1e-9)
    fleet = entries.get("VEHICLES")
    trucks = count(fleet.value, "VEHICLES", fleet.line, faults) if fleet else None
    demands = _by_node(entries, "DEMAND_SECTION", size, faults)[:, 0]
    drawn = next((key for key in _SECTIONS[:2] if key in entries), None)
    points = _by_node(entries, drawn, size, faults) if drawn else None
    depot = _depot(entries.get("DEPOT_SECTION"), size, faults)
    if demands[depot]:
        faults.append(Fault(f"the depot must have no demand (got {demands[depot]:g})"))
    kind = entries["EDGE_WEIGHT_TYPE"].value.upper()
    if kind == "EXPLICIT" or points is None:
        distances = _explicit(entries, size, faults)
    else:
        distances = _ROUNDINGS[kind](straight_lines(points))
    refuse(faults)
    name = entries["NAME"].value if "NAME" in entries and entries["NAME"].value else name
    return classic_day(
        name, capacity, demands.tolist(), distances, points, depot=depot, trucks=trucks
    )


def states_its_fleet(text: str) -> bool:
    return "VEHICLES" in _entries(text, [])


def day_to_vrplib(day: Day) -> str:
    lines = [
        f"NAME : {day.name}",
        "TYPE : CVRP",
        f"DIMENSION : {len(day.farms) + 1}",
        f"VEHICLES : {len(day.trucks)}",
        f"CAPACITY : {number_text(day.trucks[0].capacity)}",
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(number_text, row)) for row in day.distances),
    ]
    if day.plant.x is not None:
        lines.append("NODE_COORD_SECTION")
        points = [(day.plant.x, day.plant.y), *((farm.x, farm.y) for farm in day.farms)]
        for node, (x, y) in enumerate(points, start=1):
            lines.append(f"{node} {number_text(x or 0.0)} {number_text(y or 0.0)}")
    lines += ["DEMAND_SECTION", "1 0"]
    lines += [f"{node} {number_text(farm.supply)}" for node, farm in enumerate(day.farms, start=2)]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


def _entries(text: str, faults: list[Fault]) -> dict[str, _Entry]:
    check_limit(text.count("\n"), MAX_JSON_VALUES, "lines")
    if stated := re.search(r"(?im)^[ \t]*DIMENSION[ \t:]*(\d{1,18})", text):
        check_limit(int(stated[1]) - 1, MAX_FARMS, "farms")
    entries: dict[str, _Entry] = {}
    section = None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line.startswith("#"):
            continue
        if line.upper() == "EOF":
            entries["EOF"] = _Entry(number, "")
        if "EOF" in entries or len(faults) > MAX_FAULTS:
            break
        match = _KEYWORD.fullmatch(line)
        key = match[1].upper() if match else ""
        if match and (match[2] or key.endswith("_SECTION") or section is None):
            if key in entries and key != "COMMENT":
                faults.append(Fault(f"{key} is given more than once", f"line {number}"))
            entries[key] = _Entry(number, match[3])
            section = entries[key] if key.endswith("_SECTION") else None
            if section and match[3]:
                section.rows.append((number, match[3]))
        elif section:
            section.rows.append((number, line))
        else:
            faults.append(Fault(f"is in no section (got {line[:40]!r})", f"line {number}"))
    return entries


def _check_keywords(entries: dict[str, _Entry], faults: list[Fault]) -> None:
    choices = {
        "TYPE": ("CVRP", "ACVRP", "SDVRP", "VRP"),
        "EDGE_WEIGHT_TYPE": ("EXPLICIT", *_ROUNDINGS),
        "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", "FUNCTION", *_TRIANGLES),
        "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
    }
    for key, entry in entries.items():
        place = f"line {entry.line}"
        if key not in _SPECIFICATIONS + _SECTIONS:
            feature = f" ({_FEATURES[key]})" if key in _FEATURES else ""
            faults.append(Fault(f"{key[:40]}{feature} is not supported", place))
        elif key in choices and entry.value.upper() not in choices[key]:
            cause = f"{key} {entry.value[:40]} is not supported, only {', '.join(choices[key])}"
            faults.append(Fault(cause, place))
    needed = ["DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION"]
    if "EOF" not in entries:
        needed.append("DEPOT_SECTION")  # With neither, the file may have been cut short.
    kind = entries["EDGE_WEIGHT_TYPE"].value.upper() if "EDGE_WEIGHT_TYPE" in entries else ""
    if kind == "EXPLICIT":
        needed += ["EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"]
    elif kind:
        needed.append("NODE_COORD_SECTION")
        if "EDGE_WEIGHT_SECTION" in entries:
            faults.append(Fault("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"))
    faults.extend(Fault(f"{key} is missing") for key in needed if key not in entries)


def _by_node(entries: dict[str, _Entry], key: str, size: int, faults: list[Fault]) -> Floats:
    """A section's values, placed by their node numbers whatever the order of the lines."""
    width, least = (1, 0.0) if key == "DEMAND_SECTION" else (2, -1e10)
    values = np.zeros((size, width))
    missing = set(range(1, size + 1))
    for line, row in entries[key].rows[: size + MAX_FAULTS]:
        label, *words = row.split(maxsplit=width + 1)
        node = count(label, "a node's number", line, faults)
        if node not in missing:
            cause = f"node {node} is given twice, or is past DIMENSION {size}"
            faults.append(Fault(cause, f"line {line}"))
        elif len(words) != width:
            cause = f"a line of {key} must have {width + 1} numbers (got {row[:40]!r})"
            faults.append(Fault(cause, f"line {line}"))
        else:
            what = f"a value in {key}"
            values[node - 1] = [plain_number(word, what, line, faults, least) for word in words]
        missing.discard(node)
    if missing:
        cause = f"{key} lacks {len(missing)} of the {size} nodes, the first being {min(missing)}"
        faults.append(Fault(cause, f"line {entries[key].line}"))
    return values


def _depot(section: _Entry | None, size: int, faults: list[Fault]) -> int:
    if section is None:
        return 0
    words = [word for _, row in section.rows for word in row.split() if word != "-1"]
    place = f"line {section.line}"
    if len(words) != 1:
        cause = f"DEPOT_SECTION has {len(words)} depots, and only a single depot is supported"
        faults.append(Fault(cause, place))
        return 0
    node = count(words[0], "the depot", section.line, faults)
    if node > size:
        faults.append(Fault(f"the depot {node} is past DIMENSION {size}", place))
        return 0
    return node - 1


def _explicit(entries: dict[str, _Entry], size: int, faults: list[Fault]) -> Floats:
    section, layout = entries["EDGE_WEIGHT_SECTION"], entries["EDGE_WEIGHT_FORMAT"].value.upper()
    matrix = np.zeros((size, size))
    upper, offset = _TRIANGLES.get(layout, (False, 0))
    needed = math.comb(size + 1 - offset, 2) if layout in _TRIANGLES else size * size
    values: list[float] = []
    for line, row in section.rows:
        for word in row.split(maxsplit=needed):
            values.append(plain_number(word, "a distance", line, faults, least=0))
            if len(faults) > MAX_FAULTS:
                return matrix
        if len(values) > needed:
            break
    if len(values) != needed:
        found = "more" if len(values) > needed else len(values)
        cause = f"{layout} for {size} nodes needs {needed} distances, but there are {found}"
        faults.append(Fault(cause, f"line {section.line}"))
        return matrix
    if layout not in _TRIANGLES:
        return np.reshape(values, (size, size))
    matrix[np.triu_indices(size, offset) if upper else np.tril_indices(size, -offset)] = values
    return np.maximum(matrix, matrix.T)
