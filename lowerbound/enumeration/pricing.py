"""Pickups and their reduced costs.

A pickup is what one round collects: its configuration, the farms whose whole milk it takes, and
the farms where it takes a part. The route and the size of each part are left open.
"""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, NOISE, compiled
from rmtp.lowerbound.enumeration.cuts import Cut, count_of, room_for
from rmtp.lowerbound.enumeration.prices import Prices, fill, halves
from rmtp.lowerbound.enumeration.routes import Route
from rmtp.lowerbound.enumeration.subproblem import Option
from rmtp.lowerbound.enumeration.tables import Tables, routes_of, spare_of
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table
from rmtp.model.numeric.timing import milk_within

_EVERY, _BEST, _ANY = range(3)
"""Which of an option's pickups are wanted."""


class Pickup(Row):
    reduced_cost: float
    room: float
    """The most milk that it can hold, on any route."""
    whole: int
    part: int
    configuration: int
    route: int
    """The one that gives the reduced cost."""
    route_room: float
    """The most milk on that route."""


class Restrictions(NamedTuple):
    """What a round of one group may do."""

    options: Table[Option]
    split: int
    unsplit: int
    window: int
    earliest_start: float
    """Of its shift, as is the next."""
    latest_start: float
    horizon: float
    ready: Floats
    """By earlier shift: a round that must depart before this cannot have one of its trucks."""
    loading_minutes: float
    waiting_cost: float
    lowest_cost_per_km: float
    most_unused: float
    """The capacity that all the plan's rounds together may leave empty."""
    cuts: Table[Cut]


class _Outlook(NamedTuple):
    """What is known of an option's pickups before any is tried."""

    farms: int
    configuration: int
    fixed: float
    """The reduced cost of its configuration and of a visit to each farm."""
    travel: float
    """The least reduced cost of a route."""
    by_cuts: float
    """The most that they can pay."""
    room: float


def cheapest_pickups(
    tables: Tables, restrictions: Restrictions, prices: Prices, limit: float, most: int
) -> Table[Pickup]:
    """The cheapest few under `limit`, with no two of one option."""
    found = table(Pickup, most + 2)
    return found[: _scan(tables, restrictions, prices, limit, _BEST, found)]


def one_of_each_option(
    tables: Tables, restrictions: Restrictions, prices: Prices, limit: float
) -> Table[Pickup]:
    """A pickup under `limit`, for each option that has any."""
    found = table(Pickup, len(restrictions.options) + 2)
    return found[: _scan(tables, restrictions, prices, limit, _ANY, found)]


def pickups_below(
    tables: Tables, restrictions: Restrictions, prices: Prices, limit: float, most: int
) -> Table[Pickup] | None:
    """Every pickup under `limit`, cheapest first. None if there are more than `most`."""
    found = table(Pickup, most + 1)
    found = found[: _scan(tables, restrictions, prices, limit, _EVERY, found)]
    return None if len(found) > most else found[np.argsort(found["reduced_cost"], kind="stable")]


@compiled
def _scan(
    tables: Tables,
    restrictions: Restrictions,
    prices: Prices,
    limit: float,
    wanted: int,
    found: Table[Pickup],
) -> int:
    """Write the pickups under `limit` that `found` has space for, and count them."""
    count, routed, lowest_rate = 0, 0, restrictions.lowest_cost_per_km
    cheapest, shortest, time_room = 0.0, 0.0, 0.0
    least_timing = _least_timing(tables, restrictions, prices)
    for index in range(len(restrictions.options)):
        option = restrictions.options[index]
        farms, number = int(option.farms), int(option.configuration)
        configuration = tables.configurations[number]
        low, high = halves(prices, farms)
        fixed = configuration.cleaning_cost - prices.configuration[number]
        # Three bounds, each tighter and slower than the last, spare most options any more work.
        travel = least_timing + configuration.cost_per_km * tables.shortest[tables.number[farms]]
        earned = prices.usual * configuration.capacity + low.surplus + high.surplus
        if fixed + travel - earned >= limit:
            continue
        fixed -= low.visit + high.visit
        by_cuts = _from_cuts(tables, prices, 0, farms, configuration.capacity)
        earned = by_cuts + _most_earned(tables, restrictions, prices, farms, configuration.capacity)
        if fixed + travel - earned >= limit:
            continue
        if routed != farms:
            routed, best = farms, _best_of_routes(tables, restrictions, prices, farms, lowest_rate)
            cheapest, shortest, time_room = best
        travel = cheapest + (configuration.cost_per_km - lowest_rate) * shortest
        if time_room < 0 or fixed + travel - earned >= limit:
            continue
        room = min(configuration.capacity, time_room, tables.milk[farms])
        outlook = _Outlook(farms, number, fixed, travel, by_cuts, room)
        count = _add_pickups(tables, restrictions, prices, outlook, (limit, wanted, count), found)
        if count == len(found):
            return count
        if wanted == _BEST and count == len(found) - 1:
            limit, count = _drop_dearest(found, count), count - 1
    return count


