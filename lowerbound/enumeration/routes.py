"""Routes by labelling, and the list of real ones for one pickup.

A route may add empty stops anywhere. Since the loads are not known yet, each time is taken at
whichever load is the more favourable. That is why labels keep times of their own, and not the
segments of `model.numeric.timing`.
"""

import math
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, compiled
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table
from rmtp.model.numeric.timing import milk_within

MOST_ALLOWED = 18
"""Real routes are listed over no more farms than these."""
MOST_REAL_LABELS, MOST_RIVALS = 400_000, 64
"""A real route is compared with at most so many others."""


class Route(Row):
    """From the plant to the end of work at a farm, which is a *label*, or back to the plant."""

    km: float
    busy: float
    """Minutes of driving and service."""
    unhindered: float
    """The earliest end, if loading and any idling after the first stop are left out."""
    earliest: float
    """The earliest end, with both."""
    latest: float
    """The latest end without idling."""
    room: float
    """The most milk that there is time for."""
    window: int
    """The day's."""
    visited: int
    last: int
    farm_window: int
    """The row of the last farm's window."""
    parent: int
    """The label before the last step."""


class Rules(NamedTuple):
    """What a labelling may do. The arrays of loads are by node."""

    window: int
    required: int
    allowed: int
    least_load: Floats
    most_load: Floats
    km_cost: float
    most_labels: int
    """For one set and last farm. Any more are merged."""
    windowed: int
    uncertain: int
    """A label that has visited farms of both these sets has no exact times, and dominates none."""


class CostLimit(NamedTuple):
    """Labels are dropped if the round's travel and waiting must reach `limit`."""

    limit: float
    shift_start: float
    to_go: Floats
    """By subset visited and last node: the least cost of the km to come, and the least of that
    cost less the waiting that the time saves. Empty if there is no limit."""


class RealRoute(NamedTuple):
    summary: Route
    stops: list[tuple[int, int]]
    """Each one's node, and the row of its window."""


class RouteLister:
    """Lists real routes, in working space that it keeps."""

    def __init__(self, arrays: DayArrays) -> None:
        self.arrays = arrays
        nodes = len(arrays.supply)
        self._labels, self._routes = table(Route, MOST_REAL_LABELS), table(Route, MOST_REAL_LABELS)
        subsets = 2 ** min(nodes - 1, MOST_ALLOWED)
        self._first = np.zeros(subsets + 1, dtype=np.int64)
        self._to_go = np.zeros((2, subsets, nodes))

    def routes_below(self, rules: Rules, shift_start: float, limit: float) -> Table[Route] | None:
        """Every route that a round under `limit` may need. None if there are too many."""
        arrays, cost_limit = self.arrays, CostLimit(limit, shift_start, self._to_go)
        if rules.allowed.bit_count() > MOST_ALLOWED:
            return None
        subsets = 1 << rules.allowed.bit_count()
        first = self._first[: subsets + 1]
        _fill_to_go(arrays, rules, subsets, self._to_go)
        if not label_every_set(arrays, rules, cost_limit, self._labels, first):
            return None
        count = _finish(arrays, rules, cost_limit, self._labels, first[-1], self._routes)
        return self._routes[np.arange(count)]

    def with_stops(self, route: Route) -> RealRoute:
        """For a route of the latest list."""
        stops, label = [], self._labels[route.parent]
        while label.last != PLANT:
            stops.append((int(label.last), int(label.farm_window)))
            label = self._labels[label.parent]
        return RealRoute(route, stops[::-1])


@subroutine
def round_cost(route: Route, km_cost: float, waiting_cost: float, shift_start: float) -> float:
    """The least for travel, idling and waiting, if the shift starts no earlier than this."""
    waiting = max(0.0, max(shift_start, route.earliest) - route.latest)
    return route.km * km_cost + waiting * waiting_cost


