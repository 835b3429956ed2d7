"""Which window and which shift each loaded route gets: a short, repeatable local search."""

import math
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.completion.loads import Route
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.timing import (
    Segment,
    earliest_return,
    lateness,
    moment,
    next_start,
    round_trip,
    shift_end,
    time_stops,
    truck_ready,
)

_TANKFUL = 1 + 1e-10
"""With room for floating-point error in a sum of loads."""
_TRIES_PER_ROUTE = 100
_MOST_ROUTE_TIMINGS = 60_000
"""Holds a completion to a fraction of a second, however many routes there are."""
_PERSISTENCE = 10
"""So many times the tries are spent while a rule is still broken."""


class Option(NamedTuple):
    """A way to time a route: one of the day's windows, and a window of each of its farms."""

    window: int
    trip: Segment


class LoadedRoute(NamedTuple):
    """What timing needs to know of a route."""

    truck: int
    turn: int
    """How many of its truck's routes come before it."""
    volume: float
    compartments: int
    options: list[Option]
    least_minutes: float


class Timetable(NamedTuple):
    shifts: list[list[int]]
    first_windows: list[int]
    """For each route, the first window that it may take. Going later can save waiting."""


class Timing(NamedTuple):
    """Compared in this order."""

    breach: float
    """Minutes late, plus an hour for each tankful too many."""
    cost: float


def choose_shifts(
    arrays: DayArrays, routes: list[Route], loads: list[Floats]
) -> list[tuple[int, int]]:
    """(window, shift) for each route."""
    if not routes:
        return []
    loaded = _describe(arrays, routes, loads)
    as_given = list(range(len(loaded)))
    largest_first = sorted(as_given, key=lambda n: (loaded[n].turn, -loaded[n].volume))
    starts = [
        _fill_shifts(arrays, loaded, as_given, look_back=False),
        _fill_shifts(arrays, loaded, largest_first, look_back=True),
    ]
    timetable = _improve(
        arrays, loaded, min(starts, key=lambda start: _play(arrays, loaded, start)[0])
    )
    windows = _play(arrays, loaded, timetable)[1]
    shift_of = {number: index for index, shift in enumerate(timetable.shifts) for number in shift}
    return [(windows[number], shift_of[number]) for number in as_given]


def _describe(arrays: DayArrays, routes: list[Route], loads: list[Floats]) -> list[LoadedRoute]:
    described = []
    turns: Counter[int] = Counter()
    for route, load in zip(routes, loads, strict=True):
        options = list(timing_options(arrays, route, load.sum(axis=1)))
        on_time = [option for option in options if lateness(option.trip, 0.0) == 0]
        if not on_time:  # No timing can mend this route, so the search is not asked to.
            window, trip = min(options, key=lambda option: option.trip.late)
            on_time = [Option(window, trip._replace(latest=math.inf, late=0.0))]
        compartments = int(np.count_nonzero(load.sum(axis=0) > 0))
        turn, volume = turns[route.truck], float(load.sum())
        quickest = min(option.trip.minutes for option in on_time)
        described.append(LoadedRoute(route.truck, turn, volume, compartments, on_time, quickest))
        turns[route.truck] += 1
    return described


def timing_options(arrays: DayArrays, route: Route, amounts: Floats) -> Iterator[Option]:
    nodes = np.array(route.nodes)
    for window in range(len(arrays.windows)):
        if not route.nodes:
            yield Option(window, moment(*arrays.windows[window]))
            continue
        start = 0.0
        while start < math.inf:
            at_farms = time_stops(arrays, nodes, amounts, len(nodes), start)
            trip = round_trip(arrays, window, nodes[0], at_farms, nodes[-1], amounts.sum())
            yield Option(window, Segment(*map(float, trip)))
            start = next_start(at_farms, start)


def _fill_shifts(
    arrays: DayArrays, routes: list[LoadedRoute], order: list[int], *, look_back: bool
) -> Timetable:
    """Put each route in the first shift with room: the last one only, unless `look_back`."""
    shifts: list[list[int]] = []
    volumes: list[float] = []
    last_shift_of_truck: dict[int, int] = {}
    for number in order:
        route = routes[number]
        index = max(
            last_shift_of_truck.get(route.truck, -1) + 1, 0 if look_back else len(shifts) - 1
        )
        while (
            index < len(shifts) and volumes[index] + route.volume > arrays.tank_capacity * _TANKFUL
        ):
            index += 1
        if index == len(shifts):
            shifts.append([])
            volumes.append(0.0)
        shifts[index].append(number)
        volumes[index] += route.volume
        last_shift_of_truck[route.truck] = index
    return Timetable(shifts, [0] * len(routes))


