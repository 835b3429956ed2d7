"""Make a plan of the decisions of a user's model, and choose for it what it leaves open."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.milp.build import build_model
from rmtp.model.milp.experiment import run_model
from rmtp.model.milp.family import Model
from rmtp.model.milp.formulation import Formulation
from rmtp.model.milp.limits import longest_round
from rmtp.model.milp.own_model import Decisions
from rmtp.model.milp.readback import read_plan
from rmtp.model.milp.size import Size
from rmtp.model.numeric.arrays import PLANT, to_arrays
from rmtp.model.plan import Plan, Round, Shift, Stop
from rmtp.model.rules import Violation

# The rules that a plan with given routes can break. Where either of two could give way, the later.
_BREAKABLE = (
    *("round-limit", "access", "visits", "shift-arrival", "shift-order", "truck-availability"),
    *("compartment-capacity", "mixing", "round-duration", "window", "farm-window", "last-return"),
    "tank-capacity",
)


@dataclass
class _Round:
    """All that the model says of one round."""

    truck: str
    label: int
    arcs: Counter[tuple[Any, Any]] = field(default_factory=Counter)
    route: list[str] = field(default_factory=list)


def plan_of_decisions(
    day: Day, decisions: Decisions, control: Control
) -> tuple[Plan | None, list[Violation]]:
    """The plan, and the faults of the model's routes and shifts, which no plan can express.

    What the model leaves open is chosen at the least cost. If no choice keeps every rule, the plan
    breaks a set of rules of which none could be kept as well. It is None if time runs out.
    """
    if impossible := list(_impossible_loads(day, decisions)):
        return None, impossible
    rounds = _rounds(decisions)
    faults: list[Violation] = []
    for round_ in rounds:
        faults += _follow_route(round_, decisions)
    if not faults:
        faults += _shift_faults(rounds, decisions)
    rounds = [round_ for round_ in rounds if round_.route]
    if not rounds or {"loads", "in_shift", "depart", "start"} <= decisions.keys():
        return _stated_plan(day, rounds, decisions), faults
    if below_zero := list(_negative_amounts(decisions)):
        return None, faults + below_zero
    day = _with_collected_milk(day, rounds, decisions)
    plan = _completed(day, rounds, decisions, frozenset(), control)
    if plan is None:
        broken = frozenset(_BREAKABLE)
        for rule in _BREAKABLE:
            if kept := _completed(day, rounds, decisions, broken - {rule}, control):
                plan, broken = kept, broken - {rule}
    return plan, faults


def _rounds(decisions: Decisions) -> list[_Round]:
    """Each round that drives or takes milk. A truck's rounds come in the order that it goes."""
    arcs: dict[tuple[str, int], Counter[tuple[Any, Any]]] = defaultdict(Counter)
    for (t, r, i, j), times in decisions["drives"].items():
        # A model may mark a truck that stays at home by a road from the plant to itself.
        if times and (i, j) != (PLANT, PLANT):
            arcs[t, r][i, j] = int(times)
    with_milk = {index[:2] for index, load in _milk(decisions).items() if load}
    departures = decisions.get("depart", {})
    order = sorted({*arcs, *with_milk}, key=lambda key: (key[0], departures.get(key, 0), key[1]))
    return [_Round(t, r, arcs[t, r]) for t, r in order]


def _milk(decisions: Decisions) -> dict[tuple[Any, ...], float]:
    return decisions.get("loads") or decisions.get("pickup", {})


def _follow_route(round_: _Round, decisions: Decisions) -> Iterator[Violation]:
    """Fill in the route. Farms that the truck does not reach go to its end."""
    left, here = round_.arcs.copy(), PLANT
    while (there := next((j for i, j in +left if i == here), None)) is not None:
        left[here, there] -= 1
        here = there
        if here == PLANT or here in round_.route:
            break
        round_.route.append(here)
    stray = [f"{i or 'plant'} to {j or 'plant'}" for i, j in +left]
    key = (round_.truck, round_.label)
    milked = [index[-1] for index, load in _milk(decisions).items() if load and index[:2] == key]
    touched = [*(node for arc in round_.arcs for node in arc if node != PLANT), *milked]
    unreached = [k for k in dict.fromkeys(touched) if k not in round_.route]
    round_.route += unreached
    if stray:
        message = f"drives from {', '.join(stray)}, apart from its one trip from the plant"
    elif here != PLANT:
        message = f"does not drive on from {here} to the plant"
    elif unreached:
        message = f"takes milk at {', '.join(unreached)} without driving there"
    else:
        return
    yield Violation("route", max(len(unreached), 1), message, truck=round_.truck)


def _chosen_shifts(round_: _Round, decisions: Decisions) -> list[int]:
    chosen = decisions.get("in_shift", {}).items()
    return [s for (t, r, s), on in chosen if on and (t, r) == (round_.truck, round_.label)]


def _shift_faults(rounds: list[_Round], decisions: Decisions) -> Iterator[Violation]:
    for round_ in rounds if "in_shift" in decisions else ():
        if (count := len(_chosen_shifts(round_, decisions))) != 1:
            message = f"brings one load to {count} shifts"
            yield Violation("shift-arrival", abs(count - 1), message, truck=round_.truck)


