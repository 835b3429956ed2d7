"""Step 3 of the paper's decoder: send one truck along the farm order until it can take no more."""

import math
from typing import NamedTuple

from rmtp.heuristics.de.workspace import Workspace
from rmtp.model.numeric.arrays import PLANT, DayArrays
from rmtp.model.numeric.filling import Filling, pour_farm
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import (
    Segment,
    earliest_return,
    join,
    lateness,
    leave_plant,
    milk_within,
    moment,
    return_to_plant,
    stop_at,
    time_round,
)


class Place(NamedTuple):
    """How far along the farm order the collection is."""

    farm: int
    milk: float
    """What is left at that farm, after so many `visits`."""
    visits: int
    stops: int
    """Of all rounds so far."""


class TrialRound(NamedTuple):
    """A round that a truck could make. If it could load nothing, its volume is 0."""

    end: Place
    volume: float
    compartments: int
    cost: float
    """Of travel, of cleaning the compartments, and of using the truck."""
    busy_minutes: float
    trip: Segment


@subroutine
def current_place(work: Workspace) -> Place:
    progress = work.progress[0]
    return Place(progress.next_farm, progress.milk_at_farm, progress.visits, progress.stops)


@subroutine
def next_with_milk(arrays: DayArrays, work: Workspace, farm: int, stops: int) -> Place:
    """The first farm that has milk, from this place in the order on."""
    while farm < len(work.order):
        if arrays.supply[work.order[farm]] > 0:
            return Place(farm, arrays.supply[work.order[farm]], 0, stops)
        farm += 1
    return Place(farm, 0.0, 0, stops)


@subroutine
def try_round(
    arrays: DayArrays, work: Workspace, truck: int, place: Place, room: float
) -> TrialRound:
    """Collect at most `room` from `place` on. It writes down the stops, and changes no more."""
    window, ready = work.progress[0].window, work.trucks[truck].ready
    filling, volume = Filling(0, 0.0, 0), 0.0
    here, km, busy = PLANT, 0.0, 0.0
    so_far = moment(0.0, math.inf)
    while place.farm < len(work.order) and room - volume > work.dust:
        node = work.order[place.farm]
        if not arrays.access[truck, node]:
            break
        drive = arrays.minutes[here, node]
        if here == PLANT:
            so_far, gap = leave_plant(arrays, window, node), 0.0
        else:
            gap = drive
        service = stop_at(arrays, node, 0.0, earliest_return(so_far, ready) + gap)
        coupled, home = join(so_far, gap, service), return_to_plant(arrays, window, node)
        in_time = _time_to_load(arrays, coupled, home, ready, volume)
        allowed = min(place.milk, room - volume, in_time)
        sizes = arrays.compartments[truck]
        filled, taken = pour_farm(sizes, arrays.mixing_limit, work.dust, filling, allowed)
        leaves_milk = place.milk - taken > work.dust
        is_last_visit = work.limits_visits and place.visits + 1 == arrays.max_visits
        if taken == 0 or (leaves_milk and is_last_visit):
            break
        work.nodes[place.stops], work.amounts[place.stops] = node, taken
        loading = taken * arrays.loading_minutes
        so_far = join(coupled, loading, moment(0.0, math.inf))
        filling, volume = filled, volume + taken
        here, km, busy = node, km + arrays.km[here, node], busy + drive + service.minutes + loading
        if leaves_milk:  # The rest is left for the next truck.
            place = Place(place.farm, place.milk - taken, place.visits + 1, place.stops + 1)
            break
        place = next_with_milk(arrays, work, place.farm + 1, place.stops + 1)
    compartments = filling.compartment + 1
    cost = (km + arrays.km[here, PLANT]) * arrays.cost_per_km[truck]
    cost += compartments * arrays.compartment_cost[truck]
    if work.trucks[truck].rounds == 0:
        cost += arrays.fixed_cost[truck]
    home = return_to_plant(arrays, window, here)
    return TrialRound(
        place, volume, compartments, cost, busy + home.minutes, join(so_far, 0.0, home)
    )


@subroutine
def _time_to_load(
    arrays: DayArrays, coupled: Segment, home: Segment, ready: float, on_board: float
) -> float:
    """The most milk that a truck, ready to load at a farm, can take there and be home in time."""
    trip = join(coupled, 0.0, home)
    if lateness(trip, ready) > 0:
        return 0.0
    spare_in_window = home.latest - earliest_return(coupled, ready)
    spare_in_round = arrays.max_round_minutes - trip.minutes - on_board * arrays.unloading_minutes
    handling = arrays.loading_minutes + arrays.unloading_minutes
    return min(
        milk_within(spare_in_window, arrays.loading_minutes), milk_within(spare_in_round, handling)
    )


@subroutine
def send_truck(arrays: DayArrays, work: Workspace, truck: int) -> bool:
    """Add one round to the open shift, and say whether the truck could load anything."""
    progress, state = work.progress[0], work.trucks[truck]
    room = arrays.tank_capacity - progress.shift_volume
    trial = try_round(arrays, work, truck, current_place(work), room)
    if trial.volume == 0:
        return False
    round_ = work.rounds[progress.rounds]
    round_.truck, round_.ready = truck, state.ready
    round_.window, round_.shift = progress.window, progress.shift
    round_.first_stop, round_.stops = progress.stops, trial.end.stops - progress.stops
    round_.compartments, round_.busy_minutes = trial.compartments, trial.busy_minutes
    round_.minutes, round_.earliest, round_.latest, _ = trial.trip
    back = earliest_return(trip_of(arrays, work, progress.rounds, 0.0), state.ready)
    state.ready = math.inf
    state.rounds += 1
    progress.next_farm, progress.milk_at_farm, progress.visits, progress.stops = trial.end
    progress.rounds += 1
    progress.collected += trial.volume
    progress.shift_volume += trial.volume
    progress.shift_start = max(progress.shift_start, back)
    progress.cost += trial.cost
    return True


@subroutine
def trip_of(arrays: DayArrays, work: Workspace, number: int, shift_start: float) -> Segment:
    """A round's timing, as `schedule` will find it."""
    round_ = work.rounds[number]
    if len(arrays.farm_windows) == len(arrays.supply):  # One window each leaves nothing to choose.
        return Segment(round_.minutes, round_.earliest, round_.latest, 0.0)
    first, end = round_.first_stop, round_.first_stop + round_.stops
    nodes, amounts = work.nodes[first:end], work.amounts[first:end]
    return time_round(arrays, nodes, amounts, round_.window, round_.ready, shift_start)
