"""A model that a user wrote, seen through the few variables that state a plan."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.milp.family import Model, is_ours
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.plan import Plan

Index = tuple[Any, ...]
Decisions = dict[str, dict[Index, float]]
"""By variable and index, as rmtp's own model has them, in the day's unit. A 0 may be left out."""

# What each index means, after those that name the round. Only `start` has none of those.
_INDICES = {
    "drives": ("node", "node"),
    "pickup": ("farm",),
    "loads": ("compartment", "farm"),
    "in_shift": ("shift",),
    "depart": (),
    "start": ("shift",),
}
_ROUND = ("truck", "round")


class OwnModel:
    """Finds the variables, and translates their indices. Raises `InputError` if it cannot."""

    def __init__(self, model: Model, day: Day) -> None:
        self.model, self.day = model, day
        self.unit = model.scale.value if is_ours(model) else 1.0
        nodes = [PLANT, *(farm.id for farm in day.farms)]
        self._nodes = {node: node for node in nodes} | dict(enumerate(nodes))
        found = {name: model.component(name) for name in _INDICES}
        found = {name: var for name, var in found.items() if isinstance(var, pyo.Var)}
        if "drives" not in found:
            raise InputError("the model needs a variable `drives`, to say where the trucks go")
        self._round_indices = len(next(iter(_keys(found["drives"])), ())) - 2
        refuse(self._shape_faults(found))
        if "loads" in found:
            found.pop("pickup", None)
        labelled = {name: dict(self._labelled(name, var)) for name, var in found.items()}
        self._numbers = {
            kind: {label: number for number, label in enumerate(sorted(labels), start=1)}
            for kind, labels in _labels_to_number(labelled).items()
        }
        self.variables: dict[str, dict[Index, Any]] = {
            name: {self._index(name, key): var for key, var in variables.items()}
            for name, variables in labelled.items()
        }

    def decisions(self) -> Decisions:
        """What the variables hold now, without the solver's noise."""
        largest = max(truck.capacity for truck in self.day.trucks)

        def amount(name: str, value: float) -> float:
            if name in ("drives", "in_shift"):
                return float(round(value))
            if name in ("loads", "pickup"):
                value *= self.unit
                return float(f"{value:.14g}") if abs(value) > 1e-10 * largest else 0.0
            return value if abs(value) > 1e-9 else 0.0

        return {
            name: {index: amount(name, var.value or 0.0) for index, var in variables.items()}
            for name, variables in self.variables.items()
        }

    def has_fractions(self) -> bool:
        """Whether a choice that must be yes or no lies in between, as in an LP's solution."""
        choices = [*self.variables["drives"].values(), *self.variables.get("in_shift", {}).values()]
        return any(1e-4 < (choice.value or 0) % 1 < 1 - 1e-4 for choice in choices)

    def values_for(self, plan: Plan) -> tuple[list[tuple[Any, float]], list[str]]:
        """The value that a plan gives each variable, and the variables that the model lacks."""
        wanted, values, lacking = _decisions_of(plan), [], []
        for name, variables in self.variables.items():
            unit = self.unit if name in ("loads", "pickup") else 1.0
            for index, variable in variables.items():
                # How a model marks a round or a shift that does not happen is its own affair.
                is_open = name in ("depart", "start") or index[2:] == (PLANT, PLANT)
                if index in wanted[name] or not is_open:
                    values.append((variable, wanted[name].get(index, 0.0) / unit))
            lacking += [
                f"{name}[{','.join(map(str, index))}]"
                for index, value in wanted[name].items()
                if value and index not in variables
            ]
        return values, lacking

    def _shape_faults(self, found: dict[str, Any]) -> Iterator[Fault]:
        if self._round_indices not in (0, 1, 2):
            yield Fault(
                "must be indexed by [i, j], [truck, i, j] or [truck, round, i, j]", "drives"
            )
            return
        if self._round_indices == 0 and len(self.day.trucks) > 1:
            yield Fault(f"names no truck, but the day has {len(self.day.trucks)}", "drives")
        if "start" in found and "in_shift" not in found:
            yield Fault("says nothing without a variable `in_shift`", "start")
        for name, variable in found.items():
            kinds = (*(() if name == "start" else _ROUND[: self._round_indices]), *_INDICES[name])
            if any(len(key) != len(kinds) for key in _keys(variable)):
                yield Fault(f"must be indexed by [{', '.join(kinds)}], to go with drives", name)

    def _labelled(self, name: str, variable: Any) -> Iterator[tuple[Index, Any]]:
        """Each variable under an index with a truck and a round, even if the model has neither."""
        only_round = () if name == "start" else (self.day.trucks[0].id, 1)[self._round_indices :]
        for key, member in zip(_keys(variable), variable.values(), strict=True):
            given = self._round_indices
            yield (*key[:given], *only_round, *key[given:]), member

    def _index(self, name: str, key: Index) -> Index:
        kinds = zip(_kinds(name), key, strict=True)
        return tuple(self._translate(name, kind, label) for kind, label in kinds)

    def _translate(self, name: str, kind: str, label: Any) -> Any:
        if kind in self._numbers:
            return self._numbers[kind][label]
        if kind == "truck":
            known: dict[Any, Any] = {truck.id: truck.id for truck in self.day.trucks}
            label = str(label)
        else:
            known = self._nodes
        if label not in known:
            advice = "its id" if kind == "truck" else "its id or its number; the plant is 0"
            noun = "truck" if kind == "truck" else "farm"
            raise InputError([Fault(f"the day has no {noun} {label!r}: use {advice}", name)])
        return known[label]


def _keys(variable: Any) -> list[Index]:
    return [() if key is None else key if isinstance(key, tuple) else (key,) for key in variable]


def _kinds(name: str) -> tuple[str, ...]:
    return _INDICES[name] if name == "start" else (*_ROUND, *_INDICES[name])


def _labels_to_number(labelled: dict[str, dict[Index, Any]]) -> dict[str, set[Any]]:
    """A model may count its rounds, compartments and shifts from anywhere."""
    labels: dict[str, set[Any]] = {"round": set(), "compartment": set(), "shift": set()}
    for name, variables in labelled.items():
        for place, kind in enumerate(_kinds(name)):
            if kind in labels:
                labels[kind].update(key[place] for key in variables)
    return labels


def _decisions_of(plan: Plan) -> Decisions:
    decisions: Decisions = {name: {} for name in _INDICES}
    decisions["start"] = {(s,): shift.start for s, shift in enumerate(plan.shifts, start=1)}
    made: Counter[str] = Counter()
    for round_ in sorted(plan.rounds, key=lambda round_: (round_.depart, round_.shift)):
        made[round_.truck] += 1
        t, r = round_.truck, made[round_.truck]
        decisions["depart"][t, r] = round_.depart
        decisions["in_shift"][t, r, round_.shift] = 1
        for i, j in pairwise([PLANT, *(stop.farm for stop in round_.stops), PLANT]):
            decisions["drives"][t, r, i, j] = 1
        for stop in round_.stops:
            decisions["pickup"][t, r, stop.farm] = sum(stop.load)
            for c, load in enumerate(stop.load, start=1):
                decisions["loads"][t, r, c, stop.farm] = load
    return decisions
