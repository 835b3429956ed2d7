"""A day whose exact rules allow what the validator's tolerances allow."""

from rmtp.model.day import Day
from rmtp.model.fields import LARGEST_NUMBER, LATEST_MINUTE
from rmtp.model.plan import Plan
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


def rescaled(plan: Plan, source: Day, target: Day) -> Plan:
    """A plan for one day, with each load in proportion to its farm's supply on the other."""
    pairs = zip(source.farms, target.farms, strict=True)
    share = {old.id: new.supply / old.supply for old, new in pairs if old.supply}
    document = plan.model_dump()
    for stop in (stop for round_ in document["rounds"] for stop in round_["stops"]):
        stop["load"] = [load * share.get(stop["farm"], 0.0) for load in stop["load"]]
    return Plan.model_validate(document)
