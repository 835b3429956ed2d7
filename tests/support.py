"""Helpers that the tests share."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest

from rmtp.cli import main
from rmtp.model.day import Day
from rmtp.model.plan import Plan

ROOT = Path(__file__).parents[1]


class CommandOutput(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run_cli(*arguments):
    """Run `rmtp` in this process. An error that would show a traceback fails the test."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    return CommandOutput(exit_.value.code, out.getvalue(), err.getvalue())


def small_day(**changes):
    """A day for mental arithmetic: a kilometre takes a minute, and a tonne takes six."""
    return Day(
        name="small",
        windows=[("06:00", "09:00"), ("17:00", "21:00")],
        speed=60,
        loading_rate=10,
        max_farms_per_compartment=2,
        max_rounds_per_truck=2,
        max_round_minutes=480,
        compartment_cleaning_minutes=5,
        plant={
            "tank_capacity": 10,
            "unloading_rate": 10,
            "processing_rate": 20,
            "cleaning_cost": 1000,
            "cleaning_minutes": 30,
            "waiting_cost_per_hour": 90,
            "opens": 0,
        },
        trucks=[
            {"id": "T1", "compartments": [4, 4], "cost_per_km": 2, "cleaning_cost": 100},
            {"id": "T2", "compartments": [6], "cost_per_km": 3, "cleaning_cost": 50},
        ],
        farms=[{"id": "A", "supply": 3}, {"id": "B", "supply": 2}, {"id": "C", "supply": 1}],
        distances=[[0, 10, 20, 30], [11, 0, 15, 25], [21, 16, 0, 5], [31, 26, 6, 0]],
    ).replace(**changes)


def named_dairy_day(**changes):
    """The small day with names and degrees. In `FULL_ROUND` the truck idles at B until 450."""
    about_b = {
        "name": "Brook <Farm>",
        "address": "2 Mill Lane,\nUpper Town",
        "phone": "+44 0123 456",
        "notes": "=Gate sticks",
        "windows": [("07:30", "08:00")],
    }
    places = [{"latitude": 52 + k / 10, "longitude": -1.0 - k} for k in range(4)]
    day = small_day(plant=places[0])
    return day.replace(
        farms=[
            dict(farm) | place | (about_b if farm.id == "B" else {})
            for farm, place in zip(day.farms, places[1:], strict=True)
        ],
        trucks=[dict(truck) | {"fixed_cost": 70} for truck in day.trucks],
        **changes,
    )


def farms(*supplies):
    """The small day's farms A, B and C, with other supplies."""
    return [{"id": name, "supply": milk} for name, milk in zip("ABC", supplies, strict=True)]


def with_rules(*rules, supplies=(3, 2, 1), **changes):
    """The small day, with a dairy's own rules at farms A, B and C."""
    pairs = zip(farms(*supplies), rules, strict=True)
    return small_day(farms=[farm | own for farm, own in pairs], **changes)


def truck(name, compartments, per_km=1, cleaning=0):
    costs = {"cost_per_km": per_km, "cleaning_cost": cleaning}
    return {"id": name, "compartments": compartments, **costs}


def in_other_units(day, milk, money=1):
    """The same day, with every quantity multiplied by `milk` and every price by `money`."""
    plant = day.plant
    return day.replace(
        farms=[{"id": farm.id, "supply": milk * farm.supply} for farm in day.farms],
        loading_rate=milk * day.loading_rate,
        trucks=[
            truck(
                old.id,
                [milk * size for size in old.compartments],
                per_km=money * old.cost_per_km,
                cleaning=money * old.cleaning_cost,
            )
            for old in day.trucks
        ],
        plant={
            "tank_capacity": milk * plant.tank_capacity,
            "unloading_rate": milk * plant.unloading_rate,
            "processing_rate": milk * plant.processing_rate,
            "cleaning_cost": money * plant.cleaning_cost,
            "waiting_cost_per_hour": money * plant.waiting_cost_per_hour,
        },
    )


def renumbered(day, nodes):
    """The same day, with its farms listed in the order of `nodes`, which count from 1."""
    order = [0, *nodes]
    return day.replace(
        farms=[day.farms[node - 1] for node in order[1:]],
        distances=[[day.distances[here][there] for there in order] for here in order],
    )


def trip(truck, depart, shift, *stops):
    """A round. Each stop is a farm followed by its load in each compartment."""
    visits = [{"farm": farm, "load": load} for farm, *load in stops]
    return {"truck": truck, "depart": depart, "shift": shift, "stops": visits}


def plan_of(shift_starts, *rounds):
    return Plan(shifts=[{"start": start} for start in shift_starts], rounds=rounds)


# All of the small day's milk: 61 km, two compartments, and back at 497.
FULL_ROUND = trip("T1", 400, 1, ("A", 3, 0), ("B", 0, 2), ("C", 0, 1))
