"""When a round can be driven, and how long a shift takes. Python and compiled code both call this.

A stretch of a round is a `Segment`, and two segments join in constant time (Vidal, Crainic,
Gendreau and Prins, 2013). A whole round, from plant to plant, is a segment too: its *trip*.

A segment holds one choice of window for each of its farms. A later start can change that choice, so
a round may have several trips: `time_stops` and `next_start` go through them in order of time.
"""

import math
from typing import NamedTuple

from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine

NOISE_MINUTES = 1e-8
"""Floating-point error in a sum of times."""


class Segment(NamedTuple):
    minutes: float
    """From start to end, with the idling that no choice of start avoids."""
    earliest: float
    """To start sooner only adds idling."""
    latest: float
    """To start later misses a window."""
    late: float
    """The minutes by which it breaks the rules whenever it starts."""


@subroutine
def join(first: Segment, drive: float, second: Segment) -> Segment:
    """One segment, so many minutes of driving, and then another."""
    gap = first.minutes - first.late + drive
    idle = max(0.0, second.earliest - gap - first.latest)
    late = max(0.0, first.earliest + gap - second.latest)
    return Segment(
        first.minutes + drive + idle + second.minutes,
        max(second.earliest - gap, first.earliest) - idle,
        min(second.latest - gap, first.latest) + late,
        first.late + late + second.late,
    )


@subroutine
def moment(earliest: float, latest: float) -> Segment:
    """A segment that takes no time, and only limits when its neighbours happen."""
    return Segment(0.0, earliest, latest, 0.0)


@subroutine
def stop_at(day: DayArrays, node: int, amount: float, arrival: float) -> Segment:
    """The work at a farm, in the first of its windows that has not ended, or else the last."""
    row, last = day.first_farm_window[node], day.first_farm_window[node + 1] - 1
    while row < last and day.farm_windows[row, 1] < arrival - NOISE_MINUTES:
        row += 1
    work = day.service_minutes[node] + amount * day.loading_minutes
    return Segment(work, day.farm_windows[row, 0], day.farm_windows[row, 1], 0.0)


@subroutine
def time_stops(day: DayArrays, nodes: Ints, amounts: Floats, stops: int, start: float) -> Segment:
    """The first `stops` stops, in the farms' windows met by a truck that arrives at `start`."""
    at_farms, here, clock = moment(0.0, math.inf), nodes[0], start
    for index in range(stops):
        drive = day.minutes[here, nodes[index]]
        here = nodes[index]
        stop = stop_at(day, here, amounts[index], clock + drive)
        at_farms = join(at_farms, drive, stop)
        clock = max(clock + drive, stop.earliest) + stop.minutes
    return at_farms


@subroutine
def next_start(at_farms: Segment, start: float) -> float:
    """The next `start` for which `time_stops` may choose other windows, or infinity."""
    if at_farms.late > NOISE_MINUTES or at_farms.latest < start - NOISE_MINUTES:
        return math.inf
    return at_farms.latest + 10 * NOISE_MINUTES


@subroutine
def leave_plant(day: DayArrays, window: int, first: int) -> Segment:
    """From the departure to the first farm, where work starts within one of the day's windows."""
    drive = day.minutes[PLANT, first]
    return Segment(drive, max(0.0, day.windows[window, 0] - drive), math.inf, 0.0)


@subroutine
def return_to_plant(day: DayArrays, window: int, last: int) -> Segment:
    """From leaving the last farm, within one of the day's windows, to the plant."""
    drive = day.minutes[last, PLANT]
    latest = min(day.windows[window, 1], day.last_return - drive)
    return Segment(drive, min(0.0, latest), latest, 0.0)


@subroutine
def overtime(day: DayArrays, minutes: float, load: float) -> float:
    """By how much a round that is away for so long passes the limit on its duration."""
    return max(0.0, minutes + load * day.unloading_minutes - day.max_round_minutes)


@subroutine
def round_trip(
    day: DayArrays, window: int, first: int, at_farms: Segment, last: int, load: float
) -> Segment:
    """A round's trip: it starts with the departure, and `late` includes any overtime."""
    out = join(leave_plant(day, window, first), 0.0, at_farms)
    trip = join(out, 0.0, return_to_plant(day, window, last))
    late = trip.late + overtime(day, trip.minutes, load)
    return Segment(trip.minutes, trip.earliest, trip.latest, late)


@subroutine
def lateness(trip: Segment, ready: float) -> float:
    """The minutes by which a trip breaks the rules with a truck that is ready then. No noise."""
    late = trip.late + max(0.0, ready - trip.latest)
    return late if late > NOISE_MINUTES else 0.0


@subroutine
def earliest_return(trip: Segment, ready: float) -> float:
    return max(ready, trip.earliest) + trip.minutes


@subroutine
def departure(trip: Segment, shift_start: float) -> float:
    """As late as the windows and the shift allow, which leaves the least waiting."""
    return max(0.0, min(trip.latest, shift_start - trip.minutes))


@subroutine
def time_round(
    day: DayArrays, nodes: Ints, amounts: Floats, window: int, ready: float, shift_start: float
) -> Segment:
    """Of the trips that are least late, the last that is back for the shift, or else the first.

    So a `shift_start` of 0 gives the trip that is back soonest.
    """
    stops, load = len(nodes), 0.0
    for index in range(stops):
        load += amounts[index]
    best, least, start = moment(0.0, math.inf), math.inf, 0.0
    while start < math.inf:
        at_farms = time_stops(day, nodes, amounts, stops, start)
        trip = round_trip(day, window, nodes[0], at_farms, nodes[stops - 1], load)
        late = lateness(trip, ready)
        in_time = earliest_return(trip, ready) <= shift_start + NOISE_MINUTES
        if late < least or (late == least and in_time and trip.latest > best.latest):
            best, least = trip, late
        start = next_start(at_farms, start)
    return best


@subroutine
def milk_within(minutes: float, minutes_per_unit: float) -> float:
    """The most milk that can be handled in so many minutes."""
    if minutes < -NOISE_MINUTES:
        return 0.0
    return math.inf if minutes_per_unit == 0 else max(0.0, minutes) / minutes_per_unit


@subroutine
def time_for_milk(day: DayArrays, window: int, first: int, inner: float, last: int) -> float:
    """The most milk that a route has time to load, if the farms' own windows do not hinder it.

    `inner` is its driving and service from the first farm to the last.
    """
    out, home = leave_plant(day, window, first), return_to_plant(day, window, last)
    at_farms = home.latest - (out.earliest + out.minutes) - inner
    in_all = day.max_round_minutes - out.minutes - inner - home.minutes
    handling = day.loading_minutes + day.unloading_minutes
    return min(milk_within(at_farms, day.loading_minutes), milk_within(in_all, handling))


@subroutine
def truck_ready(day: DayArrays, shift_start: float, volume: float, compartments: int) -> float:
    """When a truck may depart again: the whole shift is unloaded and its compartments are clean."""
    unloaded = shift_start + volume * day.unloading_minutes
    return unloaded + compartments * day.compartment_cleaning_minutes


@subroutine
def shift_end(day: DayArrays, shift_start: float, volume: float) -> float:
    handling = day.unloading_minutes + day.processing_minutes
    return shift_start + volume * handling + day.tank_cleaning_minutes
