"""A timed plan's loads and windows, and any milk that it leaves, as every output shows them."""

from rmtp.model.day import Day
from rmtp.model.fields import clock
from rmtp.model.repair import CAPACITY_SHARE
from rmtp.model.timeline import TimedStop, Timeline
from rmtp.model.validator import Verdict
from rmtp.results.changes import farm_labels
from rmtp.results.text import quantity

PARTIAL = "PARTIAL plan, not valid"


def load_decimals(timeline: Timeline) -> int:
    """Three, or up to six if fewer would show a plan that is not valid when it is typed back in."""
    finest = min(
        (
            min(abs(load), CAPACITY_SHARE * round_.truck.capacity)
            for round_ in timeline.rounds
            for stop in round_.trip.stops
            for load in stop.load
            if load
        ),
        default=1.0,
    )
    return next((decimals for decimals in (3, 4, 5) if 10.0**-decimals < 2 * finest), 6)


def milk_left(day: Day, verdict: Verdict) -> dict[str, float]:
    """By farm, for a partial plan: one whose only fault is to leave milk. Otherwise empty."""
    left = {farm.id: farm.supply for farm in day.farms}
    for round_ in verdict.timeline.rounds:
        for stop in round_.trip.stops:
            left[stop.farm] -= sum(stop.load)
    short = [v.farm for v in verdict.violations if v.rule == "supply" and v.round is None]
    farms = {farm: left[farm] for farm in short if farm and left[farm] > 0}
    return farms if len(farms) == len(verdict.violations) else {}


def partial_notice(day: Day, verdict: Verdict) -> str | None:
    """What every output of a partial plan says."""
    if not (left := milk_left(day, verdict)):
        return None
    labels = farm_labels(day)
    farms = ", ".join(f"{quantity(milk)} at {labels[farm]}" for farm, milk in left.items())
    return f"{PARTIAL}. It leaves {quantity(sum(left.values()))} {day.unit} of milk: {farms}."


def window_text(stop: TimedStop) -> str | None:
    return stop.window and "-".join(map(clock, stop.window))


def window_remark(stop: TimedStop) -> str:
    """The farm's window and any wait for it; or nothing, if the farm has no windows."""
    idle = round(stop.idle_minutes)
    wait = f", wait {idle} min until {clock(stop.start)}" if idle else ""
    return f"Window {window_text(stop)}{wait}" if stop.window else ""
