"""Numbers and users' names, as they are shown to people."""

import re

from rmtp.model.fields import clock
from rmtp.model.repair import CAPACITY_SHARE
from rmtp.model.timeline import TimedStop, Timeline

# Control characters move a terminal's cursor, and bidirectional overrides reorder a whole line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """One line of text, with what cannot be shown spelt out as an escape such as \\x1b."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def money(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:z,.2f}"


def quantity(amount: float, decimals: int = 3) -> str:
    return f"{amount:z,.{decimals}f}".rstrip("0").removesuffix(".")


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


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shortened(name: str, width: int = 18) -> str:
    """A name that fits beside a chart."""
    return printable(name if len(name) <= width else name[: width - 1] + "…")
