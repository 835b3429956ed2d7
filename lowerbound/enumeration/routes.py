"""Routes by labelling: optimistic ones for every set of farms, and real ones for one pickup.

A set is a bit mask, in which bit k is node k + 1. A route may add empty stops anywhere. Since the
loads are not known yet, each time is taken at whichever load is the more favourable. That is why
labels keep times of their own, and not the segments of `model.numeric.timing`.
"""

import math
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, compiled
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table, table_of
from rmtp.model.numeric.timing import milk_within

LABEL_BUDGET, MOST_ROUTES = 3_000_000, 24
"""Beyond so many labels in all, or routes for one set, optimistic ones are merged."""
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
    """By set visited and last node: the least cost of the km to come, and the least of that cost
    less the waiting that the time saves. Empty if there is no limit."""


class RealRoute(NamedTuple):
    summary: Route
    stops: list[tuple[int, int]]
    """Each one's node, and the row of its window."""


def optimistic_routes(arrays: DayArrays) -> tuple[Table[Route], Ints]:
    """Routes at least as good as any real one, and where those of each set and window begin."""
    farms, windows = len(arrays.supply) - 1, len(arrays.windows)
    sets, largest = 1 << farms, min(arrays.compartments.sum(axis=1).max(), arrays.tank_capacity)
    # With one visit to a farm, every stop takes all its milk.
    least_load = arrays.supply * (arrays.max_visits == 1)
    may_be_empty = as_set(least_load[1:] == 0)
    most_labels = min(MOST_ROUTES, 2 * LABEL_BUDGET // (sets * farms))
    no_limit = CostLimit(math.inf, 0.0, np.zeros((2, 0, 0)))
    km_cost, most_load = float(arrays.cost_per_km.min()), np.minimum(arrays.supply, largest)
    by_window = []
    for window in range(windows):
        rules = Rules(window, 0, sets - 1, least_load, most_load, km_cost, most_labels, 0, 0)
        labels, first = table(Route, sets * farms * most_labels + 3), np.zeros(sets + 1, np.int64)
        _label(arrays, rules, no_limit, labels, first)
        routes = table(Route, sets * MOST_ROUTES + 2)
        count = _cover(arrays, rules, may_be_empty, labels, first, routes, np.zeros_like(first))
        by_window.append(np.asarray(routes)[:count].copy())
    every = np.concatenate(by_window)
    keys = every["visited"] * windows + every["window"]
    ordered = table_of(Route, every[np.argsort(keys, kind="stable")])
    return ordered, np.searchsorted(np.sort(keys), np.arange(sets * windows + 1))


class RouteLister:
    """Lists real routes, in working space that it keeps."""

    def __init__(self, arrays: DayArrays) -> None:
        self.arrays = arrays
        nodes = len(arrays.supply)
        self._labels, self._routes = table(Route, MOST_REAL_LABELS), table(Route, MOST_REAL_LABELS)
        self._first = np.zeros(2 ** (nodes - 1) + 1, dtype=np.int64)
        self._to_go = np.zeros((2, 2 ** (nodes - 1), nodes))

    def routes_below(self, rules: Rules, shift_start: float, limit: float) -> Table[Route] | None:
        """Every route that a round under `limit` may need. None if there are too many."""
        arrays, cost_limit = self.arrays, CostLimit(limit, shift_start, self._to_go)
        _fill_to_go(arrays, rules, self._to_go)
        if not _label(arrays, rules, cost_limit, self._labels, self._first):
            return None
        count = _finish(arrays, rules, cost_limit, self._labels, self._first[-1], self._routes)
        return self._routes[np.arange(count)]

    def with_stops(self, route: Route) -> RealRoute:
        """For a route of the latest list."""
        stops, label = [], self._labels[route.parent]
        while label.last != PLANT:
            stops.append((int(label.last), int(label.farm_window)))
            label = self._labels[label.parent]
        return RealRoute(route, stops[::-1])


def as_set(by_farm: np.ndarray) -> int:
    return sum(1 << int(farm) for farm in np.flatnonzero(by_farm))


def windowed_farms(arrays: DayArrays) -> int:
    return as_set(np.isfinite(arrays.farm_windows[arrays.first_farm_window[1:-1], 1]))


@subroutine
def round_cost(route: Route, km_cost: float, waiting_cost: float, shift_start: float) -> float:
    """The least for travel, idling and waiting, if the shift starts no earlier than this."""
    waiting = max(0.0, max(shift_start, route.earliest) - route.latest)
    return route.km * km_cost + waiting * waiting_cost


@compiled
def _label(
    day: DayArrays, rules: Rules, cost: CostLimit, labels: Table[Route], first: Ints
) -> bool:
    """Write each set's labels from `first[set]` on. Returns whether there was space for all."""
    labels[0].latest, first[1] = math.inf, 1
    end = 1
    for visited in range(1, len(first) - 1):
        for node in range(1, 0 if visited & ~rules.allowed else len(day.supply)):
            before, begin = visited ^ 1 << node - 1, end
            if before > visited:
                continue
            for parent in range(first[before], first[before + 1]):
                for row in range(day.first_farm_window[node], day.first_farm_window[node + 1]):
                    if end + 1 >= len(labels):
                        return False
                    new = labels[end]
                    new.visited, new.last, new.farm_window, new.parent = visited, node, row, parent
                    if _extend(day, rules, labels[parent], new) and _is_cheap(
                        day, rules, cost, new
                    ):
                        end = _insert(day, rules, labels, begin, end, rules.most_labels, 0)
        first[visited + 1] = end
    return True


@subroutine
def _extend(day: DayArrays, rules: Rules, label: Route, new: Route) -> bool:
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
def _is_cheap(day: DayArrays, rules: Rules, cost: CostLimit, label: Route) -> bool:
    if cost.to_go.shape[1] == 0:
        return True
    rate, spent = day.waiting_cost_per_minute, label.km * rules.km_cost
    to_come = cost.to_go[0, label.visited, label.last]
    to_come += rate * max(0.0, label.earliest - label.latest)
    if label.latest < math.inf:
        waiting = rate * (cost.shift_start - label.latest)
        to_come = max(to_come, waiting + cost.to_go[1, label.visited, label.last])
    return spent + to_come < cost.limit


@compiled
def _fill_to_go(day: DayArrays, rules: Rules, to_go: Floats) -> None:
    """The Held-Karp recursion, backwards and without regard to time limits."""
    rate, nodes = day.waiting_cost_per_minute, len(day.supply)
    visited = rules.allowed
    while visited:
        for here in range(1, nodes):
            if not visited >> here - 1 & 1:
                continue
            travel = net = math.inf
            if not rules.required & ~visited:
                travel = day.km[here, PLANT] * rules.km_cost
                net = travel - rate * day.minutes[here, PLANT]
            for there in range(1, nodes):
                more = visited | 1 << there - 1
                if more != visited and not more & ~rules.allowed:
                    leg = day.km[here, there] * rules.km_cost
                    minutes = day.minutes[here, there] + day.service_minutes[there]
                    minutes += rules.most_load[there] * day.loading_minutes
                    travel = min(travel, leg + to_go[0, more, there])
                    net = min(net, leg - rate * minutes + to_go[1, more, there])
            to_go[0, visited, here], to_go[1, visited, here] = travel, net
        visited = (visited - 1) & rules.allowed


@subroutine
def _go_home(day: DayArrays, rules: Rules, label: Route, route: Route) -> bool:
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
        if not rules.required & ~label.visited and _go_home(day, rules, label, route):
            route.parent = number
            least = round_cost(route, rules.km_cost, day.waiting_cost_per_minute, cost.shift_start)
            if least < cost.limit:
                end = _insert(day, rules, routes, 0, end, len(routes), scarce)
    return end


@compiled
def _cover(
    day: DayArrays,
    rules: Rules,
    may_be_empty: int,
    labels: Table[Route],
    first: Ints,
    routes: Table[Route],
    route_end: Ints,
) -> int:
    """A set's routes are its own, and those of the sets with one more farm that may be empty."""
    end = 0
    for farms in range(len(first) - 2, 0, -1):
        begin = end
        for number in range(first[farms], first[farms + 1]):
            if _go_home(day, rules, labels[number], routes[end]):
                end = _insert(day, rules, routes, begin, end, MOST_ROUTES, 0)
        for farm in range(len(day.supply) - 1):
            more = farms | 1 << farm & may_be_empty
            if more != farms:
                for number in range(route_end[more + 1], route_end[more]):
                    routes[end] = routes[number]
                    routes[end].visited = farms
                    end = _insert(day, rules, routes, begin, end, MOST_ROUTES, 0)
        route_end[farms] = end
    return end


@subroutine
def _insert(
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
    one.room = max(one.room, other.room)
