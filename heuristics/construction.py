"""A first plan in a second or so, with nothing to compile: nearest neighbour, shift after shift.

Where it leaves milk it starts again, and the farms that it missed go sooner (Joslin and Clements's
"squeaky wheel", 1999). On a day with little to spare it may find nothing.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import PLANT, DayArrays, Floats, Ints, to_arrays
from rmtp.model.numeric.packing import least_milk, pack_loads
from rmtp.model.numeric.timing import (
    Segment,
    earliest_return,
    join,
    lateness,
    moment,
    round_trip,
    shift_end,
    stop_at,
    time_for_milk,
    truck_ready,
)
from rmtp.model.plan import Plan
from rmtp.model.schedule import DraftRound, schedule
from rmtp.model.validator import certified_cost

_SECONDS = 2.0
"""After the first attempt, none starts later than this."""
_CANDIDATES = 4
"""Farms that are tried for a round's next stop before it turns home."""


def construct(day: Day, control: Control, seed: int = 0, attempts: int = 60) -> Plan | None:
    """A valid plan, or None, which proves nothing."""
    arrays, random, patience = to_arrays(day), np.random.default_rng(seed), control.within(_SECONDS)
    priority = np.zeros(len(arrays.supply))
    for _ in range(attempts):
        attempt = _Attempt(arrays, priority, random)
        drafts = attempt.run(control)
        if not attempt.left.any():
            plan = schedule(day, arrays, drafts)
            certified_cost(day, plan, "construction")
            return plan
        if patience.expired():
            break
        priority += (attempt.left > 0) * random.random(len(priority))
    return None


class _Route(NamedTuple):
    nodes: tuple[int, ...]
    amounts: tuple[float, ...]
    at_farms: Segment
    busy: float
    """Driving and service, from the first farm on."""
    clock: float
    """The soonest that it can leave its last stop."""
    back: float


