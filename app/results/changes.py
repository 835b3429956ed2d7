"""What differs between the plan of a like day and this day's, in the planner's words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from rmtp.model.day import Day
from rmtp.model.familiarity import Pickup, pickups
from rmtp.model.plan import Plan
from rmtp.model.timeline import QUANTITY_NOISE
from rmtp.results.text import counted, quantity


def milk_by_farm(plan: Plan) -> dict[str, float]:
    milk: dict[str, float] = defaultdict(float)
    for round_ in plan.rounds:
        for stop in round_.stops:
            milk[stop.farm] += math.fsum(stop.load)
    return dict(milk)


def farm_labels(day: Day) -> dict[str, str]:
    names = {farm.id: farm.contact.get("name", farm.id) for farm in day.farms}
    return {farm: farm if name == farm else f"{farm} ({name})" for farm, name in names.items()}


def changes_in_day(day: Day, start: Plan) -> Iterator[str]:
    before, labels = milk_by_farm(start), farm_labels(day)
    fleet = {truck.id for truck in day.trucks}
    for truck in dict.fromkeys(r.truck for r in start.rounds if r.truck not in fleet):
        yield f"Truck {truck} is not in this day."
    yield from (f"Farm {farm} is not in this day." for farm in before if farm not in labels)
    others = [
        farm
        for farm in day.farms
        if not math.isclose(before.get(farm.id, farm.supply), farm.supply, rel_tol=QUANTITY_NOISE)
    ]
    if others:
        then, now = sum(before[farm.id] for farm in others), sum(farm.supply for farm in others)
        yield (
            f"The milk differs at {counted(len(others), 'farm')}: {quantity(now)} {day.unit} "
            f"in all, where the starting plan loads {quantity(then)}."
        )


def changes_in_routes(day: Day, start: Plan, plan: Plan) -> Iterator[str]:
    before, after = pickups(start), pickups(plan)
    for farm, label in farm_labels(day).items():
        old, new = before.get(farm, {}), after.get(farm, {})
        if new and not old:
            yield f"Farm {label} is new, on {_rounds(new)}."
        elif old and not new:
            yield f"Farm {label} is no longer collected."
        elif old.keys() != new.keys():
            yield f"Farm {label} is on {_rounds(new)}. It was on {_rounds(old)}."


def _rounds(numbers: Mapping[Pickup, int]) -> str:
    return " and ".join(f"truck {each.truck}, round {number}" for each, number in numbers.items())
