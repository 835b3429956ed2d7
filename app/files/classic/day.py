"""A benchmark instance as a day: one compartment and one round to a truck, and no plant to pay."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from rmtp.files.geometry import straight_lines
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.limits import MAX_TRUCKS, check_limit
from rmtp.model.numeric.arrays import Floats

SPARE_TRUCKS = 3
"""The smallest fleet that holds the milk is not always the cheapest."""

ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "round": lambda lines: np.floor(lines + 0.5),  # NumPy's own rounding goes to the even number.
    "trunc1": lambda lines: np.floor(10 * lines + 1e-9) / 10,  # 0.3 may arrive as 0.2999...
    "none": lambda lines: lines,
    "ceil": np.ceil,
    "floor": np.floor,
}


@dataclass(frozen=True)
class Vehicle:
    capacity: float
    cost_per_km: float = 1.0
    fixed_cost: float = 0.0
    allowed: frozenset[int] | None = None
    """The only nodes that it may visit."""


@dataclass
class Instance:
    """What a file states. Nodes count from 0, and the depot is among them."""

    name: str
    demands: Sequence[float]
    vehicles: Sequence[Vehicle]
    is_fleet_unlimited: bool = False
    """If so, `vehicles` has the one kind."""
    points: Floats | None = None
    rounding: str = "round"
    """Of the straight lines between the points, unless there are explicit `distances`."""
    distances: Floats | None = None
    depot: int = 0
    windows: Sequence[Sequence[float]] = field(default_factory=list)
    service_minutes: Sequence[float] = field(default_factory=list)
    max_duration: float | None = None
    allows_splits: bool = False
    """Whether the values published for files of this kind do."""


def classic_day(instance: Instance) -> Day:
    """A farm's id is its node's number, and a unit of distance takes a minute."""
    _check_depot(instance)
    customers = [node for node in range(len(instance.demands)) if node != instance.depot]
    order = [instance.depot, *customers]
    distances = instance.distances
    if distances is None:
        assert instance.points is not None
        distances = ROUNDINGS[instance.rounding](straight_lines(instance.points))
    vehicles = _fleet(instance)
    no_limits = ("windows", "loading_rate", "max_farms_per_compartment")
    return Day.model_validate(
        {
            "name": instance.name,
            "unit": "units",
            "currency": "km",
            **dict.fromkeys(no_limits),
            "speed": 60,
            "max_rounds_per_truck": 1,
            "max_round_minutes": instance.max_duration,
            "compartment_cleaning_minutes": 0,
            "plant": {
                **dict.fromkeys(("tank_capacity", "unloading_rate", "processing_rate")),
                **dict.fromkeys(("cleaning_cost", "cleaning_minutes", "waiting_cost_per_hour"), 0),
                "opens": 0,
                "last_return": instance.windows[instance.depot][1] if instance.windows else None,
                **_position(instance, instance.depot),
            },
            "trucks": [_truck(index, vehicle) for index, vehicle in enumerate(vehicles)],
            "farms": [_farm(instance, node, vehicles) for node in customers],
            "distances": distances[np.ix_(order, order)].tolist(),
        }
    )


def truck_id(index: int) -> str:
    return f"T{index + 1}"


def _check_depot(instance: Instance) -> None:
    depot = instance.depot
    if instance.demands[depot]:
        raise InputError(f"the depot must have no demand (got {instance.demands[depot]:g})")
    if instance.windows and instance.windows[depot][0]:
        opens = instance.windows[depot][0]
        raise InputError(f"a depot that opens after time 0 is not supported (got {opens:g})")
    if instance.service_minutes and instance.service_minutes[depot]:
        minutes = instance.service_minutes[depot]
        raise InputError(f"a service time at the depot is not supported (got {minutes:g})")


def _fleet(instance: Instance) -> Sequence[Vehicle]:
    if not instance.is_fleet_unlimited:
        return instance.vehicles
    [kind] = instance.vehicles
    size = math.ceil(min(math.fsum(instance.demands) / kind.capacity, 1e15)) + SPARE_TRUCKS
    if instance.windows or instance.max_duration is not None:
        size = max(size, len(instance.demands) - 1)  # Time may leave each customer to one truck.
    check_limit(size, MAX_TRUCKS, "trucks")
    return [kind] * size


def _truck(index: int, vehicle: Vehicle) -> dict[str, object]:
    return {
        "id": truck_id(index),
        "compartments": [vehicle.capacity],
        "cost_per_km": vehicle.cost_per_km,
        "cleaning_cost": 0,
        "fixed_cost": vehicle.fixed_cost,
    }


def _farm(instance: Instance, node: int, vehicles: Sequence[Vehicle]) -> dict[str, object]:
    admitted = [k for k, v in enumerate(vehicles) if v.allowed is None or node in v.allowed]
    if not admitted:
        raise InputError(f"no vehicle is allowed to visit node {node + 1}, which is farm '{node}'")
    return {
        "id": str(node),
        "supply": instance.demands[node],
        "windows": [instance.windows[node]] if instance.windows else None,
        "service_minutes": instance.service_minutes[node] if instance.service_minutes else 0,
        "trucks": [*map(truck_id, admitted)] if len(admitted) < len(vehicles) else None,
        **_position(instance, node),
    }


def _position(instance: Instance, node: int) -> dict[str, float]:
    if instance.points is None:
        return {}
    return dict(zip("xy", instance.points[node].tolist(), strict=True))
