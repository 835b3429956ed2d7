"""A quick lower bound on the cost of any plan that makes the chosen pickups."""

from typing import NamedTuple

import numpy as np
from numba import njit

from rmtp.lowerbound.exact.routes import Records
from rmtp.lowerbound.exact.tables import NOISE, Tables
from rmtp.model.arrays import DayArrays
from rmtp.model.timeline import MINUTE_TOLERANCE

# A slot is the place of one round in an outline. Its pickups are a range of the search's list.
SLOT = np.dtype([("shift", "i8"), ("window", "i8"), ("begin", "i8"), ("end", "i8")])

_ROUND = np.dtype(
    [
        ("whole", "f8"),  # The milk of the farms that it takes whole,
        ("load", "f8"),  # and the least that it can carry in all.
        ("needs_own_truck", "i8"),
    ]
)
_SHIFT = np.dtype([("whole", "f8"), ("offered", "f8"), ("volume", "f8"), ("start", "f8")])


class Scratch(NamedTuple):
    rounds: Records
    shifts: Records


def scratch_for(slots: Records) -> Scratch:
    return Scratch(np.zeros(len(slots), _ROUND), np.zeros(slots["shift"].max() + 1, _SHIFT))


@njit(cache=True)
def optimistic_cost(
    arrays: DayArrays, tables: Tables, slots: Records, chosen: Records, scratch: Scratch
) -> float:
    """Infinity if the milk cannot fit, or there are too few trucks."""
    rounds, shifts = scratch
    if not _least_loads(tables.milk, arrays.tank_capacity, slots, chosen, rounds, shifts):
        return np.inf
    _earliest_starts(arrays, tables, slots, chosen, scratch)
    cost = len(shifts) * arrays.shift_cost
    for slot in range(len(slots)):
        rig, window = tables.rigs[chosen[slot]["rig"]], slots[slot]["window"]
        farms, load = chosen[slot]["whole"] | chosen[slot]["part"], rounds[slot]["load"]
        closing = arrays.windows[window, 1]
        overdue = shifts[slots[slot]["shift"]]["start"] - closing
        cheapest, outward = np.inf, np.inf
        for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
            if tables.route_room[window, number] >= load - NOISE:
                route = tables.routes[number]
                waiting = max(0.0, overdue - route["home"]) * arrays.waiting_cost_per_minute
                cheapest = min(cheapest, route["km"] * rig["cost_per_km"] + waiting)
                outward = min(outward, route["drive"] - route["home"])
        cost += cheapest + rig["cleaning_cost"]
        last_departure = closing + MINUTE_TOLERANCE - outward - load * arrays.loading_minutes
        if cost == np.inf or not _has_truck(
            arrays, tables.rigs, slots, chosen, scratch, slot, last_departure
        ):
            return np.inf
    return cost


@njit(cache=True)
def _least_loads(milk, tank, slots, chosen, rounds, shifts) -> bool:
    """Hall's condition on the shared farms. What the others cannot take, a round or shift must."""
    shared = 0
    for shift in shifts:
        shift["whole"] = shift["volume"] = 0.0
    for slot in range(len(slots)):
        shared |= chosen[slot]["part"]
        rounds[slot]["whole"] = rounds[slot]["load"] = milk[chosen[slot]["whole"]]
        shifts[slots[slot]["shift"]]["whole"] += rounds[slot]["whole"]
    farms = shared + 1
    while farms:
        farms = (farms - 1) & shared
        for shift in shifts:
            shift["offered"] = shift["whole"]
        for slot in range(len(slots)):
            if chosen[slot]["part"] & farms:
                shifts[slots[slot]["shift"]]["offered"] += (
                    chosen[slot]["room"] - rounds[slot]["whole"]
                )
        excess = -milk[farms]
        for shift in shifts:
            excess += min(tank, shift["offered"]) - shift["whole"]
        if excess < -NOISE:
            return False
        for shift in shifts:
            shift["volume"] = max(
                shift["volume"], shift["whole"], min(tank, shift["offered"]) - excess
            )
        for slot in range(len(slots)):
            if chosen[slot]["part"] & farms:
                unusable = max(0.0, shifts[slots[slot]["shift"]]["offered"] - tank)
                rounds[slot]["load"] = max(
                    rounds[slot]["load"], chosen[slot]["room"] - unusable - excess
                )
    return True


@njit(cache=True)
def _earliest_starts(arrays, tables, slots, chosen, scratch) -> None:
    start = arrays.opens
    for slot in range(len(slots)):
        shift, window = slots[slot]["shift"], slots[slot]["window"]
        if slot and shift != slots[slot - 1]["shift"]:
            busy = arrays.unloading_minutes + arrays.processing_minutes
            start += scratch.shifts[shift - 1]["volume"] * busy + arrays.tank_cleaning_minutes
        farms, load = chosen[slot]["whole"] | chosen[slot]["part"], scratch.rounds[slot]["load"]
        back = np.inf
        for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
            route = tables.routes[number]
            from_opening = arrays.windows[window, 0] + route["inner"] + route["home"]
            back = min(back, max(from_opening, route["drive"]))
        start = max(start, back + load * arrays.loading_minutes)
        scratch.shifts[shift]["start"] = start


@njit(cache=True)
def _has_truck(arrays, rigs, slots, chosen, scratch, slot, last_departure) -> bool:
    """Count the rounds of this one's type so far: all, in its shift, and those that follow none."""
    rig = rigs[chosen[slot]["rig"]]
    in_day, in_shift, own_trucks, follows = 1, 1, 0, False
    for earlier in range(slot):
        other = rigs[chosen[earlier]["rig"]]
        if other["type"] != rig["type"]:
            continue
        in_day += 1
        own_trucks += scratch.rounds[earlier]["needs_own_truck"]
        if slots[earlier]["shift"] == slots[slot]["shift"]:
            in_shift += 1
            continue
        shift = scratch.shifts[slots[earlier]["shift"]]
        unloaded = shift["start"] + shift["volume"] * arrays.unloading_minutes
        ready = unloaded + other["opened"] * arrays.compartment_cleaning_minutes
        follows |= ready <= last_departure
    scratch.rounds[slot]["needs_own_truck"] = not follows
    own_trucks += not follows
    return (
        max(in_shift, own_trucks) <= rig["trucks"] and in_day <= rig["trucks"] * arrays.max_rounds
    )
