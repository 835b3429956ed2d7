"""Fit the plan of a like day to this one, with nothing to compile.

What still fits is kept. Milk that is over goes first to the farm's own stops, and then to the new
stop or round that costs least for each unit. No step breaks a rule, so at worst milk is left.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.completion.loads import Route
from rmtp.heuristics.completion.shifts import Option, timing_options
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import PLANT, Floats, to_arrays
from rmtp.model.numeric.packing import least_milk, pack_loads
from rmtp.model.numeric.timing import earliest_return, lateness, shift_end, truck_ready
from rmtp.model.plan import Plan, Round
from rmtp.model.schedule import DraftRound, schedule

_SHARES = (1.0, 0.5, 0.2)
"""Of the milk that there is room for: the clock or the mixing limit may not allow it all."""
_BISECTIONS = 5

Stops = tuple[tuple[int, float], ...]
"""The node and the amount of each."""


class _Round(NamedTuple):
    truck: int
    stops: Stops
    loads: Floats
    volume: float
    compartments: int
    options: list[Option]


class _Edit(NamedTuple):
    """A round for one of the shifts, in place of any that its truck has there."""

    shift: int
    truck: int
    stops: Stops
    opens_shift: bool = False


def mend(day: Day, plan: Plan, control: Control) -> Plan:
    """A plan that keeps every rule, except that it may leave milk. `plan` may be of any day."""
    mender = _Mender(day, control)
    mender.keep(plan)
    mender.top_up()
    for node in np.argsort(-mender.left).tolist():
        mender.place(node)
    return schedule(day, mender.day, mender.drafts())


class _Mender:
    def __init__(self, day: Day, control: Control) -> None:
        self.day, self._control = to_arrays(day), control
        self.left = self.day.supply.copy()
        self._trucks = {truck.id: index for index, truck in enumerate(day.trucks)}
        self._nodes = {farm.id: node for node, farm in enumerate(day.farms, start=1)}
        self._dust = least_milk(self.day)
        self._capacity = self.day.compartments.sum(axis=1)
        self._visits = np.zeros(len(self.left), dtype=int)
        self._shifts: list[dict[int, _Round]] = []
        self._known: dict[tuple[int, Stops], _Round | None] = {}

    def keep(self, plan: Plan) -> None:
        """Take over each round, less as many of its last stops as it must lose."""
        shift = None
        for old in sorted(plan.rounds, key=lambda round_: _place_in_day(plan, round_)):
            if old.truck not in self._trucks:
                continue
            truck = self._trucks[old.truck]
            stops = self._possible_stops(truck, old)
            self._remember_loads(truck, stops, old)
            joins = old.shift == shift and truck not in self._shifts[-1]
            while any(amount for _, amount in stops):
                last = len(self._shifts) - 1
                if joins and self._try(_Edit(last, truck, stops)):
                    break
                if self._try(_Edit(last + 1, truck, stops, opens_shift=True)):
                    shift = old.shift
                    break
                stops = stops[:-1]

    def top_up(self) -> None:
        for shift, rounds in enumerate(self._shifts):
            for truck, round_ in list(rounds.items()):
                for place, (node, _) in enumerate(round_.stops):
                    if self.left[node] > self._dust and not self._control.expired():
                        self._fill(shift, truck, place)

    def place(self, node: int) -> None:
        """Find new stops for a farm's milk. One that has used all its visits starts afresh."""
        if self._control.expired():
            return
        before = list(self._shifts), self.left.copy(), self._visits.copy()
        if self.left[node] > self._dust and self._visits[node] >= self.day.max_visits:
            for shift, rounds in enumerate(before[0]):
                for truck, round_ in rounds.items():
                    others = tuple(stop for stop in round_.stops if stop[0] != node)
                    if others != round_.stops:
                        self._try(_Edit(shift, truck, others))
        while self.left[node] > self._dust and self._visits[node] < self.day.max_visits:
            if not self._add_stop(node):
                break
        if self.left[node] > before[1][node]:
            self._shifts, self.left, self._visits = before

    def drafts(self) -> Iterator[DraftRound]:
        windows = self._windows(self._shifts)
        assert windows is not None
        for shift, rounds in enumerate(self._shifts):
            for truck, round_ in rounds.items():
                nodes = [node for node, _ in round_.stops]
                yield DraftRound(truck, nodes, round_.loads, windows[shift, truck], shift)

    def _possible_stops(self, truck: int, old: Round) -> Stops:
        stops: dict[int, float] = {}
        for stop in old.stops:
            node, amount = self._nodes.get(stop.farm, PLANT), max(0.0, math.fsum(stop.load))
            may_stop = self.day.access[truck, node] and self._visits[node] < self.day.max_visits
            # A stop that loaded nothing was a shortcut, and stays.
            if node != PLANT and may_stop and (self.left[node] > self._dust or not amount):
                stops[node] = min(amount, max(0.0, self.left[node]))
        return tuple(stops.items())

    def _remember_loads(self, truck: int, stops: Stops, old: Round) -> None:
        """The quick packing may miss the one that the old plan found."""
        sizes = self.day.compartments[truck]
        rows = {self._nodes.get(stop.farm): stop.load for stop in old.stops}
        if not stops or self._round(truck, stops):
            return
        loads = np.zeros((len(stops), len(sizes)))
        for row, (node, amount) in zip(loads, stops, strict=True):
            load = np.array(rows[node][: len(sizes)]).clip(min=0)
            if amount and not load.any():
                return
            row[: len(load)] = load * amount / (load.sum() or 1.0)
        is_mixed_well = (np.count_nonzero(loads, axis=0) <= self.day.mixing_limit).all()
        if is_mixed_well and (loads.sum(axis=0) <= sizes + self._dust).all():
            self._known[truck, stops] = self._timed(truck, stops, loads)

    def _room(self, shift: int, truck: int) -> float:
        rounds = self._shifts[shift]
        in_tank = self.day.tank_capacity - _volume(rounds)
        return min(in_tank, self._capacity[truck] - (truck in rounds and rounds[truck].volume))

    def _fill(self, shift: int, truck: int, place: int) -> None:
        """Load as much more at a stop as the rules allow."""
        stops = self._shifts[shift][truck].stops
        node, fits = stops[place]
        amount = too_much = fits + min(self.left[node], self._room(shift, truck))
        for _ in range(1 + _BISECTIONS):
            if too_much - fits <= self._dust:
                return
            if self._try(
                _Edit(shift, truck, (*stops[:place], (node, amount), *stops[place + 1 :]))
            ):
                fits = amount
            else:
                too_much = amount
            amount = (fits + too_much) / 2

    def _add_stop(self, node: int) -> bool:
        if self._control.expired():
            return False
        for edit, place in self._new_stops(node):
            if self._control.expired():
                break
            if self._try(edit):
                self._fill(edit.shift, edit.truck, place)
                return True
        return False

    def _new_stops(self, node: int) -> Iterator[tuple[_Edit, int]]:
        """Each with its place in the round, best first. A last visit should take all the milk."""
        need, openings = self.left[node], list(self._openings(node))
        costs, rooms = np.array([opening[:2] for opening in openings]).reshape(-1, 2).T
        amounts = np.outer(np.where(need <= rooms + self._dust, need, rooms), _SHARES).ravel()
        unit_costs = np.repeat(costs.clip(min=1e-9), len(_SHARES)) / amounts
        leaves_milk = (amounts < need) & (self._visits[node] + 1 == self.day.max_visits)
        for index in np.lexsort((unit_costs, leaves_milk)).tolist():
            *_, edit, place = openings[index // len(_SHARES)]
            stops = (*edit.stops[:place], (node, amounts[index]), *edit.stops[place:])
            yield edit._replace(stops=stops), place

    def _openings(self, node: int) -> Iterator[tuple[float, float, _Edit, int]]:
        """The cost, the room, the round and the place in it of each possible stop."""
        day, km = self.day, self.day.km
        in_tank = [day.tank_capacity - _volume(rounds) for rounds in self._shifts]
        for truck in np.flatnonzero(day.access[:, node]).tolist():
            made = sum(truck in rounds for rounds in self._shifts)
            alone = (km[PLANT, node] + km[node, PLANT]) * day.cost_per_km[truck]
            alone += day.compartment_cost[truck] + (0.0 if made else day.fixed_cost[truck])
            for shift, rounds in enumerate(self._shifts):
                stops, load = (
                    (rounds[truck].stops, rounds[truck].volume) if truck in rounds else ((), 0.0)
                )
                if (room := min(in_tank[shift], self._capacity[truck] - load)) <= self._dust:
                    continue
                path, edit = [PLANT, *(n for n, _ in stops), PLANT], _Edit(shift, truck, stops)
                if stops and node not in path:
                    for place, (a, b) in enumerate(pairwise(path)):
                        cost = (km[a, node] + km[node, b] - km[a, b]) * day.cost_per_km[truck]
                        yield cost, room, edit, place
                elif not stops and made < day.max_rounds:
                    yield alone, room, edit, 0
            room = min(day.tank_capacity, self._capacity[truck])
            for shift in range(len(self._shifts) + 1 if made < day.max_rounds else 0):
                # A shift at the end of the day disturbs no other.
                cost = (alone + day.shift_cost) * (1.0 if shift == len(self._shifts) else 1.01)
                yield cost, room, _Edit(shift, truck, (), opens_shift=True), 0

    def _try(self, edit: _Edit) -> bool:
        """Make the edit if every rule then holds."""
        shifts = list(self._shifts)
        if edit.opens_shift:
            shifts.insert(edit.shift, {})
        rounds = shifts[edit.shift] = dict(shifts[edit.shift])
        old = rounds.pop(edit.truck, None)
        if edit.stops:
            if (new := self._round(edit.truck, edit.stops)) is None:
                return False
            rounds[edit.truck] = new
        has_rounds_left = sum(edit.truck in each for each in shifts) <= self.day.max_rounds
        if not has_rounds_left or self._windows(shifts) is None:
            return False
        self._shifts = shifts
        for sign, stops in (-1, old.stops if old else ()), (1, edit.stops):
            for node, amount in stops:
                self.left[node] -= sign * amount
                self._visits[node] += sign
        return True

    def _round(self, truck: int, stops: Stops) -> _Round | None:
        if (truck, stops) not in self._known:
            amounts = np.array([amount for _, amount in stops])
            loads = pack_loads(amounts, self.day.compartments[truck], self.day.mixing_limit)
            self._known[truck, stops] = None if loads is None else self._timed(truck, stops, loads)
        return self._known[truck, stops]

    def _timed(self, truck: int, stops: Stops, loads: Floats) -> _Round | None:
        route = Route(truck, [node for node, _ in stops], [])
        options = timing_options(self.day, route, loads.sum(axis=1))
        on_time = [option for option in options if lateness(option.trip, 0.0) == 0]
        used = int(np.count_nonzero(loads.sum(axis=0)))
        return _Round(truck, stops, loads, float(loads.sum()), used, on_time) if on_time else None

    def _windows(self, shifts: list[dict[int, _Round]]) -> dict[tuple[int, int], int] | None:
        """By shift and truck, with each shift as early as it can be. None if a rule is broken."""
        day, windows = self.day, {}
        ready, start = [0.0] * len(self._capacity), day.opens
        for shift, rounds in enumerate(shifts):
            volume, backs = _volume(rounds), {}
            if volume > day.tank_capacity + self._dust:
                return None
            for truck, round_ in rounds.items():
                backs[truck] = [
                    (earliest_return(trip, ready[truck]), trip.latest, window)
                    for window, trip in round_.options
                    if lateness(trip, ready[truck]) == 0
                ]
                if not backs[truck]:
                    return None
                start = max(start, min(backs[truck])[0])
            for truck, round_ in rounds.items():
                windows[shift, truck] = max(b[1:] for b in backs[truck] if b[0] <= start)[1]
                ready[truck] = truck_ready(day, start, volume, round_.compartments)
            start = shift_end(day, start, volume) if rounds else start
        return windows


def _volume(rounds: dict[int, _Round]) -> float:
    return sum(round_.volume for round_ in rounds.values())


def _place_in_day(plan: Plan, round_: Round) -> tuple[float, int, float]:
    start = plan.shifts[round_.shift - 1].start if round_.shift <= len(plan.shifts) else math.inf
    return start, round_.shift, round_.depart