def _impossible_loads(day: Day, decisions: Decisions) -> Iterator[Violation]:
    """A model may have variables for the plant's milk, or for compartments that a truck lacks."""
    compartments = {truck.id: len(truck.compartments) for truck in day.trucks}
    for (t, _, *c, k), load in _milk(decisions).items():
        if load and k == PLANT:
            yield Violation("supply", abs(load), f"loads {load:g} at the plant", truck=t)
        elif load and c and c[0] > compartments[t]:
            message = f"loads {load:g} into a compartment that it does not have"
            yield Violation("compartment-capacity", abs(load), message, truck=t, farm=k)


def _negative_amounts(decisions: Decisions) -> Iterator[Violation]:
    for index, load in _milk(decisions).items():
        if load < 0:
            yield Violation("supply", -load, f"loads {load:g}", truck=index[0], farm=index[-1])
    for (t, _), minute in decisions.get("depart", {}).items():
        if minute < 0:
            yield Violation("window", -minute, f"departs {-minute:g} min before 00:00", truck=t)


def _with_collected_milk(day: Day, rounds: list[_Round], decisions: Decisions) -> Day:
    """The day on which these rounds keep `supply`. The validator will judge by the real one."""
    visited = {k for round_ in rounds for k in round_.route}
    collected = {farm.id: farm.supply * (farm.id in visited) for farm in day.farms}
    if milk := _milk(decisions):
        collected = {k: sum(q for index, q in milk.items() if index[-1] == k) for k in collected}
    return day.replace(farms=[dict(farm) | {"supply": collected[farm.id]} for farm in day.farms])


def _shift_labels(rounds: list[_Round], decisions: Decisions) -> tuple[list[int], list[int]]:
    """The model's shifts that take a round, by time; and each round's number among them."""
    chosen = [min(_chosen_shifts(round_, decisions), default=1) for round_ in rounds]
    labels = sorted(set(chosen), key=lambda s: (decisions.get("start", {}).get((s,), 0), s))
    return labels, [labels.index(s) + 1 for s in chosen]


def _stated_plan(day: Day, rounds: list[_Round], decisions: Decisions) -> Plan:
    labels, numbers = _shift_labels(rounds, decisions)
    compartments = {truck.id: range(1, len(truck.compartments) + 1) for truck in day.trucks}

    def stop(t: str, r: int, k: str) -> Stop:
        load = (decisions["loads"].get((t, r, c, k), 0.0) for c in compartments[t])
        return Stop(farm=k, load=tuple(load))

    return Plan(
        instance=day.name,
        shifts=tuple(Shift(start=decisions["start"].get((s,), 0.0)) for s in labels),
        rounds=tuple(
            Round(
                truck=round_.truck,
                depart=decisions["depart"].get((round_.truck, round_.label), 0.0),
                shift=shift,
                stops=tuple(stop(round_.truck, round_.label, k) for k in round_.route),
            )
            for round_, shift in zip(rounds, numbers, strict=True)
        ),
    )


def _completed(
    day: Day, rounds: list[_Round], decisions: Decisions, without: frozenset[str], control: Control
) -> Plan | None:
    """The best plan of rmtp's own model, less some rules, that agrees with the decisions."""
    labels, numbers = _shift_labels(rounds, decisions)
    times = [*decisions.get("depart", {}).values(), *decisions.get("start", {}).values()]
    away = longest_round(to_arrays(day), day.total_supply)
    # The model's own trucks and compartments must stay, but a shift with no round need not.
    relabelling = {"twin-trucks", "twin-compartments"}
    formulation = Formulation(
        without=without | relabelling, inequalities=False, horizon=max([0, *times]) + away
    )
    most_rounds = max(Counter(round_.truck for round_ in rounds).values())
    shifts = len(labels) if "in_shift" in decisions else len(rounds)
    m = build_model(day, formulation, Size(most_rounds, shifts))
    m.round_has_milk.deactivate()
    for variable in m.drives.values():
        _pin(variable, 0)
    made: Counter[str] = Counter()
    for round_, shift in zip(rounds, numbers, strict=True):
        made[round_.truck] += 1
        _pin_round(m, made[round_.truck], round_, shift, decisions)
    for number, label in enumerate(labels if "start" in decisions else (), start=1):
        _pin(m.start[number], decisions["start"].get((label,), 0.0))
    return None if run_model(m, control).objective is None else read_plan(m)


def _pin_round(m: Model, r: int, round_: _Round, shift: int, decisions: Decisions) -> None:
    t, label, scale = round_.truck, round_.label, m.scale.value
    for i, j in zip([PLANT, *round_.route], [*round_.route, PLANT], strict=True):
        _pin(m.drives[t, r, i, j], 1)
    if "in_shift" in decisions:
        _pin(m.in_shift[t, r, shift], 1)
    if "depart" in decisions:
        _pin(m.depart[t, r], decisions["depart"].get((t, label), 0.0))
    for k in round_.route:
        if "pickup" in decisions:
            pickup = decisions["pickup"].get((t, label, k), 0.0) / scale
            m.add_component(f"given{t, r, k}", pyo.Constraint(expr=m.pickup[t, r, k] == pickup))
        for c in m.compartments[t] if "loads" in decisions else ():
            _pin(m.loads[t, r, c, k], decisions["loads"].get((t, label, c, k), 0.0) / scale)


def _pin(variable: Any, value: float) -> None:
    """Not `fix`: Pyomo would judge a row of fixed variables itself, with no room for noise."""
    variable.bounds = (value, value)