class _Attempt:
    def __init__(self, day: DayArrays, priority: Floats, random: np.random.Generator) -> None:
        self.day = day
        self.left = day.supply.copy()
        self._dust = least_milk(day)
        self._visits = np.zeros(len(day.supply), dtype=int)
        self._farm_of_window = np.repeat(np.arange(len(day.supply)), np.diff(day.first_farm_window))
        # In minutes of driving that it is worth to serve a farm sooner.
        closes = day.farm_windows[day.first_farm_window[1:] - 1, 1]
        closes = np.minimum(closes, closes[closes < np.inf].max(initial=0.0))
        leg = day.minutes.mean() or 1.0
        scarcity = 1 - day.access.mean(axis=0)
        self._urgency = leg * (priority / 4 + scarcity / 2) - random.uniform(0.0, 0.3) * closes
        self._urgency += random.uniform(0.0, 0.5) * day.minutes[PLANT]
        self._patience = random.uniform(0.0, 3.0) * leg
        self._part_load = random.uniform(0.5, 1.0)

    def run(self, control: Control) -> list[DraftRound]:
        day, drafts = self.day, list[DraftRound]()
        capacity = day.compartments.sum(axis=1)
        ready, rounds = np.zeros(len(capacity)), np.zeros(len(capacity), dtype=int)
        start = day.opens
        for shift in count():
            members, volume = list[DraftRound](), 0.0
            for truck in np.lexsort((-capacity, ready)).tolist():
                room = day.tank_capacity - volume
                wanted = min(capacity[truck], self.left.sum())
                if rounds[truck] == day.max_rounds or (members and room < self._part_load * wanted):
                    continue
                if wanted == 0 or control.expired():
                    break
                # A late round would keep the shift's other trucks from their next rounds.
                due = start + self._patience if members and day.max_rounds > 1 else np.inf
                if found := self._send(truck, ready[truck], min(room, capacity[truck]), due):
                    route, window, loads = found
                    members.append(DraftRound(truck, route.nodes, loads, window, shift))
                    start, volume = max(start, route.back), volume + sum(route.amounts)
                    rounds[truck] += 1
                elif not members:
                    rounds[truck] = day.max_rounds
            if not members:
                break
            for draft in members:
                used = int(np.count_nonzero(draft.loads.sum(axis=0)))
                ready[draft.truck] = truck_ready(day, start, volume, used)
            drafts += members
            start = shift_end(day, start, volume)
        return drafts

    def _send(
        self, truck: int, ready: float, room: float, due: float
    ) -> tuple[_Route, int, Floats] | None:
        """A round in the first of the day's windows that has one, with its loads."""
        day = self.day._replace(last_return=min(self.day.last_return, due))
        for window in np.flatnonzero(day.windows[:, 1] >= ready).tolist():
            route, loads = _Route((), (), moment(0.0, np.inf), 0.0, ready, ready), None
            while longer := self._extend(day, truck, ready, window, room, route):
                route, loads = longer
            if loads is not None:
                nodes = list(route.nodes)
                self.left[nodes] -= route.amounts
                self.left[self.left <= self._dust] = 0.0
                self._visits[nodes] += 1
                return route, window, loads
        return None

    def _extend(
        self, day: DayArrays, truck: int, ready: float, window: int, room: float, route: _Route
    ) -> tuple[_Route, Floats] | None:
        compartments, load = day.compartments[truck], sum(route.amounts)
        places = np.count_nonzero(compartments) * day.mixing_limit
        if room - load <= self._dust or len(route.nodes) == places:
            return None
        for node in self._candidates(day, truck, window, room - load, route).tolist():
            nodes = (*route.nodes, node)
            drive = day.minutes[route.nodes[-1], node] if route.nodes else 0.0
            busy = route.busy + drive + day.service_minutes[node]
            most = min(room, time_for_milk(day, window, nodes[0], busy, node)) - load
            amount = self.left[node] if self.left[node] <= most + self._dust else most
            is_last_visit = self._visits[node] + 1 == day.max_visits
            if amount <= self._dust or (is_last_visit and amount < self.left[node]):
                continue
            arrival = self._arrivals(day, window, route)[node]
            stop = stop_at(day, node, amount, arrival)
            at_farms = join(route.at_farms, drive, stop)
            trip = round_trip(day, window, nodes[0], at_farms, node, load + amount)
            if lateness(trip, ready) > 0:
                continue
            amounts = (*route.amounts, amount)
            loads = pack_loads(np.array(amounts), compartments, day.mixing_limit)
            if loads is not None:
                clock = max(arrival, stop.earliest) + stop.minutes
                back = earliest_return(trip, ready)
                return _Route(nodes, amounts, at_farms, busy, clock, back), loads
        return None

    @staticmethod
    def _arrivals(day: DayArrays, window: int, route: _Route) -> Floats:
        here = route.nodes[-1] if route.nodes else PLANT
        return np.maximum(route.clock + day.minutes[here], day.windows[window, 0])

    def _candidates(
        self, day: DayArrays, truck: int, window: int, room: float, route: _Route
    ) -> Ints:
        """The few farms where work could start soonest, allowing for their urgency."""
        may_split = self._visits + 1 < day.max_visits
        is_open = (self.left > 0) & day.access[truck] & (may_split | (self.left <= room))
        is_open[list(route.nodes)] = False
        farms, arrivals = self._farm_of_window, self._arrivals(day, window, route)
        starts = np.maximum(arrivals[farms], day.farm_windows[:, 0])
        closes = np.minimum(day.windows[window, 1], day.last_return - day.minutes[:, PLANT])
        in_time = starts <= np.minimum(
            day.farm_windows[:, 1], (closes - day.service_minutes)[farms]
        )
        rows = np.flatnonzero(is_open[farms] & in_time)
        order = np.argsort(starts[rows] - self._urgency[farms[rows]], kind="stable")
        return farms[rows[order[:_CANDIDATES]]]