@subroutine
def _add_pickups(
    tables: Tables,
    restrictions: Restrictions,
    prices: Prices,
    option: _Outlook,
    progress: tuple[float, int, int],
    found: Table[Pickup],
) -> int:
    """Try each set of the option's farms as its parts. Returns the new count."""
    to_beat, wanted, first = progress
    count, undecided = first, option.farms & ~restrictions.split & ~restrictions.unsplit
    more_parts = undecided + 1
    while more_parts and count < len(found) and not (wanted == _ANY and count > first):
        more_parts = (more_parts - 1) & undecided
        part = more_parts | option.farms & restrictions.split
        whole = option.farms ^ part
        spare = option.room - tables.milk[whole]
        if spare < -NOISE:
            continue
        low, high = halves(prices, whole)
        cost = option.fixed - low.whole - high.whole
        packed = spare_of(tables, option.configuration, whole, part)
        spare = min(spare, packed)
        rest = option.travel - _fill(tables, prices, part, spare)
        if spare < -NOISE or cost + rest - option.by_cuts >= to_beat:
            continue
        cost -= _from_cuts(tables, prices, whole, part, packed)
        if cost + rest >= to_beat:
            continue
        pickup = found[count]
        pickup.whole, pickup.part, pickup.configuration = whole, part, option.configuration
        pickup.room, pickup.reduced_cost = tables.milk[whole] + spare, cost
        _add_route(tables, restrictions, prices, pickup)
        if pickup.reduced_cost >= to_beat:
            continue
        count += 1
        if wanted == _BEST:
            found[first], to_beat, count = pickup, pickup.reduced_cost, first + 1
    return count


@subroutine
def _most_earned(
    tables: Tables, restrictions: Restrictions, prices: Prices, farms: int, room: float
) -> float:
    """No pickup at these farms earns more for its milk and its whole visits."""
    whole = farms & restrictions.unsplit & ~restrictions.split
    spare = room - tables.milk[whole] + NOISE
    if spare < 0:
        return -np.inf
    low, high = halves(prices, farms ^ whole)
    earned = fill(tables, prices.hopeful_lots, low.hopeful_lots | high.hopeful_lots, spare)
    low, high = halves(prices, whole)
    return earned + low.whole + high.whole


@subroutine
def _from_cuts(tables: Tables, prices: Prices, whole: int, part: int, spare: float) -> float:
    earned = 0.0
    for number in range(len(prices.cuts)):
        cut = prices.cuts[number]
        if cut.farms & (whole | part):
            earned += cut.price * count_of(cut, room_for(tables, cut.farms, whole, part, spare))
    return earned


@subroutine
def _drop_dearest(found: Table[Pickup], count: int) -> float:
    """Returns its reduced cost."""
    dearest = 0
    for index in range(count):
        if found[index].reduced_cost > found[dearest].reduced_cost:
            dearest = index
    cost = found[dearest].reduced_cost
    found[dearest] = found[count - 1]
    return cost


