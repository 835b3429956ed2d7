"""Check the routes that a user gives, then load them and time them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, TypeAlias

from rmtp.heuristics.completion.loads import Route, choose_loads
from rmtp.heuristics.completion.shifts import choose_shifts
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.fields import LARGEST_NUMBER, id_text
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.optional_rules import DAIRY_RULES, decline_uncovered
from rmtp.model.plan import Plan
from rmtp.model.schedule import DraftRound, schedule

BareRoute: TypeAlias = tuple[str, Iterable[str | tuple[str, float]] | Mapping[str, float]]


def draft_plan(day: Day, routes: Iterable[BareRoute]) -> Plan:
    """The best completion found, even if it breaks a rule. Its rounds are in the order given."""
    decline_uncovered(day, "Completing bare routes", DAIRY_RULES)
    arrays = to_arrays(day)
    checked = _read_routes(day, routes)
    loads = choose_loads(arrays, checked)
    places = choose_shifts(arrays, checked, loads)
    drafts = [
        DraftRound(route.truck, route.nodes, load, window, shift)
        for route, load, (window, shift) in zip(checked, loads, places, strict=True)
    ]
    plan = schedule(day, arrays, drafts)
    by_shift = sorted(range(len(drafts)), key=lambda number: drafts[number].shift)
    timed = dict(zip(by_shift, plan.rounds, strict=True))
    return plan.model_copy(update={"rounds": tuple(timed[number] for number in sorted(timed))})


def _read_routes(day: Day, routes: Iterable[BareRoute]) -> list[Route]:
    trucks = {truck.id: index for index, truck in enumerate(day.trucks)}
    nodes = {farm.id: node for node, farm in enumerate(day.farms, start=1)}
    if not _is_list(routes):
        raise InputError([Fault("must be a list of (truck, stops) pairs", "routes")])
    checked: list[Route] = []
    faults: list[Fault] = []
    for index, route in enumerate(routes):
        place = f"routes[{index}]"
        if not (_is_pair(route) and _is_list(route[1])):
            faults.append(Fault("must be a truck's id and a list of stops", place))
            continue
        truck = str(id_text(route[0]))
        given: Any = route[1].items() if isinstance(route[1], Mapping) else route[1]
        pairs = (stop if _is_pair(stop) else (stop, None) for stop in given)
        stops = [(str(id_text(farm)), quantity) for farm, quantity in pairs]
        if truck not in trucks:
            faults.append(Fault(f"unknown truck {truck!r}", place))
        faults += _stop_faults(stops, nodes, place)
        if not faults:
            quantities = [None if quantity is None else float(quantity) for _, quantity in stops]
            checked.append(Route(trucks[truck], [nodes[farm] for farm, _ in stops], quantities))
    refuse(faults)
    return checked


def _stop_faults(
    stops: list[tuple[str, Any]], nodes: dict[str, int], place: str
) -> Iterator[Fault]:
    for farm, quantity in stops:
        if farm not in nodes:
            yield Fault(f"unknown farm {farm!r}", place)
        is_number = isinstance(quantity, Real) and math.fabs(quantity) <= LARGEST_NUMBER
        if quantity is not None and not is_number:
            yield Fault(f"the quantity at farm {farm!r} must be a number, not {quantity!r}", place)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2
