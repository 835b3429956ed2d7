"""From random keys to rounds and shifts: Section 4.1, completed as docs/de.md describes."""

import math
from typing import NamedTuple

from rmtp.heuristics.de.look_ahead import NO_TRUCK, cheapest_truck, move_to_back
from rmtp.heuristics.de.rounds import next_with_milk, send_truck
from rmtp.heuristics.de.shifts import close_shift, fits_shift, next_window_is_due, topping_up_pays
from rmtp.heuristics.de.workspace import Workspace
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine


class Score(NamedTuple):
    """Compared in this order, so a vector that leaves milk ranks below all that leave none."""

    milk_left: float
    cost: float


@subroutine
def decode(arrays: DayArrays, work: Workspace, keys: Floats, truck_order: Ints) -> Score:
    """Score a vector, and leave its rounds in `work`.

    A pass that runs out of trucks or time is followed by one that is more sparing with them.
    """
    sort_by_key(keys, work.order, 1)
    milk_left = math.inf
    for attempt in range(0 if work.looks_ahead else 1, 3):
        _start_day(arrays, work)
        if attempt == 0:
            _collect_looking_ahead(arrays, work, truck_order)
        else:
            _collect_in_turn(arrays, work, truck_order, attempt == 2)
        progress = work.progress[0]
        if progress.shift_volume > 0:
            close_shift(arrays, work)
        if progress.next_farm == len(work.order):
            return Score(0.0, progress.cost)
        milk_left = min(milk_left, max(work.dust, work.total_milk - progress.collected))
    return Score(milk_left, work.progress[0].cost)


@subroutine
def sort_by_key(keys: Floats, order: Ints, first: int) -> None:
    """Write the numbers from `first` by ascending key. In a tie the later leads, as in Figure 3."""
    # Counting has no branch to mispredict, so it beats a sort at the sizes that DE can handle.
    for position in range(len(keys)):
        place = 0
        for other in range(len(keys)):
            tied_and_later = (keys[other] == keys[position]) & (other > position)
            place += (keys[other] < keys[position]) | tied_and_later
        order[place] = first + position


@subroutine
def _collect_looking_ahead(arrays: DayArrays, work: Workspace, truck_order: Ints) -> None:
    """Send the cheapest truck to the next farm, shift after shift and window after window."""
    for index in range(len(truck_order)):
        work.queue[index] = truck_order[index]
    while _can_go_on(arrays, work):
        truck = cheapest_truck(arrays, work)
        if truck != NO_TRUCK:
            send_truck(arrays, work, truck)
            move_to_back(work, truck)
        else:
            _move_on(arrays, work, False)


@subroutine
def _collect_in_turn(
    arrays: DayArrays, work: Workspace, truck_order: Ints, save_trucks: bool
) -> None:
    """Send each truck in its turn. To `save_trucks`, top up no shift, and use up each window."""
    turn = refusals = 0
    while _can_go_on(arrays, work):
        truck = truck_order[turn]
        is_free = work.trucks[truck].ready < math.inf
        ends_shift = (
            is_free
            and not fits_shift(arrays, work, truck, 0.0)
            and (save_trucks or not topping_up_pays(arrays, work, 0.0))
        )
        if ends_shift or refusals == len(truck_order):
            _move_on(arrays, work, save_trucks)
            refusals = 0
        else:
            refusals = 0 if is_free and send_truck(arrays, work, truck) else refusals + 1
            turn = turn + 1 if turn + 1 < len(truck_order) else 0


@subroutine
def _can_go_on(arrays: DayArrays, work: Workspace) -> bool:
    progress = work.progress[0]
    return (
        progress.next_farm < len(work.order)
        and progress.window < len(arrays.windows)
        and progress.rounds < len(work.rounds)
    )


@subroutine
def _move_on(arrays: DayArrays, work: Workspace, use_up_window: bool) -> None:
    """To the next shift, or to the next window if no truck could go even in an empty shift."""
    progress = work.progress[0]
    if progress.shift_volume == 0:
        progress.window += 1
        return
    leaves_window = next_window_is_due(work) and not use_up_window
    close_shift(arrays, work)
    progress.window += leaves_window


@subroutine
def _start_day(arrays: DayArrays, work: Workspace) -> None:
    progress = work.progress[0]
    progress.window = progress.rounds = progress.shift = progress.shift_first_round = 0
    progress.collected = progress.shift_volume = progress.cost = 0.0
    progress.shift_start = arrays.opens
    for truck in range(len(work.trucks)):
        work.trucks[truck].ready = 0.0
        work.trucks[truck].rounds = 0
    start = next_with_milk(arrays, work, 0, 0)
    progress.next_farm, progress.milk_at_farm, progress.visits, progress.stops = start
