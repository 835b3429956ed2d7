"""Other mixes of hired trucks to try.

Moves seldom change the mix, since a truck pays for its hire only once it has a full day's rounds.
"""

import numpy as np

from rmtp.heuristics.search.problem import Problem, TruckType
from rmtp.heuristics.search.state import State
from rmtp.model.numeric.arrays import Ints
from rmtp.model.numeric.tables import table_of

_ADDING_CHANCE = 0.8
_DRAWS = 20


def draw_fleet(problem: Problem, plan: State, random: np.random.Generator) -> Ints:
    """Trucks by type, near the plan's. If it can, a mix with the room for all the milk."""
    day = problem.day
    examples = problem.trucks[problem.truck_types["first_truck"]]
    room = day.max_rounds * np.minimum(day.compartments[examples].sum(axis=1), day.tank_capacity)
    for _ in range(_DRAWS):
        fleet = _cheaper_fleet(problem, plan, random)
        if fleet @ room >= problem.total_supply - problem.dust:
            break
    return fleet


def _cheaper_fleet(problem: Problem, plan: State, random: np.random.Generator) -> Ints:
    """Mostly one truck more than the plan's, then others fewer, until it costs less."""
    types = np.asarray(problem.truck_types)
    hired, hire_costs = _hired(problem, plan), types["hire_cost"]
    fleet = np.where(hire_costs > 0, hired, types["trucks"])
    for_hire = np.flatnonzero(fleet < types["trucks"])
    added = random.choice(for_hire) if len(for_hire) and random.random() < _ADDING_CHANCE else -1
    kinds = np.arange(len(types))
    fleet += kinds == added
    access = problem.day.access[problem.trucks[types["first_truck"]]][:, problem.day.supply > 0]
    for kind in random.permutation(np.repeat(kinds, hired * (hire_costs > 0) * (kinds != added))):
        fewer = fleet - (kinds == kind)
        if fleet @ hire_costs >= hired @ hire_costs and access[fewer > 0].any(axis=0).all():
            fleet = fewer
    return fleet


def with_fleet(problem: Problem, fleet: Ints) -> Problem:
    """Only these trucks, and already paid for. A valid plan for it is valid for `problem`."""
    types = table_of(TruckType, np.asarray(problem.truck_types))
    types["trucks"], types["max_rounds"] = fleet, fleet * problem.day.max_rounds
    types["hire_cost"] = 0.0
    return problem._replace(truck_types=types, hire_cost=0.0)


def _hired(problem: Problem, plan: State) -> Ints:
    rounds = np.asarray(plan.rounds)[: plan.totals.rounds]
    rounds = rounds[rounds["is_open"]]
    _, first_rounds = np.unique(rounds["truck"], return_index=True)
    kinds = problem.configs["truck_type"][rounds["config"][first_rounds]]
    return np.bincount(kinds, minlength=len(problem.truck_types))
