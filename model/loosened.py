"""A day whose exact rules allow what the validator's tolerances allow."""

from rmtp.model.day import Day
from rmtp.model.fields import LARGEST_NUMBER, LATEST_MINUTE
from rmtp.model.timeline import MINUTE_TOLERANCE, QUANTITY_TOLERANCE


def loosened(day: Day) -> Day:
    """Each supply, capacity and time limit is moved by one tolerance, in a plan's favour.

    Less milk never hurts: a truck can leave its last stop at the same time, and depart later.
    """

    def roomier(limit: float | None, tolerance: float = QUANTITY_TOLERANCE) -> float | None:
        return None if limit is None else min(limit + tolerance, LARGEST_NUMBER)

    windows = day.windows and [
        (max(start - MINUTE_TOLERANCE, 0.0), min(end + MINUTE_TOLERANCE, LATEST_MINUTE))
        for start, end in day.windows
    ]
    return day.replace(
        farms=[dict(f) | {"supply": max(f.supply - QUANTITY_TOLERANCE, 0.0)} for f in day.farms],
        trucks=[dict(t) | {"compartments": [*map(roomier, t.compartments)]} for t in day.trucks],
        plant={"tank_capacity": roomier(day.plant.tank_capacity)},
        windows=windows,
        max_round_minutes=roomier(day.max_round_minutes, MINUTE_TOLERANCE),
    )
