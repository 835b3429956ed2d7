"""Which window and which shift each loaded route gets: a short, repeatable local search."""

import math
import random
from collections import Counter
from typing import NamedTuple

from rmtp.heuristics.completion.loads import Route, leg_minutes
from rmtp.model.numeric.arrays import DayArrays, Floats

_NOISE = 1e-7
_TRIES_PER_ROUTE = 100
_MOST_ROUTE_TIMINGS = 60_000
"""Holds a completion to a fraction of a second, however many routes there are."""
_PERSISTENCE = 10
"""So many times the tries are spent while a rule is still broken."""


class Slot(NamedTuple):
    """The departures that keep a route within one window."""

    window: int
    earliest: float
    latest: float


class Trip(NamedTuple):
    """What timing needs to know of a route."""

    truck: int
    turn: int
    """How many of its truck's routes come before it."""
    volume: float
    minutes_away: float
    cleaning_minutes: float
    slots: list[Slot]


class Timetable(NamedTuple):
    shifts: list[list[int]]
    first_slots: list[int]
    """For each route, how many of its slots it passes up. Going later can save waiting."""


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
    trips = _describe(arrays, routes, loads)
    as_given = list(range(len(trips)))
    largest_first = sorted(as_given, key=lambda n: (trips[n].turn, -trips[n].volume))
    starts = [
        _fill_shifts(arrays, trips, as_given, look_back=False),
        _fill_shifts(arrays, trips, largest_first, look_back=True),
    ]
    timetable = _improve(
        arrays, trips, min(starts, key=lambda start: _play(arrays, trips, start)[0])
    )
    windows = _play(arrays, trips, timetable)[1]
    shift_of = {number: index for index, shift in enumerate(timetable.shifts) for number in shift}
    return [(windows[number], shift_of[number]) for number in as_given]


def _describe(arrays: DayArrays, routes: list[Route], loads: list[Floats]) -> list[Trip]:
    trips = []
    turns: Counter[int] = Counter()
    for route, load in zip(routes, loads, strict=True):
        legs, volume = leg_minutes(arrays, route), float(load.sum())
        away = sum(legs) + volume * arrays.loading_minutes
        slots = [
            Slot(window, max(0.0, opens - legs[0]), closes + legs[-1] - away)
            for window, (opens, closes) in enumerate(arrays.windows.tolist())
        ]
        slots = [slot for slot in slots if slot.earliest <= slot.latest + _NOISE] or [
            # No timing can mend this route, so the search is not asked to.
            max(slots, key=lambda slot: slot.latest - slot.earliest)._replace(latest=math.inf)
        ]
        cleaning = int((load.sum(axis=0) > 0).sum()) * arrays.compartment_cleaning_minutes
        trips.append(Trip(route.truck, turns[route.truck], volume, away, cleaning, slots))
        turns[route.truck] += 1
    return trips


def _fill_shifts(
    arrays: DayArrays, trips: list[Trip], order: list[int], *, look_back: bool
) -> Timetable:
    """Put each route in the first shift with room: the last one only, unless `look_back`."""
    shifts: list[list[int]] = []
    volumes: list[float] = []
    last_shift_of_truck: dict[int, int] = {}
    for number in order:
        trip = trips[number]
        index = max(
            last_shift_of_truck.get(trip.truck, -1) + 1, 0 if look_back else len(shifts) - 1
        )
        while index < len(shifts) and volumes[index] + trip.volume > arrays.tank_capacity + _NOISE:
            index += 1
        if index == len(shifts):
            shifts.append([])
            volumes.append(0.0)
        shifts[index].append(number)
        volumes[index] += trip.volume
        last_shift_of_truck[trip.truck] = index
    return Timetable(shifts, [0] * len(trips))


def _improve(arrays: DayArrays, trips: list[Trip], timetable: Timetable) -> Timetable:
    """Take each random change that is no worse, so as to drift across plateaus."""
    draw = random.Random(0)
    timing = _play(arrays, trips, timetable)[0]
    tankfuls = math.ceil((sum(trip.volume for trip in trips) - _NOISE) / arrays.tank_capacity)
    unbeatable = Timing(0.0, max(1, tankfuls) * arrays.shift_cost)
    tries = min(_TRIES_PER_ROUTE * len(trips), _MOST_ROUTE_TIMINGS // len(trips))
    for attempt in range(tries * _PERSISTENCE):
        if timing <= unbeatable or (attempt >= tries and timing.breach == 0):
            break
        changed = _change(draw, trips, timetable)
        while draw.random() < 0.3:
            changed = _change(draw, trips, changed)
        if (new_timing := _play(arrays, trips, changed)[0]) <= timing:
            timetable, timing = changed, new_timing
    return timetable


def _change(draw: random.Random, trips: list[Trip], timetable: Timetable) -> Timetable:
    shifts, first_slots = [list(shift) for shift in timetable.shifts], list(timetable.first_slots)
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
            first_slots[number] = int(share * len(trips[number].slots))
    return Timetable([shift for shift in shifts if shift], first_slots)


def _play(
    arrays: DayArrays, trips: list[Trip], timetable: Timetable
) -> tuple[Timing, dict[int, int]]:
    """Start each shift as early as it can. Also returns the window that each route then takes."""
    breach, waiting, tank_free = 0.0, 0.0, arrays.opens
    ready = [0.0] * len(arrays.compartments)
    turns = [0] * len(arrays.compartments)
    windows = {}
    for shift in timetable.shifts:
        if any(trips[number].turn != turns[trips[number].truck] for number in shift):
            return Timing(math.inf, math.inf), {}
        start, volume, taken = tank_free, 0.0, {}
        for number in shift:
            trip = trips[number]
            taken[number] = slot = _first_open(
                trip, timetable.first_slots[number], ready[trip.truck]
            )
            breach += max(0.0, ready[trip.truck] - slot.latest - _NOISE)
            start = max(start, max(slot.earliest, ready[trip.truck]) + trip.minutes_away)
            volume += trip.volume
        if len(shift) > 1:
            breach += 60 * max(0.0, (volume - _NOISE) / arrays.tank_capacity - 1)
        unloaded = start + volume * arrays.unloading_minutes
        for number, slot in taken.items():
            trip = trips[number]
            for later in trip.slots:
                if later.latest > slot.latest and later.earliest + trip.minutes_away <= start:
                    slot = later
            windows[number] = slot.window
            waiting += max(0.0, start - slot.latest - trip.minutes_away)
            ready[trip.truck] = unloaded + trip.cleaning_minutes
            turns[trip.truck] += 1
        tank_free = unloaded + volume * arrays.processing_minutes + arrays.tank_cleaning_minutes
    cost = len(timetable.shifts) * arrays.shift_cost + waiting * arrays.waiting_cost_per_minute
    return Timing(breach, cost), windows


def _first_open(trip: Trip, first: int, ready: float) -> Slot:
    """The first slot that the truck is ready for, or else the one that it misses by least."""
    for slot in trip.slots[first:]:
        if ready <= slot.latest + _NOISE:
            return slot
    return max(trip.slots, key=lambda slot: slot.latest)
