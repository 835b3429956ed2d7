"""Optimistic routes for every listed set of farms: at least as good as any real round there."""

import math

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.links import Links, find_links
from rmtp.lowerbound.enumeration.routes import (
    CostLimit,
    Route,
    Rules,
    extend,
    go_home,
    insert,
    label_every_set,
)
from rmtp.lowerbound.enumeration.sets import Sets, as_set
from rmtp.model.numeric.arrays import PLANT, DayArrays, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Table, table

LABEL_BUDGET, MOST_ROUTES = 3_000_000, 24
"""Beyond so many labels in all, or routes for one set, they are merged."""


def optimistic_routes(arrays: DayArrays, sets: Sets) -> tuple[Table[Route], Ints]:
    """The routes, and where those of each listed set and window begin."""
    windows, largest = len(arrays.windows), arrays.compartments.sum(axis=1).max()
    rules = Rules(
        window=0,
        required=0,
        allowed=len(sets.milk) - 1,
        # With one visit to a farm, every stop takes all its milk.
        least_load=arrays.supply * (arrays.max_visits == 1),
        most_load=np.minimum(arrays.supply, min(largest, arrays.tank_capacity)),
        km_cost=float(arrays.cost_per_km.min()),
        most_labels=MOST_ROUTES,
        windowed=0,
        uncertain=0,
    )
    find = _by_supersets if len(sets.listed) == len(sets.milk) else _by_links
    by_window = [find(arrays, rules._replace(window=window), sets) for window in range(windows)]
    keys = np.concatenate([sets.number[r["visited"]] * windows + r["window"] for r in by_window])
    order = np.argsort(keys, kind="stable")
    ordered, places = table(Route, len(keys)), np.argsort(order)
    for routes in by_window:
        np.asarray(ordered)[places[: len(routes)]], places = routes, places[len(routes) :]
    return ordered, np.searchsorted(keys[order], np.arange(len(sets.listed) * windows + 1))


def _by_supersets(arrays: DayArrays, rules: Rules, sets: Sets) -> Table[Route]:
    count, farms = len(sets.listed), len(arrays.supply) - 1
    rules = rules._replace(most_labels=min(MOST_ROUTES, 2 * LABEL_BUDGET // (count * farms)))
    labels = table(Route, count * farms * rules.most_labels + 3)
    routes, first = table(Route, count * MOST_ROUTES + 2), np.zeros(count + 1, np.int64)
    label_every_set(arrays, rules, CostLimit(math.inf, 0.0, np.zeros((2, 0, 0))), labels, first)
    may_be_empty = as_set(rules.least_load[1:] == 0)
    return routes[: _cover(arrays, rules, may_be_empty, labels, first, routes, 0 * first)]


def _by_links(arrays: DayArrays, rules: Rules, sets: Sets) -> Table[Route]:
    links, sizes = find_links(arrays), sets.size[sets.listed].astype(int)
    assert links is not None
    labels = table(Route, (np.count_nonzero(sizes < sizes.max()) + 1) * rules.most_labels + 3)
    routes, first = table(Route, len(sizes) * MOST_ROUTES + 2), np.zeros(len(sizes) + 1, np.int64)
    return routes[: _link(arrays, rules, sets, int(sizes.max()), links, labels, first, routes)]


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
            if go_home(day, rules, labels[number], routes[end]):
                end = insert(day, rules, routes, begin, end, MOST_ROUTES, 0)
        for farm in range(len(day.supply) - 1):
            more = farms | 1 << farm & may_be_empty
            if more != farms:
                for number in range(route_end[more + 1], route_end[more]):
                    routes[end] = routes[number]
                    routes[end].visited = farms
                    end = insert(day, rules, routes, begin, end, MOST_ROUTES, 0)
        route_end[farms] = end
    return end


@compiled
def _link(
    day: DayArrays,
    rules: Rules,
    sets: Sets,
    largest: int,
    links: Links,
    labels: Table[Route],
    first: Ints,
    routes: Table[Route],
) -> int:
    """Label by the set of farms that load. A label's `visited` has its empty stops as well."""
    labels[0].latest, first[1] = math.inf, 1
    count, nodes = 0, len(day.supply)
    for number in range(1, len(sets.listed)):
        farms, end, first_route = sets.listed[number], first[number], count
        most_labels = rules.most_labels // sets.size[farms]
        for node in range(nodes - 1, -1, -1):
            if node != PLANT and not farms >> node - 1 & 1:
                continue
            before = number if node == PLANT else sets.number[farms ^ 1 << node - 1]
            begin, needed = end, 0 if node == PLANT else 1 << node - 1
            for parent in range(first[before], begin if node == PLANT else first[before + 1]):
                pair, visited = labels[parent].last * nodes + node, labels[parent].visited
                for link in range(links.first[pair], links.first[pair + 1]):
                    if (links.passed[link] | needed) & visited:
                        continue
                    labels[end] = labels[parent]
                    if not _follow(day, rules, links, link, labels, end):
                        continue
                    if node != PLANT:
                        end = insert(day, rules, labels, begin, end, most_labels, -1)
                    elif go_home(day, rules, labels[end], routes[count]):
                        routes[count].visited = farms
                        count = insert(day, rules, routes, first_route, count, MOST_ROUTES, 0)
        first[number + 1] = end if sets.size[farms] < largest else first[number]
    return count


@subroutine
def _follow(
    day: DayArrays, rules: Rules, links: Links, link: int, labels: Table[Route], end: int
) -> bool:
    """Add the link's stops to `labels[end]`. Returns whether the times allow it."""
    new = labels[end]
    for place in range(links.first_stop[link], links.first_stop[link + 1]):
        labels[end + 1], node = new, links.stops[place]
        new.visited |= 1 << node - 1
        new.last, new.farm_window = node, day.first_farm_window[node]
        if not extend(day, rules, labels[end + 1], new):
            return False
    return True
