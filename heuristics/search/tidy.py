"""After a repair, give up what is no longer needed: stops, compartments, rounds and shifts."""

from rmtp.heuristics.search.compartments import adopt_groups, list_parcels, pour_round, regroup
from rmtp.heuristics.search.edits import close_round, remove_visit, renumber_shift, set_config
from rmtp.heuristics.search.fitting import shed
from rmtp.heuristics.search.fleet import can_change, round_cost
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import detour, measure, time_limit
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def _drop_empty_stops(problem: Problem, state: State, round_id: int) -> None:
    """Drop the stops that load nothing, unless they shorten the trip."""
    round_ = state.rounds[round_id]
    stops, visit_id = round_.stops, round_.first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        if visit.amount <= problem.dust:
            before, after = state.visits[visit.before].farm, state.visits[visit.after].farm
            if detour(problem.short.km, before, visit.farm, after) > -1e-9:
                remove_visit(state, visit_id)
        visit_id = visit.after
    if round_.stops < stops:
        measure(problem, state, round_id)
        shed(problem, state, round_id, round_.load - round_.limit)


@subroutine
def shrink_config(problem: Problem, state: State, round_id: int) -> None:
    """Change to the cheapest configuration that holds the round's milk."""
    round_ = state.rounds[round_id]
    for config_id in range(len(problem.configs)):
        config, now = problem.configs[config_id], problem.configs[round_.config]
        if config.capacity < round_.load - problem.dust:
            continue
        if config.truck_type != now.truck_type and not state.strategy.swaps_trucks:
            continue
        saving = round_.km * (now.cost_per_km - config.cost_per_km)
        if saving + round_cost(problem, state, now) - round_cost(problem, state, config) <= 0:
            continue
        if not can_change(problem, state, round_id, config):
            continue
        parcels = 0
        if round_.stops > config.ungrouped_farms:
            parcels = list_parcels(state, round_id)
            if regroup(problem, state, config_id, parcels) > problem.dust:
                continue
        set_config(problem, state, round_id, config_id)
        adopt_groups(problem, state, round_id, parcels)
        round_.limit = min(config.capacity, time_limit(problem, state, round_id))


@subroutine
def _sum_afresh(problem: Problem, state: State, round_id: int) -> None:
    """The round's load and what its farms have left, so that rounding errors do not pile up."""
    total, visit_id = 0.0, state.rounds[round_id].first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        left, other_id = problem.day.supply[visit.farm], state.farms[visit.farm].first
        while other_id != NONE:
            left -= state.visits[other_id].amount
            other_id = state.visits[other_id].sibling
        state.farms[visit.farm].left = left
        total += visit.amount
        visit_id = visit.after
    state.rounds[round_id].load = total


@subroutine
def _drop_empty_shifts(state: State) -> None:
    kept = 0
    for shift_id in range(state.totals.shifts):
        if state.shifts[shift_id].first != NONE:
            if kept < shift_id:
                state.shifts[kept] = state.shifts[shift_id]
                renumber_shift(state, kept)
            kept += 1
    state.totals.shifts = kept


@subroutine
def tidy(problem: Problem, state: State) -> None:
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        if not round_.changed:
            continue
        if not state.strategy.keeps_empty_stops:
            _drop_empty_stops(problem, state, round_id)
        _sum_afresh(problem, state, round_id)
        if round_.load <= problem.dust:
            close_round(problem, state, round_id)
            continue
        shrink_config(problem, state, round_id)
        round_.unpacked = 0.0
        if round_.stops > problem.day.mixing_limit and not problem.configs[round_.config].is_even:
            round_.unpacked, _ = pour_round(problem, state, round_id)
        round_.changed = False
    _drop_empty_shifts(state)
