"""The compiled loop: make a move, repair, tidy, evaluate, and keep the result or go back."""

import math

from rmtp.heuristics.search.crossover import cross
from rmtp.heuristics.search.draws import uniform
from rmtp.heuristics.search.edits import copy_plan, is_full
from rmtp.heuristics.search.evaluation import evaluate, is_valid, merit, penalty
from rmtp.heuristics.search.moves import CATCH_UP, CROSSOVER, REROUTE, make_move
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.repair import draw_strategy, repair
from rmtp.heuristics.search.state import State
from rmtp.heuristics.search.tidy import tidy
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.compiled import cached_njit
from rmtp.model.numeric.subroutines import subroutine

_GAIN = 1 - 1e-12
"""A score has improved if it falls to this share."""
_FOLLOW_UPS = 3
"""On a small day, so many further moves may try to save a plan that only just fails."""


@subroutine
def _max_routing(problem: Problem, state: State, tolerance: float) -> float:
    """The routing cost above which a move is not worth finishing."""
    totals = state.totals
    idle_room = max(0.0, totals.cleaning - problem.unit_cost * problem.total_supply)
    other_savings = min(idle_room + totals.waiting, problem.step_cost)
    other_savings += problem.move_price * totals.moves
    if uniform(state) < problem.chance:
        return math.inf
    if problem.hire_cost > 0 and uniform(state) < 0.3:
        other_savings += problem.hire_cost
    return totals.routing + tolerance + penalty(state) + other_savings


@subroutine
def _shifts_saved(problem: Problem, state: State) -> float:
    """The cost of the shifts that a move has emptied, if the milk could do without one."""
    saved = 0.0
    if (state.totals.shifts - 1) * problem.day.tank_capacity >= problem.total_supply:
        for shift_id in range(state.totals.shifts):
            saved += problem.day.shift_cost * (state.shifts[shift_id].volume <= problem.dust)
    return saved


@subroutine
def _undo(state: State, backup: State) -> None:
    for round_id in range(state.totals.rounds):
        note = state.round_notes[round_id]
        if note.is_touched:
            note.trips, note.has_segments, note.is_touched, note.cap = 0, False, False, 0.0
    copy_plan(backup, state)


@subroutine
def _keep_if_best(problem: Problem, state: State, best: State) -> None:
    if is_valid(state) and merit(problem, state) < merit(problem, best) * _GAIN:
        copy_plan(state, best)


@subroutine
def _draw_move(state: State, shares: Floats) -> int:
    move, drawn = 0, uniform(state)
    while drawn > shares[move]:
        move += 1
    return move


@subroutine
def _draw_follow_up(state: State, shares: Floats) -> int:
    if uniform(state) < 0.4:
        return _draw_move(state, shares)
    return CATCH_UP if state.totals.minutes_late > 0 and uniform(state) < 0.6 else REROUTE


@subroutine
def _hoped_gain(problem: Problem, state: State) -> float:
    """What a further move might save: all the lateness, much of the waiting, and a little more."""
    totals, prices = state.totals, state.prices
    lateness = prices.farm * (totals.minutes_late > 0) + prices.minute * totals.minutes_late
    return lateness + totals.waiting / 2 + problem.step_cost / 5


@subroutine
def _make(problem: Problem, state: State, donor: State, move: int) -> bool:
    """False if the move changed nothing. With no plan yet, or no room, the repair works alone."""
    if state.totals.shifts == 0 or is_full(state):
        return True
    return cross(problem, state, donor) if move == CROSSOVER else make_move(problem, state, move)


@subroutine
def _finish(problem: Problem, state: State, best: State, max_routing: float) -> float:
    """Make a plan of what a move left. Its score is infinite if the repair gave up."""
    max_routing += _shifts_saved(problem, state)
    if state.strategy.saves_waiting:
        max_routing += state.totals.waiting * uniform(state) * uniform(state)
    if not repair(problem, state, max_routing):
        return math.inf
    tidy(problem, state)
    evaluate(problem, state)
    _keep_if_best(problem, state, best)
    return merit(problem, state) + penalty(state)


@subroutine
def _iterate(
    problem: Problem,
    state: State,
    backup: State,
    best: State,
    donor: State,
    shares: Floats,
    temperature: float,
) -> None:
    """One move and its follow-ups. `backup` has the same plan as `state`, before and after."""
    move, score = _draw_move(state, shares), merit(problem, state) + penalty(state)
    state.counters.valid_iterations += is_valid(state)
    state.counters.score_sum += score
    tolerance = -temperature * math.log(uniform(state))
    if state.totals.shifts == 0:
        tolerance = math.inf  # Any plan is a better start than none: moves can work on it.
    max_routing, new_score = _max_routing(problem, state, tolerance), math.inf
    draw_strategy(problem, state)
    for number in range(1 + _FOLLOW_UPS * (problem.is_small and uniform(state) < 0.5)):
        if number > 0:
            if not 0 < new_score - score - tolerance < _hoped_gain(problem, state):
                break
            move, max_routing = _draw_follow_up(state, shares), math.inf
        if _make(problem, state, donor, move):
            new_score = _finish(problem, state, best, max_routing)
        elif number == 0:
            return
    if new_score <= (score * _GAIN if state.strategy.must_improve else score + tolerance):
        for round_id in range(state.totals.rounds):
            note = state.round_notes[round_id]
            note.is_touched, note.cap = False, 0.0
        copy_plan(state, backup)
    else:
        _undo(state, backup)


@cached_njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
def anneal(
    problem: Problem,
    state: State,
    backup: State,
    best: State,
    donor: State,
    shares: Floats,
    temperature: float,
    iterations: int,
) -> None:
    """Anneal `state` at one temperature, and copy each better valid plan to `best`.

    A crossover borrows from `donor`, which does not change.
    """
    evaluate(problem, state)
    copy_plan(state, backup)
    _keep_if_best(problem, state, best)
    for _ in range(iterations):
        _iterate(problem, state, backup, best, donor, shares, temperature)
