import math
import os
import time
from functools import partial

import pytest
from hypothesis import settings

import rmtp
from rmtp.model.control import Control
from rmtp.solving.race import Race

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile before the tests are shared out, or each of their processes would do it again."""
    if getattr(session.config.option, "numprocesses", None):
        os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Idle threads would spin on the other's core.
        rmtp.solve("tiny-04", time_limit=600)


@pytest.fixture
def in_process(monkeypatch):
    """Solvers take turns in this process. Starting a child takes longer than most tests do."""

    def take_turn(race, entrant, seconds):
        best, end = race.best, time.monotonic() + seconds
        control = Control(
            stop_requested=lambda: best.plan is not None and time.monotonic() > end,
            best_plan=lambda: best.plan,
            on_plan=partial(best.offer_plan, source=entrant.name),
            on_bound=best.offer_bound,
            on_evidence=race.on_evidence,
        )
        try:
            entrant.task(best.day, control.within(race.time_limit))
        except rmtp.InputError as refusal:
            race.refusals.append(refusal)

    def run(race, entrants, *_):
        # Alone, the search of `auto` would go on to the limit, with no proof to stop it.
        seconds = 0.2 if len(entrants) > 1 else math.inf
        for entrant in entrants:
            if not race.best.is_proved:
                take_turn(race, entrant, seconds)

    monkeypatch.setattr(Race, "run", run)
