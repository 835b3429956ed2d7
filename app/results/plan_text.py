"""A timed plan's loads and windows, as every output shows them."""

from rmtp.model.fields import clock
from rmtp.model.repair import CAPACITY_SHARE
from rmtp.model.timeline import TimedStop, Timeline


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


def window_text(stop: TimedStop) -> str | None:
    return stop.window and "-".join(map(clock, stop.window))


def window_remark(stop: TimedStop) -> str:
    """The farm's window and any wait for it; or nothing, if the farm has no windows."""
    idle = round(stop.idle_minutes)
    wait = f", wait {idle} min until {clock(stop.start)}" if idle else ""
    return f"Window {window_text(stop)}{wait}" if stop.window else ""
