"""VRPLIB instances with one depot, in the dialects of CVRPLIB and PyVRP.

The `vrplib` package is not used to read them: it ignores node numbers, does not round EUC_2D,
keeps no line numbers, and knows two of the nine matrix layouts.
"""

from rmtp.files.classic.day import Instance, Vehicle
from rmtp.files.classic.numbers import check_window, count, plain_number
from rmtp.files.classic.vrplib_sections import (
    TRIANGLES,
    Entry,
    explicit_distances,
    numbered_rows,
    read_entries,
    section_values,
)
from rmtp.files.text import number_text
from rmtp.model.day import Day
from rmtp.model.errors import MAX_FAULTS, Fault, refuse
from rmtp.model.fields import LARGEST_NUMBER, SMALLEST_POSITIVE
from rmtp.model.limits import MAX_TRUCKS, check_limit

_FOR_EACH_VEHICLE = (
    *("CAPACITY", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_FIXED_COST", "VEHICLES_MAX_DURATION"),
)
_ONE_OR_EACH = ("SERVICE_TIME", *_FOR_EACH_VEHICLE)
"""Given as one value for all, or as a section."""
_SECTIONS = (
    *("NODE_COORD", "DISPLAY_DATA", "DEMAND", "DEPOT", "EDGE_WEIGHT", "TIME_WINDOW"),
    *("VEHICLES_ALLOWED_CLIENTS", *_ONE_OR_EACH),
)
_KEYWORDS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "EDGE_WEIGHT_TYPE"),
    *("EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EOF", *_ONE_OR_EACH),
    *(f"{name}_SECTION" for name in _SECTIONS),
)
_UNSUPPORTED = {
    "BACKHAUL": "backhauls",
    "PICKUP_AND_DELIVERY": "pickups and deliveries",
    "PRIZE": "optional customers",
    "MUTUALLY_EXCLUSIVE_GROUP": "optional customers",
    "RELEASE_TIME": "release times",
    "VEHICLES_DEPOT": "several depots",
    "VEHICLES_RELOAD_DEPOT": "reloading",
    "VEHICLES_MAX_RELOADS": "reloading",
    "VEHICLES_MAX_DISTANCE": "a limit on distance alone",
}
_ROUNDINGS = {"EUC_2D": "round", "CEIL_2D": "ceil", "FLOOR_2D": "floor", "EXACT_2D": "none"}
_CHOICES = {
    # The SD of SDVRP is "split delivery", but that of SDVRPTW is "site-dependent".
    "TYPE": ("CVRP", "ACVRP", "DCVRP", "SDVRP", "VRP", "VRPTW", "CVRPTW", "SDVRPTW", "HFVRP"),
    "EDGE_WEIGHT_TYPE": ("EXPLICIT", *_ROUNDINGS),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", "FUNCTION", *TRIANGLES),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
}

Entries = dict[str, Entry]


def read_vrplib(text: str, name: str) -> Instance:
    faults: list[Fault] = []
    entries = read_entries(text, faults)
    _check_keywords(entries, faults)
    _check_presence(entries, faults)
    refuse(faults)
    size = count(entries["DIMENSION"].value, "DIMENSION", entries["DIMENSION"].line, faults)
    refuse(faults)
    instance = Instance(
        _value(entries, "NAME") or name,
        demands=section_values(entries["DEMAND_SECTION"], "node", (size, 1), faults)[:, 0].tolist(),
        vehicles=_vehicles(entries, size, faults),
        is_fleet_unlimited="VEHICLES" not in entries and not _vehicle_sections(entries),
        depot=_depot(entries.get("DEPOT_SECTION"), size, faults),
        allows_splits=_value(entries, "TYPE").upper() == "SDVRP",
    )
    if drawn := entries.get("NODE_COORD_SECTION") or entries.get("DISPLAY_DATA_SECTION"):
        instance.points = section_values(drawn, "node", (size, 2), faults, -LARGEST_NUMBER)
    if (kind := _value(entries, "EDGE_WEIGHT_TYPE").upper()) == "EXPLICIT":
        instance.distances = explicit_distances(entries, size, faults)
    else:
        instance.rounding = _ROUNDINGS[kind]
    _add_times(instance, entries, faults)
    refuse(faults)
    return instance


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


def _value(entries: Entries, key: str) -> str:
    return entries[key].value if key in entries else ""


def _check_keywords(entries: Entries, faults: list[Fault]) -> None:
    for key, entry in entries.items():
        place = f"line {entry.line}"
        if key not in _KEYWORDS:
            feature = _UNSUPPORTED.get(key.removesuffix("_SECTION"))
            named = f"{key} ({feature})" if feature else key[:40]
            faults.append(Fault(f"{named} is not supported", place))
        elif key in _CHOICES and entry.value.upper() not in _CHOICES[key]:
            cause = f"{key} {entry.value[:40]} is not supported, only {', '.join(_CHOICES[key])}"
            faults.append(Fault(cause, place))
        elif key in _ONE_OR_EACH and f"{key}_SECTION" in entries:
            faults.append(Fault(f"{key} is given both as one value and as a section", place))
        elif key == "DISTANCE" and "TIME_WINDOW_SECTION" in entries:
            cause = "DISTANCE is not supported with time windows, as it leaves out waiting"
            faults.append(Fault(f"{cause}; VEHICLES_MAX_DURATION is", place))