@subroutine
def _add_route(tables: Tables, restrictions: Restrictions, prices: Prices, pickup: Pickup) -> None:
    """Complete the reduced cost with the best route and parts. It is infinite if none will do."""
    configuration, farms = tables.configurations[pickup.configuration], pickup.whole | pickup.part
    whole_milk, best = tables.milk[pickup.whole], np.inf
    least_load = max(whole_milk - NOISE, configuration.capacity - restrictions.most_unused)
    when_full = _fill(tables, prices, pickup.part, pickup.room - whole_milk)
    begin, end = routes_of(tables, farms, restrictions.window)
    for number in range(begin, end):
        route = tables.routes[number]
        cost = route.km * configuration.cost_per_km + _timing(restrictions, prices, route)
        cost += _busy_truck(restrictions, prices, route, configuration.type, whole_milk)
        if cost - when_full >= best:
            continue
        room = min(pickup.room, _room(restrictions, route))
        if room >= least_load:
            cost -= _fill(tables, prices, pickup.part, room - whole_milk)
            if cost < best:
                best, pickup.route, pickup.route_room = cost, number, room
    pickup.reduced_cost += best


@subroutine
def _best_of_routes(
    tables: Tables, restrictions: Restrictions, prices: Prices, farms: int, cost_per_km: float
) -> tuple[float, float, float]:
    """The least reduced cost of any route but for busy trucks, the fewest km, and the most room."""
    least, shortest, most_room = np.inf, np.inf, -1.0
    begin, end = routes_of(tables, farms, restrictions.window)
    for number in range(begin, end):
        route = tables.routes[number]
        room = _room(restrictions, route)
        if room >= 0:
            least = min(least, route.km * cost_per_km + _timing(restrictions, prices, route))
            shortest, most_room = min(shortest, route.km), max(most_room, room)
    return least, shortest, most_room


@subroutine
def _room(restrictions: Restrictions, route: Route) -> float:
    """The most milk with which the route is back for its shift, or less than 0."""
    deadline = restrictions.latest_start + MINUTE_NOISE
    if route.earliest > deadline:
        return -1.0
    return min(route.room, milk_within(deadline - route.unhindered, restrictions.loading_minutes))


@subroutine
def _timing(restrictions: Restrictions, prices: Prices, route: Route) -> float:
    """The waiting until the shift can start is certain. The rows account for any more."""
    soonest = max(restrictions.earliest_start, route.earliest)
    certain = max(0.0, soonest - route.latest) * restrictions.waiting_cost
    waits_from = min(max(route.latest, soonest), restrictions.latest_start)
    earned = route.unhindered * prices.unhindered + route.earliest * prices.earliest
    earned += min(route.latest, restrictions.horizon) * prices.latest
    earned += route.busy * prices.working + waits_from * prices.waits_from
    return certain - earned


@subroutine
def _least_timing(tables: Tables, restrictions: Restrictions, prices: Prices) -> float:
    """No route's `_timing` is less: each term is taken at the better end of its range."""
    least = np.inf
    for row in range(0, len(tables.extremes), 2):
        low, high = tables.extremes[row], tables.extremes[row + 1]
        if restrictions.window != low.window and restrictions.window != tables.windows:
            continue
        soonest = max(restrictions.earliest_start, low.earliest)
        certain = max(0.0, soonest - high.latest) * restrictions.waiting_cost
        waits_from = min(max(high.latest, high.earliest, soonest), restrictions.latest_start)
        # The rows give these prices their signs.
        earned = low.unhindered * prices.unhindered + low.earliest * prices.earliest
        earned += min(high.latest, restrictions.horizon) * prices.latest
        earned += low.busy * prices.working + waits_from * prices.waits_from
        least = min(least, certain - earned)
    return least


@subroutine
def _busy_truck(
    restrictions: Restrictions, prices: Prices, route: Route, kind: int, load: float
) -> float:
    """What it costs to depart before earlier shifts are ready. Never less than 0."""
    departure, cost = min(route.latest, restrictions.latest_start) - route.busy, 0.0
    for shift in range(len(restrictions.ready)):
        if departure - load * restrictions.loading_minutes < restrictions.ready[shift]:
            cost -= prices.busy[kind, shift]
    return cost


@subroutine
def _fill(tables: Tables, prices: Prices, farms: int, room: float) -> float:
    """The most that parts from `farms` can earn in `room`."""
    low, high = halves(prices, farms)
    return fill(tables, prices.lots, low.lots | high.lots, room)
