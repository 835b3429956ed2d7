"""The settings that a day's tables may have, and how each is recognised."""

from functools import lru_cache
from typing import NamedTuple

from rmtp.files import headers
from rmtp.files.names import key_of, rank_of


class Setting(NamedTuple):
    path: str
    """Where it goes in the day. `map` serves to find the distances, and `farms` is for each."""
    kind: str
    meaning: str
    required: bool = True


SETTINGS = {
    "name": Setting("name", "text", "A label for the day", False),
    "unit": Setting("unit", "text", "The one unit of every quantity", False),
    "currency": Setting("currency", "text", "A label for costs", False),
    "window": Setting("windows", "window", "When farms may be visited: a row for each, or none"),
    "speed": Setting(
        "speed", "speed", "Kilometres per hour, unless travel minutes are given", False
    ),
    "loading_rate": Setting("loading_rate", "rate", "Per hour at a farm, or none for no time"),
    "max_farms_per_compartment": Setting(
        "max_farms_per_compartment", "count", "The mixing limit, or none"
    ),
    "max_rounds_per_truck": Setting(
        "max_rounds_per_truck", "number", "Trips that a truck may make"
    ),
    "max_round_minutes": Setting(
        "max_round_minutes", "time limit", "Limit on a round's driving and pumping, or none"
    ),
    "compartment_cleaning_minutes": Setting(
        "compartment_cleaning_minutes", "minutes", "For each compartment used"
    ),
    "max_visits_per_farm": Setting(
        "max_visits_per_farm", "count", "1 forbids splitting a farm between rounds, or none", False
    ),
    "service_minutes": Setting(
        "farms.service_minutes", "minutes", "At each farm that has none of its own", False
    ),
    "tank_capacity": Setting("plant.tank_capacity", "quantity", "Most milk in one shift, or none"),
    "unloading_rate": Setting("plant.unloading_rate", "rate", "Per hour into the tank, or none"),
    "processing_rate": Setting("plant.processing_rate", "rate", "Per hour, or none for no time"),
    "tank_cleaning_cost": Setting("plant.cleaning_cost", "cost", "Paid for each shift"),
    "tank_cleaning_minutes": Setting("plant.cleaning_minutes", "minutes", "After each shift"),
    "waiting_cost_per_hour": Setting(
        "plant.waiting_cost_per_hour", "hourly", "For a truck that is back before its shift"
    ),
    "opens": Setting("plant.opens", "time", "The earliest start of the first shift"),
    "last_return": Setting(
        "plant.last_return", "time", "When every round must be back, or none", False
    ),
    "plant_x": Setting("plant.x", "km", "In km, if the farms have x and y", False),
    "plant_y": Setting("plant.y", "km", "In km, if the farms have x and y", False),
    "plant_latitude": Setting("plant.latitude", "degrees", "In degrees, like the farms'", False),
    "plant_longitude": Setting("plant.longitude", "degrees", "In degrees, like the farms'", False),
    "plant_id": Setting("map.id", "text", "The plant's label in the distances", False),
    "road_factor": Setting(
        "map.road_factor", "number", "Road km per straight km, if there are no distances", False
    ),
}
_NAMES = (
    {key_of(setting.path.removeprefix("plant.")): name for name, setting in SETTINGS.items()}
    | {key_of(setting.path): name for name, setting in SETTINGS.items()}
    | {key_of(name): name for name in SETTINGS}
)
_SPELLINGS = {
    name: (
        *(key for key, named in _NAMES.items() if named == name),
        *headers.SETTINGS.get(name, ()),
    )
    for name, setting in SETTINGS.items()
    if setting.kind != "text" or name in headers.SETTINGS
}


def setting_named(cell: object) -> str | None:
    return _setting_spelt(cell) if isinstance(cell, str) else None


@lru_cache(maxsize=4096)
def _setting_spelt(cell: str) -> str | None:
    spelt = (n for n, spellings in _SPELLINGS.items() if rank_of(cell, spellings) is not None)
    return _NAMES.get(key_of(cell)) or next(spelt, None)
