"""Say at once, in the dairy's terms, why a day can have no plan, and by how much it misses.

Each reason is a proof, given in docs/no-plan.md. Finding no reason proves nothing.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from rmtp.model.day import Day, Farm, Truck
from rmtp.model.fields import LATEST_MINUTE, clock
from rmtp.model.numeric.roads import shortest_from_plant
from rmtp.model.optional_rules import DAIRY_RULES, optional_rules
from rmtp.model.timeline import MINUTE_NOISE, QUANTITY_NOISE, minutes_for

# Noise in a supply and in a capacity must not add up to a proof.
_SURELY = 1 - 3 * QUANTITY_NOISE
_MOST_NAMED = 10
_ANY_TIME = ((0.0, math.inf),)
_HALVINGS = 70

Windows = Sequence[tuple[float, float]]


class _Pickup(NamedTuple):
    """A farm with milk, and what holds for it in every plan."""

    farm: Farm
    payloads: list[float]
    """The most that each admitted truck can bring back in a round, largest first."""
    most_visits: int
    out: float
    """The fewest minutes from the plant to the farm."""
    home: float
    """The fewest minutes from leaving the farm to the plant."""


def why_no_plan(day: Day) -> list[str]:
    """Reasons why no plan exists. Each one alone is a proof."""
    if not (day.total_supply and optional_rules(day).issubset(DAIRY_RULES)):
        return []
    pickups = list(_pickups(day))
    no_room = [*_too_little_room(day)] or [*islice(_too_little_access(day), _MOST_NAMED)]
    obstacles = [
        f"Farm {pickup.farm.id!r} cannot be served: {obstacle}."
        for pickup in pickups
        if (obstacle := next(_obstacles(day, pickup), None))
    ]
    if (unnamed := len(obstacles) - _MOST_NAMED) > 0:
        obstacles[_MOST_NAMED:] = [f"{unnamed} more farms cannot be served either."]
    no_time = obstacles or [*_too_slow(day)] or [*_too_few_hours(day, pickups)]
    return [*no_room, *_too_few_places(day), *no_time]


def _pickups(day: Day) -> Iterator[_Pickup]:
    out = home = np.zeros(len(day.distances))
    deadlines = (day.windows, day.max_round_minutes, day.plant.last_return)
    if deadlines != (None, None, None) or any(farm.windows for farm in day.farms):
        if day.travel_minutes is None:
            minutes = np.array(day.distances) * minutes_for(1.0, day.speed)
        else:
            minutes = np.array(day.travel_minutes)
        # A detour may be quicker than the direct road, but each farm on it is a stop.
        service = np.array([0.0, *(farm.service_minutes for farm in day.farms)])
        out = shortest_from_plant(minutes + service[:, None])
        home = shortest_from_plant(minutes.T + service[:, None])
    payload = {truck.id: _payload(day, truck) for truck in day.trucks}
    whole_fleet = sorted(payload.values(), reverse=True)
    for node, farm in enumerate(day.farms, start=1):
        if farm.supply:
            admitted = sorted((payload[name] for name in set(farm.trucks or ())), reverse=True)
            rounds = len(admitted or whole_fleet) * day.max_rounds_per_truck
            visits = min(rounds, day.max_visits_per_farm or rounds)
            yield _Pickup(farm, admitted or whole_fleet, visits, out[node], home[node])


def _payload(day: Day, truck: Truck) -> float:
    return min(truck.capacity, day.plant.tank_capacity or math.inf)


def _round_count(day: Day) -> int:
    return len(day.trucks) * day.max_rounds_per_truck


def _pumping(day: Day) -> tuple[float, float]:
    """Minutes to load one unit, and to unload it."""
    return minutes_for(1.0, day.loading_rate), minutes_for(1.0, day.plant.unloading_rate)


def _milk(day: Day, amount: float) -> str:
    return f"{amount:,.10g} {day.unit}"


def _shortfall(day: Day, milk: float, room: float) -> str:
    return f"{milk - room:,.6g} {day.unit} too little"


def _minutes(amount: float) -> str:
    return f"{round(amount, 5):,.6g} min"


def _too_little_room(day: Day) -> Iterator[str]:
    room = day.max_rounds_per_truck * math.fsum(_payload(day, truck) for truck in day.trucks)
    if _SURELY * day.total_supply > room:
        tank = day.plant.tank_capacity
        capped = any(_payload(day, truck) < truck.capacity for truck in day.trucks)
        yield (
            f"The fleet holds too little: the farms have {_milk(day, day.total_supply)}, and the "
            f"trucks carry at most {_milk(day, room)} in {_round_count(day)} rounds"
            + (f", as no round may bring more than the tank's {tank:,.10g}" if capped else "")
            + f". That is {_shortfall(day, day.total_supply, room)}."
        )


def _too_little_access(day: Day) -> Iterator[str]:
    payload = {truck.id: _payload(day, truck) for truck in day.trucks}
    farms: dict[frozenset[str], list[Farm]] = defaultdict(list)
    for farm in day.farms:
        if farm.trucks is not None and farm.supply:
            farms[frozenset(farm.trucks)].append(farm)
    for trucks in farms:
        confined = [farm for admitted in farms if admitted <= trucks for farm in farms[admitted]]
        milk = math.fsum(farm.supply for farm in confined)
        room = day.max_rounds_per_truck * math.fsum(payload[name] for name in trucks)
        if _SURELY * milk > room:
            yield (
                f"Only {_named('truck', sorted(trucks))} may stop at "
                f"{_named('farm', [farm.id for farm in confined])}, with {_milk(day, milk)}. All "
                f"their rounds carry at most {_milk(day, room)}: {_shortfall(day, milk, room)}."
            )


def _named(noun: str, names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{noun}{'s' * (len(names) > 1)} {', '.join(map(repr, names[:_MOST_NAMED]))}{more}"


def _too_few_places(day: Day) -> Iterator[str]:
    limit = day.max_farms_per_compartment
    if limit is None:
        return
    largest = {truck.id: max(truck.compartments) for truck in day.trucks}
    overall = max(largest.values())
    needs = [
        math.ceil(_SURELY * farm.supply / max(map(largest.__getitem__, farm.trucks)))
        if farm.trucks
        else math.ceil(_SURELY * farm.supply / overall)
        for farm in day.farms
        if farm.supply
    ]
    compartments = day.max_rounds_per_truck * sum(len(truck.compartments) for truck in day.trucks)
    if sum(needs) > limit * compartments:
        yield (
            f"The mixing limit leaves too few places: {compartments} compartments over all rounds, "
            f"at {limit} per compartment, take milk from a farm {limit * compartments} times, and "
            f"the {len(needs)} farms with milk need at least {sum(needs)}."
        )


def _obstacles(day: Day, pickup: _Pickup) -> Iterator[str]:
    farm, payloads, visits, out, home = pickup
    loading, unloading = _pumping(day)
    if visits == day.max_visits_per_farm:
        trucks, rest = divmod(visits, day.max_rounds_per_truck)
        room = day.max_rounds_per_truck * sum(payloads[:trucks])
        room += rest * sum(payloads[trucks : trucks + 1])
        if _SURELY * farm.supply > room:
            yield (
                f"it has {_milk(day, farm.supply)}, and with max_visits_per_farm at {visits} the "
                f"trucks that may stop there take {_milk(day, room)}, which is "
                f"{_shortfall(day, farm.supply, room)}"
            )
    # However the milk is split, some visit takes at least an equal share of it.
    share = _SURELY * farm.supply / visits
    work = farm.service_minutes + share * loading
    limit, least = day.max_round_minutes or math.inf, out + work + home + share * unloading
    if least - limit > 2 * MINUTE_NOISE:
        yield (
            f"the shortest drive there and back takes {_minutes(out + home)}, or {least:.6g} with "
            f"the least work that some round must do there, and a round may last {limit:g} min, "
            f"which is {_minutes(least - limit)} too little"
        )
    yield from _no_time_to_stop(day, pickup, work)
    if farm.windows is not None:
        # The last load of a window may be pumped after it has ended.
        overrun = payloads[0] * loading
        windows = [(max(start, out), end + overrun) for start, end in farm.windows]
        turnaround = farm.service_minutes + home + day.compartment_cleaning_minutes + out
        if miss := _missing_minutes(day, farm.supply, payloads, windows, turnaround):
            yield (
                f"a truck needs {_minutes(turnaround)} between two visits, besides pumping, and to "
                f"fit enough visits its windows would have to be at least {_minutes(miss)} longer"
            )


def _no_time_to_stop(day: Day, pickup: _Pickup, work: float) -> Iterator[str]:
    """Try each of the day's windows (rows) with each of the farm's (columns)."""
    day_opens, day_closes = np.array(day.windows or _ANY_TIME).T[:, :, None]
    farm_opens, farm_closes = np.array(pickup.farm.windows or _ANY_TIME).T
    last_return = math.inf if day.plant.last_return is None else day.plant.last_return
    start = np.maximum(np.maximum(day_opens, farm_opens), pickup.out)
    lateness = np.array(
        [start - farm_closes, start + work - day_closes, start + work + pickup.home - last_return]
    )
    worst = lateness.max(axis=0)
    if worst.min() > 3 * MINUTE_NOISE:
        row, column = np.unravel_index(worst.argmin(), worst.shape)
        deadline, minute = (
            ("start before the farm's window ends", farm_closes[column]),
            ("load before the day's window ends", day_closes[row, 0]),
            ("be back for the last return", last_return),
        )[lateness[:, row, column].argmax()]
        yield (
            f"no window fits. At best, work there starts at {clock(start[row, column])}, which is "
            f"{_minutes(worst.min())} too late to {deadline} at {clock(minute)}"
        )


def _too_slow(day: Day) -> Iterator[str]:
    loading, unloading = _pumping(day)
    rounds = _round_count(day)
    service = math.fsum(farm.service_minutes for farm in day.farms if farm.supply)
    longest = max(end - start for start, end in day.windows or _ANY_TIME)
    for limit, per_unit, work, span in (
        (longest, loading, "Loading", "the longest window"),
        (day.max_round_minutes, loading + unloading, "Loading and unloading", "a round's limit"),
    ):
        needed = day.total_supply * per_unit + service
        if limit and _SURELY * needed > rounds * (limit + 3 * MINUTE_NOISE):
            yield (
                f"{work} all the milk takes {_minutes(needed)}{' with service' * bool(service)}, "
                f"which is {_minutes(needed - rounds * limit)} more than {rounds} rounds of "
                f"{limit:g} min, {span}."
            )


def _too_few_hours(day: Day, pickups: Sequence[_Pickup]) -> Iterator[str]:
    out, home = min(p.out for p in pickups), min(p.home for p in pickups)
    service = min(pickup.farm.service_minutes for pickup in pickups)
    last_stop = math.inf if day.plant.last_return is None else day.plant.last_return - home
    windows = [
        (max(start, out), min(end, last_stop) - service) for start, end in day.windows or _ANY_TIME
    ]
    turnaround = service + home + day.compartment_cleaning_minutes + out
    payloads = [_payload(day, truck) for truck in day.trucks]
    if miss := _missing_minutes(day, day.total_supply, payloads, windows, turnaround):
        yield (
            f"The hours are too short for the rounds that the milk needs: between two rounds a "
            f"truck takes at least {_minutes(turnaround)}, besides pumping. Collecting would have "
            f"to go on for at least {_minutes(miss)} longer"
            + (" in each window." if len(windows) > 1 else ".")
        )


def _missing_minutes(
    day: Day, milk: float, payloads: Sequence[float], windows: Windows, turnaround: float
) -> float:
    """How much longer each window must be for trucks that shuttle to carry the milk, or 0."""
    sizes, counts = np.array([*Counter(payloads).items()]).T
    lengths = np.array([[min(end - start, LATEST_MINUTE * 1e3)] for start, end in windows])
    loading, unloading = _pumping(day)
    cycle = turnaround + sizes * (loading + unloading)

    def fits(extra: float) -> bool:
        minutes = lengths + extra
        after_first = minutes - sizes * loading
        further, spare = np.divmod(np.maximum(after_first, 0.0), cycle)
        part = np.maximum(spare - turnaround, 0.0) / (loading + unloading or math.inf)
        only_part = np.maximum(minutes, 0.0) / (loading or math.inf)
        carried = np.where(after_first < 0, only_part, (1 + further) * sizes + part).sum(axis=0)
        return bool(
            counts @ np.minimum(carried, day.max_rounds_per_truck * sizes) >= _SURELY * milk
        )

    # Each round of a truck may gain the validator's noise twice.
    low, high = 2 * MINUTE_NOISE * (day.max_rounds_per_truck + 1), LATEST_MINUTE
    if not cycle.all() or fits(low) or not fits(high):
        return 0.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return low
