"""PyVRP on a split-delivery day, as its users do it: each demand is cut into pieces beforehand."""

import math

from rmtp.model.day import Day
from rmtp.model.errors import InputError

_PERCENTS = (20, 10, 5, 1)


def pieces(demand: int, capacity: int) -> list[int]:
    """As many pieces of 20% of a truck as fit, then of 10%, 5% and 1%, then the rest."""
    cut: list[int] = []
    for percent in _PERCENTS:
        size = max(1, capacity * percent // 100)
        count, demand = divmod(demand, size)
        cut += [size] * count
    return [*cut, demand] if demand else cut


def run_pyvrp(day: Day, seconds: float, seed: int) -> float:
    """PyVRP's cost on a day of whole numbers with one kind of truck, or infinity."""
    try:
        from pyvrp import Model
        from pyvrp.stop import MaxRuntime
    except ModuleNotFoundError:
        raise InputError('PyVRP is not installed: pip install ".[pyvrp]"') from None

    model = Model()
    capacity = round(day.trucks[0].capacity)
    places = [model.add_location(0, 0) for _ in day.distances]
    model.add_depot(places[0])
    model.add_vehicle_type(len(day.trucks), capacity=capacity)
    for place, farm in zip(places[1:], day.farms, strict=True):
        for piece in pieces(round(farm.supply), capacity):
            model.add_client(place, delivery=piece)
    for here, row in zip(places, day.distances, strict=True):
        for there, km in zip(places, row, strict=True):
            model.add_edge(here, there, distance=round(km))
    result = model.solve(MaxRuntime(seconds), seed=seed, collect_stats=False, display=False)
    return float(result.cost()) if result.is_feasible() else math.inf
