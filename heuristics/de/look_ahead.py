"""Choose which truck goes next by what its round, and the one after it, cost for each unit of milk.

The choice is made once, from the farms that come next in the order. Nothing is undone.
"""

import math

from rmtp.heuristics.de.rounds import Place, current_place, try_round
from rmtp.heuristics.de.shifts import fits_shift, topping_up_pays
from rmtp.heuristics.de.workspace import Candidate, Workspace
from rmtp.model.numeric.arrays import DayArrays
from rmtp.model.numeric.subroutines import subroutine

NO_TRUCK = -1


@subroutine
def cheapest_truck(arrays: DayArrays, work: Workspace) -> int:
    """The truck to add to the open shift, or `NO_TRUCK`. In a tie, the first in the queue."""
    room = arrays.tank_capacity - work.progress[0].shift_volume
    candidates = _list_candidates(arrays, work, room)
    if candidates < 2:
        return work.candidates[0].truck if candidates else NO_TRUCK
    chosen, least = NO_TRUCK, math.inf
    for index in range(candidates):
        first = work.candidates[index]
        price = _price_with_next_round(arrays, work, first, candidates, room - first.volume)
        if price < least:
            chosen, least = first.truck, price
    return chosen


@subroutine
def move_to_back(work: Workspace, truck: int) -> None:
    queue, is_behind = work.queue, False
    for index in range(len(queue) - 1):
        is_behind = is_behind or queue[index] == truck
        if is_behind:
            queue[index] = queue[index + 1]
    queue[len(queue) - 1] = truck


@subroutine
def _list_candidates(arrays: DayArrays, work: Workspace, room: float) -> int:
    """Of each kind, the first truck in the queue that can join the shift. Returns how many."""
    count, tops_up = 0, topping_up_pays(arrays, work, 0.0)
    for index in range(len(work.queue) if room > work.dust else 0):
        truck = work.queue[index]
        if (
            work.trucks[truck].ready < math.inf
            and _is_of_new_kind(arrays, work, truck, count)
            and (tops_up or fits_shift(arrays, work, truck, 0.0))
        ):
            trial = try_round(arrays, work, truck, current_place(work), room)
            if trial.volume > 0:
                candidate = work.candidates[count]
                candidate.truck, candidate.volume, candidate.cost = truck, trial.volume, trial.cost
                candidate.farm, candidate.milk, candidate.visits, candidate.stops = trial.end
                count += 1
                if count == len(work.candidates):
                    break
    return count


@subroutine
def _is_of_new_kind(arrays: DayArrays, work: Workspace, truck: int, candidates: int) -> bool:
    """A truck whose fixed cost is paid already is of another kind than one whose is not."""
    for index in range(candidates):
        other = work.candidates[index].truck
        both_or_neither_used = (work.trucks[truck].rounds > 0) == (work.trucks[other].rounds > 0)
        same_cost = both_or_neither_used or arrays.fixed_cost[truck] == 0
        if arrays.truck_type[truck] == arrays.truck_type[other] and same_cost:
            return False
    return True


@subroutine
def _price_with_next_round(
    arrays: DayArrays, work: Workspace, first: Candidate, candidates: int, room: float
) -> float:
    """Of `first` and the best round that can follow it in the shift; of `first` alone if none can.

    Each candidate stands for its kind here, so the same one may make both rounds.
    """
    place = Place(first.farm, first.milk, first.visits, first.stops)
    least, tops_up = math.inf, topping_up_pays(arrays, work, first.volume)
    for index in range(candidates):
        truck = work.candidates[index].truck
        if tops_up or fits_shift(arrays, work, truck, first.volume):
            second = try_round(arrays, work, truck, place, room)
            if second.volume > 0:
                least = min(least, (first.cost + second.cost) / (first.volume + second.volume))
    return least if least < math.inf else first.cost / first.volume
