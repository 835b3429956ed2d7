"""What a run makes of `start`: a valid plan is measured, and any other is mended."""

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair
from rmtp.model.timeline import fits_day
from rmtp.solving.race import Race

_MENDING_SECONDS = 4.0
"""At the most, whatever the time limit: a run may overrun by five."""
_SHORTEST_WAIT_FOR_COMPILER = 3.0
"""Whoever gives less time than this wants the mended plan now."""


def as_valid(day: Day, start: Plan) -> Plan | None:
    """The plan, with any rounding repaired, if it is valid for this day."""
    if not fits_day(start, day):
        return None
    verdict = check_with_repair(day, start)
    return (verdict.repaired or start) if verdict.feasible else None


def start_from_mended(race: Race, start: Plan) -> None:
    from rmtp.heuristics.construction import construct
    from rmtp.heuristics.mending import mend

    day = race.best.day
    race.remarks.append(
        f"The starting plan is not valid for this day{_first_fault(day, start)}, so it has no "
        "cost or %diff here. Its routes were the starting point."
    )
    control = Control().within(_MENDING_SECONDS)
    race.draft = mend(day, start, control.within(0.75 * _MENDING_SECONDS))
    if race.best.is_proved:
        return
    if not race.best.try_plan(race.draft) and (plan := construct(day, control)):
        race.best.offer_plan(plan, "construction")
    if race.best.plan is not None and race.time_limit < _SHORTEST_WAIT_FOR_COMPILER:
        race.waits_for_compiler = False


def _first_fault(day: Day, start: Plan) -> str:
    """One that other supplies do not explain."""
    broken = check_with_repair(day, start).violations if fits_day(start, day) else ()
    return next((f" ({fault})" for fault in broken if fault.rule != "supply"), "")