def _check_presence(entries: Entries, faults: list[Fault]) -> None:
    needed = ["DIMENSION", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION"]
    if "CAPACITY_SECTION" not in entries:
        needed.append("CAPACITY")
    if "EOF" not in entries:
        needed.append("DEPOT_SECTION")  # With neither, the file may have been cut short.
    kind = _value(entries, "EDGE_WEIGHT_TYPE").upper()
    if kind == "EXPLICIT":
        needed += ["EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"]
    elif kind:
        needed.append("NODE_COORD_SECTION")
        if "EDGE_WEIGHT_SECTION" in entries:
            faults.append(Fault("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"))
    faults.extend(Fault(f"{key} is missing") for key in needed if key not in entries)


def _one_or_each(
    entries: Entries, key: str, size: int, faults: list[Fault], least: float = 0.0
) -> list[float]:
    """A value for each node or vehicle, or an empty list if the file gives none."""
    if section := entries.get(f"{key}_SECTION"):
        noun = "vehicle" if key in _FOR_EACH_VEHICLE else "node"
        return section_values(section, noun, (size, 1), faults, least)[:, 0].tolist()
    if entry := entries.get(key):
        return [plain_number(entry.value, key, entry.line, faults, least)] * size
    return []


def _vehicle_sections(entries: Entries) -> list[Entry]:
    names = (*_FOR_EACH_VEHICLE, "VEHICLES_ALLOWED_CLIENTS")
    return [entries[f"{name}_SECTION"] for name in names if f"{name}_SECTION" in entries]


def _vehicles(entries: Entries, nodes: int, faults: list[Fault]) -> list[Vehicle]:
    if stated := entries.get("VEHICLES"):
        size = max(1, count(stated.value, "VEHICLES", stated.line, faults))
    else:
        size = max([1, *(len(section.rows) for section in _vehicle_sections(entries))])
    check_limit(size, MAX_TRUCKS, "trucks")
    columns = zip(
        _one_or_each(entries, "CAPACITY", size, faults, SMALLEST_POSITIVE),
        _one_or_each(entries, "VEHICLES_UNIT_DISTANCE_COST", size, faults) or [1.0] * size,
        _one_or_each(entries, "VEHICLES_FIXED_COST", size, faults) or [0.0] * size,
        _allowed_nodes(entries.get("VEHICLES_ALLOWED_CLIENTS_SECTION"), size, nodes, faults),
        strict=True,
    )
    return [Vehicle(*values) for values in columns]


def _allowed_nodes(
    section: Entry | None, vehicles: int, nodes: int, faults: list[Fault]
) -> list[frozenset[int] | None]:
    allowed: list[frozenset[int] | None] = [None] * vehicles
    if section is None:
        return allowed
    for index, line, words in numbered_rows(section, "vehicle", vehicles, faults):
        numbers = [count(word, "an allowed client", line, faults) for word in words]
        if max(numbers, default=0) > nodes:
            cause = f"the allowed client {max(numbers)} is past DIMENSION {nodes}"
            faults.append(Fault(cause, f"line {line}"))
        if len(faults) > MAX_FAULTS:
            break
        allowed[index] = frozenset(number - 1 for number in numbers)
    return allowed


def _add_times(instance: Instance, entries: Entries, faults: list[Fault]) -> None:
    size = len(instance.demands)
    service = _one_or_each(entries, "SERVICE_TIME", size, faults)
    if "SERVICE_TIME" in entries:
        service[instance.depot] = 0.0  # The one value is that of the customers.
    instance.service_minutes = service
    if section := entries.get("TIME_WINDOW_SECTION"):
        instance.windows = section_values(section, "node", (size, 2), faults).tolist()
        for index, line, _ in numbered_rows(section, "node", size, []):
            start, end = instance.windows[index]
            check_window(start, end, line, faults)
    key, vehicles = "VEHICLES_MAX_DURATION", len(instance.vehicles)
    limits = _one_or_each(entries, key, vehicles, faults, SMALLEST_POSITIVE)
    if len(set(limits)) > 1:
        cause = f"{key}_SECTION (a vehicle's own hours) is not supported unless all are equal"
        faults.append(Fault(cause, f"line {entries[f'{key}_SECTION'].line}"))
    # In CVRPLIB, DISTANCE limits a route's driving and service together.
    limits += _one_or_each(entries, "DISTANCE", 1, faults, SMALLEST_POSITIVE)
    instance.max_duration = min(limits, default=None)


def _depot(section: Entry | None, size: int, faults: list[Fault]) -> int:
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
    return max(node, 1) - 1
