"""Solomon's files, and Gehring and Homberger's: a name, the fleet, and a line for each node."""

import numpy as np

from rmtp.files.classic.day import Instance, Vehicle
from rmtp.files.classic.numbers import check_window, count, plain_number
from rmtp.model.errors import MAX_FAULTS, Fault, InputError, refuse
from rmtp.model.fields import LARGEST_NUMBER
from rmtp.model.limits import MAX_FARMS, MAX_TRUCKS, check_limit

_HEADINGS = ("VEHICLE", "NUMBER", "CAPACITY", "CUST")
_LEAST_VALUES = {
    "the customer's number": 0,
    "x": -LARGEST_NUMBER,
    "y": -LARGEST_NUMBER,
    "the demand": 0,
    "the ready time": 0,
    "the due date": 0,
    "the service time": 0,
}

Line = tuple[int, list[str]]


def read_solomon(text: str, name: str) -> Instance:
    check_limit(len(text), 200 * MAX_FARMS, "characters")
    lines = [(k, line.split()) for k, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if not _is_heading(lines[0]):
        name = " ".join(lines.pop(0)[1])
    # Some copies have "VEHICLE NUMBER 25" and "CAPACITY 200" in place of a line of the two.
    fleet = [(k, w[-1]) for k, w in lines if _is_heading((k, w)) and w[-1][0].isdigit()]
    nodes = [line for line in lines if not _is_heading(line)]
    if not fleet and nodes:
        number, words = nodes.pop(0)
        fleet = [(number, word) for word in words]
    if len(fleet) != 2 or len(nodes) < 2:
        raise InputError(
            "a Solomon file needs the number of vehicles and their capacity, and then a line for "
            "the depot and for each customer"
        )
    check_limit(len(nodes) - 1, MAX_FARMS, "farms")
    faults: list[Fault] = []
    vehicles = count(fleet[0][1], "the number of vehicles", fleet[0][0], faults)
    capacity = plain_number(fleet[1][1], "the capacity", fleet[1][0], faults, least=1e-9)
    table = _node_table(nodes, faults)
    refuse(faults)
    check_limit(vehicles, MAX_TRUCKS, "trucks")
    return Instance(
        name,
        demands=[row[3] for row in table],
        vehicles=[Vehicle(capacity)] * vehicles,
        points=np.array([row[1:3] for row in table]),
        rounding="trunc1",  # The published optima are for these distances.
        windows=[row[4:6] for row in table],
        service_minutes=[row[6] for row in table],
    )


def _is_heading(line: Line) -> bool:
    return line[1][0].upper().startswith(_HEADINGS)


def _node_table(nodes: list[Line], faults: list[Fault]) -> list[list[float]]:
    """The rows in the order of their numbers, which count from 0, or in some copies from 1."""
    rows = []
    for line, words in nodes:
        if len(words) != len(_LEAST_VALUES):
            cause = f"must have 7 numbers: {', '.join(_LEAST_VALUES)} (got {len(words)})"
            faults.append(Fault(cause, f"line {line}"))
        else:
            named = zip(words, _LEAST_VALUES.items(), strict=True)
            row = [plain_number(word, what, line, faults, least) for word, (what, least) in named]
            check_window(row[4], row[5], line, faults)
            rows.append((row, line))
        if len(faults) > MAX_FAULTS:
            break
    refuse(faults)
    rows.sort()
    for expected, (row, line) in enumerate(rows, start=min(1, int(rows[0][0][0]))):
        if row[0] != expected:
            cause = f"customers must be numbered in turn, but {row[0]:g} stands for {expected}"
            faults.append(Fault(cause, f"line {line}"))
            break
    return [row for row, _ in rows]
