"""Check the routes that a user gives, then load them and time them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

from rmtp.model.arrays import to_arrays
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.fields import LARGEST_NUMBER, id_text
from rmtp.model.plan import Plan
from rmtp.model.schedule import DraftRound, schedule
from rmtp.study.routes.loads import Route, choose_loads
from rmtp.study.routes.shifts import choose_shifts

if TYPE_CHECKING:
    from rmtp.inputs import DaySource
    from rmtp.results import Validation

BareRoute: TypeAlias = tuple[str, Iterable[str | tuple[str, float]] | Mapping[str, float]]


def complete_routes(day: "DaySource", routes: Iterable[BareRoute]) -> "Validation":
    """Choose the compartments, shifts and times for some routes, and validate the result.

    Args:
        day: A `Day`, a path, or the name of a shipped day.
        routes: (truck, stops) pairs, each truck's in the order driven. A stop is a farm's id, or
            (id, quantity). What is not stated of a farm's milk is shared among its other stops.

    Returns:
        The `plan` and its `cost`; or, if no completion was found, the `violations` of the nearest.

    Raises:
        InputError: A route is malformed, or names a truck or farm that the day does not have.
    """
    # Imported here, since the readers of plan files import this module.
    from rmtp.api import validate
    from rmtp.files import read_day

    day = read_day(day)
    return validate(day, draft_plan(day, routes))


def draft_plan(day: Day, routes: Iterable[BareRoute]) -> Plan:
    """The best completion found, even if it breaks a rule. Its rounds are in the order given."""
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
    if faults:
        raise InputError(faults)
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
