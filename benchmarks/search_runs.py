"""Timed runs for the search benchmark, and the keeping of their best plans."""

import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rmtp.files import read_plan, write_plan
from rmtp.heuristics.de import DEOptions, run_de
from rmtp.heuristics.search import search
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan


class Run(NamedTuple):
    cost: float
    """Infinity if there is no plan."""
    first_plan_seconds: float
    moves_per_second: float


@dataclass(frozen=True)
class Runs:
    """The command's options, and the runs that follow from them."""

    seeds: int
    seconds: float | None
    iterations: int | None
    workers: int
    only: str
    outside: Path | None
    pyvrp: bool
    keep: Path | None

    def search(self, day: Day, seconds: float, *, is_ours: bool = True) -> list[Run]:
        """One run for each seed. Plans for other people's days are not kept."""
        search(day, Control(), seed=0, iterations=1)  # Compiles, off the clock.
        return [self._search(day, seconds, seed, is_ours) for seed in range(self.seeds)]

    def _search(self, day: Day, seconds: float, seed: int, is_ours: bool) -> Run:
        started, found_at = time.monotonic(), []
        deadline = math.inf if self.iterations else started + seconds
        control = Control(deadline, on_plan=lambda _: found_at.append(time.monotonic()))
        outcome = search(day, control, seed=seed, iterations=self.iterations, workers=self.workers)
        if self.keep and is_ours and outcome.plan is not None:
            keep_if_cheaper(day, outcome.plan, self.keep)
        cost = math.inf if outcome.cost is None else outcome.cost
        return Run(
            cost,
            min(found_at, default=math.inf) - started,
            outcome.iterations / (time.monotonic() - started),
        )

    def de(self, day: Day, variant: str, seconds: float) -> float:
        """The variant's best cost over the seeds."""
        run_de(day, variant, Control(), seed=0, options=DEOptions(generations=1))
        options = DEOptions(generations=None)
        costs = [
            run_de(day, variant, Control().within(seconds), seed=seed, options=options).cost
            for seed in range(self.seeds)
        ]
        return min((cost for cost in costs if cost is not None), default=math.inf)


def keep_if_cheaper(day: Day, plan: Plan, folder: Path) -> bool:
    """Write a valid plan to the folder, unless the one there for its day is as cheap."""
    path = folder / f"{day.name}.json"
    cost = check_plan(day, plan).cost
    kept = check_plan(day, read_plan(path, day)).cost if path.exists() else None
    if cost is None or (kept is not None and cost >= kept * (1 - 1e-9)):
        return False
    folder.mkdir(parents=True, exist_ok=True)
    write_plan(plan, day, path)
    return True
