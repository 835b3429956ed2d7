"""Quantities as a flow: farm, visit, group of compartments, round, tank.

Milk that is left at a farm can often be placed with no new stop. A full round takes it and gives up
as much at another farm, which a second round takes, and so on until some round has room. These
chains are the augmenting paths of a maximum flow.
"""

from rmtp.heuristics.search.compartments import group_room
from rmtp.heuristics.search.edits import load, new_stamp
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.subroutines import subroutine

_MAX_REACH = 40
"""Farms that one search for a chain looks at. A move that must improve may look at all."""
_MAX_RELIEVERS = 10
"""Rounds whose room one estimate passes on. With no limit it would cross a large day each time."""


@subroutine
def _displace(
    problem: Problem, state: State, gains: int, round_id: int, width: float, group: int
) -> None:
    """Reach the farms of a round that could give way to the visit `gains`. Group -1 is any."""
    visit_id = state.rounds[round_id].first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        note, is_in_group = state.farm_notes[visit.farm], group < 0 or group == visit.group
        if note.seen != state.counters.stamp and visit.amount > problem.dust and is_in_group:
            note.seen, note.gains, note.loses = state.counters.stamp, gains, visit_id
            note.width = min(width, visit.amount)
            state.reached[state.counters.reached] = visit.farm
            state.counters.reached += 1
        visit_id = visit.after


@subroutine
def _enter(problem: Problem, state: State, visit_id: int, width: float) -> float:
    """Return how much of `width` the visit can simply take; if none, note who could give way."""
    visit = state.visits[visit_id]
    round_ = state.rounds[visit.round_id]
    in_group = min(width, group_room(state, visit_id))
    in_round = min(in_group, round_.limit - round_.load)
    in_tank = min(in_round, problem.day.tank_capacity - state.shifts[round_.shift].volume)
    if in_tank > problem.dust:
        return in_tank
    _displace(problem, state, visit_id, visit.round_id, width, visit.group)
    if round_.is_grouped and in_group > problem.dust:
        _displace(problem, state, visit_id, visit.round_id, in_group, -1)
    if in_round > problem.dust:
        round_id = state.shifts[round_.shift].first
        while round_id != NONE:
            if round_id != visit.round_id:
                _displace(problem, state, visit_id, round_id, in_round, -1)
            round_id = state.rounds[round_id].next
    return 0.0


@subroutine
def pass_along(state: State, farm: int, amount: float) -> None:
    """Shift milk along the chain that reached `farm`, so that it is left there instead."""
    while farm != state.reached[0]:
        note = state.farm_notes[farm]
        load(state, note.loses, -amount)
        load(state, note.gains, amount)
        farm = state.visits[note.gains].farm


@subroutine
def _augment(problem: Problem, state: State, source: int) -> bool:
    note = state.farm_notes[source]
    note.seen, note.width = new_stamp(state), state.farms[source].left
    state.reached[0], state.counters.reached = source, 1
    for index in range(len(state.farms) if state.strategy.must_improve else _MAX_REACH):
        if index == state.counters.reached:
            break
        farm = state.reached[index]
        note, visit_id = state.farm_notes[farm], state.farms[farm].first
        while visit_id != NONE:
            if index == 0 or visit_id != note.loses:
                amount = _enter(problem, state, visit_id, note.width)
                if amount > 0:
                    pass_along(state, farm, amount)
                    load(state, visit_id, amount)
                    return True
            visit_id = state.visits[visit_id].sibling
    return False


@subroutine
def spread(problem: Problem, state: State, farm: int) -> bool:
    """Place a farm's milk with no new stop, and say whether all of it found a place.

    If not, `state.reached` lists the farms at which the rest could be left instead.
    """
    while state.farms[farm].left > problem.dust:
        if not _augment(problem, state, farm):
            return False
    return True


@subroutine
def _queue_round(state: State, round_id: int, count: int) -> int:
    if state.round_notes[round_id].seen == state.counters.stamp:
        return count
    state.round_notes[round_id].seen = state.counters.stamp
    state.round_queue[count] = round_id
    return count + 1


@subroutine
def _relieve_partners(problem: Problem, state: State, round_id: int, count: int) -> int:
    """Pass a round's room on to the rounds that share a farm with it."""
    round_, note = state.rounds[round_id], state.round_notes[round_id]
    note.done = state.counters.stamp
    in_round = round_.limit - round_.load
    in_tank = problem.day.tank_capacity - state.shifts[round_.shift].volume
    by_others = state.shift_notes[round_.shift].relief - note.relief
    own, in_all = min(in_round, in_tank), note.relief + min(in_round, in_tank + by_others)
    visit_id = round_.first
    while visit_id != NONE:
        other_id = state.farms[state.visits[visit_id].farm].first
        while other_id != NONE:
            other = state.visits[other_id]
            partner = state.round_notes[other.round_id]
            if other_id != visit_id and partner.relief < in_all:
                # Room that came from the partner must not be passed back to it.
                relief = min(other.amount, own if partner.done == state.counters.stamp else in_all)
                if relief > partner.relief:
                    relief = min(relief, group_room(state, visit_id))
                # Two chains often end in the same room, so the widest counts and not their sum.
                gain = relief - partner.relief
                if gain > problem.dust:
                    partner.relief = relief
                    state.shift_notes[state.rounds[other.round_id].shift].relief += gain
                    count = _queue_round(state, other.round_id, count)
            other_id = other.sibling
        visit_id = state.visits[visit_id].after
    return count


@subroutine
def estimate_relief(problem: Problem, state: State) -> None:
    """Note about how much milk each round and shift could hand on to the changed rounds."""
    new_stamp(state)
    count = 0
    for shift_id in range(state.totals.shifts):
        state.shift_notes[shift_id].relief = 0.0
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        state.round_notes[round_id].relief = 0.0
        if round_.changed:
            in_tank = problem.day.tank_capacity - state.shifts[round_.shift].volume
            if min(round_.limit - round_.load, in_tank) > problem.dust:
                count = _queue_round(state, round_id, count)
    done = 0
    while done < min(count, _MAX_RELIEVERS):
        round_id = state.round_queue[done]
        count = _relieve_partners(problem, state, round_id, count)
        done += 1
        shift_id = state.rounds[round_id].shift
        note = state.shift_notes[shift_id]
        if note.relief > 0 and note.seen != state.counters.stamp:
            note.seen, mate = state.counters.stamp, state.shifts[shift_id].first
            while mate != NONE:
                if state.rounds[mate].limit - state.rounds[mate].load > problem.dust:
                    count = _queue_round(state, mate, count)
                mate = state.rounds[mate].next
