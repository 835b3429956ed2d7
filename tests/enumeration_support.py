"""Bare days, and a check that the enumeration proves their optimum."""

import math

import pytest

from rmtp.lowerbound.enumeration import enumeration_bound
from rmtp.lowerbound.enumeration.subproblem import Group, Subproblem, all_options
from rmtp.lowerbound.enumeration.tables import build_tables, in_working_units
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.validator import check_plan
from support import small_day

ONE_FARM = [[0, 10], [10, 0]]


def run(day, **control):
    """The bound, and the cost of the last plan that was handed over."""
    plans = []
    bound = enumeration_bound(day, Control(on_plan=plans.append, **control))
    return bound.value, check_plan(day, plans[-1]).cost if plans else math.inf


def assert_proves(day, optimum):
    bound, cost = run(day)
    assert cost == pytest.approx(optimum, rel=2e-5)
    assert optimum * (1 - 1e-4) <= bound <= optimum * (1 + 1e-9)


def root_of(day, shifts, rounds):
    """The subproblem with nothing else decided, the day's arrays, and its tables."""
    arrays = in_working_units(to_arrays(day))
    tables = build_tables(arrays)
    group = Group(0, len(arrays.windows), rounds, all_options(arrays, tables))
    return Subproblem(shifts, (group,)), arrays, tables


def bare_day(supplies, distances, compartments=(4,), trucks=1, plant=None, **changes):
    """A kilometre costs 1 and takes a minute. Nothing else costs or takes anything."""
    truck = {"compartments": compartments, "cost_per_km": 1, "cleaning_cost": 0}
    free = {"cleaning_cost": 0, "cleaning_minutes": 0, "waiting_cost_per_hour": 0}
    endless = {"tank_capacity": None, "unloading_rate": None, "processing_rate": None}
    return small_day(
        **{"windows": None, "loading_rate": None, "compartment_cleaning_minutes": 0} | changes,
        plant=free | endless | (plant or {}),
        trucks=[{"id": f"T{number + 1}", **truck} for number in range(trucks)],
        farms=[{"id": name, "supply": milk} for name, milk in zip("ABCD", supplies, strict=False)],
        distances=distances,
    )
