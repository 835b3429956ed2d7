"""Moves that change a round's truck, compartments and habits."""

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.edits import can_swap, set_rig, trade_shifts
from rmtp.heuristics.search.picks import any_round, near_farm, visit_to
from rmtp.heuristics.search.records import ALL_LEGS, NONE, Problem, State


@compiled
def _try_rig(problem: Problem, state: State, round_id: int, capacity: float) -> bool:
    """Give a round another rig: of a few drawn at random, the one nearest to `capacity`."""
    now = best = state.rounds[round_id].rig
    for _ in range(3):
        rig_id = below(state, problem.rig_count)
        rig = problem.rigs[rig_id]
        available = can_swap(problem, state, problem.rigs[now], rig)
        closer = abs(rig.capacity - capacity) < abs(problem.rigs[best].capacity - capacity)
        if rig_id != now and available and (best == now or closer):
            best = rig_id
    if best == now:
        return False
    set_rig(problem, state, round_id, best)
    return True


@compiled
def _partner(problem: Problem, state: State, round_id: int) -> int:
    """A round of the same shift, or one that passes close by. It may be the round itself."""
    round_ = state.rounds[round_id]
    if uniform(state) < 0.4:
        return state.shifts[round_.shift].first if round_.next == NONE else round_.next
    visit_id = visit_to(state, near_farm(problem, state, state.visits[round_.first].farm))
    return round_id if visit_id == NONE else state.visits[visit_id].round_id


@compiled
def change_rigs(problem: Problem, state: State) -> bool:
    """Change a round's rig, and often that of a second round to make up the difference."""
    round_id = any_round(state)
    partner = _partner(problem, state, round_id)
    capacity = problem.rigs[state.rounds[round_id].rig].capacity
    if not _try_rig(problem, state, round_id, capacity):
        return False
    if partner != round_id and uniform(state) < 0.6:
        lost = capacity - problem.rigs[state.rounds[round_id].rig].capacity
        _try_rig(problem, state, partner, problem.rigs[state.rounds[partner].rig].capacity + lost)
    state.style.swaps_trucks = False
    return True


@compiled
def swap_trucks(problem: Problem, state: State) -> bool:
    """Two rounds trade rigs, and half the time shifts too, so that each tank keeps its volume."""
    one = any_round(state)
    other = _partner(problem, state, one)
    first, second = state.rounds[one], state.rounds[other]
    rig_a, rig_b = first.rig, second.rig
    if rig_a == rig_b:
        return False
    set_rig(problem, state, one, rig_b)
    set_rig(problem, state, other, rig_a)
    if uniform(state) < 0.5:
        trade_shifts(state, one, other)
    state.style.swaps_trucks = False
    return True


@compiled
def change_habit(problem: Problem, state: State) -> bool:
    """Make or undo an exception: the direct road, another truck, or an earlier window."""
    round_id = any_round(state)
    round_ = state.rounds[round_id]
    if (round_.direct_legs or round_.queue_jump or round_.any_window) and uniform(state) < 0.7:
        round_.direct_legs, round_.queue_jump, round_.any_window = 0, 0, False
    else:
        habit = below(state, 3)
        if habit == 0:
            round_.direct_legs = 1 + below(state, ALL_LEGS)
        elif habit == 1:
            round_.queue_jump = below(state, problem.kinds[problem.rigs[round_.rig].kind].trucks)
        else:
            round_.any_window = True
        # Exceptions that gain nothing would pile up and hinder the other moves.
        state.style.must_improve = True
    round_.changed = True
    return True
