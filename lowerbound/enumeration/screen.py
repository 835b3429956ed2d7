"""Quick, optimistic checks on a choice of pickups, which spare nearly all of them the MILP."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, NOISE, compiled
from rmtp.lowerbound.enumeration.pricing import Pickup
from rmtp.lowerbound.enumeration.routes import Route, round_cost
from rmtp.lowerbound.enumeration.tables import Configuration, Tables, routes_of
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table
from rmtp.model.numeric.timing import shift_end, truck_ready


class Slot(Row):
    """The place of one round in a subproblem."""

    shift: int
    window: int
    truck: int
    begin: int
    """Its pickups are this range of the enumeration's list."""
    end: int
    room: float
    """What the largest of them holds."""
    later_room: float
    """The most that the rounds after it can bring to the tank."""


class RoundBounds(Row):
    load: float
    cost: float
    """Of its travel and waiting."""
    needs_own_truck: int
    """1 if it cannot follow another round on one truck."""
    trucks: int
    """Of its type, for it and the rounds before it."""
    most_trucks: int
    """Of its type, in a plan under the limit."""
    ready: float
    """When a truck is there for it."""


class ShiftBounds(Row):
    whole: float
    """The milk of the farms that its rounds take whole."""
    offered: float
    """That milk, and their room for some of the shared farms."""
    volume: float
    start: float


class Choice(NamedTuple):
    """A pickup for each slot, with space for the lower bounds that follow from them."""

    slots: Table[Slot]
    pickups: Table[Pickup]
    rounds: Table[RoundBounds]
    shifts: Table[ShiftBounds]


def empty_choice(slots: Table[Slot]) -> Choice:
    rounds, shifts = len(slots), slots["shift"].max() + 1
    return Choice(
        slots, table(Pickup, rounds), table(RoundBounds, rounds), table(ShiftBounds, shifts)
    )


@subroutine
def most_milk(milk: Floats, tank: float, choice: Choice, count: int) -> float:
    """The most that the first `count` rounds can collect: a minimum cut."""
    shared, most = _shared_farms(choice, count), np.inf
    farms = shared + 1
    while farms:
        farms = (farms - 1) & shared
        most = min(most, milk[shared ^ farms] + _room_for(farms, milk, tank, choice, count))
    return most


@compiled
def optimistic_cost(
    arrays: DayArrays, tables: Tables, choice: Choice, count: int, limit: float
) -> float:
    """No plan under `limit` that makes the first `count` pickups costs less."""
    if _has_too_many_visits(arrays.max_visits, choice, count):
        return np.inf
    if not _find_least_loads(tables.milk, arrays.tank_capacity, choice, count):
        return np.inf
    for slot in range(count):
        configuration = tables.configurations[choice.pickups[slot].configuration]
        choice.rounds[slot].most_trucks = configuration.trucks
    while True:
        _find_earliest_starts(arrays, tables, choice, count)
        cost = _add_up_costs(arrays, tables, choice, count)
        if cost >= limit or not _rule_out_trucks(
            tables.configurations, choice, count, limit - cost
        ):
            return cost


@subroutine
def _add_up_costs(arrays: DayArrays, tables: Tables, choice: Choice, count: int) -> float:
    cost, rate = len(choice.shifts) * arrays.shift_cost, arrays.waiting_cost_per_minute
    for slot in range(count):
        pickup, round_ = choice.pickups[slot], choice.rounds[slot]
        configuration = tables.configurations[pickup.configuration]
        start = choice.shifts[choice.slots[slot].shift].start
        round_.cost, departure = np.inf, -np.inf
        begin, end = routes_of(tables, pickup.whole | pickup.part, choice.slots[slot].window)
        for number in range(begin, end):
            route = tables.routes[number]
            if earliest_return(arrays, route, round_) < np.inf:
                its_cost = round_cost(route, configuration.cost_per_km, rate, start)
                round_.cost = min(round_.cost, its_cost)
                departure = max(departure, route.latest - route.busy)
        departure += MINUTE_NOISE - round_.load * arrays.loading_minutes
        added = _count_trucks(arrays, tables.configurations, choice, slot, departure)
        cost += round_.cost + configuration.cleaning_cost + added * configuration.fixed_cost
        if cost == np.inf or round_.trucks > round_.most_trucks:
            return np.inf
    return cost


@subroutine
def earliest_return(arrays: DayArrays, route: Route, round_: RoundBounds) -> float:
    """Infinite if the route has no time for the round's load, or must depart before it is ready."""
    loading = round_.load * arrays.loading_minutes
    from_ready = round_.ready + route.busy + loading
    if route.room < round_.load - NOISE or from_ready > route.latest + MINUTE_NOISE:
        return np.inf
    return max(route.earliest, route.unhindered + loading, from_ready)


@subroutine
def _rule_out_trucks(
    configurations: Table[Configuration], choice: Choice, count: int, slack: float
) -> bool:
    """One more truck of a type may cost too much. Returns whether that is news."""
    is_news = False
    for slot in range(count):
        its, needed = configurations[choice.pickups[slot].configuration], 0
        if its.fixed_cost < slack:
            continue
        for other in range(count):
            if configurations[choice.pickups[other].configuration].type == its.type:
                needed = choice.rounds[other].trucks
        if needed < choice.rounds[slot].most_trucks:
            choice.rounds[slot].most_trucks, is_news = needed, True
    return is_news


