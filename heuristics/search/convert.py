"""Between the search's states and the package's plans. This runs as plain Python."""

import math
from collections import defaultdict

import numpy as np

from rmtp.heuristics.search.edits import add_visit, load, open_round, open_shift
from rmtp.heuristics.search.fitting import refit
from rmtp.heuristics.search.packing import pack
from rmtp.heuristics.search.problem import trucks_by_kind
from rmtp.heuristics.search.records import (
    ALL_LEGS,
    NONE,
    Problem,
    State,
    blank,
    state_type,
)
from rmtp.heuristics.search.routes import trace_path
from rmtp.heuristics.search.timing import evaluate
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.plan import Plan
from rmtp.model.schedule import DraftRound, schedule
from rmtp.model.timeline import MINUTE_TOLERANCE, TimedRound, derive_timeline


def empty_state(problem: Problem) -> State:
    """A state with all the milk still at the farms."""
    state = blank(state_type(len(problem.supply)))
    state.totals.visits = state.totals.rounds = state.random_bits = 1
    state.farms["left"][: problem.nodes] = problem.supply[: problem.nodes]
    state.totals.milk_left = problem.total_supply
    state.totals.farms_left = np.count_nonzero(problem.supply > problem.dust)
    state.totals.cost = math.inf
    return state


def to_plan(day: Day, arrays: DayArrays, problem: Problem, state: State) -> Plan:
    evaluate(problem, state)
    trucks = trucks_by_kind(arrays)
    drafts = []
    for round_id in np.flatnonzero(state.rounds["is_open"][: state.totals.rounds]).tolist():
        round_, note = state.rounds[round_id], state.round_notes[round_id]
        truck = int(trucks[note.truck])
        trace_path(problem, state, round_id)
        nodes = state.path[: state.path_length - 1].tolist()
        places = _places(problem, round_.rig, arrays.compartments[truck])
        loads = np.zeros((len(nodes), arrays.compartments.shape[1]))
        pack(problem, state, round_id)
        for visit_id, compartment, amount in state.pourings[: state.pouring_count].tolist():
            loads[nodes.index(state.visits[visit_id].farm), places[compartment]] += amount
        drafts.append(DraftRound(truck, nodes, loads, int(note.window), int(round_.shift)))
    return schedule(day, arrays, drafts)


def _sizes(problem: Problem, rig_id: int) -> Floats:
    rig = problem.rigs[rig_id]
    return problem.sizes[rig.first_size : rig.first_size + rig.compartments]


def _places(problem: Problem, rig_id: int, compartments: Floats) -> list[int]:
    """Which of the truck's compartments each of the rig's is."""
    free = defaultdict(list)
    for place, size in enumerate(compartments):
        free[size].append(place)
    return [free[size].pop(0) for size in _sizes(problem, rig_id)]


def from_plan(day: Day, arrays: DayArrays, problem: Problem, plan: Plan) -> State:
    """The state nearest to a plan. The plan may break rules: milk that does not fit is left."""
    state = empty_state(problem)
    timeline = derive_timeline(day, plan)
    nodes = {farm.id: node for node, farm in enumerate(day.farms, start=1)}
    kinds = {truck.id: kind for truck, kind in zip(day.trucks, arrays.truck_type, strict=True)}
    loaded = [round_ for round_ in timeline.rounds if round_.trip.volume > problem.dust]
    by_shift = defaultdict(list)
    for round_ in loaded[: len(state.rounds) // 2]:
        by_shift[round_.shift.start, round_.shift.number].append(round_)
    for _, rounds in sorted(by_shift.items()):
        windows = [_window_of(arrays, round_) for round_ in rounds]
        shift_id = open_shift(state, max(windows))
        # A round joins its shift at the front, and the front one gets the first truck.
        for round_ in sorted(rounds, key=lambda round_: -round_.depart):
            rig_id = _rig_of(problem, kinds[round_.truck.id], round_)
            round_id = open_round(problem, state, shift_id, rig_id)
            state.rounds[round_id].any_window = _window_of(arrays, round_) < max(windows)
            amounts = {nodes[stop.farm]: math.fsum(stop.load) for stop in round_.trip.stops}
            _add_stops(problem, state, round_id, amounts)
    state.rounds["changed"][: state.totals.rounds] = False
    evaluate(problem, state)
    return state


def _add_stops(problem: Problem, state: State, round_id: int, amounts: dict[int, float]) -> None:
    state.rounds[round_id].direct_legs = ALL_LEGS
    visit_id = NONE
    for farm, amount in amounts.items():
        visit_id = add_visit(state, round_id, visit_id, farm)
        load(state, visit_id, max(0.0, min(amount, state.farms[farm].left)))
    refit(problem, state, round_id)
    state.rounds[round_id].unpacked = pack(problem, state, round_id)


def _window_of(arrays: DayArrays, round_: TimedRound) -> int:
    starts, ends = arrays.windows.T
    stops = round_.trip.stops
    outside = np.maximum(starts - stops[0].arrive, stops[-1].leave - ends)
    return int(np.argmin(np.maximum(outside, MINUTE_TOLERANCE)))


def _rig_of(problem: Problem, kind: int, round_: TimedRound) -> int:
    """The largest rig of the kind with no more compartments than the round uses."""
    rigs = problem.rigs[: problem.rig_count]
    allowed = (rigs["kind"] == kind) & (rigs["compartments"] <= max(1, round_.compartments_used))
    return int(np.argmax(rigs["capacity"] * allowed))
