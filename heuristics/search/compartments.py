"""The mixing limit as plain capacities.

A round with many farms has its compartments divided into groups, as `rmtp.model.numeric.packing`
explains. Within a group, quantities can then change freely.
"""

import math

from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.packing import add_parcel, group_parcels, pour
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def list_parcels(state: State, round_id: int) -> int:
    """Make a parcel of each stop that loads milk, and count them."""
    count, visit_id = 0, state.rounds[round_id].first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        if visit.amount > state.packer.dust:
            add_parcel(state.packer.parcels, count, visit_id, visit.amount, visit.group)
            count += 1
        visit_id = visit.after
    return count


@subroutine
def regroup(problem: Problem, state: State, config_id: int, parcels: int) -> float:
    """Choose groups for the listed parcels, and return the milk that does not fit."""
    sizes, count = problem.sizes[config_id], problem.configs[config_id].compartments
    return group_parcels(state.packer, parcels, sizes, count, state.strategy.packing_seed)


@subroutine
def adopt_groups(problem: Problem, state: State, round_id: int, parcels: int) -> None:
    """Give the visits the groups of their parcels, or all one group if the round needs no more."""
    round_ = state.rounds[round_id]
    config = problem.configs[round_.config]
    round_.is_grouped = round_.stops > config.ungrouped_farms
    visit_id = round_.first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        visit.group = 0 if round_.is_grouped else (1 << config.compartments) - 1
        visit.group_capacity = 0.0 if round_.is_grouped else config.capacity
        visit_id = visit.after
    for index in range(parcels if round_.is_grouped else 0):
        parcel = state.packer.parcels[index]
        visit = state.visits[parcel.stop]
        visit.group, visit.group_capacity = parcel.group, parcel.group_capacity


@subroutine
def group_room(state: State, visit_id: int) -> float:
    """What more the visit's group can take. Where there is one, the round's limit decides."""
    visit = state.visits[visit_id]
    round_ = state.rounds[visit.round_id]
    if not round_.is_grouped:
        return math.inf
    room, other_id = visit.group_capacity, round_.first
    while other_id != NONE:
        other = state.visits[other_id]
        if other.group == visit.group:
            room -= other.amount
        other_id = other.after
    return room


@subroutine
def pour_round(problem: Problem, state: State, round_id: int) -> tuple[float, int]:
    """Fill the compartments. Return the milk that found no place, and the number of pourings."""
    config_id, parcels = state.rounds[round_id].config, list_parcels(state, round_id)
    count = problem.configs[config_id].compartments
    return pour(state.packer, parcels, problem.sizes[config_id], count)
