"""Random tiny days, drawn to be awkward for solvers and small enough to solve exactly."""

import random
from typing import Any

from rmtp.model.day import Day

_WINDOWS = (
    None,
    [(360, 510)],
    [(0, 150)],
    [(360, 540), (1020, 1260)],
    [(360, 480), (600, 720)],
    [(240, 720), (840, 1320)],
    [(420, 600), (360, 450), (660, 800)],
)


def awkward_day(seed: int, max_farms: int = 3) -> Day:
    """A day that may have no plan. Between them, the seeds give:

    tanks so cheap that an extra shift pays; roads that are one-way, zero, or longer than a detour;
    waiting dearer than driving; quantities and times on no grid, in tonnes or litres; farms with
    no milk or more than a truckload; unequal compartments; and each limit present or null.
    """
    draw = random.Random(seed)
    unit = draw.choice([1, 1, 1000])
    digits = draw.choice([0, 1, 1, 5])

    def quantity(low: float, high: float) -> float:
        return unit * round(draw.uniform(low, high), digits)

    def rate(*choices: float) -> float | None:
        return draw.choice([None, *(unit * choice for choice in choices)])

    farms = draw.randint(2, max_farms)
    supplies = [0 if draw.random() < 0.08 else quantity(0.6, 4.6) for _ in range(farms)]
    return Day.model_validate(
        {
            "name": f"awkward-{seed}",
            "unit": "t" if unit == 1 else "L",
            "windows": draw.choice(_WINDOWS),
            "speed": draw.choice([45, 60, 53.7]),
            "loading_rate": rate(5, 10, 7.3),
            "max_farms_per_compartment": draw.choice([1, 1, 2, 2, None]),
            "max_rounds_per_truck": draw.choice([1, 2, 2, 2]),
            "max_round_minutes": draw.choice([200, 480, 480, None]),
            "compartment_cleaning_minutes": draw.choice([0, 5, 20]),
            "plant": {
                "tank_capacity": None if draw.random() < 0.2 else quantity(3, 10),
                "unloading_rate": rate(10, 10, 4.1),
                "processing_rate": rate(2, 3, 10),
                "cleaning_cost": draw.choice([0, 40, 400, 2000]),
                "cleaning_minutes": draw.choice([0, 30, 30]),
                "waiting_cost_per_hour": draw.choice([0, 90, 400, 1500]),
                "opens": draw.choice([0, 0, 570]),
            },
            "trucks": _trucks(draw, unit),
            "farms": [{"id": str(k + 1), "supply": milk} for k, milk in enumerate(supplies)],
            "distances": _distances(draw, farms + 1),
        }
    )


def awkward_dairy_day(seed: int, max_farms: int = 3) -> Day:
    """An awkward day with a dairy's own rules, each drawn on about half of the days.

    Farms' windows may be one instant, overlap, be out of order, or straddle an edge of the day's.
    Travel times bear no relation to the distances.
    """
    day, draw = awkward_day(seed, max_farms), random.Random(f"dairy {seed}")
    has_windows, has_service, has_access, has_fixed_costs = (draw.random() < 0.6 for _ in range(4))

    def farm_window() -> tuple[float, float]:
        opens, closes = draw.choice(day.windows or [(0, 600)])
        start = max(0, round(draw.uniform(opens - 30, closes - 30), draw.choice([0, 0, 2])))
        return start, start + draw.choice([0, 10, 60, 60, 240])

    def farm_rules() -> dict[str, Any]:
        rules: dict[str, Any] = {}
        if has_windows and draw.random() < 0.7:
            rules["windows"] = [farm_window() for _ in range(draw.choice([1, 2, 2, 3]))]
        if has_service:
            rules["service_minutes"] = draw.choice([0, 4, 9.5, 25])
        if has_access and draw.random() < 0.4:
            rules["trucks"] = [draw.choice(day.trucks).id]
        return rules

    changes: dict[str, Any] = {
        "name": f"awkward-dairy-{seed}",
        "farms": [dict(farm) | farm_rules() for farm in day.farms],
        "max_visits_per_farm": draw.choice([None, None, 1, 2]),
    }
    if has_fixed_costs:
        changes["trucks"] = [
            dict(t) | {"fixed_cost": draw.choice([0, 80, 900])} for t in day.trucks
        ]
    if draw.random() < 0.5:
        changes["travel_minutes"] = _distances(draw, len(day.distances))
        changes["speed"] = draw.choice([None, day.speed])
    if draw.random() < 0.4:
        closes = max(end for _, end in day.windows or [(0, 600)])
        changes["plant"] = {"last_return": closes + draw.choice([-20, 15, 45.5])}
    return day.replace(**changes)


def few_trucks_day(seed: int) -> Day:
    """Five or six farms and two or three trucks, which are often busy. It may have no plan."""
    draw = random.Random(f"few trucks {seed}")
    nodes = range(draw.randint(5, 6) + 1)
    trucks = [
        {
            "id": f"T{k + 1}",
            "compartments": draw.choices([1.5, 2, 3, 4], k=draw.randint(1 + (k == 0), 3)),
            "cost_per_km": draw.choice([3.9, 4.5, 7]),
            "cleaning_cost": draw.choice([50, 300]),
        }
        for k in range(draw.randint(2, 3))
    ]
    return Day.model_validate(
        {
            "name": f"few-trucks-s{seed}",
            "windows": draw.choice([[(360, 510)], [(360, 480), (660, 780)], _WINDOWS[3]]),
            "speed": draw.choice([45, 60]),
            "loading_rate": draw.choice([5, 10]),
            "max_farms_per_compartment": draw.choice([1, 1, 2]),
            "max_rounds_per_truck": 3,
            "max_round_minutes": draw.choice([200, 480]),
            "compartment_cleaning_minutes": 5,
            "plant": {
                "tank_capacity": draw.choice([6, 6, 9]),
                "unloading_rate": 10,
                "processing_rate": draw.choice([2, 3]),
                "cleaning_cost": draw.choice([40, 400]),
                "cleaning_minutes": 30,
                "waiting_cost_per_hour": draw.choice([90, 400]),
                "opens": 0,
            },
            "trucks": trucks,
            "farms": [{"id": str(k), "supply": round(draw.uniform(1, 3.5), 1)} for k in nodes[1:]],
            "distances": [[0 if i == j else draw.randint(8, 60) for j in nodes] for i in nodes],
        }
    )


def _trucks(draw: random.Random, unit: int) -> list[dict[str, Any]]:
    def kind() -> dict[str, Any]:
        sizes = draw.choices([1.5, 2, 3, 4, 2.7183], k=draw.randint(1, 3))
        return {
            "compartments": [unit * size for size in sizes],
            "cost_per_km": draw.choice([1, 3.9, 4.5, 7]),
            "cleaning_cost": draw.choice([0, 50, 300]),
        }

    first = kind()
    second = first if draw.random() < 0.3 else kind()
    return [{"id": "T1", **first}, {"id": "T2", **second}]


def _distances(draw: random.Random, size: int) -> list[list[float]]:
    def road() -> float:
        return 0 if draw.random() < 0.05 else round(draw.uniform(3, 70), draw.choice([0, 2]))

    km = [[0 if i == j else road() for j in range(size)] for i in range(size)]
    if draw.random() < 0.3:
        return [[km[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
    return km
