"""Solutions of the classic benchmarks: VRPLIB's `.sol`, and the DIMACS challenge's with splits."""

import math
import re
from collections import Counter
from typing import NamedTuple

from rmtp.files.classic.day import truck_id
from rmtp.files.classic.numbers import plain_number
from rmtp.files.text import number_text
from rmtp.heuristics.completion import draft_plan
from rmtp.model.day import Day
from rmtp.model.errors import MAX_FAULTS, Fault, InputError, refuse
from rmtp.model.limits import MAX_ROUNDS, MAX_STOPS, MAX_TRUCKS, check_limit
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair

_ROUTE = re.compile(r"(?i)\s*route\s*#?\s*(\d{1,9})\s*:(.*)")
_SPLIT_STOP = re.compile(r"\s*(\S+?)\s*\(\s*(\S+?)\s*\)\s*")
_COST = re.compile(r"(?im)^[ \t]*(?:total )?cost[ \t:=]*(\d{1,18}(?:\.(\d{0,18}))?)[ \t]*$")
# The cost, the solver's name, the time and the like. None of it is trusted.
_REMARK = re.compile(r"(?i)\s*(?!route)([a-z#].*|[\d.]+\s*)?")

Stops = list[tuple[str, float]]


class _Route(NamedTuple):
    number: int
    rounds: list[Stops]
    """More than one where a 0 inside the route sends the truck back to the depot."""
    line: int


def plan_from_solution(text: str, day: Day) -> Plan:
    """Route k is truck k's. A stop with no quantity takes all the farm's milk."""
    routes = _routes(text, day)
    trucks = zip(_truck_ids(routes, day), routes, strict=True)
    return draft_plan(day, [(truck, stops) for truck, route in trucks for stops in route.rounds])


def with_trucks_for(text: str, day: Day) -> Day:
    """The day with as many of its one kind of truck as the solution has routes."""
    needed = sum(bool(route.rounds) for route in _routes(text, day))
    if needed <= len(day.trucks):
        return day
    check_limit(needed, MAX_TRUCKS, "trucks")
    return day.replace(trucks=[dict(day.trucks[0]) | {"id": truck_id(k)} for k in range(needed)])


def stated_cost_remark(text: str, plan: Plan, day: Day) -> str | None:
    """What to tell the user if the file's cost is not ours, to the digits that it writes."""
    if not (stated := _COST.search(text)):
        return None
    theirs, ours = float(stated[1]), check_with_repair(day, plan).costs.total
    last_digit = 10.0 ** -len(stated[2] or "")
    if math.isclose(theirs, ours, rel_tol=1e-9, abs_tol=0.501 * last_digit):
        return None
    remark = f"states a cost of {stated[1]}, but its routes cost {ours:.10g} on this day"
    scale = 10.0 ** round(math.log10(theirs / ours)) if theirs and ours else 1.0
    if scale != 1 and math.isclose(theirs, scale * ours, rel_tol=1e-4):
        return f"{remark}; the file's figure is about {scale:g} times ours"
    return f"{remark}; it may be for other distances, which --rounding chooses"


def plan_to_solution(plan: Plan, day: Day) -> str:
    """VRPLIB's form, or the DIMACS challenge's if a farm's milk is split."""
    supplies = {farm.id: farm.supply for farm in day.farms}
    routes = _numbered_routes(plan, day)
    is_whole = all(math.isclose(milk, supplies[farm]) for route in routes for farm, milk in route)
    lines = [
        " ".join([f"Route #{number}:", *(farm for farm, _ in route)])
        if is_whole
        else f"Route {number}: 0 - "
        + "".join(f"{farm} ( {number_text(milk)} ) - " for farm, milk in route)
        + "0"
        for number, route in enumerate(routes, start=1)
    ]
    verdict = check_with_repair(day, plan)
    text = "\n".join([*lines, f"Cost {verdict.costs.total:.12g}", ""])
    if all(farm.isdigit() for farm in supplies):
        kept = check_with_repair(day, plan_from_solution(text, day))
        if kept.feasible == verdict.feasible and math.isclose(
            kept.costs.total, verdict.costs.total
        ):
            return text
    raise InputError(
        "a .sol file holds only routes through numbered farms, which is too little for this "
        "plan; use .json, .xlsx or .csv"
    )


