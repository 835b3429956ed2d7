"""Which rounds share a shift of the tank. The paper's decoder says nothing of it."""

import math

from rmtp.heuristics.de.rounds import trip_of
from rmtp.heuristics.de.workspace import Workspace
from rmtp.model.numeric.arrays import DayArrays
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import departure, shift_end, truck_ready


@subroutine
def fits_shift(arrays: DayArrays, work: Workspace, truck: int, added: float) -> bool:
    """Whether the tank has room for a truck's full load, once it holds `added` more than now."""
    progress = work.progress[0]
    volume = progress.shift_volume + added
    load = min(work.trucks[truck].capacity, work.total_milk - progress.collected - added)
    return volume == 0 or arrays.tank_capacity - volume + work.dust >= load


@subroutine
def topping_up_pays(arrays: DayArrays, work: Workspace, added: float) -> bool:
    """Whether the milk that is left needs one shift fewer if the open shift is filled."""
    progress, tank = work.progress[0], arrays.tank_capacity
    room = tank - progress.shift_volume - added
    left = work.total_milk - progress.collected - added - work.dust
    has_room = work.dust < room < math.inf
    return has_room and math.ceil((left - room) / tank) < math.ceil(left / tank)


@subroutine
def next_window_is_due(work: Workspace) -> bool:
    """Windows share the milk by their lengths, to the nearest shift, to keep the queue short."""
    progress = work.progress[0]
    return progress.collected + progress.shift_volume / 2 >= work.quota[progress.window]


@subroutine
def close_shift(arrays: DayArrays, work: Workspace) -> None:
    """Price the shift and its waiting, free its trucks, and open the next."""
    progress = work.progress[0]
    start, volume = progress.shift_start, progress.shift_volume
    for number in range(progress.shift_first_round, progress.rounds):
        round_ = work.rounds[number]
        away = start - departure(trip_of(arrays, work, number, start), start)
        progress.cost += max(0.0, away - round_.busy_minutes) * arrays.waiting_cost_per_minute
        if work.trucks[round_.truck].rounds < arrays.max_rounds:
            work.trucks[round_.truck].ready = truck_ready(
                arrays, start, volume, round_.compartments
            )
    progress.cost += arrays.shift_cost
    progress.shift_start = shift_end(arrays, start, volume)
    progress.shift += 1
    progress.shift_first_round = progress.rounds
    progress.shift_volume = 0.0
