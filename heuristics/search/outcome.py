"""What a search hands back, and the words for a search that found no plan."""

import math
import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import Round, State
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.plan import Plan


@dataclass(frozen=True)
class SearchOutcome:
    plan: Plan | None
    """The cheapest valid plan found. None is no proof that there is no plan."""
    cost: float | None
    iterations: int
    hardest_rules: tuple[str, ...] = ()
    """With no plan, the rules that most often stood in the way, hardest first."""

    @property
    def message(self) -> str:
        if self.plan is not None:
            return ""
        if not self.hardest_rules:
            return "The search stopped before it found a plan."
        return (
            "The search found no plan, which does not prove that there is none. "
            f"The hardest rules to meet were: {', '.join(self.hardest_rules)}."
        )


def obstacles(problem: Problem, state: State) -> Counter[str]:
    """The rules that a state breaks, or that keep it from loading the milk that it leaves."""
    totals = state.totals
    found = Counter[str]()
    if totals.trucks_short:
        found.update(["truck-availability", "round-limit"])
    if totals.minutes_late:
        found.update([*_time_rules(problem), "truck-availability"])
    if totals.unpacked:
        found["mixing"] += 1
    if totals.farms_left:
        found.update(_why_milk_is_left(problem, state) | {"supply"})
    return found


def _time_rules(problem: Problem) -> list[str]:
    """Those of the day's that a late round may break."""
    day = problem.day
    applies = {
        "window": day.windows[0, 1] < math.inf,
        "farm-window": problem.has_farm_windows,
        "last-return": day.last_return < math.inf,
        "round-duration": problem.has_farm_windows and day.max_round_minutes < math.inf,
    }
    return [rule for rule in applies if applies[rule]]


def _why_milk_is_left(problem: Problem, state: State) -> set[str]:
    day, farms = problem.day, np.asarray(state.farms)
    left = farms["left"] > problem.dust
    spare = problem.truck_types["max_rounds"] - state.fleets["rounds"]
    rules = set() if (spare > 0).any() else {"round-limit"}
    if problem.limits_visits and (farms["visits"][left] >= day.max_visits).any():
        rules.add("visits")
    if not day.access[:, left].all():
        rules.add("access")
    tours = (problem.short.minutes[PLANT] + problem.short.minutes[:, PLANT] + day.service_minutes)[
        left
    ]
    if (tours >= day.max_round_minutes).any():
        return rules | {"round-duration"}
    if (tours >= day.last_return).any():
        return rules | {"last-return"}
    rounds = (state.rounds[round_id] for round_id in range(state.totals.rounds))
    return rules | {_what_limits(problem, state, round_) for round_ in rounds if round_.is_open}


def _what_limits(problem: Problem, state: State, round_: Round) -> str:
    """The rule that stops a round from taking more."""
    day, config, shift = problem.day, problem.configs[round_.config], state.shifts[round_.shift]
    if round_.load >= config.capacity - problem.dust:
        return "compartment-capacity"
    if shift.volume >= day.tank_capacity - problem.dust:
        return "tank-capacity"
    if round_.load < round_.limit - problem.dust and round_.stops >= config.ungrouped_farms:
        return "mixing"
    away = round_.busy + round_.load * day.loading_minutes
    out, home = day.minutes[PLANT, round_.first_node], day.minutes[round_.last_node, PLANT]
    opens, closes = day.windows[shift.window]
    back = max(0.0, opens - out) + away
    spare_minutes = {
        "compartment-capacity": sys.float_info.max,
        "window": closes + home - back,
        "round-duration": day.max_round_minutes - away - round_.load * day.unloading_minutes,
        "last-return": day.last_return - back,
    }
    return min(spare_minutes, key=spare_minutes.__getitem__)
