"""For every set of farms, the few routes through it that a best plan may need.

A set is a bit mask, in which bit k is node k + 1. A route may add empty stops anywhere.
"""

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints

Records = NDArray[np.void]

ROUTE = np.dtype(
    [
        ("km", "f8"),
        ("drive", "f8"),  # Minutes from the plant and back,
        ("inner", "f8"),  # from the first stop to the last,
        ("home", "f8"),  # and from the last stop to the plant.
        ("first", "i4"),
        ("last", "i4"),
    ]
)


class RouteBook:
    """The routes of a set `farms` are `routes[start[farms]:start[farms + 1]]`."""

    def __init__(self, arrays: DayArrays, wanted: NDArray[np.bool_]) -> None:
        self._between = np.ascontiguousarray(arrays.km[1:, 1:])
        size = len(self._between)
        self._paths = np.full((2**size, size, size), np.inf)
        _held_karp(self._between, self._paths)
        covering = _with_empty_stops(self._paths)
        self.start = np.zeros(2**size + 1, dtype=np.int64)
        # Untouched pages of this array take no memory.
        routes = np.empty(int(wanted.sum()) * size**2 + 1, dtype=ROUTE)
        _keep_undominated(
            covering,
            wanted,
            arrays.km,
            arrays.minutes_per_km,
            float(arrays.cost_per_km.min()),
            arrays.waiting_cost_per_minute,
            routes,
            self.start,
        )
        self.routes = routes[: self.start[-1]].copy()

    def nodes(self, farms: int, route: int) -> list[int]:
        """The stops of one of the routes of `farms`, in order."""
        first, last = (int(self.routes[route][end]) for end in ("first", "last"))
        supersets = np.flatnonzero(np.arange(len(self._paths)) & farms == farms)
        visited = int(supersets[self._paths[supersets, first, last].argmin()])
        backwards = [last]
        while last != first:
            visited ^= 1 << last
            last = int((self._paths[visited, first] + self._between[:, last]).argmin())
            backwards.append(last)
        return [farm + 1 for farm in reversed(backwards)]


@compiled
def _held_karp(between: Floats, paths: Floats) -> None:
    """Fill `paths[farms, first, last]`: the shortest path that stops at exactly `farms`."""
    size = len(between)
    for first in range(size):
        paths[1 << first, first, first] = 0.0
    for farms in range(len(paths)):
        for first in range(size):
            for last in range(size):
                km = paths[farms, first, last]
                if km == np.inf:
                    continue
                for added in range(size):
                    more = farms | 1 << added
                    if more != farms and km + between[last, added] < paths[more, first, added]:
                        paths[more, first, added] = km + between[last, added]


def _with_empty_stops(paths: Floats) -> Floats:
    """The shortest paths that stop at each set of farms, and at any others."""
    covering = paths.copy()
    size = paths.shape[1]
    for farm in range(size):
        halves = covering.reshape(-1, 2, 2**farm * size**2)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return covering


@compiled
def _dominates(one: np.void, other: np.void, km_cost: float, waiting_cost: float) -> bool:
    """Whether `one` can replace `other` in any plan, if it is back `earlier` minutes earlier."""
    earlier = max(0.0, other["home"] - one["home"])
    return (
        one["drive"] + earlier <= other["drive"]
        and one["inner"] + max(0.0, one["home"] - other["home"]) <= other["inner"]
        and earlier * waiting_cost <= (other["km"] - one["km"]) * km_cost
    )


@compiled
def _keep_undominated(
    covering: Floats,
    wanted: NDArray[np.bool_],
    km: Floats,
    minutes_per_km: float,
    km_cost: float,
    waiting_cost: float,
    routes: Records,
    start: Ints,
) -> None:
    size = len(km) - 1
    new = routes[-1]
    for farms in range(len(covering)):
        end = start[farms]
        for ends in range(size * size if wanted[farms] else 0):
            first, last = ends // size, ends % size
            inner = covering[farms, first, last]
            if inner == np.inf:
                continue
            new["first"], new["last"] = first, last
            new["km"] = km[PLANT, first + 1] + inner + km[last + 1, PLANT]
            new["drive"] = new["km"] * minutes_per_km
            new["inner"] = inner * minutes_per_km
            new["home"] = km[last + 1, PLANT] * minutes_per_km
            end = _insert(new, routes, start[farms], end, km_cost, waiting_cost)
        start[farms + 1] = end


@compiled
def _insert(
    new: np.void, routes: Records, begin: int, end: int, km_cost: float, waiting_cost: float
) -> int:
    """Add `new` to `routes[begin:end]`, keep only the undominated, and return the new end."""
    for index in range(begin, end):
        if _dominates(routes[index], new, km_cost, waiting_cost):
            return end
    kept = begin
    for index in range(begin, end):
        if not _dominates(new, routes[index], km_cost, waiting_cost):
            routes[kept] = routes[index]
            kept += 1
    routes[kept] = new
    return kept + 1
