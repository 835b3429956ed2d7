"""Random days like the shipped ones, by recipe, size and seed."""

import math
import random
from typing import Any

from rmtp.model.day import Day
from rmtp.model.errors import refuse
from rmtp.model.limits import MAX_FARMS
from rmtp.model.options import choice_fault, range_fault

RECIPES = ("matrix", "map", "dairy")

# The paper's Table 4, which has two trucks of each kind: compartment, cost per km, cleaning.
_TRUCK_KINDS = ((4, 4.5, 400), (3, 4.2, 300), (2, 3.9, 200))
_ROAD_FACTOR = 1.3
_FARMS_PER_VILLAGE = 8
_VILLAGE_SPREAD_KM = 6

# Compartments, cost per km, cleaning, fixed cost. Only the first is too large for a narrow lane.
_TANKERS = {
    "Artic": ((9000, 9000, 8000), 1.9, 22, 260),
    "Rigid": ((6000, 5000, 4000), 1.4, 16, 180),
    "Small": ((4500, 3500), 1.1, 12, 140),
}
_LITRES_PER_FLEET = 50_000
_KM_PER_HOUR, _HILL_SLOWDOWN = 52, 1.3


def generate_day(recipe: str, farms: int, *, seed: int = 0) -> Day:
    """A random day. The same arguments give the same day on any machine.

    "matrix" is in the paper's image: large farms, unrelated distances, two short windows.
    "map" has smallholders in villages, with coordinates, and there the mixing limit binds.
    "dairy" is in litres and euros, with all of a dairy's own rules.
    """
    refuse(
        choice_fault("recipe", recipe, RECIPES),
        range_fault("farms", farms, 1, MAX_FARMS, whole=True),
    )
    # Python promises that `random()` repeats across versions, so nothing else is drawn from.
    draw = random.Random(f"{recipe} {farms} {seed}")
    day = {"matrix": _matrix_day, "map": _map_day, "dairy": _dairy_day}[recipe](draw, farms)
    return Day.model_validate({"name": f"{recipe}-n{farms}-s{seed}", **day})


def _matrix_day(draw: random.Random, size: int) -> dict[str, Any]:
    farms = _farms(draw, size, 2.4, 5.8)
    km = [[0.0] * (size + 1) for _ in range(size + 1)]
    for here in range(size + 1):
        for there in range(here):
            km[here][there] = km[there][here] = round(draw.uniform(11, 87), 2)
    return _papers_dairy(_multiplier(farms, 68)) | {
        "windows": [("06:00", "09:00"), ("17:00", "21:00")],
        "max_rounds_per_truck": 2,
        "farms": farms,
        "distances": km,
    }


def _map_day(draw: random.Random, size: int) -> dict[str, Any]:
    farms = _farms(draw, size, 0.5, 3)
    km = _place_in_villages(draw, farms)
    multiplier = _multiplier(farms, 102)
    dairy = _papers_dairy(multiplier)
    dairy["plant"].update(x=0, y=0, cleaning_minutes=round(30 / multiplier, 1))
    return dairy | {
        "windows": [("04:00", "12:00"), ("14:00", "22:00")],
        "max_rounds_per_truck": 3,
        "farms": farms,
        "distances": km,
    }


