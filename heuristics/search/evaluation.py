"""Give each round a truck and a trip, and add up what the plan costs and what it breaks.

Shifts start as early as they can and trucks leave as late as they can, as in `rmtp.model.schedule`.
The trucks of a type stand in a queue: first those that are lined up and have not been out, then the
others in the order in which they were unloaded.
"""

import math

from rmtp.heuristics.search.problem import LAST_TURN, Problem, TruckType
from rmtp.heuristics.search.state import NONE, State
from rmtp.heuristics.search.trips import as_segment, list_trips, saved_trip
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.timing import (
    NOISE_MINUTES,
    departure,
    earliest_return,
    lateness,
    shift_end,
    truck_ready,
)

_NO_TRUCK = -1


@subroutine
def _place_in_ring(truck_type: TruckType, position: int) -> int:
    wrapped = position if position < truck_type.trucks else position - truck_type.trucks
    return truck_type.first_truck + wrapped


@subroutine
def _first_trip(problem: Problem, state: State, round_id: int, ready: float) -> tuple[int, float]:
    """The first trip that a truck which is ready then can keep, or the least late, and how late."""
    round_ = state.rounds[round_id]
    first_window = 0 if round_.any_window else state.shifts[round_.shift].window
    best, least, trips = 0, math.inf, list_trips(problem, state, round_id)
    for index in range(first_window, trips):
        trip = saved_trip(problem, state, round_id, index)
        if trip.latest < round_.not_before and index + len(problem.day.windows) < trips:
            continue
        late = lateness(as_segment(trip), ready)
        if late < least and trip.window >= first_window:
            best, least = index, late
            if late == 0:
                break
    return best, least


@subroutine
def _dispatch(problem: Problem, state: State, round_id: int) -> float:
    """Give a round a truck and its first trip. Return when it is back."""
    round_ = state.rounds[round_id]
    type_id = problem.configs[round_.config].truck_type
    truck_type, queue = problem.truck_types[type_id], state.queues[type_id]
    jump = round_.queue_jump - max(0, state.fleets[type_id].lined_up - queue.started)
    goes_again, has_unused = jump >= 0 and queue.length > 0, queue.started < truck_type.trucks
    place = _place_in_ring(truck_type, queue.head + max(0, min(jump, queue.length - 1)))
    round_.ready = state.trucks[state.queued_trucks[place]].ready if goes_again else 0.0
    trip_id, late = _first_trip(problem, state, round_id, round_.ready)
    if late > 0 and goes_again and has_unused:
        sooner_id, less_late = _first_trip(problem, state, round_id, 0.0)
        if late - less_late > truck_type.hire_cost * state.totals.patience:
            goes_again, round_.ready, trip_id, late = False, 0.0, sooner_id, less_late
    if goes_again:
        round_.truck = state.queued_trucks[place]
        state.queued_trucks[place] = state.queued_trucks[truck_type.first_truck + queue.head]
        queue.head = _place_in_ring(truck_type, queue.head + 1) - truck_type.first_truck
        queue.length -= 1
    elif has_unused:
        round_.truck = truck_type.first_truck + queue.started
        state.trucks[round_.truck].rounds = 0
        state.totals.hiring += truck_type.hire_cost
        queue.started += 1
    else:
        round_.truck = _NO_TRUCK
        state.totals.trucks_short += 1
    state.round_notes[round_id].taken, round_.late = trip_id, late
    state.totals.minutes_late += late
    trip = as_segment(saved_trip(problem, state, round_id, trip_id))
    return earliest_return(trip, round_.ready) - late


@subroutine
def _wait(problem: Problem, state: State, round_id: int, start: float) -> float:
    """Give a round the trip that leaves last for its shift. Return its idling and waiting."""
    round_, note = state.rounds[round_id], state.round_notes[round_id]
    trip = as_segment(saved_trip(problem, state, round_id, note.taken))
    depart = min(trip.latest, start - trip.minutes)
    work = round_.busy + round_.load * problem.day.loading_minutes
    if start - depart - work <= NOISE_MINUTES:
        return 0.0
    for index in range(note.taken + 1, note.trips):
        trip = as_segment(saved_trip(problem, state, round_id, index))
        in_time = earliest_return(trip, round_.ready) <= start + NOISE_MINUTES
        if in_time and lateness(trip, round_.ready) == 0 and departure(trip, start) > depart:
            note.taken, depart = index, departure(trip, start)
    return start - depart - work


