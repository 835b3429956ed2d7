"""The generation loop that all eight variants share."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rmtp.heuristics.de.compiled import compiled
from rmtp.heuristics.de.decoder import Score, decode, sort_by_key
from rmtp.heuristics.de.operators import accepts, draw_donors, mutate, recombine, second_order
from rmtp.heuristics.de.options import DEOptions, Move
from rmtp.heuristics.de.workspace import Workspace
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine


class Population(NamedTuple):
    """One row for each vector. A trial vector inherits its target's truck order."""

    keys: Floats
    truck_orders: Ints
    scores: Floats
    """The milk left, and the cost."""
    parents: Floats
    """The keys as the generation found them, which is what Equations (37) and (38) read."""
    trial: Floats
    second_trial: Floats


def first_population(work: Workspace, options: DEOptions, rng: Generator) -> Population:
    """Section 4.1: random keys, and a random order of the trucks."""
    size, fleet = options.population, len(work.trucks)
    positions = len(work.order) + (fleet if options.truck_order == "keys" else 0)
    keys = rng.random((size, positions))
    orders = np.array([rng.permutation(fleet) for _ in range(size)], dtype=np.int64)
    if options.truck_order == "run":
        orders[:] = orders[0]
    scores = np.full((size, 2), np.inf)
    return Population(keys, orders, scores, keys.copy(), *np.zeros((2, positions)))


@subroutine
def evaluate(arrays: DayArrays, work: Workspace, keys: Floats, truck_order: Ints) -> Score:
    """Decode a vector. Any keys after the farms' are the trucks', and rewrite `truck_order`."""
    farms = len(work.order)
    if len(keys) > farms:
        sort_by_key(keys[farms:], truck_order, 0)
    return decode(arrays, work, keys[:farms], truck_order)


@compiled
def evaluate_all(
    arrays: DayArrays, work: Workspace, keys: Floats, truck_orders: Ints, scores: Floats
) -> int:
    """Write down each row's score, and return the best row. `work` is left with the last."""
    best = 0
    for row in range(len(keys)):
        scores[row, 0], scores[row, 1] = evaluate(arrays, work, keys[row], truck_orders[row])
        if _score(scores, row) < _score(scores, best):
            best = row
    return best


@compiled
def evolve(
    arrays: DayArrays,
    work: Workspace,
    population: Population,
    rng: Generator,
    scale: float,
    crossover: float,
    move: Move,
    heat: float,
) -> int:
    """Run one generation, and return the row of its best vector."""
    parents, trial, second_trial = population.parents, population.trial, population.second_trial
    size, scores = len(parents), population.scores
    for row in range(size):
        _copy(population.keys[row], parents[row])
    best = 0
    for row in range(size):
        base, plus, minus = draw_donors(rng, size, row)
        mutate(parents[base], parents[plus], parents[minus], scale, trial)
        recombine(rng, parents[row], crossover, trial)
        score = evaluate(arrays, work, trial, population.truck_orders[row])
        if move != Move.NONE:
            _copy(trial, second_trial)
            second_order(rng, second_trial, move)
            second_score = evaluate(arrays, work, second_trial, population.truck_orders[row])
            if second_score < score:
                _copy(second_trial, trial)
                score = second_score
        if accepts(rng, score, _score(scores, row), heat):
            _copy(trial, population.keys[row])
            scores[row, 0], scores[row, 1] = score
        if _score(scores, row) < _score(scores, best):
            best = row
    return best


@subroutine
def _score(scores: Floats, row: int) -> Score:
    return Score(scores[row, 0], scores[row, 1])


@subroutine
def _copy(source: Floats, destination: Floats) -> None:
    # Slice assignment would take seconds to compile, for the sake of its error message.
    for position in range(len(source)):
        destination[position] = source[position]
