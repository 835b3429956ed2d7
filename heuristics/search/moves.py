"""The list of moves, and how one is drawn and made."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.search import clock_moves, fleet_moves, route_moves, ruin_moves, shift_moves
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import State
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.subroutines import subroutine


class Move(NamedTuple):
    make: Callable[[Problem, State], bool]
    weight: float
    """How often it is drawn, on a day that it `suits`."""
    suits: Callable[[Problem], bool] = lambda problem: True
    small_day_weight: float | None = None
    """If that differs. There, good plans often owe more to their loads and times than to routes."""
    tight_fleet_weight: float | None = None
    """If that differs. There, a move of whole rounds takes long and nearly always fails."""

    def weight_for(self, problem: Problem) -> float:
        weight = self.weight
        if problem.is_small:
            weight = self.small_day_weight or weight
        elif problem.has_tight_fleet:
            weight = self.tight_fleet_weight or weight
        return weight * self.suits(problem)


def _splits(problem: Problem) -> bool:
    return problem.day.max_visits > 1


def _shifts(problem: Problem) -> bool:
    return problem.needs_shifts


def _configs(problem: Problem) -> bool:
    return len(problem.configs) > 1


def _hires(problem: Problem) -> bool:
    return problem.hire_cost > 0


MOVES = (
    Move(ruin_moves.remove_strings, 20),
    Move(ruin_moves.remove_farms, 15),
    Move(ruin_moves.remove_rounds, 4, tight_fleet_weight=2),
    Move(ruin_moves.remove_shift, 1, _shifts, tight_fleet_weight=0.3),
    Move(ruin_moves.release_truck, 1, _hires, tight_fleet_weight=0.3),
    Move(route_moves.relocate_stop, 8),
    Move(route_moves.swap_stops, 12),
    Move(route_moves.swap_tails, 6, tight_fleet_weight=4),
    Move(route_moves.reverse_stops, 3),
    Move(route_moves.share_farm, 3, _splits, small_day_weight=10),
    Move(route_moves.add_empty_stop, 1),
    Move(route_moves.drop_stop, 1),
    Move(route_moves.lighten_round, 2, _splits, small_day_weight=10),
    Move(fleet_moves.change_configs, 8, _configs, tight_fleet_weight=3),
    Move(fleet_moves.swap_trucks, 4, _configs, tight_fleet_weight=1.5),
    Move(fleet_moves.change_exception, 2),
    Move(fleet_moves.change_line_up, 1, _hires),
    Move(shift_moves.move_round, 2, _shifts, small_day_weight=6, tight_fleet_weight=1),
    Move(shift_moves.swap_rounds, 14, _shifts, small_day_weight=8, tight_fleet_weight=3),
    Move(shift_moves.reorder_shifts, 4, _shifts, tight_fleet_weight=1),
    Move(shift_moves.split_round, 3, small_day_weight=10),
    Move(shift_moves.quicken_shift, 2, _shifts, tight_fleet_weight=0.5),
    Move(shift_moves.change_hours, 3, lambda problem: problem.window_choices > 1),
    Move(shift_moves.change_window, 1, lambda problem: len(problem.day.windows) > 1),
    Move(clock_moves.catch_up, 0, _splits, small_day_weight=5),
    Move(clock_moves.reroute, 0, small_day_weight=5),
)
_MAKERS = [move.make for move in MOVES]
CATCH_UP, REROUTE = _MAKERS.index(clock_moves.catch_up), _MAKERS.index(clock_moves.reroute)
CROSSOVER = len(MOVES)
"""The number of the one move that needs a second plan."""


def move_shares(
    problem: Problem, only: Callable[[Problem, State], bool] | None = None, crossover: float = 0.0
) -> Floats:
    """For each move, the chance of drawing it or one before it. `crossover` is that one's share."""
    weights = [m.make is only if only else m.weight_for(problem) for m in MOVES]
    totals = np.cumsum(weights)
    return np.append(totals / totals[-1] * (1 - crossover), 1.0)


def _chooser(moves: Sequence[Move]) -> Callable[[Problem, State, int], bool]:
    """Compiled code cannot index a list of functions, so this builds a chain of branches."""
    first, second = moves[0].make, moves[1].make

    def last_two(problem: Problem, state: State, index: int) -> bool:
        return first(problem, state) if index == 0 else second(problem, state)

    if len(moves) == 2:
        return subroutine(last_two)
    rest = _chooser(moves[1:])

    def first_or_rest(problem: Problem, state: State, index: int) -> bool:
        return first(problem, state) if index == 0 else rest(problem, state, index - 1)

    return subroutine(first_or_rest)


make_move = _chooser(MOVES)
