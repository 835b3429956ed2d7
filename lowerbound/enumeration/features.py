"""A column is one round, as a vector of features: these, and then those of `Features`."""

from typing import NamedTuple

from rmtp.lowerbound.enumeration.tables import Tables

FARMS, WHOLE, CONFIGURATION, WINDOW, ONE, LOAD, CAPACITY, OPENED = range(8)
DRIVING_AND_CLEANING, UNHINDERED, EARLIEST, LATEST, WORKING, AWAY = range(8, 14)
COST, WAITS_FROM = range(14, 16)  # These two depend on the group.
BUSY_SHIFTS = 4
"""Busy trucks are counted after this many of the first shifts."""


class Features(NamedTuple):
    """Where each run of features begins."""

    type: int
    """By type of truck: 1 for the round's own."""
    size: int
    """Likewise by the rank of its capacity."""
    milk: int
    """By farm, as is the next."""
    visit: int
    busy: int
    """By type and then by earlier shift: whether the round departs before that shift is ready."""
    cuts: int
    """By capacity cut: what the round counts in it."""
    length: int
    configurations: int


def lay_out(tables: Tables, cuts: int) -> Features:
    configurations, farms = tables.configurations, int(tables.size[-1])
    types, first = int(configurations["type"].max()) + 1, WAITS_FROM + 1
    milk = first + types + int(configurations["rank"].max()) + 1
    busy = milk + 2 * farms
    last = busy + types * BUSY_SHIFTS
    runs = (first, first + types, milk, milk + farms, busy, last, last + cuts)
    return Features(*runs, len(configurations))
