"""After a repair, give up what is no longer needed: stops, compartments, rounds and shifts."""

from rmtp.heuristics.search.compiled import compiled
from rmtp.heuristics.search.edits import (
    can_swap,
    close_round,
    remove_visit,
    renumber_shift,
    set_rig,
)
from rmtp.heuristics.search.fitting import shed
from rmtp.heuristics.search.holds import adopt_holds, divide, list_parcels
from rmtp.heuristics.search.packing import pack
from rmtp.heuristics.search.records import NONE, Problem, State
from rmtp.heuristics.search.routes import detour, measure, set_limit


@compiled
def drop_empty_stops(problem: Problem, state: State, round_id: int) -> None:
    """Drop the stops that load nothing, unless they shorten the trip."""
    round_ = state.rounds[round_id]
    stops, visit_id = round_.stops, round_.first
    while visit_id != NONE:
        visit = state.visits[visit_id]
        if visit.amount <= problem.dust:
            before, after = state.visits[visit.before].farm, state.visits[visit.after].farm
            if detour(problem, before, visit.farm, after) > -1e-9:
                remove_visit(state, visit_id)
        visit_id = visit.after
    if round_.stops < stops:
        measure(problem, state, round_id)
        shed(problem, state, round_id, round_.load - round_.limit)


@compiled
def shrink_rig(problem: Problem, state: State, round_id: int) -> None:
    """Change to the cheapest rig that holds the round's milk."""
    round_ = state.rounds[round_id]
    for rig_id in range(problem.rig_count):
        rig, now = problem.rigs[rig_id], problem.rigs[round_.rig]
        if rig.capacity < round_.load - problem.dust:
            continue
        saving = round_.km * (now.cost_per_km - rig.cost_per_km)
        if saving + now.cleaning_cost - rig.cleaning_cost <= 0:
            continue
        if rig.kind != now.kind and not state.style.swaps_trucks:
            continue
        if not can_swap(problem, state, now, rig):
            continue
        parcels = 0
        if round_.stops > rig.free_farms:
            parcels = list_parcels(problem, state, round_id)
            if divide(problem, state, rig_id, parcels) > problem.dust:
                continue
        set_rig(problem, state, round_id, rig_id)
        adopt_holds(problem, state, round_id, parcels)
        set_limit(problem, state, round_id)


@compiled
def _drop_empty_shifts(state: State) -> None:
    kept = 0
    for shift_id in range(state.totals.shifts):
        if state.shifts[shift_id].first != NONE:
            if kept < shift_id:
                state.shifts[kept] = state.shifts[shift_id]
                renumber_shift(state, kept)
            kept += 1
    state.totals.shifts = kept


@compiled
def tidy(problem: Problem, state: State) -> None:
    for round_id in range(1, state.totals.rounds):
        round_ = state.rounds[round_id]
        if not round_.changed:
            continue
        if not state.style.keeps_empty_stops:
            drop_empty_stops(problem, state, round_id)
        if round_.load <= problem.dust:
            close_round(problem, state, round_id)
            continue
        shrink_rig(problem, state, round_id)
        sure_to_pack = problem.rigs[round_.rig].even or round_.stops <= problem.mixing_limit
        round_.unpacked = 0.0 if sure_to_pack else pack(problem, state, round_id)
        round_.changed = False
    _drop_empty_shifts(state)
