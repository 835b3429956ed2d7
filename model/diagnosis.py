"""Say at once, in the dairy's terms, why a day can have no plan, or what looks like a slip.

Each reason is a proof that the validator passes no plan, its tolerances included. The proofs are
in docs/inputs.md. Finding no reason proves nothing.
"""

import math
import statistics
from collections.abc import Iterator

import numpy as np

from rmtp.model.day import Day, Truck
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.roads import shortest_from_plant
from rmtp.model.timeline import MINUTE_TOLERANCE, QUANTITY_TOLERANCE

_ROUNDING = 1 + 1e-9
_FARMS_NAMED = 10


def why_no_plan(day: Day) -> list[str]:
    """Reasons why no plan exists. Each one alone is a proof."""
    return [*_too_little_room(day), *_too_few_places(day), *_unreachable_farms(day)]


def unit_warnings(day: Day) -> list[str]:
    """Figures so far out of proportion that two of them are probably in different units."""
    supplies = [farm.supply for farm in day.farms if farm.supply > 0]
    if not supplies:
        return []
    return [*_quantity_warnings(day, supplies), *_road_warnings(day)]


def _round_count(day: Day) -> int:
    return len(day.trucks) * day.max_rounds_per_truck


def _compartment_count(day: Day) -> int:
    return day.max_rounds_per_truck * sum(len(truck.compartments) for truck in day.trucks)


def _crumbs(day: Day) -> float:
    """The most that one farm can lose to the tolerances: a trace in every compartment."""
    return QUANTITY_TOLERANCE * (_compartment_count(day) + 1)


def _most_in_a_round(day: Day, truck: Truck) -> float:
    """What the truck can bring back. The tank can take more only if other rounds are negative."""
    in_truck = truck.capacity + QUANTITY_TOLERANCE * len(truck.compartments)
    if day.plant.tank_capacity is None:
        return in_truck
    return min(in_truck, day.plant.tank_capacity + len(day.farms) * _crumbs(day))


def _too_little_room(day: Day) -> Iterator[str]:
    rounds = day.max_rounds_per_truck
    milk = day.total_supply - QUANTITY_TOLERANCE * len(day.farms)
    if milk <= _ROUNDING * rounds * math.fsum(_most_in_a_round(day, t) for t in day.trucks):
        return
    tank = day.plant.tank_capacity or math.inf
    room = rounds * math.fsum(min(truck.capacity, tank) for truck in day.trucks)
    capped = any(truck.capacity > tank for truck in day.trucks)
    yield (
        f"The fleet holds too little: the farms have {day.total_supply:,.10g} {day.unit}, and the "
        f"trucks carry at most {room:,.10g} {day.unit} in {_round_count(day)} rounds"
        + (f", as no round may bring more than the tank's {tank:,.10g}." if capped else ".")
    )


def _too_few_places(day: Day) -> Iterator[str]:
    limit = day.max_farms_per_compartment
    if limit is None:
        return
    largest = max(max(truck.compartments) for truck in day.trucks)
    # A trace of a negative load from each other farm makes that much more room.
    most = _ROUNDING * (largest + QUANTITY_TOLERANCE * len(day.farms))
    crumbs = _crumbs(day)
    shares = [max(0.0, farm.supply - crumbs) / most for farm in day.farms]
    needed, places = sum(map(math.ceil, shares)), limit * _compartment_count(day)
    if needed > places:
        yield (
            f"The mixing limit leaves too few places: {_compartment_count(day)} compartments over "
            f"all rounds, at {limit} per compartment, take milk from a farm {places} times, and "
            f"the {sum(share > 0 for share in shares)} farms with milk need at least {needed}."
        )


def _unreachable_farms(day: Day) -> Iterator[str]:
    if day.max_round_minutes is None and day.windows is None:
        return
    minutes = _driving_minutes(day)
    out, back = shortest_from_plant(minutes), shortest_from_plant(minutes.T)
    reasons = [
        f"Farm {farm.id!r} cannot be served: {reason}."
        for node, farm in enumerate(day.farms, start=1)
        if farm.supply > QUANTITY_TOLERANCE
        and (reason := _obstacle(day, farm.supply, out[node], back[node]))
    ]
    yield from reasons[:_FARMS_NAMED]
    if len(reasons) > _FARMS_NAMED:
        yield f"{len(reasons) - _FARMS_NAMED} more farms cannot be served either."
    if not reasons:
        yield from _too_slow(day)


