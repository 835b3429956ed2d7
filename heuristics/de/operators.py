"""Equations (37) to (40) and the three second-order moves. Positions count from 0."""

import math

from numpy.random import Generator

from rmtp.heuristics.de.decoder import Score
from rmtp.heuristics.de.options import Move
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def draw_below(rng: Generator, limit: int) -> int:
    return int(rng.random() * limit)


@subroutine
def draw_donors(rng: Generator, population: int, target: int) -> tuple[int, int, int]:
    """r1, r2 and r3 of Equation (37): different from each other and from the target."""
    first = second = third = target
    while first == target:
        first = draw_below(rng, population)
    while second in (target, first):
        second = draw_below(rng, population)
    while third in (target, first, second):
        third = draw_below(rng, population)
    return first, second, third


@subroutine
def mutate(base: Floats, plus: Floats, minus: Floats, scale: float, mutant: Floats) -> None:
    """Equation (37). A key that leaves [0, 1] is mirrored back, or long runs would overflow."""
    for position in range(len(mutant)):
        key = abs(base[position] + scale * (plus[position] - minus[position]))
        mutant[position] = min(key, abs(2 - key))


@subroutine
def recombine(rng: Generator, target: Floats, crossover: float, mutant: Floats) -> None:
    """Equation (38). Turns the mutant into the trial vector, which keeps at least one new key."""
    kept = draw_below(rng, len(mutant))
    for position in range(len(mutant)):
        if rng.random() > crossover and position != kept:
            mutant[position] = target[position]


@subroutine
def transition(rng: Generator, keys: Floats, points: int) -> None:
    """Section 4.3.1: new random keys at so many positions, each choice being equally likely."""
    for position in range(len(keys)):
        if draw_below(rng, len(keys) - position) < points:
            keys[position] = rng.random()
            points -= 1


@subroutine
def exchange(keys: Floats, first: int, second: int) -> None:
    """Section 4.3.2."""
    keys[first], keys[second] = keys[second], keys[first]


@subroutine
def insertion(keys: Floats, insert_at: int, moving: int) -> None:
    """Section 4.3.3: one key moves, and those that it passes close the gap."""
    key = keys[moving]
    step = 1 if insert_at > moving else -1
    for position in range(moving, insert_at, step):
        keys[position] = keys[position + step]
    keys[insert_at] = key


@subroutine
def second_order(rng: Generator, keys: Floats, move: Move) -> None:
    """Apply a move at random positions."""
    if move == Move.TRANSITION:
        transition(rng, keys, 1 + draw_below(rng, len(keys)))
        return
    first = draw_below(rng, len(keys))
    second = (first + 1 + draw_below(rng, len(keys) - 1)) % len(keys)
    if move == Move.EXCHANGE:
        exchange(keys, first, second)
    else:
        insertion(keys, first, second)


def temperature(generation: float, last: float, disturbance: float, cooling: str) -> float:
    """The divisor in Equation (40), by either reading. Generations count from 0."""
    if cooling == "linear":
        return max(0.0, last - (generation + 1)) * disturbance
    return last / (generation + 1) * disturbance


@subroutine
def accepts(rng: Generator, trial: Score, target: Score, heat: float) -> bool:
    """Equations (39) and (40). With no heat this is the original selection."""
    if trial.milk_left != target.milk_left:
        return trial.milk_left < target.milk_left
    if trial.cost <= target.cost:
        return True
    return heat > 0 and rng.random() <= math.exp(-(trial.cost - target.cost) / heat)
