"""From random keys to rounds and shifts: Section 4.1, completed as docs/de.md describes."""

import math
from typing import NamedTuple

from rmtp.heuristics.de.compiled import compiled, inlined
from rmtp.heuristics.de.rounds import go_to_next_farm, send_truck
from rmtp.heuristics.de.workspace import DUST, Workspace
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints


class Score(NamedTuple):
    """Compared in this order, so a vector that leaves milk ranks below all that leave none."""

    milk_left: float
    cost: float


@compiled
def decode(arrays: DayArrays, work: Workspace, keys: Floats, truck_order: Ints) -> Score:
    """Score a vector, and leave its rounds in `work`.

    The first pass is sparing with shifts and waiting. If it runs out of trucks or time, a second
    pass is sparing with trucks.
    """
    sort_by_key(keys, work.order, 1)
    milk_left = math.inf
    for save_trucks in (False, True):
        score = _collect(arrays, work, truck_order, save_trucks)
        milk_left = min(milk_left, score.milk_left)
        if milk_left == 0:
            break
    return Score(milk_left, score.cost)


@compiled
def sort_by_key(keys: Floats, order: Ints, first: int) -> None:
    """Write the numbers from `first` by ascending key. In a tie the later leads, as in Figure 3."""
    # Counting has no branch to mispredict, so it beats a sort at the sizes that DE can handle.
    for position in range(len(keys)):
        place = 0
        for other in range(len(keys)):
            tied_and_later = (keys[other] == keys[position]) & (other > position)
            place += (keys[other] < keys[position]) | tied_and_later
        order[place] = first + position


@inlined
def _collect(arrays: DayArrays, work: Workspace, truck_order: Ints, save_trucks: bool) -> Score:
    """Offer the next farm to each truck in turn, shift after shift and window after window."""
    _start_day(arrays, work)
    progress = work.progress[0]
    turn = refusals = 0
    while (
        progress.next_farm < len(work.order)
        and progress.window < len(arrays.windows)
        and progress.rounds < len(work.rounds)
    ):
        truck = truck_order[turn]
        state = work.trucks[truck]
        is_free = state.rounds < arrays.max_rounds and state.ready < math.inf
        all_refused = refusals == len(truck_order)
        if progress.shift_volume > 0 and (
            all_refused or (is_free and not _joins_shift(arrays, work, truck, save_trucks))
        ):
            next_window_is_due = (
                progress.collected + progress.shift_volume / 2 >= work.quota[progress.window]
            )
            _close_shift(arrays, work)
            progress.window += next_window_is_due and not save_trucks
            refusals = 0
        elif all_refused:
            progress.window += 1
            refusals = 0
        else:
            refusals = 0 if is_free and send_truck(arrays, work, truck) else refusals + 1
            turn = turn + 1 if turn + 1 < len(truck_order) else 0
    if progress.shift_volume > 0:
        _close_shift(arrays, work)
    if progress.next_farm == len(work.order):
        return Score(0.0, progress.cost)
    return Score(max(DUST, work.total_milk - progress.collected), progress.cost)


@inlined
def _start_day(arrays: DayArrays, work: Workspace) -> None:
    progress = work.progress[0]
    progress.window = progress.rounds = progress.pours = 0
    progress.shift = progress.shift_first_round = 0
    progress.collected = progress.shift_volume = progress.cost = 0.0
    progress.shift_start = arrays.opens
    for truck in range(len(work.trucks)):
        work.trucks[truck].ready = 0.0
        work.trucks[truck].rounds = 0
    progress.next_farm = -1
    go_to_next_farm(arrays, work)


@inlined
def _joins_shift(arrays: DayArrays, work: Workspace, truck: int, save_trucks: bool) -> bool:
    """A truck joins if its load fits the tank, or if a part load that tops it up saves a shift."""
    progress = work.progress[0]
    tank = arrays.tank_capacity
    room = tank - progress.shift_volume
    milk_left = work.total_milk - progress.collected
    if room + DUST >= min(work.trucks[truck].capacity, milk_left):
        return True
    if save_trucks or room <= DUST:
        return False
    return math.ceil((milk_left - room - DUST) / tank) < math.ceil((milk_left - DUST) / tank)


@inlined
def _close_shift(arrays: DayArrays, work: Workspace) -> None:
    """Price the shift and its waiting, free its trucks, and open the next."""
    progress = work.progress[0]
    unloaded = progress.shift_start + progress.shift_volume * arrays.unloading_minutes
    for number in range(progress.shift_first_round, progress.rounds):
        round_ = work.rounds[number]
        waiting = max(0.0, progress.shift_start - round_.latest_return)
        progress.cost += waiting * arrays.waiting_cost_per_minute
        cleaning = round_.compartments * arrays.compartment_cleaning_minutes
        work.trucks[round_.truck].ready = unloaded + cleaning
    progress.cost += arrays.shift_cost
    processed = unloaded + progress.shift_volume * arrays.processing_minutes
    progress.shift_start = processed + arrays.tank_cleaning_minutes
    progress.shift += 1
    progress.shift_first_round = progress.rounds
    progress.shift_volume = 0.0