def _driving_minutes(day: Day) -> Floats:
    if day.travel_minutes is not None:
        return np.array(day.travel_minutes)
    assert day.speed is not None
    return np.array(day.distances) * (60 / day.speed)


def _handling(day: Day) -> tuple[float, float]:
    """Minutes to load one unit, and to load and unload it."""
    loading = 60 / (day.loading_rate or math.inf)
    return loading, loading + 60 / (day.plant.unloading_rate or math.inf)


def _slack(day: Day) -> float:
    """Minutes that the tolerances can win in a round, where a negative trace takes minus time."""
    widest = max(len(truck.compartments) for truck in day.trucks)
    traces = QUANTITY_TOLERANCE * widest * len(day.farms)
    return 2 * MINUTE_TOLERANCE + traces * _handling(day)[1]


def _obstacle(day: Day, supply: float, out: float, back: float) -> str | None:
    loading, handling = _handling(day)
    # However the milk is split, some round takes at least an equal share of it.
    share = (supply - QUANTITY_TOLERANCE) / _round_count(day)
    limit = day.max_round_minutes
    least = out + back + share * handling
    if limit is not None and least > _ROUNDING * (limit + _slack(day)):
        return (
            f"the shortest drive there and back takes {out + back:.6g} min, or {least:.6g} with "
            f"the least milk that some round must take, and a round may last {limit:g} min"
        )
    if day.windows is not None:
        closes = max(end for _, end in day.windows)
        if out + share * loading > _ROUNDING * (closes + _slack(day)):
            return (
                f"a truck that leaves at 00:00 arrives after {out:.6g} min at the earliest, too "
                f"late to load before the last window ends at minute {closes:g}"
            )
    return None


def _too_slow(day: Day) -> Iterator[str]:
    loading, handling = _handling(day)
    milk = day.total_supply - QUANTITY_TOLERANCE * len(day.farms)
    longest = max(end - start for start, end in day.windows) if day.windows else None
    for limit, per_unit, work, span in (
        (longest, loading, "Loading", "the longest window"),
        (day.max_round_minutes, handling, "Loading and unloading", "the limit on a round"),
    ):
        if limit and milk * per_unit > _ROUNDING * _round_count(day) * (limit + _slack(day)):
            yield (
                f"{work} all the milk takes {day.total_supply * per_unit:,.6g} min, which is more "
                f"than {_round_count(day)} rounds of {limit:g} min, {span}."
            )


def _quantity_warnings(day: Day, supplies: list[float]) -> Iterator[str]:
    farm = statistics.median(supplies)
    truck = statistics.median(truck.capacity for truck in day.trucks)
    same_unit = "All quantities must share one unit: is one in litres and the other in tonnes?"
    if not 1 / 1000 < farm / truck < 20:
        yield f"A typical farm has {farm:g}, and a typical truck holds {truck:g}. {same_unit}"
    elif max(supplies) > 200 * farm and max(supplies) > 20 * truck:
        yield f"One farm has {max(supplies):g}, and a typical farm {farm:g}. {same_unit}"
    tank = day.plant.tank_capacity
    if tank is not None and not 1 / 20 < tank / truck < 500:
        yield f"The tank holds {tank:g}, and a typical truck {truck:g}. {same_unit}"
    rates = {
        "loading_rate": day.loading_rate,
        "unloading_rate": day.plant.unloading_rate,
        "processing_rate": day.plant.processing_rate,
    }
    for name, rate in rates.items():
        if rate is not None and not 1 / 300 < truck / rate < 24:
            yield (
                f"At a {name} of {rate:g}, a typical truckload takes {truck / rate:.3g} hours. "
                "Rates are per hour, in the unit of the supplies."
            )


def _road_warnings(day: Day) -> Iterator[str]:
    if day.windows is None and day.max_round_minutes is None:
        return
    km = statistics.median(day.distances[0][1:])
    if day.speed and day.travel_minutes is None and km / day.speed > 12:
        yield (
            f"A typical farm is {km:g} km away, or {km / day.speed:.3g} hours at {day.speed:g} "
            "km/h. Are the distances in metres?"
        )
    spans = [end - start for start, end in day.windows or ()]
    if spans and max(end for _, end in day.windows or ()) <= 24:
        yield "Every window ends by 00:24. A plain number is minutes: write 6 o'clock as 06:00."
    if day.max_round_minutes is not None and day.max_round_minutes <= 24:
        yield f"A round may last only {day.max_round_minutes:g} minutes. Was that meant as hours?"