@compiled
def label_every_set(
    day: DayArrays, rules: Rules, cost: CostLimit, labels: Table[Route], first: Ints
) -> bool:
    """Write each subset's labels from `first[subset]` on. Returns whether there was space for all.

    A subset is a bit mask over the allowed farms alone.
    """
    labels[0].latest, first[1] = math.inf, 1
    end, visited = 1, 0
    for subset in range(1, len(first) - 1):
        visited, bit = (visited - rules.allowed) & rules.allowed, 1
        for node in range(1, len(day.supply)):
            before, begin = subset ^ bit, end
            bit <<= rules.allowed >> node - 1 & 1
            if not visited >> node - 1 & 1:
                continue
            for parent in range(first[before], first[before + 1]):
                for row in range(day.first_farm_window[node], day.first_farm_window[node + 1]):
                    if end + 1 >= len(labels):
                        return False
                    new = labels[end]
                    new.visited, new.last, new.farm_window, new.parent = visited, node, row, parent
                    is_in_time = extend(day, rules, labels[parent], new)
                    if is_in_time and _is_cheap(day, rules, cost, new, subset):
                        end = insert(day, rules, labels, begin, end, rules.most_labels, 0)
        first[subset + 1] = end
    return True


@subroutine
def extend(day: DayArrays, rules: Rules, label: Route, new: Route) -> bool:
    """Give `new` the figures of `label` with one more stop. Returns whether the times allow it."""
    node, opening, closing = new.last, day.windows[rules.window, 0], day.windows[rules.window, 1]
    drive, service = day.minutes[label.last, node], day.service_minutes[node]
    start = max(label.earliest + drive, opening, day.farm_windows[new.farm_window, 0])
    deadline = day.farm_windows[new.farm_window, 1]
    new.km = label.km + day.km[label.last, node]
    new.busy = label.busy + drive + service
    new.unhindered = (start if label.last == PLANT else label.unhindered + drive) + service
    new.earliest = start + service + rules.least_load[node] * day.loading_minutes
    new.latest = min(label.latest + drive, deadline) + service
    new.latest += rules.most_load[node] * day.loading_minutes
    new.room = math.inf
    late = max(start - deadline, new.earliest - min(closing, day.last_return))
    return max(late, _minutes_away(new) - day.max_round_minutes) <= MINUTE_NOISE


@subroutine
def _minutes_away(route: Route) -> float:
    """With the idling that cannot be avoided, and without loading."""
    return route.busy + max(0.0, route.earliest - route.latest)


@subroutine
def _is_cheap(day: DayArrays, rules: Rules, cost: CostLimit, label: Route, subset: int) -> bool:
    if cost.to_go.shape[1] == 0:
        return True
    rate, spent = day.waiting_cost_per_minute, label.km * rules.km_cost
    to_come = cost.to_go[0, subset, label.last]
    to_come += rate * max(0.0, label.earliest - label.latest)
    if label.latest < math.inf:
        waiting = rate * (cost.shift_start - label.latest)
        to_come = max(to_come, waiting + cost.to_go[1, subset, label.last])
    return spent + to_come < cost.limit


@compiled
def _fill_to_go(day: DayArrays, rules: Rules, subsets: int, to_go: Floats) -> None:
    """The Held-Karp recursion, backwards and without regard to time limits."""
    rate, nodes = day.waiting_cost_per_minute, len(day.supply)
    visited = rules.allowed
    for subset in range(subsets - 1, 0, -1):
        for here in range(1, nodes):
            if not visited >> here - 1 & 1:
                continue
            travel = net = math.inf
            if not rules.required & ~visited:
                travel = day.km[here, PLANT] * rules.km_cost
                net = travel - rate * day.minutes[here, PLANT]
            bit = 1
            for there in range(1, nodes):
                more, is_allowed = subset | bit, rules.allowed >> there - 1 & 1
                bit <<= is_allowed
                if is_allowed and more != subset:
                    leg = day.km[here, there] * rules.km_cost
                    minutes = day.minutes[here, there] + day.service_minutes[there]
                    minutes += rules.most_load[there] * day.loading_minutes
                    travel = min(travel, leg + to_go[0, more, there])
                    net = min(net, leg - rate * minutes + to_go[1, more, there])
            to_go[0, subset, here], to_go[1, subset, here] = travel, net
        visited = (visited - 1) & rules.allowed


