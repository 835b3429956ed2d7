"""Quick, optimistic checks on a choice of pickups, which spare nearly all of them the MILP."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.pricing import PICKUP
from rmtp.lowerbound.enumeration.routes import Records
from rmtp.lowerbound.enumeration.tables import MINUTE_NOISE, NOISE, Tables
from rmtp.model.numeric.arrays import DayArrays, Floats

# The place of one round in a subproblem.
SLOT = np.dtype(
    [
        ("shift", "i8"),
        ("window", "i8"),
        ("begin", "i8"),  # Its pickups are this range of the search's list,
        ("end", "i8"),
        ("room", "f8"),  # and the largest of them holds this much.
    ]
)

# What is known of a round: its least load, and whether it cannot follow another on one truck.
_ROUND = np.dtype([("load", "f8"), ("needs_own_truck", "i8")])
_SHIFT = np.dtype(
    [
        ("whole", "f8"),  # The milk of the farms that its rounds take whole,
        ("offered", "f8"),  # and their room for some shared farms on top of that.
        ("volume", "f8"),  # The least that it holds,
        ("start", "f8"),  # and the earliest that it starts.
    ]
)


class Choice(NamedTuple):
    """A pickup for each slot, with space for what follows from them."""

    slots: Records
    pickups: Records
    rounds: Records
    shifts: Records


def empty_choice(slots: Records) -> Choice:
    rounds, shifts = len(slots), slots["shift"].max() + 1
    return Choice(
        slots, np.zeros(rounds, PICKUP), np.zeros(rounds, _ROUND), np.zeros(shifts, _SHIFT)
    )


@compiled
def most_milk(milk: Floats, tank: float, choice: Choice, count: int) -> float:
    """The most that the first `count` rounds can collect: a minimum cut."""
    shared, most = _shared_farms(choice, count), np.inf
    farms = shared + 1
    while farms:
        farms = (farms - 1) & shared
        most = min(most, milk[shared ^ farms] + _room_for(farms, milk, tank, choice, count))
    return most


@compiled
def optimistic_cost(arrays: DayArrays, tables: Tables, choice: Choice, count: int) -> float:
    """No plan that makes the first `count` pickups costs less. Infinite if there is none."""
    if not _find_least_loads(tables.milk, arrays.tank_capacity, choice, count):
        return np.inf
    _find_earliest_starts(arrays, tables, choice, count)
    cost = len(choice.shifts) * arrays.shift_cost
    for slot in range(count):
        pickup, window = choice.pickups[slot], choice.slots[slot]["window"]
        configuration, farms = (
            tables.configurations[pickup["configuration"]],
            pickup["whole"] | pickup["part"],
        )
        load, closing = choice.rounds[slot]["load"], arrays.windows[window, 1]
        overdue = choice.shifts[choice.slots[slot]["shift"]]["start"] - closing
        cheapest, outward = np.inf, np.inf
        for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
            if tables.route_room[window, number] >= load - NOISE:
                route = tables.routes[number]
                waiting = max(0.0, overdue - route["home"]) * arrays.waiting_cost_per_minute
                cheapest = min(cheapest, route["km"] * configuration["cost_per_km"] + waiting)
                outward = min(outward, route["drive"] - route["home"])
        cost += cheapest + configuration["cleaning_cost"]
        last_departure = closing + MINUTE_NOISE - outward - load * arrays.loading_minutes
        if cost == np.inf or not _has_truck(
            arrays, tables.configurations, choice, slot, last_departure
        ):
            return np.inf
    return cost


@compiled
def _shared_farms(choice: Choice, count: int) -> int:
    shared = 0
    for slot in range(count):
        shared |= choice.pickups[slot]["part"]
    return shared


@compiled
def _room_for(farms: int, milk: Floats, tank: float, choice: Choice, count: int) -> float:
    """The most that the first `count` rounds can take from their whole farms and from `farms`."""
    for shift in choice.shifts:
        shift["whole"] = shift["offered"] = 0.0
    for slot in range(count):
        pickup, shift = choice.pickups[slot], choice.shifts[choice.slots[slot]["shift"]]
        shift["whole"] += milk[pickup["whole"]]
        shift["offered"] += pickup["room"] if pickup["part"] & farms else milk[pickup["whole"]]
    room = 0.0
    for shift in choice.shifts:
        room += min(tank, shift["offered"])
    return room


@compiled
def _find_least_loads(milk: Floats, tank: float, choice: Choice, count: int) -> bool:
    """Check Hall's condition. What the others cannot take, a round or a shift must."""
    later_room = 0.0
    for slot in range(count, len(choice.slots)):
        later_room += choice.slots[slot]["room"]
    for shift in choice.shifts:
        shift["volume"] = 0.0
    for slot in range(count):
        choice.rounds[slot]["load"] = milk[choice.pickups[slot]["whole"]]
    shared = _shared_farms(choice, count)
    farms = shared + 1
    while farms:
        farms = (farms - 1) & shared
        excess = later_room + _room_for(farms, milk, tank, choice, count)
        excess -= milk[-1] - milk[shared ^ farms]
        if excess < -NOISE:
            return False
        for shift in choice.shifts:
            least = max(shift["whole"], min(tank, shift["offered"]) - excess)
            shift["volume"] = max(shift["volume"], least)
        for slot in range(count):
            pickup, round_ = choice.pickups[slot], choice.rounds[slot]
            if pickup["part"] & farms:
                over_tank = max(0.0, choice.shifts[choice.slots[slot]["shift"]]["offered"] - tank)
                round_["load"] = max(round_["load"], pickup["room"] - over_tank - excess)
    return True


