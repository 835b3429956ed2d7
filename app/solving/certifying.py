"""Make a certificate of a race's bound, within the time that the command may take."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from rmtp.model.control import Bound
from rmtp.model.day import Day
from rmtp.results.text import money
from rmtp.solving.race import Entrant, Race
from rmtp.solving.tasks import bound_task

_CERTIFIED_METHODS = ("counting", "rounds", "shifts")
# A command may overrun by 10% and 5 s, of which the solvers' last words take some.
_OVERRUN_SHARE, _OVERRUN_SECONDS = 0.1, 2.5
_LONGEST_CHECK_SECONDS = 40.0
_SMALL_DAY, _SMALL_DAY_WITH_FIXED_COSTS, _SLOW_CHECKS_SHARE = 50, 15, 0.3
_CATCHING_UP_SHARE, _LONGEST_CATCHING_UP_SECONDS = 0.5, 30.0
_NEAR_ENOUGH = 0.998


class Certified(NamedTuple):
    document: dict[str, Any] | None
    notes: list[str]


def prepare(race: Race) -> Callable[[], Certified]:
    """Have the race gather evidence. What is returned makes the certificate once it has run."""
    from rmtp.lowerbound.certificate.writer import Writer

    writer, end = Writer(race.best.day), race.started + race.time_limit
    latest = end + _OVERRUN_SHARE * race.time_limit + _OVERRUN_SECONDS
    race.on_evidence = writer.take
    if _is_slow_to_check(race.best.day):
        race.time_limit -= min(_SLOW_CHECKS_SHARE * race.time_limit, _LONGEST_CHECK_SECONDS)

    def certify() -> Certified:
        best = race.best
        if best.bound is None or best.lower_bound is None:
            return Certified(None, ["There is no lower bound, so there is no certificate."])
        is_ours = best.bound.method in _CERTIFIED_METHODS
        if not is_ours and writer.expected_bound() < _NEAR_ENOUGH * best.lower_bound:
            _catch_up(race, end)
        now = time.monotonic()
        # Compiling or Ctrl-C must not cost the certificate of the roots.
        seconds = min(max(latest - now, _OVERRUN_SECONDS), _LONGEST_CHECK_SECONDS)
        deadline = now + (min(seconds, 2 * _OVERRUN_SECONDS) if race.interrupted else seconds)
        document, proved = writer.write(best.lower_bound, deadline)
        best.check(Bound(proved, "the certificate"))
        claim, notes = document["lower_bound"], []
        if not is_ours and claim < best.lower_bound * (1 - 1e-6):
            notes.append(
                f"The certificate proves {money(claim)}. The rest of the bound is by "
                f"{best.bound.method}, which gives no certificate."
            )
        elif claim < _NEAR_ENOUGH**2 * best.lower_bound:
            notes.append(
                "The certificate holds only the part of the proof that was checked in time."
            )
        return Certified(document, notes)

    return certify


def _is_slow_to_check(day: Day) -> bool:
    """The overrun is too short for a large day's roots, or for the tree that fixed costs need."""
    has_fixed_costs = any(truck.fixed_cost for truck in day.trucks)
    return len(day.farms) > (_SMALL_DAY_WITH_FIXED_COSTS if has_fixed_costs else _SMALL_DAY)


def _catch_up(race: Race, end: float) -> None:
    """Another method has closed the gap, so give branch and price some of the time that is left."""
    seconds = min(_CATCHING_UP_SHARE * (end - time.monotonic()), _LONGEST_CATCHING_UP_SECONDS)
    if seconds > 0.5 and not race.interrupted:
        second = Race(race.best.day, time.monotonic(), seconds)
        second.on_evidence = race.on_evidence
        if race.best.plan is not None:
            second.best.take_plan(race.best.plan)
        second.run([Entrant("shifts", partial(bound_task, method="shifts"))])
