"""Random days like the shipped ones, by recipe, size and seed."""

import math
import random
from typing import Any

from rmtp.model.day import Day
from rmtp.model.errors import refuse
from rmtp.model.limits import MAX_FARMS
from rmtp.model.options import choice_fault, range_fault

RECIPES = ("matrix", "map")

# The paper's Table 4, which has two trucks of each kind: compartment, cost per km, cleaning.
_TRUCK_KINDS = ((4, 4.5, 400), (3, 4.2, 300), (2, 3.9, 200))
_ROAD_FACTOR = 1.3
_FARMS_PER_VILLAGE = 8
_VILLAGE_SPREAD_KM = 6


def generate_day(recipe: str, farms: int, *, seed: int = 0) -> Day:
    """A random day. The same arguments give the same day on any machine.

    "matrix" is in the paper's image: large farms, unrelated distances, two short windows.
    "map" has smallholders in villages, with coordinates, and there the mixing limit binds.
    """
    refuse(
        choice_fault("recipe", recipe, RECIPES),
        range_fault("farms", farms, 1, MAX_FARMS, whole=True),
    )
    # Python promises that `random()` repeats across versions, so nothing else is drawn from.
    draw = random.Random(f"{recipe} {farms} {seed}")
    day = _matrix_day(draw, farms) if recipe == "matrix" else _map_day(draw, farms)
    return Day.model_validate({"name": f"{recipe}-n{farms}-s{seed}", **day})


def _matrix_day(draw: random.Random, size: int) -> dict[str, Any]:
    farms = _farms(draw, size, 2.4, 5.8)
    km = [[0.0] * (size + 1) for _ in range(size + 1)]
    for here in range(size + 1):
        for there in range(here):
            km[here][there] = km[there][here] = round(draw.uniform(11, 87), 2)
    return _dairy(_multiplier(farms, 68)) | {
        "windows": [("06:00", "09:00"), ("17:00", "21:00")],
        "max_rounds_per_truck": 2,
        "farms": farms,
        "distances": km,
    }


def _map_day(draw: random.Random, size: int) -> dict[str, Any]:
    farms = _farms(draw, size, 0.5, 3)
    count = max(2, size // _FARMS_PER_VILLAGE)
    villages = [_around(draw, (0, 0), 45 * math.sqrt(draw.random())) for _ in range(count)]
    for farm in farms:
        # This radius, in any direction, is a normal scatter about the village.
        radius = _VILLAGE_SPREAD_KM * math.sqrt(-2 * math.log(1 - draw.random()))
        x, y = _around(draw, villages[int(count * draw.random())], radius)
        farm.update(x=round(x, 1), y=round(y, 1))
    points = [(0, 0), *((farm["x"], farm["y"]) for farm in farms)]
    multiplier = _multiplier(farms, 102)
    dairy = _dairy(multiplier)
    dairy["plant"].update(x=0, y=0, cleaning_minutes=round(30 / multiplier, 1))
    return dairy | {
        "windows": [("04:00", "12:00"), ("14:00", "22:00")],
        "max_rounds_per_truck": 3,
        "farms": farms,
        "distances": [[round(_ROAD_FACTOR * math.dist(a, b), 2) for b in points] for a in points],
    }


def _around(draw: random.Random, centre: tuple[float, float], km: float) -> tuple[float, float]:
    angle = math.tau * draw.random()
    return centre[0] + km * math.cos(angle), centre[1] + km * math.sin(angle)


def _farms(draw: random.Random, size: int, least: float, most: float) -> list[dict[str, Any]]:
    return [{"id": str(k + 1), "supply": round(draw.uniform(least, most), 1)} for k in range(size)]


def _multiplier(farms: list[dict[str, Any]], tonnes_per_fleet: float) -> int:
    return math.ceil(round(sum(farm["supply"] for farm in farms), 1) / tonnes_per_fleet)


def _dairy(multiplier: int) -> dict[str, Any]:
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