@subroutine
def _count_moves(problem: Problem, state: State, round_id: int, turn: int) -> None:
    round_ = state.rounds[round_id]
    truck, visit_id = problem.configs[round_.config].truck, round_.first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        is_usual = problem.usual_turns[truck, visit.farm] >> min(turn, LAST_TURN) & 1
        state.totals.moves += visit.amount > problem.dust and not is_usual
        visit_id = visit.after


@subroutine
def _run_shift(problem: Problem, state: State, shift_id: int, tank_free: float) -> float:
    """Time a shift and add up its rounds. Return when the tank is free again."""
    day, shift, totals = problem.day, state.shifts[shift_id], state.totals
    start, volume, round_id = tank_free, 0.0, shift.first
    while round_id != NONE:
        start = max(start, _dispatch(problem, state, round_id))
        volume += state.rounds[round_id].load
        round_id = state.rounds[round_id].next
    shift.start, shift.volume, round_id = start, volume, shift.first
    while round_id != NONE:
        round_ = state.rounds[round_id]
        config = problem.configs[round_.config]
        if day.waiting_cost_per_minute > 0:
            totals.waiting += _wait(problem, state, round_id, start) * day.waiting_cost_per_minute
        totals.routing += round_.km * config.cost_per_km + config.fixed_cost
        totals.cleaning += config.cleaning_cost
        totals.unpacked += round_.unpacked
        totals.stops += round_.path_stops + round_.stops
        if round_.truck != _NO_TRUCK:
            truck, queue = state.trucks[round_.truck], state.queues[config.truck_type]
            truck.ready = truck_ready(day, start, volume, config.compartments)
            if problem.move_price > 0:
                _count_moves(problem, state, round_id, truck.rounds)
            truck.rounds += 1
            if truck.rounds < day.max_rounds:
                truck_type = problem.truck_types[config.truck_type]
                place = _place_in_ring(truck_type, queue.head + queue.length)
                state.queued_trucks[place] = round_.truck
                queue.length += 1
        round_id = round_.next
    return shift_end(day, start, volume)


@subroutine
def evaluate(problem: Problem, state: State) -> None:
    """Bring `state.totals` up to date."""
    totals = state.totals
    totals.routing = totals.cleaning = totals.waiting = totals.hiring = 0.0
    totals.unpacked = totals.minutes_late = totals.milk_left = 0.0
    totals.trucks_short = totals.farms_left = totals.stops = totals.moves = 0
    for type_id in range(len(state.queues)):
        queue = state.queues[type_id]
        queue.head = queue.length = queue.started = 0
    tank_free = problem.day.opens
    for shift_id in range(totals.shifts):
        tank_free = _run_shift(problem, state, shift_id, tank_free)
    for farm in range(1, len(state.farms)):
        if state.farms[farm].left > problem.dust:
            totals.milk_left += state.farms[farm].left
            totals.farms_left += 1
    tank_cleaning = totals.shifts * problem.day.shift_cost
    totals.cost = totals.routing + totals.cleaning + totals.waiting + totals.hiring + tank_cleaning


@subroutine
def is_valid(state: State) -> bool:
    totals = state.totals
    return totals.farms_left + totals.trucks_short + totals.unpacked + totals.minutes_late == 0


@subroutine
def merit(problem: Problem, state: State) -> float:
    """The cost, and a trifle for each stop: of two plans that cost the same, the simpler wins."""
    steering = problem.move_price * state.totals.moves
    return state.totals.cost + steering + 2e-5 * problem.step_cost * state.totals.stops


@subroutine
def penalty(state: State) -> float:
    """The price of the rules that the plan breaks: 0 for a valid plan."""
    totals, prices = state.totals, state.prices
    return (
        prices.milk * (totals.milk_left + totals.unpacked)
        + prices.farm * (totals.farms_left + (totals.unpacked > 0) + (totals.minutes_late > 0))
        + prices.minute * totals.minutes_late
        + prices.truck * totals.trucks_short
    )