@subroutine
def go_home(day: DayArrays, rules: Rules, label: Route, route: Route) -> bool:
    """Make `route` the label's return to the plant. Returns whether the times allow it."""
    home = day.minutes[label.last, PLANT]
    deadline = min(day.windows[rules.window, 1] + home, day.last_return)
    route.km, route.busy = label.km + day.km[label.last, PLANT], label.busy + home
    route.unhindered, route.earliest = label.unhindered + home, label.earliest + home
    route.latest = min(label.latest + home, deadline)
    route.window, route.visited = rules.window, label.visited
    to_load = deadline + MINUTE_NOISE - route.unhindered
    to_handle = day.max_round_minutes + MINUTE_NOISE - _minutes_away(route)
    route.room = min(
        milk_within(to_load, day.loading_minutes),
        milk_within(to_handle, day.loading_minutes + day.unloading_minutes),
        day.tank_capacity,
    )
    return route.earliest <= deadline + MINUTE_NOISE and to_handle >= 0


@compiled
def _finish(
    day: DayArrays,
    rules: Rules,
    cost: CostLimit,
    labels: Table[Route],
    count: int,
    routes: Table[Route],
) -> int:
    """Write the real routes under the limit, and count them."""
    # An empty stop uses up one of the farm's visits, so a route with others cannot stand in.
    scarce = -1 if day.max_visits < len(day.truck_type) * day.max_rounds else 0
    end = 0
    for number in range(1, count):
        label, route = labels[number], routes[end]
        if not rules.required & ~label.visited and go_home(day, rules, label, route):
            route.parent = number
            least = round_cost(route, rules.km_cost, day.waiting_cost_per_minute, cost.shift_start)
            if least < cost.limit:
                end = insert(day, rules, routes, 0, end, len(routes), scarce)
    return end


@subroutine
def insert(
    day: DayArrays, rules: Rules, routes: Table[Route], begin: int, end: int, most: int, scarce: int
) -> int:
    """Let `routes[end]` join `routes[begin:end]`, drop the dominated, and return the new end."""
    new, rate, rivals = routes[end], day.waiting_cost_per_minute, max(begin, end - MOST_RIVALS)
    for index in range(rivals, end):
        if _dominates(routes[index], new, rules, rate, scarce):
            return end
    kept = rivals
    for index in range(rivals, end):
        if not _dominates(new, routes[index], rules, rate, scarce):
            routes[kept] = routes[index]
            kept += 1
    if kept - begin < most:
        routes[kept] = new
        return kept + 1
    nearest = begin
    for index in range(begin, kept):
        if _distance(routes[index], new) < _distance(routes[nearest], new):
            nearest = index
    _merge(routes[nearest], new)
    return kept


@subroutine
def _dominates(one: Route, other: Route, rules: Rules, waiting_cost: float, scarce: int) -> bool:
    """Whether `one` can replace `other` in any plan, with up to `longer` minutes more waiting."""
    longer = other.latest - one.latest if other.latest > one.latest else 0.0
    return (
        one.busy + longer <= other.busy
        and longer * waiting_cost <= (other.km - one.km) * rules.km_cost
        and one.km <= other.km
        and one.unhindered <= other.unhindered
        and one.earliest <= other.earliest
        and one.room >= other.room
        and one.visited & ~other.visited & scarce == 0
        and (one.visited & rules.windowed == 0 or one.visited & rules.uncertain == 0)
    )


@subroutine
def _distance(one: Route, other: Route) -> float:
    later = abs(one.latest - other.latest) if one.latest != other.latest else 0.0
    return abs(one.km - other.km) + abs(one.earliest - other.earliest) + later


@subroutine
def _merge(one: Route, other: Route) -> None:
    """Give `one` the better of each figure."""
    one.km, one.busy = min(one.km, other.km), min(one.busy, other.busy)
    one.unhindered = min(one.unhindered, other.unhindered)
    one.earliest, one.latest = min(one.earliest, other.earliest), max(one.latest, other.latest)
    one.room, one.visited = max(one.room, other.room), one.visited & other.visited
