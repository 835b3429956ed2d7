"""Solutions of the classic benchmarks: VRPLIB's `.sol`, and the DIMACS challenge's with splits."""

import math
import re

from rmtp.files.classic import fleet, number_text, plain_number
from rmtp.heuristics.completion import draft_plan
from rmtp.model.day import Day
from rmtp.model.errors import MAX_FAULTS, Fault, InputError
from rmtp.model.limits import MAX_ROUNDS, MAX_STOPS, check_limit
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan

_ROUTE = re.compile(r"(?i)\s*route\s*#?\s*\d+\s*:(.*)")
_SPLIT_STOP = re.compile(r"\s*(\S+?)\s*\(\s*(\S+?)\s*\)\s*")
# The cost, the solver's name, the time and the like. None of it is trusted.
_REMARK = re.compile(r"(?i)\s*(?!route)([a-z#].*|[\d.]+\s*)?")

Route = list[tuple[str, float]]


def plan_from_solution(text: str, day: Day) -> Plan:
    """The routes go to the trucks in turn. A stop with no quantity takes all the farm's milk."""
    routes = _routes(text, day)
    trucks = [day.trucks[number % len(day.trucks)].id for number in range(len(routes))]
    return draft_plan(day, zip(trucks, routes, strict=True))


def with_trucks_for(text: str, day: Day) -> Day:
    routes = len(_routes(text, day))
    if routes <= len(day.trucks):
        return day
    return day.replace(trucks=fleet(routes, day.trucks[0].capacity))


def plan_to_solution(plan: Plan, day: Day) -> str:
    """VRPLIB's form, or the DIMACS challenge's if a farm's milk is split."""
    supplies = {farm.id: farm.supply for farm in day.farms}
    routes = [[(s.farm, math.fsum(s.load)) for s in round_.stops] for round_ in plan.rounds]
    is_whole = all(math.isclose(milk, supplies[farm]) for route in routes for farm, milk in route)
    lines = [
        f"Route #{number}: " + " ".join(farm for farm, _ in route)
        if is_whole
        else f"Route {number}: 0 - "
        + "".join(f"{farm} ( {number_text(milk)} ) - " for farm, milk in route)
        + "0"
        for number, route in enumerate(routes, start=1)
    ]
    verdict = check_plan(day, plan)
    text = "\n".join([*lines, f"Cost {verdict.costs.total:.12g}", ""])
    if all(farm.isdigit() for farm in supplies):
        kept = check_plan(day, plan_from_solution(text, day))
        if kept.feasible == verdict.feasible and math.isclose(
            kept.costs.total, verdict.costs.total
        ):
            return text
    raise InputError(
        "a .sol file holds only routes through numbered farms, which is too little for this "
        "plan; use .json, .xlsx or .csv"
    )


def _routes(text: str, day: Day) -> list[Route]:
    check_limit(text.count("\n"), 2 * MAX_ROUNDS, "lines")
    check_limit(len(text), 30 * MAX_STOPS, "characters")
    supplies = {farm.id: farm.supply for farm in day.farms}
    routes: list[Route] = []
    faults: list[Fault] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if match := _ROUTE.fullmatch(line):
            route = _stops(match[1], supplies, number, faults)
            routes += [route] if route else []  # Some solvers list their idle vehicles.
        elif not _REMARK.fullmatch(line):
            cause = f"must be a route, such as 'Route #1: 4 2 7' (got {line[:40]!r})"
            faults.append(Fault(cause, f"line {number}"))
        if len(faults) > MAX_FAULTS:
            break
    if faults or not re.search(r"(?im)^\s*route", text):
        raise InputError(faults or "has no line such as 'Route #1: 4 2 7'")
    check_limit(len(routes), MAX_ROUNDS, "routes")
    check_limit(sum(map(len, routes)), MAX_STOPS, "stops")
    return routes


def _stops(listed: str, supplies: dict[str, float], line: int, faults: list[Fault]) -> Route:
    has_dashes = "(" in listed or " - " in listed
    words = [word.strip() for word in re.split(r"(?<![eE])-" if has_dashes else r"\s", listed)]
    words = list(filter(None, words))
    if "0" not in supplies and words[:1] == words[-1:] == ["0"]:
        words = words[1:-1]  # The depot.
    route = []
    for word in words:
        split = _SPLIT_STOP.fullmatch(word[:100])
        farm = split[1] if split else word
        if farm not in supplies:
            cause = f"unknown customer {farm[:40]!r}; the depot is 0, and the customers follow it"
            faults.append(Fault(cause, f"line {line}"))
        elif split:
            route.append((farm, plain_number(split[2], "a quantity", line, faults)))
        else:
            route.append((farm, supplies[farm]))
        if len(faults) > MAX_FAULTS:
            break
    return route
