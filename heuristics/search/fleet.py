"""Which trucks a round could have, and what each would add to its cost."""

from rmtp.heuristics.search.problem import Config, Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def has_round_to_spare(problem: Problem, state: State, type_id: int) -> bool:
    has_one = state.fleets[type_id].rounds < problem.truck_types[type_id].max_rounds
    return has_one and type_id != state.strategy.barred_type


@subroutine
def can_change(problem: Problem, state: State, round_id: int, config: Config) -> bool:
    """Whether there is such a truck for a round, and it may stop at the round's farms."""
    round_ = state.rounds[round_id]
    if config.truck_type == problem.configs[round_.config].truck_type:
        return True
    visit_id = round_.first if problem.has_access_limits else NONE
    while visit_id != NONE:
        if not problem.day.access[config.truck, state.visits[visit_id].farm]:
            return False
        visit_id = state.visits[visit_id].after
    return has_round_to_spare(problem, state, config.truck_type)


@subroutine
def has_truck_for(problem: Problem, state: State, shift_id: int, type_id: int) -> bool:
    """A truck can bring only one round to a shift."""
    trucks, round_id = problem.truck_types[type_id].trucks, state.shifts[shift_id].first
    while round_id != NONE and state.fleets[type_id].rounds >= problem.truck_types[type_id].trucks:
        trucks -= problem.configs[state.rounds[round_id].config].truck_type == type_id
        round_id = state.rounds[round_id].next
    return trucks > 0 and has_round_to_spare(problem, state, type_id)


@subroutine
def round_cost(problem: Problem, state: State, config: Config) -> float:
    """What a round costs before it moves, with a guess at its share of hiring a truck."""
    hiring = state.strategy.hire_risk * problem.truck_types[config.truck_type].hire_cost
    return config.cleaning_cost + config.fixed_cost + hiring
