"""From the values of the model's variables to a plan."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from rmtp.model.milp import dairy
from rmtp.model.milp.family import Model
from rmtp.model.numeric.arrays import PLANT, to_arrays
from rmtp.model.plan import Plan, Round, Shift, Stop
from rmtp.model.schedule import DraftRound, schedule

_SOLVERS_ZERO = 1e-11


def read_plan(m: Model) -> Plan:
    """The plan as the model has it, times included. It need not be valid."""
    made = [(t, r) for t, r in m.rounds if _is_on(m.made[t, r]) or _route(m, t, r)]
    # With a family left out, a round may have chosen no shift, or one that is not run.
    shift_of = {(t, r): _chosen(m.in_shift, t, r, m.shifts) for t, r in made}
    shifts = [s for s in m.shifts if _is_on(m.runs[s]) or s in shift_of.values()]
    rounds = [
        Round(
            truck=t,
            depart=_departure(m, t, r),
            shift=shifts.index(shift_of[t, r]) + 1,
            stops=tuple(Stop(farm=k, load=_load(m, t, r, k)) for k in _route(m, t, r)),
        )
        for t, r in made
    ]
    return Plan(
        instance=m.day.name,
        shifts=tuple(Shift(start=_amount(m.start[s])) for s in shifts),
        rounds=tuple(sorted(rounds, key=lambda round_: round_.shift)),
    )


def read_scheduled_plan(m: Model) -> Plan:
    """The model's rounds that have milk, timed afresh.

    Where waiting is free the solver may leave a shift anywhere; this starts it as early as it can.
    """
    node_of = {k: node for node, k in enumerate(m.nodes)}
    drafts = []
    for t, r in m.rounds:
        route = _route(m, t, r)
        loads = np.array([_load(m, t, r, k) for k in route])
        if loads.any():
            drafts.append(
                DraftRound(
                    truck=m.trucks.ord(t) - 1,
                    nodes=[node_of[k] for k in route],
                    loads=loads,
                    window=_chosen(m.in_window, t, r, m.windows) - 1,
                    shift=_chosen(m.in_shift, t, r, m.shifts),
                )
            )
    return schedule(m.day, to_arrays(m.day), drafts)


def unreached_farms(m: Model) -> Iterator[tuple[str, list[str]]]:
    """For each round with a subtour or a jump: its truck, and the stops from there on."""
    for t, r in m.rounds:
        route = _route(m, t, r)
        is_driven = [_is_on(m.drives[t, r, i, j]) for i, j in pairwise([PLANT, *route])]
        if not all(is_driven):
            yield t, route[is_driven.index(False) :]


def _is_on(binary: Any) -> bool:
    return (binary.value or 0) > 0.5


def _amount(variable: Any, scale: float = 1.0) -> float:
    """Without the solver's noise, so that 2.4 is not 2.4000000000000004."""
    value = variable.value or 0.0
    return float(f"{value * scale:.14g}") if value > _SOLVERS_ZERO else 0.0


def _departure(m: Model, t: str, r: int) -> float:
    """A plan cannot idle by choice. Where the model does so at its first stop, leave later."""
    depart, route = _amount(m.depart[t, r]), _route(m, t, r)
    if dairy.farm_window.key not in m.optional_rules or not route:
        return depart
    leg, begin = m.minutes[PLANT, route[0]], _amount(m.begin[t, r, route[0]])
    earliest, _ = dairy.earliest_work(m, route[0], depart + leg)
    return begin - leg if begin > earliest + 1e-7 else depart


def _chosen(binaries: Any, t: str, r: int, options: Any) -> int:
    return next((option for option in options if _is_on(binaries[t, r, option])), 1)


def _load(m: Model, t: str, r: int, k: str) -> tuple[float, ...]:
    """Any trace counts as milk, so the solver's noise must not dirty a compartment."""

    def load(c: int) -> float:
        is_noise = not _is_on(m.holds[t, r, c, k]) and (m.loads[t, r, c, k].value or 0) < 1e-8
        return 0.0 if is_noise else _amount(m.loads[t, r, c, k], m.scale.value)

    return tuple(map(load, m.compartments[t]))


def _route(m: Model, t: str, r: int) -> list[str]:
    """The farms in driving order. Visits that the route never reaches come last."""
    left = [k for k in m.farms if _is_on(m.visits[t, r, k])]
    route: list[str] = []
    while left:
        here = route[-1] if route else PLANT
        route.append(next((k for k in left if _is_on(m.drives[t, r, here, k])), left[0]))
        left.remove(route[-1])
    return route
