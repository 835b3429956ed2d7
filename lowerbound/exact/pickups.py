"""Pickups and their reduced costs.

A pickup is what one round collects: its rig, the farms whose whole milk it takes, and the farms
where it takes a part. The route and the size of each part are left open.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from rmtp.lowerbound.exact.routes import Records
from rmtp.lowerbound.exact.tables import Tables
from rmtp.model.arrays import Floats, Ints

PICKUP = np.dtype(
    [
        ("reduced_cost", "f8"),
        ("room", "f8"),  # The most milk that the rig, the tank and the time allow.
        ("whole", "i4"),
        ("part", "i4"),
        ("rig", "i4"),
        ("route", "i4"),  # The route that gives the reduced cost.
    ]
)


class Prices(NamedTuple):
    """What a round of one bay earns."""

    window: int
    rig: Floats
    inner_minute: float
    home_minute: float
    milk: Floats
    """By farm, for one unit."""
    best_first: Ints
    """The farms whose milk has a positive price, dearest first."""
    visit: Floats
    """By set, for loading there."""
    whole: Floats
    """By set, for all its milk, on top of the visit."""


def cheapest_pickups(tables: Tables, prices: Prices) -> Records:
    """The pickup of least reduced cost for each rig that has any."""
    limits = np.full(len(tables.rigs), np.inf)
    found = np.zeros(len(limits), dtype=PICKUP)
    _scan(tables, prices, limits, True, found)
    return found[limits < np.inf]


def pickups_below(tables: Tables, prices: Prices, limit: float) -> Records:
    """Every pickup whose reduced cost is under `limit`, cheapest first."""
    limits = np.full(len(tables.rigs), limit)
    found = np.zeros(0, dtype=PICKUP)
    found = np.zeros(_scan(tables, prices, limits, False, found), dtype=PICKUP)
    _scan(tables, prices, limits, False, found)
    return found[np.argsort(found["reduced_cost"], kind="stable")]


@njit(cache=True)
def _scan(tables: Tables, prices: Prices, limits: Floats, best_only: bool, found: Records) -> int:
    """Count the pickups under their rig's limit, and store them as far as `found` has space."""
    count = 0
    for farms in range(1, len(tables.milk)):
        if tables.route_start[farms] == tables.route_start[farms + 1]:
            continue
        route, travel, time_room = 0, 0.0, 0.0
        most_earned = prices.visit[farms] + _fill(tables.milk, prices, farms, np.inf)
        for number in range(len(tables.rigs)):
            rig = tables.rigs[number]
            if rig["opened"] == 1:  # The rigs of a type follow each other, and share a route.
                route, travel, time_room = _best_route(tables, prices, farms, rig["cost_per_km"])
            fixed = travel + rig["cleaning_cost"] - prices.rig[number] - prices.visit[farms]
            room = min(rig["capacity"], time_room)
            if fixed - most_earned >= limits[number]:
                continue
            if tables.free_places[number, 0] < tables.size[farms]:
                continue
            if (
                fixed - prices.visit[farms] - _fill(tables.milk, prices, farms, room)
                >= limits[number]
            ):
                continue
            part = farms + 1
            while part:
                part = (part - 1) & farms
                whole = farms ^ part
                spare = room - tables.milk[whole]
                if spare < -1e-9 or tables.free_places[number, whole] < tables.size[part]:
                    continue
                cost = fixed - prices.whole[whole] - _fill(tables.milk, prices, part, spare)
                if cost >= limits[number]:
                    continue
                if best_only:
                    limits[number], count = cost, number
                if count < len(found):
                    pickup = found[count]
                    pickup["reduced_cost"], pickup["room"] = cost, room
                    pickup["whole"], pickup["part"] = whole, part
                    pickup["rig"], pickup["route"] = number, route
                count += 1
    return count


@njit(cache=True, inline="always")
def _best_route(
    tables: Tables, prices: Prices, farms: int, cost_per_km: float
) -> tuple[int, float, float]:
    """The route of least reduced cost, that cost, and the most milk that any route has time for."""
    best, least, most_room = 0, np.inf, -1.0
    for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
        route, room = tables.routes[number], tables.route_room[prices.window, number]
        earned = route["inner"] * prices.inner_minute + route["home"] * prices.home_minute
        cost = route["km"] * cost_per_km - earned
        most_room = max(most_room, room)
        if room >= 0 and cost < least:
            best, least = number, cost
    return best, least, most_room


@njit(cache=True, inline="always")
def _fill(milk: Floats, prices: Prices, farms: int, room: float) -> float:
    """The most that milk from `farms` can earn in `room`: a fractional knapsack."""
    earned = 0.0
    for farm in prices.best_first:
        if farms >> farm & 1:
            amount = min(room, milk[1 << farm])
            earned += amount * prices.milk[farm]
            room -= amount
            if room <= 0:
                break
    return earned
