"""The compiled loop: make a move, repair, tidy, evaluate, and keep the result or go back."""

import math

from rmtp.heuristics.search import fleet_moves, route_moves, ruin_moves, shift_moves
from rmtp.heuristics.search.compiled import compiled, uniform
from rmtp.heuristics.search.edits import copy_plan, is_full
from rmtp.heuristics.search.records import Problem, State
from rmtp.heuristics.search.repair import draw_style, repair
from rmtp.heuristics.search.tidy import tidy
from rmtp.heuristics.search.timing import evaluate, is_valid, penalty
from rmtp.model.numeric.compiled import cached_njit

MOVE_WEIGHTS = {
    "remove_strings": 20,
    "remove_farms": 15,
    "remove_rounds": 4,
    "remove_shift": 1,
    "relocate_stop": 8,
    "swap_stops": 12,
    "swap_tails": 6,
    "reverse_stops": 3,
    "share_farm": 3,
    "add_empty_stop": 1,
    "lighten_round": 2,
    "change_rigs": 8,
    "swap_trucks": 4,
    "change_habit": 2,
    "move_round": 2,
    "swap_rounds": 14,
    "reorder_shifts": 4,
    "split_round": 3,
    "quicken_shift": 2,
    "change_window": 1,
}
"""How often each move is drawn, in the order of `make_move`."""


@compiled
def make_move(problem: Problem, state: State, move: int) -> bool:  # noqa: C901
    match move:
        case 0:
            return ruin_moves.remove_strings(problem, state)
        case 1:
            return ruin_moves.remove_farms(problem, state)
        case 2:
            return ruin_moves.remove_rounds(problem, state)
        case 3:
            return ruin_moves.remove_shift(problem, state)
        case 4:
            return route_moves.relocate_stop(problem, state)
        case 5:
            return route_moves.swap_stops(problem, state)
        case 6:
            return route_moves.swap_tails(problem, state)
        case 7:
            return route_moves.reverse_stops(problem, state)
        case 8:
            return route_moves.share_farm(problem, state)
        case 9:
            return route_moves.add_empty_stop(problem, state)
        case 10:
            return route_moves.lighten_round(problem, state)
        case 11:
            return fleet_moves.change_rigs(problem, state)
        case 12:
            return fleet_moves.swap_trucks(problem, state)
        case 13:
            return fleet_moves.change_habit(problem, state)
        case 14:
            return shift_moves.move_round(problem, state)
        case 15:
            return shift_moves.swap_rounds(problem, state)
        case 16:
            return shift_moves.reorder_shifts(problem, state)
        case 17:
            return shift_moves.split_round(problem, state)
        case 18:
            return shift_moves.quicken_shift(problem, state)
        case 19:
            return shift_moves.change_window(problem, state)
    return False


@compiled
def _draw_move(state: State) -> int:
    move, drawn = 0, uniform(state)
    while drawn > state.move_shares[move]:
        move += 1
    return move


@compiled
def _max_travel(problem: Problem, state: State, tolerance: float) -> float:
    """The travel cost above which a move is not worth finishing."""
    totals = state.totals
    idle_room = totals.cleaning - problem.unit_cleaning_cost * problem.total_supply
    other_savings = min(idle_room + totals.waiting, problem.step_cost)
    if (totals.shifts - 1) * problem.tank_capacity >= problem.total_supply:
        other_savings += problem.shift_cost
    if uniform(state) < 0.02:
        return math.inf
    return totals.travel + tolerance + penalty(state) + other_savings


@cached_njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
def anneal(
    problem: Problem,
    state: State,
    backup: State,
    best: State,
    temperature: float,
    iterations: int,
) -> None:
    """Anneal `state` at one temperature, and copy each cheaper valid plan to `best`."""
    evaluate(problem, state)
    copy_plan(problem, state, backup)
    score = state.totals.cost + penalty(state)
    if is_valid(state) and state.totals.cost < best.totals.cost * (1 - 1e-10):
        copy_plan(problem, state, best)
    for _ in range(iterations):
        state.valid_iterations += is_valid(state)
        state.score_sum += score
        tolerance = -temperature * math.log(uniform(state))
        if state.totals.shifts == 0:
            tolerance = math.inf  # Any plan is a better start than none: moves can work on it.
        max_travel = _max_travel(problem, state, tolerance)
        draw_style(problem, state)
        move = _draw_move(state)
        can_move = state.totals.shifts > 0 and not is_full(state)
        if can_move and not make_move(problem, state, move):
            continue
        if state.style.saves_waiting:
            max_travel += state.totals.waiting / 4
        new_score = math.inf
        if repair(problem, state, max_travel):
            tidy(problem, state)
            evaluate(problem, state)
            new_score = state.totals.cost + penalty(state)
            if state.totals.cost < best.totals.cost * (1 - 1e-10) and is_valid(state):
                copy_plan(problem, state, best)
        if new_score <= (score * (1 - 1e-10) if state.style.must_improve else score + tolerance):
            score = new_score
            copy_plan(problem, state, backup)
        else:
            copy_plan(problem, backup, state)
