"""The rules as a CP-SAT model: a circuit for each round, and implications in place of big-Ms."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from rmtp.model.day import Day
from rmtp.model.numeric.arrays import PLANT, DayArrays, to_arrays
from rmtp.model.schedule import DraftRound

TICKS_PER_MINUTE = 100
_FINEST_DECIMAL = 6
_ALL_SHIFTS_UP_TO = 8


@dataclass
class _Round:
    """One round's variables. Milk is in steps, and time in ticks."""

    truck: int
    made: Any
    arcs: dict[tuple[int, int], Any]
    loads: dict[tuple[int, int], Any]
    """By farm and compartment."""
    milk: Any
    dirty: Any
    in_window: list[Any]
    in_shift: list[Any]
    depart: Any
    back: Any


def _ticks_up(minutes: float) -> int:
    return math.ceil(minutes * TICKS_PER_MINUTE - 1e-6)


def _ticks_down(minutes: float) -> int:
    return math.floor(minutes * TICKS_PER_MINUTE + 1e-6)


def _steps_per_unit(a: DayArrays) -> int:
    """The smallest power of ten that makes every supply and capacity a whole number."""
    amounts = np.array([*a.supply, *a.compartments.flat, min(a.tank_capacity, a.supply.sum())])
    for decimals in range(_FINEST_DECIMAL):
        if np.allclose(amounts, amounts.round(decimals), rtol=0, atol=1e-9):
            return 10**decimals
    return 10**_FINEST_DECIMAL


