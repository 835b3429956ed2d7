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


def loosened_plan(day: Day, plan: Plan) -> Plan:
    """A plan for the day as one for the loosened day: each load is a trace smaller."""
    share = {f.id: max(1 - QUANTITY_TOLERANCE / f.supply, 0.0) for f in day.farms if f.supply}
    document = plan.model_dump()
    for stop in (stop for round_ in document["rounds"] for stop in round_["stops"]):
        stop["load"] = [load * share.get(stop["farm"], 0.0) for load in stop["load"]]
    return Plan.model_validate(document)


def has_fine_figures(day: Day) -> bool:
    """Whether some have so many decimals that a plan may miss a limit by less than a tolerance."""
    sizes = [size for truck in day.trucks for size in truck.compartments]
    quantities = [*(farm.supply for farm in day.farms), *sizes, day.plant.tank_capacity or 0.0]
    times = [day.max_round_minutes or 0.0, *(end for pair in day.windows or () for end in pair)]
    rounded = [*((q, round(q, 3)) for q in quantities), *((t, round(t, 2)) for t in times)]
    return any(abs(figure - short) > 1e-9 for figure, short in rounded)
