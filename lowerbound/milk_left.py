"""Milk that any plan must leave, if it keeps every other rule. docs/no-plan.md has the proof."""

import math
from collections.abc import Iterable

from rmtp.model.control import Control
from rmtp.model.day import Day, Farm
from rmtp.model.diagnosis import why_no_plan

_DROP = 1e-9
"""A share of a farm's milk."""


def least_milk_left(day: Day, unserved: Iterable[str], control: Control) -> float:
    """`unserved` names the farms that are worth testing for being out of reach."""
    suspects = set(unserved)
    unreachable = {
        farm.id: farm.supply * (1 - _DROP)
        for farm in day.farms
        if farm.id in suspects and not control.expired() and _is_out_of_reach(day, farm)
    }
    tank, rounds = day.plant.tank_capacity or math.inf, day.max_rounds_per_truck
    payloads = {truck.id: min(truck.capacity, tank) for truck in day.trucks}
    admitted = {farm.id: frozenset(farm.trucks or payloads) for farm in day.farms}
    within_visits, left = {}, math.fsum(unreachable.values())
    for farm in day.farms:
        if farm.id not in unreachable:
            sizes = sorted((payloads[truck] for truck in admitted[farm.id]), reverse=True)
            visits = day.max_visits_per_farm or rounds * len(sizes)
            most = sum(
                size * min(rounds, max(0, visits - k * rounds)) for k, size in enumerate(sizes)
            )
            within_visits[farm.id] = min(farm.supply, most)
            left += farm.supply - within_visits[farm.id]
    shortfalls = (
        math.fsum(milk for farm, milk in within_visits.items() if admitted[farm] <= trucks)
        - rounds * math.fsum(payloads[truck] for truck in trucks)
        for trucks in {frozenset(payloads), *admitted.values()}
    )
    return left + max(0.0, *shortfalls)


def _is_out_of_reach(day: Day, farm: Farm) -> bool:
    farms = tuple(
        other.model_copy(update={"supply": _DROP * farm.supply if other is farm else 0.0})
        for other in day.farms
    )
    return bool(why_no_plan(day.model_copy(update={"farms": farms})))
