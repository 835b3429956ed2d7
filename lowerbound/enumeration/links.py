"""Links: the ways from one stop that loads to the next, by empty stops that are all worthwhile."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from rmtp.model.numeric.arrays import PLANT, DayArrays, Ints

MOST_LINKS = 6000


class Links(NamedTuple):
    first: Ints
    """By origin x nodes + destination: the first of its links."""
    passed: Ints
    """By link: the set of its empty stops."""
    first_stop: Ints
    """By link: its place in `stops`."""
    stops: Ints
    """The nodes of each link after its origin, without the plant."""


def find_links(arrays: DayArrays) -> Links | None:
    """None if there are too many, as when it pays to drive about instead of waiting."""
    nodes = len(arrays.supply)
    from_each = (_continuations(arrays, [origin], *np.zeros((2, 1))) for origin in range(nodes))
    paths = list(islice(chain.from_iterable(from_each), MOST_LINKS + 1))
    if len(paths) > MOST_LINKS:
        return None
    paths.sort(key=lambda path: (path[0], path[-1], len(path)))
    stops = [[node for node in path[1:] if node != PLANT] for path in paths]
    return Links(
        np.searchsorted([path[0] * nodes + path[-1] for path in paths], np.arange(nodes**2 + 1)),
        np.array([sum(1 << node - 1 for node in path[1:-1]) for path in paths]),
        np.cumsum([0, *map(len, stops)]),
        np.concatenate([each for each in stops if each]),
    )


def _continuations(
    arrays: DayArrays, path: list[int], km: np.ndarray, minutes: np.ndarray
) -> Iterator[list[int]]:
    """`km` and `minutes` are from leaving each node of the path to leaving its last."""
    km, minutes = km[:, None] + arrays.km[path[-1]], minutes[:, None] + arrays.minutes[path[-1]]
    km_saved, minutes_saved = (km - arrays.km[path])[:-1], (minutes - arrays.minutes[path])[:-1]
    pays = km_saved * arrays.cost_per_km.min() >= minutes_saved * arrays.waiting_cost_per_minute
    has_needless_stop = ((km_saved >= 0) & (minutes_saved >= 0) & pays).any(axis=0)
    for node in np.flatnonzero(~has_needless_stop).tolist():
        if node in path:
            continue
        yield [*path, node]
        # With one visit to a farm, every stop takes all its milk.
        if node != PLANT and (arrays.max_visits > 1 or not arrays.supply[node]):
            to_leave = minutes[:, node] + arrays.service_minutes[node]
            so_far = np.append(km[:, node], 0.0), np.append(to_leave, 0.0)
            yield from _continuations(arrays, [*path, node], *so_far)