def _dairy_day(draw: random.Random, size: int) -> dict[str, Any]:
    farms: list[dict[str, Any]] = [
        {"id": f"F{k + 1:03d}", "supply": round(500 + 6500 * draw.random() ** 2)}
        for k in range(size)
    ]
    km = _place_in_villages(draw, farms)
    multiplier = _multiplier(farms, _LITRES_PER_FLEET)
    trucks = [
        {
            "id": f"{kind}-{k + 1}",
            "compartments": sizes,
            "cost_per_km": per_km,
            "cleaning_cost": wash,
            "fixed_cost": hire,
        }
        for kind, (sizes, per_km, wash, hire) in _TANKERS.items()
        for k in range(multiplier + (kind == "Rigid"))
    ]
    for farm in farms:
        farm.update(service_minutes=_pick(draw, (6, 8, 12)), windows=_milking_hours(draw))
        if draw.random() < 0.25:
            farm["trucks"] = [truck["id"] for truck in trucks[multiplier:]]
    pace = [1.0, *(_HILL_SLOWDOWN if draw.random() < 0.3 else 1.0 for _ in farms)]
    minutes = [
        [
            round(60 * road / _KM_PER_HOUR * (here + there) / 2, 1)
            for road, there in zip(row, pace, strict=True)
        ]
        for row, here in zip(km, pace, strict=True)
    ]
    return {
        "unit": "L",
        "currency": "EUR",
        "windows": [("05:00", "22:30")],
        "speed": None,
        "loading_rate": 24_000,
        "max_farms_per_compartment": 3,
        "max_rounds_per_truck": 3,
        "max_round_minutes": 420,
        "compartment_cleaning_minutes": 10,
        "max_visits_per_farm": 2,
        "plant": {
            "tank_capacity": 40_000,
            "unloading_rate": 45_000 * multiplier,
            "processing_rate": 25_000 * multiplier,
            "cleaning_cost": 180,
            "cleaning_minutes": round(40 / multiplier, 1),
            "waiting_cost_per_hour": 38,
            "opens": "06:00",
            "last_return": "23:30",
            "x": 0,
            "y": 0,
        },
        "trucks": trucks,
        "farms": farms,
        "distances": km,
        "travel_minutes": minutes,
    }


def _milking_hours(draw: random.Random) -> list[tuple[int, int]] | None:
    """Most farms can be visited after the morning's milking, and half of those in the evening."""
    if draw.random() < 0.2:
        return None
    start = _pick(draw, (330, 390, 450, 510))
    morning = (start, start + _pick(draw, (120, 240, 360)))
    return [morning, (_pick(draw, (1020, 1080, 1140)), 1320)] if draw.random() < 0.5 else [morning]


def _pick(draw: random.Random, choices: tuple[int, ...]) -> int:
    return choices[int(len(choices) * draw.random())]


def _place_in_villages(draw: random.Random, farms: list[dict[str, Any]]) -> list[list[float]]:
    """Give each farm its coordinates, around a plant at the origin. Returns the distances."""
    count = max(2, len(farms) // _FARMS_PER_VILLAGE)
    villages = [_around(draw, (0, 0), 45 * math.sqrt(draw.random())) for _ in range(count)]
    for farm in farms:
        # This radius, in any direction, is a normal scatter about the village.
        radius = _VILLAGE_SPREAD_KM * math.sqrt(-2 * math.log(1 - draw.random()))
        x, y = _around(draw, villages[int(count * draw.random())], radius)
        farm.update(x=round(x, 1), y=round(y, 1))
    points = [(0, 0), *((farm["x"], farm["y"]) for farm in farms)]
    return [[round(_ROAD_FACTOR * math.dist(a, b), 2) for b in points] for a in points]


def _around(draw: random.Random, centre: tuple[float, float], km: float) -> tuple[float, float]:
    angle = math.tau * draw.random()
    return centre[0] + km * math.cos(angle), centre[1] + km * math.sin(angle)


def _farms(draw: random.Random, size: int, least: float, most: float) -> list[dict[str, Any]]:
    return [{"id": str(k + 1), "supply": round(draw.uniform(least, most), 1)} for k in range(size)]


def _multiplier(farms: list[dict[str, Any]], milk_per_fleet: float) -> int:
    return math.ceil(round(sum(farm["supply"] for farm in farms), 1) / milk_per_fleet)


def _papers_dairy(multiplier: int) -> dict[str, Any]:
    """The paper's dairy, with its fleet and its plant's two rates multiplied."""
    kinds = [kind for kind in _TRUCK_KINDS for _ in range(2 * multiplier)]
    return {
        "speed": 60,
        "loading_rate": 10,
        "max_farms_per_compartment": 2,
        "max_round_minutes": 480,
        "compartment_cleaning_minutes": 5,
        "plant": {
            "tank_capacity": 17,
            "unloading_rate": 10 * multiplier,
            "processing_rate": 10 * multiplier,
            "cleaning_cost": 2000,
            "cleaning_minutes": 30,
            "waiting_cost_per_hour": 90,
            "opens": 0,
        },
        "trucks": [
            {"id": f"T{k}", "compartments": [size] * 3, "cost_per_km": km, "cleaning_cost": wash}
            for k, (size, km, wash) in enumerate(kinds, start=1)
        ],
    }
