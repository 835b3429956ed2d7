"""Pickups and their reduced costs.

A pickup is what one round collects: its configuration, the farms whose whole milk it takes, and
the farms where it takes a part. The route and the size of each part are left open.
"""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.routes import Records
from rmtp.lowerbound.enumeration.tables import MINUTE_NOISE, NOISE, Tables
from rmtp.model.numeric.arrays import Floats, Ints

PICKUP = np.dtype(
    [
        ("reduced_cost", "f8"),
        ("room", "f8"),  # The most milk that it can hold, on any route.
        ("whole", "i4"),
        ("part", "i4"),
        ("configuration", "i4"),
        ("route", "i4"),  # The route that gives the reduced cost,
        ("route_room", "f8"),  # and the most milk on that one.
    ]
)


class Restrictions(NamedTuple):
    """What a round of one group may do."""

    options: Records
    split: int
    unsplit: int
    window: int
    opening: float
    back_by: float
    loading_minutes: float
    most_unused: float
    """The capacity that all the plan's rounds together may leave empty."""


class Prices(NamedTuple):
    """What a round of one group earns."""

    configuration: Floats
    inner_minute: float
    home_minute: float
    milk: Floats
    """By farm, for one unit."""
    visit: Floats
    """By set, for loading there."""
    whole: Floats
    """By set, for taking all its milk, on top of the visit."""
    best_first: Ints
    """The farms whose milk has a positive price, dearest first."""
    ranks: Floats
    """By set: the places of its farms in `best_first`, as a bit mask."""


def best_of_each_option(
    tables: Tables,
    restrictions: Restrictions,
    prices: Prices,
    limit: float = np.inf,
    spread: float = np.inf,
) -> Records:
    """Those under `limit`. Any that cost `spread` more than the cheapest may be left out."""
    found = np.empty(len(restrictions.options) + 1, dtype=PICKUP)
    return found[: _scan(tables, restrictions, prices, limit, spread, True, found)]


def pickups_below(
    tables: Tables, restrictions: Restrictions, prices: Prices, limit: float, most: int
) -> Records | None:
    """Every pickup under `limit`, cheapest first. None if there are more than `most`."""
    found = np.empty(most + 1, dtype=PICKUP)
    found = found[: _scan(tables, restrictions, prices, limit, np.inf, False, found)]
    return None if len(found) > most else found[np.argsort(found["reduced_cost"], kind="stable")]


@compiled
def _scan(
    tables: Tables,
    restrictions: Restrictions,
    prices: Prices,
    limit: float,
    spread: float,
    best_only: bool,
    found: Records,
) -> int:
    """Write the pickups under `limit` until `found` is full, and count them."""
    count, travel, time_room = 0, 0.0, 0.0
    routed = (np.int64(0), np.int64(0))
    for option in restrictions.options:
        farms, number = np.int64(option["farms"]), np.int64(option["configuration"])
        configuration = tables.configurations[number]
        if routed != (farms, configuration["type"]):
            routed = (farms, configuration["type"])
            travel, time_room = _best_of_routes(
                tables, restrictions, prices, farms, configuration["cost_per_km"]
            )
        room = min(configuration["capacity"], time_room, tables.milk[farms])
        fixed = configuration["cleaning_cost"] - prices.configuration[number] - prices.visit[farms]
        most_earned = prices.visit[farms & ~restrictions.split] + _fill(tables, prices, farms, room)
        if fixed + travel - most_earned >= limit:
            continue
        to_beat, first = limit, count
        undecided = farms & ~restrictions.split & ~restrictions.unsplit
        more_parts = undecided + 1
        while more_parts:
            more_parts = (more_parts - 1) & undecided
            part = more_parts | farms & restrictions.split
            whole = farms ^ part
            spare = min(tables.spare[number, tables.size[part], whole], room - tables.milk[whole])
            cost = fixed - prices.whole[whole]
            if spare < -NOISE or cost + travel - _fill(tables, prices, part, spare) >= to_beat:
                continue
            pickup = found[count]
            pickup["whole"], pickup["part"], pickup["configuration"] = whole, part, number
            pickup["room"], pickup["reduced_cost"] = tables.milk[whole] + spare, cost
            _add_route(tables, restrictions, prices, pickup)
            if pickup["reduced_cost"] >= to_beat:
                continue
            limit = min(limit, pickup["reduced_cost"] + spread)
            count += 1
            if best_only:
                found[first], to_beat, count = pickup, pickup["reduced_cost"], first + 1
            elif count == len(found):
                return count
    return count


@compiled
def _add_route(tables: Tables, restrictions: Restrictions, prices: Prices, pickup: np.void) -> None:
    """Complete the reduced cost with the best route and parts. It is infinite if none will do."""
    configuration, farms = (
        tables.configurations[pickup["configuration"]],
        pickup["whole"] | pickup["part"],
    )
    whole_milk, best = tables.milk[pickup["whole"]], np.inf
    least_load = max(whole_milk - NOISE, configuration["capacity"] - restrictions.most_unused)
    for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
        route = tables.routes[number]
        room = min(
            pickup["room"],
            _room(restrictions, route, tables.route_room[restrictions.window, number]),
        )
        if room >= least_load:
            earned = _fill(tables, prices, np.int64(pickup["part"]), room - whole_milk)
            cost = _travel(prices, route, configuration["cost_per_km"]) - earned
            if cost < best:
                best, pickup["route"], pickup["route_room"] = cost, number, room
    pickup["reduced_cost"] += best


@compiled
def _best_of_routes(
    tables: Tables,
    restrictions: Restrictions,
    prices: Prices,
    farms: int | np.int64,
    cost_per_km: float,
) -> tuple[float, float]:
    """The least reduced cost of any route, and the most milk that any route has time for."""
    least, most_room = np.inf, 0.0
    for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
        route = tables.routes[number]
        room = _room(restrictions, route, tables.route_room[restrictions.window, number])
        if room >= 0:
            least, most_room = min(least, _travel(prices, route, cost_per_km)), max(most_room, room)
    return least, most_room


@compiled
def _room(restrictions: Restrictions, route: np.void, in_window: float) -> float:
    minutes = (
        restrictions.back_by + MINUTE_NOISE - restrictions.opening - route["inner"] - route["home"]
    )
    if minutes < 0:
        return -1.0
    if restrictions.loading_minutes == 0 or in_window * restrictions.loading_minutes <= minutes:
        return in_window
    return minutes / restrictions.loading_minutes


@compiled
def _travel(prices: Prices, route: np.void, cost_per_km: float) -> float:
    earned = route["inner"] * prices.inner_minute + route["home"] * prices.home_minute
    return route["km"] * cost_per_km - earned


@compiled
def _fill(tables: Tables, prices: Prices, farms: int | np.int64, room: float) -> float:
    """The most that milk from `farms` can earn in `room`: a fractional knapsack."""
    earned, ranks = 0.0, int(prices.ranks[farms])
    while ranks and room > 0:
        lowest = ranks & -ranks
        farm = prices.best_first[tables.size[lowest - 1]]
        amount = min(room, tables.milk[1 << farm])
        earned += amount * prices.milk[farm]
        room -= amount
        ranks ^= lowest
    return earned
