"""The classic split-delivery VRP as a day: one compartment, no clock, and only travel to pay."""

import math
import re
import reprlib
from collections.abc import Sequence

import numpy as np

from rmtp.model.day import Day
from rmtp.model.errors import Fault
from rmtp.model.fields import LARGEST_NUMBER
from rmtp.model.limits import MAX_TRUCKS, check_limit
from rmtp.model.numeric.arrays import Floats

SPARE_TRUCKS = 3
"""The smallest fleet that holds the milk is not always the cheapest."""

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def classic_day(
    name: str,
    capacity: float,
    demands: Sequence[float],
    distances: Floats,
    points: Floats | None = None,
    *,
    depot: int = 0,
    trucks: int | None = None,
) -> Day:
    """Nodes count from 0, the depot among them, and a farm's id is its node's number."""
    if trucks is None:
        trucks = math.ceil(min(math.fsum(demands) / capacity, 1e15)) + SPARE_TRUCKS
    customers = [node for node in range(len(demands)) if node != depot]
    order = [depot, *customers]

    def position(node: int) -> dict[str, float]:
        return {} if points is None else dict(zip("xy", points[node].tolist(), strict=True))

    no_limits = ("windows", "loading_rate", "max_farms_per_compartment", "max_round_minutes")
    return Day.model_validate(
        {
            "name": name,
            "unit": "units",
            "currency": "km",
            **dict.fromkeys(no_limits),
            "speed": 60,
            "max_rounds_per_truck": 1,
            "compartment_cleaning_minutes": 0,
            "plant": {
                **dict.fromkeys(("tank_capacity", "unloading_rate", "processing_rate")),
                **dict.fromkeys(("cleaning_cost", "cleaning_minutes", "waiting_cost_per_hour"), 0),
                "opens": 0,
                **position(depot),
            },
            "trucks": fleet(trucks, capacity),
            "farms": [{"id": str(k), "supply": demands[k], **position(k)} for k in customers],
            "distances": distances[np.ix_(order, order)].tolist(),
        }
    )


def fleet(size: int, capacity: float) -> list[dict[str, object]]:
    check_limit(size, MAX_TRUCKS, "trucks")
    kind = {"compartments": [capacity], "cost_per_km": 1, "cleaning_cost": 0}
    return [{"id": f"T{number}", **kind} for number in range(1, size + 1)]


def straight_lines(points: Floats) -> Floats:
    x, y = points.T
    return np.hypot(x[:, None] - x, y[:, None] - y)


def round_half_up(distances: Floats) -> Floats:
    """As both benchmark formats do. NumPy's own rounding goes to the even number."""
    return np.floor(distances + 0.5)


def plain_number(
    word: str, what: str, line: int, faults: list[Fault], least: float = -LARGEST_NUMBER
) -> float:
    """The word's value. If it has none in range, a fault is noted and 1 stands in."""
    if len(word) > 50 or not _NUMBER.fullmatch(word):
        cause = "must be a number"
    elif float(word) < least:
        cause = f"must be at least {least:g}"
    elif float(word) > LARGEST_NUMBER:
        cause = f"must be at most {LARGEST_NUMBER:g}"
    else:
        return float(word) + 0.0  # Adding zero turns -0 into 0.
    faults.append(Fault(f"{what} {cause} (got {reprlib.repr(word)})", f"line {line}"))
    return 1.0


def count(word: str, what: str, line: int, faults: list[Fault]) -> int:
    value = plain_number(word, what, line, faults, least=1)
    if not value.is_integer():
        faults.append(Fault(f"{what} must be a whole number (got {word!r})", f"line {line}"))
    return int(value)


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0")
