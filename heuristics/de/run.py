"""One run of one variant: its clock, its best plan and its history."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from rmtp.heuristics.de.options import DE_METHODS, PAPER_GENERATIONS, DEOptions, trials_per_vector
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.plan import Plan

_SECONDS_BETWEEN_PLANS = 0.5
"""Building and validating a plan takes as long as several generations."""


class Improvement(NamedTuple):
    """A new best plan. Generation 0 is the random first population."""

    generation: int
    evaluations: int
    seconds: float
    cost: float


@dataclass(frozen=True)
class DERun:
    plan: Plan | None
    """The best plan, validated; None if every vector left milk behind."""
    cost: float | None
    history: tuple[Improvement, ...]
    generations: int
    evaluations: int
    milk_left: float
    """What the best vector left behind: 0 when there is a plan."""


def run_de(
    day: Day,
    variant: str,
    control: Control,
    *,
    seed: int,
    options: DEOptions = DEOptions(),  # noqa: B008 - it is frozen
) -> DERun:
    """Run "de-1" to "de-8", or "random", until its generations are done or `control` expires."""
    # Imported here so that naming the variants and their options does not load numba.
    from rmtp.heuristics.de.evolution import Evolution

    if variant not in DE_METHODS:
        raise InputError(f"unknown variant {variant!r}; choose from {', '.join(DE_METHODS)}")
    if options.generations is None and control.deadline == math.inf:
        raise InputError("a run with no limit on generations needs a time limit")

    evolution = Evolution(day, variant, options, seed)
    per_generation = options.population * trials_per_vector(variant)
    started, allowed = time.monotonic(), control.seconds_left()
    history: list[Improvement] = []
    generation, last_sent = 0, -math.inf
    plan, cost, improvements_sent = None, None, 0
    while True:
        seconds = time.monotonic() - started
        evaluations = options.population + generation * per_generation
        best = evolution.best
        if best.milk_left == 0 and (not history or best.cost < history[-1].cost):
            history.append(Improvement(generation, evaluations, seconds, best.cost))
        done = generation == options.generations or control.expired()
        due = done or seconds - last_sent >= _SECONDS_BETWEEN_PLANS
        if due and improvements_sent < len(history):
            plan, cost = evolution.best_plan(source=variant)
            control.on_plan(plan)
            last_sent, improvements_sent = seconds, len(history)
        if done:
            return DERun(plan, cost, tuple(history), generation, evaluations, best.milk_left)
        if options.generations is None:
            # The share of the time used stands for G / MaxG.
            evolution.step(seconds / allowed * PAPER_GENERATIONS, PAPER_GENERATIONS)
        else:
            evolution.step(generation, options.generations)
        generation += 1