def _trucks_are_alike(day: Day) -> bool:
    kinds = {truck.model_copy(update={"id": ""}) for truck in day.trucks}
    return len(kinds) == 1 and all(farm.trucks is None for farm in day.farms)


def _numbered_routes(plan: Plan, day: Day) -> list[Stops]:
    """Where it matters which truck drives, an idle one keeps its place with an empty route."""
    routes = [[(s.farm, math.fsum(s.load)) for s in round_.stops] for round_ in plan.rounds]
    if _trucks_are_alike(day):
        return routes
    indices = {truck.id: index for index, truck in enumerate(day.trucks)}
    made: Counter[str] = Counter()
    placed = {}
    for round_, route in zip(plan.rounds, routes, strict=True):
        placed[indices[round_.truck] + made[round_.truck] * len(day.trucks)] = route
        made[round_.truck] += 1
    return [placed.get(index, []) for index in range(max(placed, default=0) + 1)]


def _truck_ids(routes: list[_Route], day: Day) -> list[str]:
    """Past the last truck the numbers start on the fleet again, as further rounds."""
    fleet, numbers = len(day.trucks), [route.number for route in routes]
    if len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(routes) + 1))
    indices = [number - min(1, *numbers) for number in numbers]  # Some solvers count from 0.
    driven = [(index, route) for index, route in zip(indices, routes, strict=True) if route.rounds]
    if _trucks_are_alike(day):
        if any(index >= fleet for index, _ in driven):  # Close the gaps, to use the idle trucks.
            places = {index: place for place, (index, _) in enumerate(driven)}
            indices = [places.get(index, 0) for index in indices]
    else:
        refuse(
            Fault(f"route {route.number} has no truck; the day has {fleet}", f"line {route.line}")
            for index, route in driven
            if index >= fleet * day.max_rounds_per_truck
        )
    return [day.trucks[index % fleet].id for index in indices]


def _routes(text: str, day: Day) -> list[_Route]:
    check_limit(text.count("\n"), 2 * MAX_ROUNDS, "lines")
    check_limit(len(text), 30 * MAX_STOPS, "characters")
    if not re.search(r"(?im)^[ \t]*route", text):
        raise InputError("has no line such as 'Route #1: 4 2 7'")
    supplies = {farm.id: farm.supply for farm in day.farms}
    routes: list[_Route] = []
    faults: list[Fault] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if match := _ROUTE.fullmatch(line):
            rounds = _rounds(match[2], supplies, number, faults)
            routes.append(_Route(int(match[1]), rounds, number))
            if len(rounds) > 1 and day.max_rounds_per_truck == 1:
                cause = (
                    "a 0 inside a route is a return to the depot, but a truck makes only one "
                    "round; write each part as a route of its own"
                )
                faults.append(Fault(cause, f"line {number}"))
        elif not _REMARK.fullmatch(line):
            cause = f"must be a route, such as 'Route #1: 4 2 7' (got {line[:40]!r})"
            faults.append(Fault(cause, f"line {number}"))
        if len(faults) > MAX_FAULTS:
            break
    refuse(faults)
    check_limit(sum(len(route.rounds) for route in routes), MAX_ROUNDS, "routes")
    check_limit(sum(len(stops) for route in routes for stops in route.rounds), MAX_STOPS, "stops")
    return routes


def _rounds(listed: str, supplies: dict[str, float], line: int, faults: list[Fault]) -> list[Stops]:
    has_dashes = "(" in listed or " - " in listed
    words = [word.strip() for word in re.split(r"(?<![eE])-" if has_dashes else r"\s", listed)]
    rounds: list[Stops] = [[]]
    for word in filter(None, words):
        split = _SPLIT_STOP.fullmatch(word[:100])
        farm = split[1] if split else word
        if farm in supplies:
            milk = plain_number(split[2], "a quantity", line, faults) if split else supplies[farm]
            rounds[-1].append((farm, milk))
        elif farm == "0":
            rounds.append([])
        else:
            cause = f"unknown customer {farm[:40]!r}; the depot is 0, and the customers follow it"
            faults.append(Fault(cause, f"line {line}"))
        if len(faults) > MAX_FAULTS:
            break
    return [stops for stops in rounds if stops]
