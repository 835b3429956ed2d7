"""Proofs of optimality for small days, by enumeration. `docs/exact.md` has the argument."""

from collections.abc import Iterator
from math import comb

import numpy as np

from rmtp.lowerbound.enumeration.links import find_links
from rmtp.lowerbound.enumeration.sets import largest_set, windowed_farms
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import PLANT, DayArrays, to_arrays
from rmtp.model.optional_rules import DAIRY_RULES, optional_rules

MAX_FARMS, MAX_SETS = 22, 120_000
"""Some tables have an entry for every set of farms, and the others for at most so many sets."""
MAX_WINDOWS = 4
MAX_LOADS = 8
"""The most loads of the largest truck that a day's milk may fill."""
MAX_CONFIGURATIONS = 60
"""The most compartments in one truck of each type."""
MAX_PACKING_STEPS = 500_000_000
SMALLEST_SHARE = 1e-4
INSTANT = 1e-3
"""So few minutes cannot safely be told from none."""


def applies_to(day: Day) -> bool:
    """Whether the argument holds for the day, and it is small enough to try."""
    if not optional_rules(day).issubset(DAIRY_RULES):
        return False
    if len(day.farms) > MAX_FARMS or len(day.windows or ()) > MAX_WINDOWS:
        return False
    if day.total_supply > MAX_LOADS * max(truck.capacity for truck in day.trucks):
        return False
    arrays = to_arrays(day)
    is_sound = _is_well_scaled(arrays) and not _may_serve_a_shift_twice(arrays)
    return is_sound and _has_small_tables(arrays) and _has_optimistic_routes(arrays)


def enumeration_bound(day: Day, control: Control) -> Bound | None:
    """Raise the bound until it meets a plan, no plan is left, or `control` expires.

    Returns None if the method does not apply, or if it is stopped before it has a bound.
    """
    return max(enumeration_bounds(day, control), key=lambda bound: bound.value, default=None)


def enumeration_bounds(day: Day, control: Control) -> Iterator[Bound]:
    """Yield the bound after every step of the work, so that the caller may pause it anywhere."""
    if not control.expired() and applies_to(day):
        from rmtp.lowerbound.enumeration.search import Search  # Imports numba, which is slow.

        yield from Search(day, control).rising_bounds()


def _has_small_tables(arrays: DayArrays) -> bool:
    _, one_of_each_type = np.unique(arrays.truck_type, return_index=True)
    widths = np.count_nonzero(arrays.compartments[one_of_each_type], axis=1)
    sets = [comb(len(arrays.supply) - 1, size) for size in range(largest_set(arrays) + 1)]
    subsets = sum(count * 2**size for size, count in enumerate(sets))
    packing_steps = int((widths * (widths + 1) // 2).sum()) * subsets
    is_packed_quickly = widths.sum() <= MAX_CONFIGURATIONS and packing_steps <= MAX_PACKING_STEPS
    return bool(is_packed_quickly and sum(sets) <= MAX_SETS)


def _has_optimistic_routes(arrays: DayArrays) -> bool:
    """Unless every set is listed they are made of links, which know nothing of farms' windows."""
    if largest_set(arrays) == len(arrays.supply) - 1:
        return True
    return not windowed_farms(arrays) and find_links(arrays) is not None


def _is_well_scaled(arrays: DayArrays) -> bool:
    """Milk is measured in the largest compartment, and must stay clear of HiGHS's tolerances."""
    sizes = arrays.compartments[arrays.compartments > 0]
    smallest = min(sizes.min(), arrays.tank_capacity)
    return bool(smallest >= SMALLEST_SHARE * sizes.max())


def _may_serve_a_shift_twice(arrays: DayArrays) -> bool:
    """A truck could, if cleaning it and driving a further round took no time."""
    shortest = np.min(arrays.minutes[PLANT, 1:] + arrays.service_minutes[1:])
    minutes = shortest + np.min(arrays.minutes[1:, PLANT]) + arrays.compartment_cleaning_minutes
    return bool(minutes <= INSTANT and arrays.max_rounds > 1)