def _improve(arrays: DayArrays, routes: list[LoadedRoute], timetable: Timetable) -> Timetable:
    """Take each random change that is no worse, so as to drift across plateaus."""
    draw = random.Random(0)
    timing = _play(arrays, routes, timetable)[0]
    tankfuls = math.ceil(sum(route.volume for route in routes) / arrays.tank_capacity / _TANKFUL)
    unbeatable = Timing(0.0, max(1, tankfuls) * arrays.shift_cost)
    tries = min(_TRIES_PER_ROUTE * len(routes), _MOST_ROUTE_TIMINGS // len(routes))
    for attempt in range(tries * _PERSISTENCE):
        if timing <= unbeatable or (attempt >= tries and timing.breach == 0):
            break
        changed = _change(draw, routes, timetable)
        while draw.random() < 0.3:
            changed = _change(draw, routes, changed)
        if (new_timing := _play(arrays, routes, changed)[0]) <= timing:
            timetable, timing = changed, new_timing
    return timetable


def _change(draw: random.Random, routes: list[LoadedRoute], timetable: Timetable) -> Timetable:
    shifts, first_windows = (
        [list(shift) for shift in timetable.shifts],
        list(timetable.first_windows),
    )
    here, there = draw.choice(shifts), draw.choice(shifts)
    move = draw.choice(("move", "swap", "alone", "reorder", "window"))
    if move == "move":
        there.append(here.pop(draw.randrange(len(here))))
    elif move == "swap":
        one, other = draw.randrange(len(here)), draw.randrange(len(there))
        here[one], there[other] = there[other], here[one]
    elif move == "alone":
        shifts.insert(draw.randint(0, len(shifts)), [here.pop(draw.randrange(len(here)))])
    elif move == "reorder":
        shifts.remove(here)
        shifts.insert(draw.randint(0, len(shifts)), here)
    else:
        share = draw.random()
        for number in here:
            options = routes[number].options
            first_windows[number] = options[int(share * len(options))].window
    return Timetable([shift for shift in shifts if shift], first_windows)


def _play(
    arrays: DayArrays, routes: list[LoadedRoute], timetable: Timetable
) -> tuple[Timing, dict[int, int]]:
    """Start each shift as early as it can. Also returns the window that each route then takes."""
    breach, waiting, tank_free = 0.0, 0.0, arrays.opens
    ready = [0.0] * len(arrays.compartments)
    turns = [0] * len(arrays.compartments)
    windows = {}
    for shift in timetable.shifts:
        if any(routes[number].turn != turns[routes[number].truck] for number in shift):
            return Timing(math.inf, math.inf), {}
        start, volume, taken = tank_free, 0.0, {}
        for number in shift:
            route = routes[number]
            free = ready[route.truck]
            taken[number] = option = _first_open(route, timetable.first_windows[number], free)
            breach += lateness(option.trip, free)
            start = max(start, earliest_return(option.trip, free))
            volume += route.volume
        if len(shift) > 1:
            breach += 60 * max(0.0, volume / arrays.tank_capacity - _TANKFUL)
        for number, option in taken.items():
            route = routes[number]
            for later in route.options:
                is_later = later.trip.latest > option.trip.latest
                if is_later and earliest_return(later.trip, ready[route.truck]) <= start:
                    option = later
            windows[number] = option.window
            # Idling at a farm costs the same as waiting at the plant.
            waiting += max(option.trip.minutes, start - option.trip.latest) - route.least_minutes
            ready[route.truck] = truck_ready(arrays, start, volume, route.compartments)
            turns[route.truck] += 1
        tank_free = shift_end(arrays, start, volume)
    cost = len(timetable.shifts) * arrays.shift_cost + waiting * arrays.waiting_cost_per_minute
    return Timing(breach, cost), windows


def _first_open(route: LoadedRoute, first_window: int, ready: float) -> Option:
    """The first option that the truck is ready for, or else the one that it misses by least."""
    for option in route.options:
        if option.window >= first_window and lateness(option.trip, ready) == 0:
            return option
    return max(route.options, key=lambda option: option.trip.latest)
