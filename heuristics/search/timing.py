"""Give each round a truck and a window, and add up what the plan costs and what it breaks.

Shifts start as early as they can and trucks leave as late as they can, as in `rmtp.model.schedule`.
The trucks of a kind stand in a queue, in the order in which they were unloaded.
"""

import math

from rmtp.heuristics.search.compiled import compiled
from rmtp.heuristics.search.records import NONE, Problem, Record, State

_NO_TRUCK = -1
_SLACK = 1e-6
"""Minutes of rounding error."""


@compiled
def _line_up_trucks(problem: Problem, state: State) -> None:
    for index in range(problem.kind_count):
        kind = problem.kinds[index]
        state.queues[index].head, state.queues[index].length = 0, kind.trucks
        for truck in range(kind.first_truck, kind.first_truck + kind.trucks):
            state.queued_trucks[truck] = truck
            state.trucks[truck].free, state.trucks[truck].rounds = 0.0, 0


@compiled
def _place_in_ring(kind: Record, position: int) -> int:
    return kind.first_truck + (position if position < kind.trucks else position - kind.trucks)


@compiled
def _take_truck(problem: Problem, state: State, round_: Record) -> int:
    index = problem.rigs[round_.rig].kind
    kind, queue = problem.kinds[index], state.queues[index]
    if queue.length == 0:
        return _NO_TRUCK
    place = _place_in_ring(kind, queue.head + min(round_.queue_jump, queue.length - 1))
    truck = state.queued_trucks[place]
    state.queued_trucks[place] = state.queued_trucks[kind.first_truck + queue.head]
    queue.head = _place_in_ring(kind, queue.head + 1) - kind.first_truck
    queue.length -= 1
    return truck


@compiled
def _return_truck(problem: Problem, state: State, rig: Record, truck: int, unloaded: float) -> None:
    kind, queue = problem.kinds[rig.kind], state.queues[rig.kind]
    state.trucks[truck].free = unloaded + rig.compartments * problem.compartment_cleaning_minutes
    state.trucks[truck].rounds += 1
    if state.trucks[truck].rounds < problem.rounds_per_truck:
        state.queued_trucks[_place_in_ring(kind, queue.head + queue.length)] = truck
        queue.length += 1


@compiled
def _returns(problem: Problem, round_: Record, window: int, free: float) -> tuple[float, float]:
    """The earliest and the latest that a round can be back from a window."""
    away = round_.km * problem.minutes_per_km + round_.load * problem.loading_minutes
    depart = max(free, problem.windows[window].start - round_.first_km * problem.minutes_per_km)
    return depart + away, problem.windows[window].end + round_.last_km * problem.minutes_per_km


@compiled
def _dispatch(problem: Problem, state: State, round_id: int, first_window: int) -> float:
    """Give a round a truck and the first window that it can keep. Return when it is back."""
    round_, note = state.rounds[round_id], state.round_notes[round_id]
    note.truck = _take_truck(problem, state, round_)
    state.totals.trucks_short += note.truck == _NO_TRUCK
    free = 0.0 if note.truck == _NO_TRUCK else state.trucks[note.truck].free
    late, back = math.inf, 0.0
    for window in range(0 if round_.any_window else first_window, problem.window_count):
        earliest, latest = _returns(problem, round_, window, free)
        if earliest - latest < late:
            late, back, note.window = earliest - latest, min(earliest, latest), window
            note.latest_back = latest
        if late <= _SLACK:
            return back
    state.totals.minutes_late += late
    return back


@compiled
def _wait(problem: Problem, state: State, round_id: int, start: float) -> float:
    """Move a round to the window in which it waits least for its shift, and return the wait."""
    round_, note = state.rounds[round_id], state.round_notes[round_id]
    if note.latest_back < start and note.truck != _NO_TRUCK:
        for window in range(note.window + 1, problem.window_count):
            earliest, latest = _returns(problem, round_, window, state.trucks[note.truck].free)
            if earliest <= min(latest, start) + _SLACK and latest > note.latest_back:
                note.window, note.latest_back = window, latest
    return max(0.0, start - note.latest_back)


@compiled
def _run_shift(problem: Problem, state: State, shift_id: int, tank_free: float) -> float:
    """Time a shift and add up its rounds. Return when the tank is free again."""
    shift, totals = state.shifts[shift_id], state.totals
    start, volume, round_id = tank_free, 0.0, shift.first
    while round_id != NONE:
        start = max(start, _dispatch(problem, state, round_id, shift.window))
        volume += state.rounds[round_id].load
        round_id = state.rounds[round_id].next
    shift.volume = volume  # Summed afresh, so that rounding errors do not pile up.
    unloaded, round_id = start + volume * problem.unloading_minutes, shift.first
    while round_id != NONE:
        round_, truck = state.rounds[round_id], state.round_notes[round_id].truck
        rig = problem.rigs[round_.rig]
        totals.waiting += _wait(problem, state, round_id, start) * problem.waiting_cost_per_minute
        totals.travel += round_.km * rig.cost_per_km
        totals.cleaning += rig.cleaning_cost
        totals.unpacked += round_.unpacked
        if truck != _NO_TRUCK:
            _return_truck(problem, state, rig, truck, unloaded)
        round_id = round_.next
    return unloaded + volume * problem.processing_minutes + problem.tank_cleaning_minutes


@compiled
def evaluate(problem: Problem, state: State) -> None:
    """Bring `state.totals` up to date."""
    totals = state.totals
    totals.travel = totals.cleaning = totals.waiting = 0.0
    totals.unpacked = totals.minutes_late = totals.milk_left = 0.0
    totals.trucks_short = totals.farms_left = 0
    _line_up_trucks(problem, state)
    tank_free = problem.opens
    for shift_id in range(totals.shifts):
        tank_free = _run_shift(problem, state, shift_id, tank_free)
    for farm in range(1, problem.nodes):
        if state.farms[farm].left > problem.dust:
            totals.milk_left += state.farms[farm].left
            totals.farms_left += 1
    tank_cleaning = totals.shifts * problem.shift_cost
    totals.cost = totals.travel + totals.cleaning + totals.waiting + tank_cleaning


@compiled
def is_valid(state: State) -> bool:
    totals = state.totals
    return totals.farms_left + totals.trucks_short + totals.unpacked + totals.minutes_late == 0


@compiled
def penalty(state: State) -> float:
    """The price of the rules that the plan breaks: 0 for a valid plan."""
    totals, prices = state.totals, state.prices
    return (
        prices.milk * (totals.milk_left + totals.unpacked)
        + prices.farm * (totals.farms_left + (totals.unpacked > 0) + (totals.minutes_late > 0))
        + prices.minute * totals.minutes_late
        + prices.truck * totals.trucks_short
    )