class GridModel:
    def __init__(self, day: Day, model: Any) -> None:
        self.model, self.arrays = model, to_arrays(day)
        a = self.arrays
        self._steps = _steps_per_unit(a)
        self._farms = range(1, len(a.supply))
        self._supply = [round(milk * self._steps) for milk in a.supply]
        self._milk = sum(self._supply)
        self._tank = self._whole_steps(a.tank_capacity)
        self._shifts = len(day.trucks) * a.max_rounds
        if self._shifts > _ALL_SHIFTS_UP_TO:
            self._shifts = min(self._shifts, math.ceil(self._milk / max(self._tank, 1)) + 1)
        self._horizon = self._find_horizon()
        self._costs: list[Any] = []

        by_truck = [
            [self._new_round(truck) for _ in range(min(a.max_rounds, self._shifts))]
            for truck in range(len(day.trucks))
        ]
        self._rounds = [round_ for rounds in by_truck for round_ in rounds]
        for k in self._farms:
            loads = (q for r in self._rounds for (farm, _), q in r.loads.items() if farm == k)
            model.add(sum(loads) == self._supply[k])
        unloaded = self._add_shifts()
        for rounds in by_truck:
            for before, after in pairwise(rounds):
                self._add_turnaround(before, after, unloaded)
        model.minimize(sum(self._costs))

    def drafts(self, value: Callable[[Any], int]) -> Iterator[DraftRound]:
        """A solution's rounds, to be timed exactly by `schedule`."""
        for round_ in (round_ for round_ in self._rounds if value(round_.made)):
            after = {i: j for (i, j), arc in round_.arcs.items() if value(arc)}
            nodes = [after[PLANT]]
            while after[nodes[-1]] != PLANT:
                nodes.append(after[nodes[-1]])
            compartments = range(np.count_nonzero(self.arrays.compartments[round_.truck]))
            loads = np.array([[value(round_.loads[k, c]) for c in compartments] for k in nodes])
            window = [value(chosen) for chosen in round_.in_window].index(1)
            shift = [value(chosen) for chosen in round_.in_shift].index(1)
            yield DraftRound(round_.truck, nodes, loads / self._steps, window, shift)

    def _whole_steps(self, capacity: float) -> int:
        return math.floor(min(capacity * self._steps + 1e-6, self._milk))

    def _find_horizon(self) -> int:
        """Late enough to make every shift's rounds and run it before the next one's set out."""
        a = self.arrays
        away = min(a.km.max(axis=1).sum() * a.minutes_per_km, a.max_round_minutes)
        cleaning = (
            a.tank_cleaning_minutes + a.compartments.shape[1] * a.compartment_cleaning_minutes
        )
        pumping = a.supply.sum() * (a.loading_minutes + a.unloading_minutes + a.processing_minutes)
        first = max(a.opens, a.windows[:, 0].max())
        return _ticks_up(first + self._shifts * (away + cleaning + 1) + pumping)

    def _time(self) -> Any:
        return self.model.new_int_var(0, self._horizon, "")

    def _binaries(self, count: int) -> list[Any]:
        return [self.model.new_bool_var("") for _ in range(count)]

    def _duration(self, steps: Any, minutes_per_unit: float) -> Any:
        """The ticks that an amount of milk takes, rounded up."""
        rate = minutes_per_unit * TICKS_PER_MINUTE / self._steps
        if math.isclose(rate, round(rate), rel_tol=1e-12):
            return round(rate) * steps
        ticks, fine = self._time(), 10**7
        self.model.add_linear_constraint(fine * ticks - math.ceil(fine * rate) * steps, 0, fine - 1)
        return ticks

    def _new_round(self, truck: int) -> _Round:
        model, a = self.model, self.arrays
        made = model.new_bool_var("")
        visits = dict(zip(self._farms, self._binaries(len(self._farms)), strict=True))
        arcs = {arc: model.new_bool_var("") for arc in permutations(range(len(a.km)), 2)}
        skipped = [(k, k, ~visit) for k, visit in {PLANT: made, **visits}.items()]
        model.add_circuit([(i, j, arc) for (i, j), arc in arcs.items()] + skipped)
        for visit in visits.values():
            model.add_implication(visit, made)
        loads, dirty = self._add_compartments(truck, visits)
        milk = model.new_int_var(
            0, min(self._whole_steps(a.compartments[truck].sum()), self._tank), ""
        )
        model.add(milk == sum(loads.values()))
        model.add(dirty >= made)
        in_window, in_shift = self._binaries(len(a.windows)), self._binaries(self._shifts)
        model.add_exactly_one([~made, *in_window])
        model.add_exactly_one([~made, *in_shift])
        self._costs += [a.cost_per_km[truck] * a.km[arc] * x for arc, x in arcs.items()]
        self._costs.append(a.compartment_cost[truck] * dirty)
        round_ = _Round(
            truck, made, arcs, loads, milk, dirty, in_window, in_shift, self._time(), self._time()
        )
        self._add_times(round_)
        return round_

    def _add_compartments(self, truck: int, visits: dict[int, Any]) -> tuple[dict, Any]:
        model, loads = self.model, {}
        capacities = [self._whole_steps(c) for c in self.arrays.compartments[truck] if c > 0]
        used = self._binaries(len(capacities))
        for c, capacity in enumerate(capacities):
            holds = self._binaries(len(visits))
            for (k, visit), held in zip(visits.items(), holds, strict=True):
                most = min(capacity, self._supply[k])
                loads[k, c] = model.new_int_var(0, most, "")
                model.add(loads[k, c] <= most * held)
                model.add_implication(held, visit)
            model.add(sum(loads[k, c] for k in visits) <= capacity * used[c])
            model.add(sum(holds) <= self.arrays.mixing_limit * used[c])
            if c > 0 and capacity == capacities[c - 1]:
                model.add_implication(used[c], used[c - 1])
        return loads, sum(used)

    def _add_times(self, round_: _Round) -> None:
        model, a = self.model, self.arrays
        legs = {arc: _ticks_up(a.km[arc] * a.minutes_per_km) * x for arc, x in round_.arcs.items()}
        away = sum(legs.values()) + self._duration(round_.milk, a.loading_minutes)
        model.add(round_.back == round_.depart + away)
        first_arrival = round_.depart + sum(legs[PLANT, k] for k in self._farms)
        last_leaving = round_.back - sum(legs[k, PLANT] for k in self._farms)
        for (start, end), chosen in zip(a.windows, round_.in_window, strict=True):
            model.add(first_arrival >= _ticks_up(start)).only_enforce_if(chosen)
            if end < math.inf:
                model.add(last_leaving <= _ticks_down(end)).only_enforce_if(chosen)
        if a.max_round_minutes < math.inf:
            unloading = self._duration(round_.milk, a.unloading_minutes)
            model.add(away + unloading <= _ticks_down(a.max_round_minutes))

    def _add_shifts(self) -> list[Any]:
        """Returns the time at which each shift is unloaded."""
        model, a = self.model, self.arrays
        runs, waits = self._binaries(self._shifts), [self._time() for _ in self._rounds]
        parts = [[model.new_int_var(0, self._tank, "") for _ in runs] for _ in self._rounds]
        for round_, row in zip(self._rounds, parts, strict=True):
            model.add(sum(row) == round_.milk)
        tank_free, unloaded = _ticks_up(a.opens), []
        for s, run in enumerate(runs):
            start, volume = self._time(), model.new_int_var(0, self._tank, "")
            model.add(volume == sum(row[s] for row in parts))
            model.add(volume <= self._tank * run)
            model.add(start >= tank_free)
            if s > 0:
                model.add_implication(run, runs[s - 1])
            for round_, row, wait in zip(self._rounds, parts, waits, strict=True):
                chosen = round_.in_shift[s]
                model.add_implication(chosen, run)
                model.add(row[s] == 0).only_enforce_if(~chosen)
                model.add(wait == start - round_.back).only_enforce_if(chosen)
            unloaded.append(start + self._duration(volume, a.unloading_minutes))
            processed = unloaded[-1] + self._duration(volume, a.processing_minutes)
            tank_free = processed + _ticks_up(a.tank_cleaning_minutes) * run
        self._costs.append(a.shift_cost * sum(runs))
        self._costs.append(a.waiting_cost_per_minute / TICKS_PER_MINUTE * sum(waits))
        return unloaded

    def _add_turnaround(self, before: _Round, after: _Round, unloaded: list[Any]) -> None:
        self.model.add_implication(after.made, before.made)
        cleaning = _ticks_up(self.arrays.compartment_cleaning_minutes) * before.dirty
        for time, chosen in zip(unloaded, before.in_shift, strict=True):
            self.model.add(after.depart >= time + cleaning).only_enforce_if(chosen, after.made)
