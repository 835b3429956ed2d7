"""PyVRP on a benchmark day. It does not split, so its users cut each demand into pieces first."""

import math
from collections import Counter
from itertools import product

import numpy as np

from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.numeric.arrays import to_arrays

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
    """PyVRP's cost on a day read from a benchmark file, or infinity."""
    try:
        from pyvrp import Model
        from pyvrp.stop import MaxRuntime
    except ModuleNotFoundError:
        raise InputError('PyVRP is not installed: pip install ".[pyvrp]"') from None

    arrays, model = to_arrays(day), Model()
    # PyVRP works in whole numbers. Loads are scaled too, to keep its penalties in proportion.
    scale = next((s for s in (1, 10) if np.allclose(s * arrays.km, np.round(s * arrays.km))), 1000)
    # Its penalties have a ceiling, so costs are brought to about one for a unit of distance.
    price = arrays.cost_per_km.min()

    def whole(value: float) -> int:
        return round(min(scale * value, 2**44))

    places = [model.add_location(0, 0) for _ in day.distances]
    model.add_depot(places[0])
    for node, farm in enumerate(day.farms, start=1):
        opens, closes = arrays.farm_windows[arrays.first_farm_window[node]]
        demand, capacity = round(farm.supply), round(day.trucks[0].capacity)
        for piece in [demand] if day.max_visits_per_farm == 1 else pieces(demand, capacity):
            times = {"tw_early": whole(opens), "tw_late": whole(closes)}
            service = whole(farm.service_minutes)
            model.add_client(places[node], whole(piece), service_duration=service, **times)
    for truck_type, count in Counter(arrays.truck_type.tolist()).items():
        truck, profile = int(np.argmax(arrays.truck_type == truck_type)), model.add_profile()
        model.add_vehicle_type(
            count,
            whole(day.trucks[truck].capacity),
            fixed_cost=whole(arrays.fixed_cost[truck] / price),
            tw_late=whole(arrays.last_return),
            shift_duration=whole(arrays.max_round_minutes),
            profile=profile,
        )
        # A missing edge is one that PyVRP may not take.
        allowed = np.flatnonzero(arrays.access[truck])
        for here, there in product(allowed, allowed):
            cost = whole(arrays.km[here, there] * arrays.cost_per_km[truck] / price)
            minutes = whole(arrays.minutes[here, there])
            model.add_edge(places[here], places[there], cost, minutes, profile)
    result = model.solve(MaxRuntime(seconds), seed=seed, collect_stats=False, display=False)
    return float(result.cost() * price / scale) if result.is_feasible() else math.inf
