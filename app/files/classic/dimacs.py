"""Split-delivery files of the 12th DIMACS challenge: `n Q`, n demands, n + 1 points."""

import io
from collections.abc import Iterator
from itertools import islice

import numpy as np

from rmtp.files.classic.day import Instance, Vehicle
from rmtp.files.classic.numbers import count, plain_number
from rmtp.files.text import number_text
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.limits import MAX_FARMS, check_limit


def read_dimacs(text: str, name: str) -> Instance:
    # Room for the largest day, and for the start of a larger one to be refused by its count.
    words = list(islice(_words(text[: 100 * MAX_FARMS]), 4 * MAX_FARMS))
    if len(words) < 2 or sum(line == words[0][0] for line, _ in words) != 2:
        raise InputError("must start with a line of two numbers: the customers and the capacity")
    faults: list[Fault] = []
    first = words[0][0]
    customers = count(words[0][1], "the number of customers", first, faults)
    capacity = plain_number(words[1][1], "the capacity", first, faults, least=1e-9)
    refuse(faults)
    check_limit(customers, MAX_FARMS, "farms")
    check_limit(len(text), 100 * MAX_FARMS, "characters")
    if len(words) != 3 * customers + 4:
        cause = (
            f"has {len(words) - 2} numbers after its first line, but {customers} customers need "
            f"{3 * customers + 2}: the demands, then x and y for the depot and each customer"
        )
        raise InputError([Fault(cause, f"line {words[-1][0]}")])
    demands = [
        plain_number(word, "a demand", line, faults, least=0)
        for line, word in words[2 : 2 + customers]
    ]
    axes = [plain_number(w, "a coordinate", line, faults) for line, w in words[2 + customers :]]
    refuse(faults)
    return Instance(
        name,
        demands=[0, *demands],
        vehicles=[Vehicle(capacity)],
        is_fleet_unlimited=True,
        points=np.reshape(axes, (-1, 2)),
        allows_splits=True,
    )


def day_to_dimacs(day: Day) -> str:
    lines = [
        [float(len(day.farms)), day.trucks[0].capacity],
        [farm.supply for farm in day.farms],
        [day.plant.x or 0.0, day.plant.y or 0.0],
        *([farm.x or 0.0, farm.y or 0.0] for farm in day.farms),
    ]
    return "".join(" ".join(map(number_text, line)) + "\n" for line in lines)


def _words(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), start=1):
        yield from ((number, word) for word in line.partition("#")[0].split())
