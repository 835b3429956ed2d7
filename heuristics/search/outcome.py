"""What a search hands back, and the words for a search that found no plan."""

from collections import Counter
from dataclasses import dataclass

from rmtp.heuristics.search.records import Problem, Record, State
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
        found.update(["window", "truck-availability"])
    if totals.unpacked:
        found["mixing"] += 1
    if totals.farms_left:
        found.update(_why_milk_is_left(problem, state) | {"supply"})
    return found


def _why_milk_is_left(problem: Problem, state: State) -> set[str]:
    rules = set()
    kinds = problem.kind_count
    if (state.rounds_of_kind[:kinds] >= problem.kinds["max_rounds"][:kinds]).all():
        rules.add("round-limit")
    nodes = problem.nodes
    km = problem.short_km[: nodes * nodes].reshape(nodes, nodes)
    left = state.farms["left"][:nodes] > problem.dust
    if ((km[0] + km[:, 0])[left] * problem.minutes_per_km >= problem.max_round_minutes).any():
        return rules | {"round-duration"}
    rounds = state.rounds[: state.totals.rounds]
    for round_ in rounds[rounds["is_open"]]:
        rules.add(_what_limits(problem, state, round_))
    return rules


def _what_limits(problem: Problem, state: State, round_: Record) -> str:
    """The rule that stops a round from taking more."""
    rig = problem.rigs[round_.rig]
    if round_.load >= rig.capacity - problem.dust:
        return "compartment-capacity"
    if state.shifts[round_.shift].volume >= problem.tank_capacity - problem.dust:
        return "tank-capacity"
    if round_.load < round_.limit - problem.dust and round_.stops >= rig.free_farms:
        return "mixing"
    handling = round_.load * (problem.loading_minutes + problem.unloading_minutes)
    to_limit = problem.max_round_minutes - round_.km * problem.minutes_per_km - handling
    inner_km = round_.km - round_.first_km - round_.last_km
    at_farms = inner_km * problem.minutes_per_km + round_.load * problem.loading_minutes
    window = problem.windows[state.shifts[round_.shift].window]
    to_close = window.end - window.start - at_farms
    if min(to_limit, to_close) == float("inf"):
        return "compartment-capacity"
    return "round-duration" if to_limit < to_close else "window"
