"""The compiled loop: make a move, repair, tidy, evaluate, and keep the result or go back."""

import math

from rmtp.heuristics.search.crossover import cross
from rmtp.heuristics.search.draws import uniform
from rmtp.heuristics.search.edits import copy_plan, is_full
from rmtp.heuristics.search.evaluation import evaluate, is_valid, merit, penalty
from rmtp.heuristics.search.moves import CROSSOVER, make_move
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.repair import draw_strategy, repair
from rmtp.heuristics.search.state import State
from rmtp.heuristics.search.tidy import tidy
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.compiled import cached_njit
from rmtp.model.numeric.subroutines import subroutine

_GAIN = 1 - 1e-12
"""A score has improved if it falls to this share."""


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
            note.trips, note.has_segments, note.is_touched = 0, False, False
    copy_plan(backup, state)


@subroutine
def _keep_if_best(problem: Problem, state: State, best: State) -> None:
    if is_valid(state) and merit(problem, state) < merit(problem, best) * _GAIN:
        copy_plan(state, best)


@subroutine
def _make(problem: Problem, state: State, donor: State, move: int) -> bool:
    return cross(problem, state, donor) if move == CROSSOVER else make_move(problem, state, move)


@subroutine
def _iterate(
    problem: Problem,
    state: State,
    backup: State,
    best: State,
    donor: State,
    move: int,
    temperature: float,
) -> None:
    """One move. `backup` has the same plan as `state`, before and after."""
    score = merit(problem, state) + penalty(state)
    state.counters.valid_iterations += is_valid(state)
    state.counters.score_sum += score
    tolerance = -temperature * math.log(uniform(state))
    if state.totals.shifts == 0:
        tolerance = math.inf  # Any plan is a better start than none: moves can work on it.
    max_routing = _max_routing(problem, state, tolerance)
    draw_strategy(problem, state)
    if state.totals.shifts > 0 and not is_full(state) and not _make(problem, state, donor, move):
        return
    max_routing += _shifts_saved(problem, state)
    if state.strategy.saves_waiting:
        max_routing += state.totals.waiting * uniform(state) * uniform(state)
    new_score = math.inf
    if repair(problem, state, max_routing):
        tidy(problem, state)
        evaluate(problem, state)
        new_score = merit(problem, state) + penalty(state)
        _keep_if_best(problem, state, best)
    if new_score <= (score * _GAIN if state.strategy.must_improve else score + tolerance):
        for round_id in range(state.totals.rounds):
            state.round_notes[round_id].is_touched = False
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
        move, drawn = 0, uniform(state)
        while drawn > shares[move]:
            move += 1
        _iterate(problem, state, backup, best, donor, move, temperature)
