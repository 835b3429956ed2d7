"""Moves that change a round's truck and compartments, and its exceptions to the defaults."""

from rmtp.heuristics.search.draws import any_round, below, near_farm, uniform, visit_to
from rmtp.heuristics.search.edits import set_config, touch, trade_shifts
from rmtp.heuristics.search.fleet import has_round_to_spare
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import ALL_LEGS, NONE, State
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def _try_config(problem: Problem, state: State, round_id: int, capacity: float) -> bool:
    """Give a round another configuration: of a few drawn, the one nearest to `capacity`."""
    now = best = state.rounds[round_id].config
    for _ in range(3):
        config_id = below(state, len(problem.configs))
        config = problem.configs[config_id]
        same_type = config.truck_type == problem.configs[now].truck_type
        available = same_type or has_round_to_spare(problem, state, config.truck_type)
        closer = abs(config.capacity - capacity) < abs(problem.configs[best].capacity - capacity)
        if config_id != now and available and (best == now or closer):
            best = config_id
    if best == now:
        return False
    set_config(problem, state, round_id, best)
    return True


@subroutine
def _partner(problem: Problem, state: State, round_id: int) -> int:
    """A round of the same shift, or one that passes close by. It may be the round itself."""
    round_ = state.rounds[round_id]
    if uniform(state) < 0.4:
        return state.shifts[round_.shift].first if round_.next == NONE else round_.next
    visit_id = visit_to(state, near_farm(problem, state, state.visits[round_.first].farm))
    return round_id if visit_id == NONE else state.visits[visit_id].round_id


@subroutine
def change_configs(problem: Problem, state: State) -> bool:
    """Change a round's configuration, and often a second round's to make up the difference."""
    round_id = any_round(state)
    partner = _partner(problem, state, round_id)
    capacity = problem.configs[state.rounds[round_id].config].capacity
    if not _try_config(problem, state, round_id, capacity):
        return False
    if partner != round_id and uniform(state) < 0.6:
        lost = capacity - problem.configs[state.rounds[round_id].config].capacity
        _try_config(
            problem, state, partner, problem.configs[state.rounds[partner].config].capacity + lost
        )
    state.strategy.swaps_trucks = False
    return True


@subroutine
def swap_trucks(problem: Problem, state: State) -> bool:
    """Two rounds trade trucks, and half the time shifts too, so each tank keeps its volume."""
    one = any_round(state)
    other = _partner(problem, state, one)
    first, second = state.rounds[one], state.rounds[other]
    config_a, config_b = first.config, second.config
    if config_a == config_b:
        return False
    set_config(problem, state, one, config_b)
    set_config(problem, state, other, config_a)
    if uniform(state) < 0.5:
        trade_shifts(state, one, other)
    state.strategy.swaps_trucks = False
    return True


@subroutine
def change_exception(problem: Problem, state: State) -> bool:
    """Make or undo an exception: the direct road, another truck, or an earlier window."""
    round_id = any_round(state)
    round_ = state.rounds[round_id]
    if (round_.direct_legs or round_.queue_jump or round_.any_window) and uniform(state) < 0.7:
        round_.direct_legs, round_.queue_jump, round_.any_window = 0, 0, False
    else:
        exception = below(state, 3)
        if exception == 0:
            round_.direct_legs = 1 + below(state, ALL_LEGS)
        elif exception == 1:
            round_.queue_jump = below(
                state, problem.truck_types[problem.configs[round_.config].truck_type].trucks
            )
        else:
            round_.any_window = True
        # Exceptions that gain nothing would pile up and hinder the other moves.
        state.strategy.must_improve = True
    touch(state, round_id)
    return True


@subroutine
def change_line_up(problem: Problem, state: State) -> bool:
    """Send out more or fewer trucks of a type: each has its cost, but spares the others' time."""
    type_id = problem.configs[state.rounds[any_round(state)].config].truck_type
    truck_type, fleet = problem.truck_types[type_id], state.fleets[type_id]
    lined_up = below(state, 1 + min(truck_type.trucks, fleet.rounds))
    if truck_type.hire_cost == 0 or lined_up == fleet.lined_up:
        return False
    fleet.lined_up = lined_up
    return True