@subroutine
def _has_too_many_visits(most: int, choice: Choice, count: int) -> bool:
    shared = _shared_farms(choice, count) if count > most else 0
    while shared:
        farm, visits = shared & -shared, 0
        for slot in range(count):
            visits += choice.pickups[slot].part & farm != 0
        if visits > most:
            return True
        shared ^= farm
    return False


@subroutine
def _shared_farms(choice: Choice, count: int) -> int:
    shared = 0
    for slot in range(count):
        shared |= choice.pickups[slot].part
    return shared


@subroutine
def _room_for(farms: int, milk: Floats, tank: float, choice: Choice, count: int) -> float:
    """The most that the first `count` rounds can take from their whole farms and from `farms`."""
    for number in range(len(choice.shifts)):
        shift = choice.shifts[number]
        shift.whole = shift.offered = 0.0
    for slot in range(count):
        pickup, shift = choice.pickups[slot], choice.shifts[choice.slots[slot].shift]
        shift.whole += milk[pickup.whole]
        shift.offered += pickup.room if pickup.part & farms else milk[pickup.whole]
    room = 0.0
    for number in range(len(choice.shifts)):
        shift = choice.shifts[number]
        room += min(tank, shift.offered)
    return room


@subroutine
def _find_least_loads(milk: Floats, tank: float, choice: Choice, count: int) -> bool:
    """Check Hall's condition. What the others cannot take, a round or a shift must."""
    later_room = choice.slots[count - 1].later_room
    for number in range(len(choice.shifts)):
        shift = choice.shifts[number]
        shift.volume = 0.0
    for slot in range(count):
        choice.rounds[slot].load = milk[choice.pickups[slot].whole]
    shared = _shared_farms(choice, count)
    farms = shared + 1
    while farms:
        farms = (farms - 1) & shared
        excess = later_room + _room_for(farms, milk, tank, choice, count)
        excess -= milk[len(milk) - 1] - milk[shared ^ farms]
        if excess < -NOISE:
            return False
        for number in range(len(choice.shifts)):
            shift = choice.shifts[number]
            least = max(shift.whole, min(tank, shift.offered) - excess)
            shift.volume = max(shift.volume, least)
        for slot in range(count):
            pickup, round_ = choice.pickups[slot], choice.rounds[slot]
            if pickup.part & farms:
                over_tank = max(0.0, choice.shifts[choice.slots[slot].shift].offered - tank)
                round_.load = max(round_.load, pickup.room - over_tank - excess)
    return True


@subroutine
def _find_earliest_starts(arrays: DayArrays, tables: Tables, choice: Choice, count: int) -> None:
    start = arrays.opens
    for slot in range(count):
        shift, window = choice.slots[slot].shift, choice.slots[slot].window
        if slot and shift != choice.slots[slot - 1].shift:
            start = shift_end(arrays, start, choice.shifts[shift - 1].volume)
        pickup, round_, back = choice.pickups[slot], choice.rounds[slot], np.inf
        round_.ready = _first_truck_ready(arrays, tables.configurations, choice, slot)
        begin, end = routes_of(tables, pickup.whole | pickup.part, window)
        for number in range(begin, end):
            back = min(back, earliest_return(arrays, tables.routes[number], round_))
        start = max(start, back)
        choice.shifts[shift].start = start


@subroutine
def _first_truck_ready(
    arrays: DayArrays, configurations: Table[Configuration], choice: Choice, slot: int
) -> float:
    """If an earlier shift takes all the trucks of its type, the round waits for one of them."""
    kind = configurations[choice.pickups[slot].configuration].type
    ready, first, trucks = 0.0, np.inf, 0
    for earlier in range(slot):
        number = choice.slots[earlier].shift
        if earlier and number != choice.slots[earlier - 1].shift:
            first, trucks = np.inf, 0
        other, shift = configurations[choice.pickups[earlier].configuration], choice.shifts[number]
        if other.type == kind and number < choice.slots[slot].shift:
            first = min(first, truck_ready(arrays, shift.start, shift.volume, other.opened))
            trucks += 1
            if trucks == choice.rounds[slot].most_trucks:
                ready = max(ready, first)
    return ready


@subroutine
def _count_trucks(
    arrays: DayArrays,
    configurations: Table[Configuration],
    choice: Choice,
    slot: int,
    last_departure: float,
) -> int:
    """Find how many trucks of its type are needed so far, and return how many this round adds."""
    kind = configurations[choice.pickups[slot].configuration].type
    in_day, in_shift, own_trucks, before, follows = 1, 1, 0, 0, False
    for earlier in range(slot):
        other = configurations[choice.pickups[earlier].configuration]
        if other.type != kind:
            continue
        in_day, before = in_day + 1, choice.rounds[earlier].trucks
        own_trucks += choice.rounds[earlier].needs_own_truck
        if choice.slots[earlier].shift == choice.slots[slot].shift:
            in_shift += 1
            continue
        shift = choice.shifts[choice.slots[earlier].shift]
        follows |= truck_ready(arrays, shift.start, shift.volume, other.opened) <= last_departure
    round_ = choice.rounds[slot]
    round_.needs_own_truck = not follows
    by_turns = -(-in_day // arrays.max_rounds)
    round_.trucks = max(before, in_shift, own_trucks + round_.needs_own_truck, by_turns)
    return round_.trucks - before
