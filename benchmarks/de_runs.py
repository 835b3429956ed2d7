"""Runs of DE that end by their generations, so their results do not depend on the machine."""

from dataclasses import asdict
from typing import Annotated, NamedTuple

import typer

from rmtp.heuristics.de import DEOptions, run_de
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan

RunFolder = Annotated[
    str, typer.Argument(metavar="DIR", help="Keeps the runs, to resume. Empty it if rmtp changes.")
]


class Outcome(NamedTuple):
    cost: float
    plan: Plan


def _run(day_json: str, method: str, seed: int, settings: dict[str, object]) -> Outcome:
    day, options = Day.model_validate_json(day_json), DEOptions(**settings)  # type: ignore[arg-type]
    run = run_de(day, method, Control(), seed=seed, options=options)
    if run.plan is None or run.cost is None:
        raise RuntimeError(f"{method} found no plan for {day.name} with seed {seed}")
    return Outcome(run.cost, run.plan)


class Runner:
    """Makes each run once, however many tables use it."""

    def __init__(self, folder: str) -> None:
        from joblib import Memory

        self._run = Memory(folder, verbose=0).cache(_run)

    def runs(
        self, day: Day, method: str, options: DEOptions, count: int, *, equal: bool = False
    ) -> list[Outcome]:
        """With seeds from 0. If `equal`, every method gets the same number of evaluations."""
        from rmtp.study.work import options_for

        settings = asdict(options_for(method, options, equal_evaluations=equal))
        return [self._run(day.model_dump_json(), method, seed, settings) for seed in range(count)]
