"""Between the search's states and the package's plans. This runs as plain Python."""

import math
from collections import defaultdict

import numpy as np

from rmtp.heuristics.search.compartments import pour_round
from rmtp.heuristics.search.edits import add_visit, is_full, load, open_round, open_shift
from rmtp.heuristics.search.evaluation import evaluate
from rmtp.heuristics.search.fitting import refit
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.routes import trace_path
from rmtp.heuristics.search.state import ALL_LEGS, NONE, State, empty_state
from rmtp.heuristics.search.tidy import tidy
from rmtp.heuristics.search.trips import forget_trips, list_trips, saved_trip, skip_to_trip
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.plan import Plan
from rmtp.model.schedule import DraftRound, schedule
from rmtp.model.timeline import TimedRound, derive_timeline


def to_plan(day: Day, problem: Problem, state: State) -> Plan:
    forget_trips(state)
    evaluate(problem, state)
    rounds = np.flatnonzero(state.rounds["is_open"][: state.totals.rounds])
    drafts = [_draft(problem, state, round_id) for round_id in rounds.tolist()]
    collected = np.zeros(len(state.farms))
    for draft in drafts:
        collected[draft.nodes] += draft.loads.sum(axis=1)
    # Noise on the scale of a truck may be more than noise for a very small farm.
    supply = problem.day.supply
    is_off = abs(collected - supply) > 1e-12 * supply
    scale = np.divide(supply, collected, out=np.ones(len(supply)), where=is_off & (collected > 0))
    exact = (draft._replace(loads=draft.loads * scale[draft.nodes, None]) for draft in drafts)
    starts = state.shifts["start"][: state.totals.shifts if problem.window_choices > 1 else 0]
    return schedule(day, problem.day, exact, starts.tolist())


def _draft(problem: Problem, state: State, round_id: int) -> DraftRound:
    round_ = state.rounds[round_id]
    truck = int(problem.trucks[round_.truck])
    nodes = state.path[: trace_path(problem, state, round_id)].tolist()
    places = _places(problem.sizes[round_.config], problem.day.compartments[truck])
    loads = np.zeros((len(nodes), problem.day.compartments.shape[1]))
    _, pourings = pour_round(problem, state, round_id)
    for visit_id, compartment, amount in np.asarray(state.packer.pourings)[:pourings].tolist():
        loads[nodes.index(state.visits[visit_id].farm), places[compartment]] += amount
    trip = saved_trip(problem, state, round_id, state.round_notes[round_id].taken)
    return DraftRound(truck, nodes, loads, int(trip.window), int(round_.shift))


def _places(sizes: Floats, compartments: Floats) -> list[int]:
    """Which of the truck's compartments each of a configuration's is."""
    free = defaultdict(list)
    for place, size in enumerate(compartments):
        free[size].append(place)
    return [free[size].pop(0) for size in sizes[sizes > 0]]


def from_plan(day: Day, problem: Problem, plan: Plan) -> State:
    """The state nearest to a plan. The plan may break rules: milk that does not fit is left."""
    state = empty_state(problem)
    nodes = {farm.id: node for node, farm in enumerate(day.farms, start=1)}
    types = dict(zip((truck.id for truck in day.trucks), problem.day.truck_type, strict=True))
    rounds = derive_timeline(day, plan).rounds
    loaded = [r for r in rounds if r.trip.volume > problem.dust][: len(state.rounds) // 2]
    by_shift = defaultdict(list)
    for round_ in loaded:
        by_shift[round_.shift.start, round_.shift.number].append(round_)
    for _, members in sorted(by_shift.items()):
        shift_window = max(_window_of(problem.day, round_) for round_ in members)
        shift_id = open_shift(state, shift_window)
        # A round joins its shift at the front, and the front one gets the first truck.
        for round_ in sorted(members, key=lambda round_: -round_.depart):
            config_id = _config_of(problem, types[round_.truck.id], round_)
            round_id = open_round(problem, state, shift_id, config_id)
            state.rounds[round_id].any_window = _window_of(problem.day, round_) < shift_window
            amounts = {nodes[stop.farm]: math.fsum(stop.load) for stop in round_.trip.stops}
            _add_stops(problem, state, round_id, amounts)
            _keep_hours(problem, state, round_id, round_.depart)
    for truck in {round_.truck.id for round_ in loaded}:
        state.fleets[types[truck]].lined_up += problem.truck_types[types[truck]].hire_cost > 0
    state.strategy.keeps_empty_stops = True
    tidy(problem, state)
    evaluate(problem, state)
    return state


def _add_stops(problem: Problem, state: State, round_id: int, amounts: dict[int, float]) -> None:
    state.rounds[round_id].direct_legs = ALL_LEGS
    visit_id = NONE
    for farm, amount in {} if is_full(state) else amounts.items():
        visit_id = add_visit(state, round_id, visit_id, farm)
        load(state, visit_id, max(0.0, min(amount, state.farms[farm].left)))
    refit(problem, state, round_id)


def _keep_hours(problem: Problem, state: State, round_id: int, depart: float) -> None:
    for index in range(list_trips(problem, state, round_id)):
        if saved_trip(problem, state, round_id, index).latest >= depart - 1:
            skip_to_trip(problem, state, round_id, index)
            return


def _window_of(day: DayArrays, round_: TimedRound) -> int:
    """The first that holds the round, to the minute, or else the nearest."""
    starts, ends = day.windows.T
    stops = round_.trip.stops
    return int(np.argmin(np.maximum(starts - stops[0].start, stops[-1].leave - ends).clip(1.0)))


def _config_of(problem: Problem, type_id: int, round_: TimedRound) -> int:
    """The type's largest configuration with no more compartments than the round uses."""
    configs = np.asarray(problem.configs)
    allowed = configs["compartments"] <= max(1, round_.compartments_used)
    return int(np.argmax(configs["capacity"] * (allowed & (configs["truck_type"] == type_id))))