@compiled
def _find_earliest_starts(arrays: DayArrays, tables: Tables, choice: Choice, count: int) -> None:
    start = arrays.opens
    for slot in range(count):
        shift, window = choice.slots[slot]["shift"], choice.slots[slot]["window"]
        if slot and shift != choice.slots[slot - 1]["shift"]:
            busy = arrays.unloading_minutes + arrays.processing_minutes
            start += choice.shifts[shift - 1]["volume"] * busy + arrays.tank_cleaning_minutes
        farms, back = choice.pickups[slot]["whole"] | choice.pickups[slot]["part"], np.inf
        for number in range(tables.route_start[farms], tables.route_start[farms + 1]):
            route = tables.routes[number]
            from_opening = arrays.windows[window, 0] + route["inner"] + route["home"]
            back = min(back, max(from_opening, route["drive"]))
        start = max(start, back + choice.rounds[slot]["load"] * arrays.loading_minutes)
        choice.shifts[shift]["start"] = start


@compiled
def _has_truck(
    arrays: DayArrays, configurations: Records, choice: Choice, slot: int, last_departure: float
) -> bool:
    """Count the rounds of this one's type so far: all, in its shift, and those that follow none."""
    configuration = configurations[choice.pickups[slot]["configuration"]]
    in_day, in_shift, own_trucks, follows = 1, 1, 0, False
    for earlier in range(slot):
        other = configurations[choice.pickups[earlier]["configuration"]]
        if other["type"] != configuration["type"]:
            continue
        in_day += 1
        own_trucks += choice.rounds[earlier]["needs_own_truck"]
        if choice.slots[earlier]["shift"] == choice.slots[slot]["shift"]:
            in_shift += 1
            continue
        shift = choice.shifts[choice.slots[earlier]["shift"]]
        unloaded = shift["start"] + shift["volume"] * arrays.unloading_minutes
        ready = unloaded + other["opened"] * arrays.compartment_cleaning_minutes
        follows |= ready <= last_departure
    choice.rounds[slot]["needs_own_truck"] = not follows
    at_once = max(in_shift, own_trucks + (not follows))
    return (
        at_once <= configuration["trucks"] and in_day <= configuration["trucks"] * arrays.max_rounds
    )
