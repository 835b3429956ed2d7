"""Best-first search over outlines. The least bound of those still open is the day's bound."""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from rmtp.lowerbound.exact.master import best_pricing
from rmtp.lowerbound.exact.outline import Outline, ceiling, has_room, horizon, refinements
from rmtp.lowerbound.exact.relaxation import Pricing, Relaxation
from rmtp.lowerbound.exact.routes import Records
from rmtp.lowerbound.exact.settle import Settlement
from rmtp.lowerbound.exact.tables import build_tables, in_working_units
from rmtp.lowerbound.exact.walk import Walk
from rmtp.model.arrays import Floats, to_arrays
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.model.schedule import schedule
from rmtp.model.validator import check_plan

METHOD = "enumeration"
MARGIN = 1e-5
"""Plans within this share of the best known are not looked for. There may be many ties."""
MOST_ROUNDS = 60
"""Plans with more rounds are bounded by counting alone."""
FIRST_STEP = 0.004
GROWTH = 1.4


@dataclass(order=True)
class _Case:
    """No plan of `outline` that is still unseen costs less than `bound`."""

    bound: float
    outline: Outline
    known_rounds: Floats | None = field(default=None, compare=False)
    pricing: Pricing | None = field(default=None, compare=False)


class Proof:
    def __init__(self, day: Day, control: Control) -> None:
        self.day, self.control = day, control
        self.true_arrays = to_arrays(day)
        self.arrays = in_working_units(self.true_arrays, leniency=1.0)
        self.tables, self.book = build_tables(self.arrays)
        self.cases: list[_Case] = []
        self.closed = math.inf
        """The least bound of everything that has left `cases`."""
        self.best_cost = math.inf
        self.adopted: Plan | None = None
        self.settled: set[bytes] = set()
        self.reported: Bound | None = None

    def run(self) -> Bound | None:
        self._open_cases()
        while self.cases and self.cases[0].bound < self._cutoff() and not self.control.expired():
            self._report()
            case = heapq.heappop(self.cases)
            if case.pricing is None:
                self._relax(case)
            else:
                self._enumerate(case, case.pricing)
        self._report()
        return self.reported

    def _open_cases(self) -> None:
        arrays, rigs = self.arrays, self.tables.rigs
        if not arrays.supply.any():
            self.closed = 0.0
            self._offer(Plan(instance=self.day.name, shifts=(), rounds=()))
            return
        trip = self.tables.routes["km"].min() * rigs["cost_per_km"].min()
        by_volume = arrays.supply.sum() * (rigs["cleaning_cost"] / rigs["capacity"]).min()

        def counted(shifts: int, rounds: int) -> float:
            cleaning = max(by_volume, rounds * rigs["cleaning_cost"].min())
            return float(shifts * arrays.shift_cost + rounds * trip + cleaning)

        fleet_rounds = len(arrays.truck_type) * arrays.max_rounds
        if fleet_rounds > MOST_ROUNDS:
            shifts = max(1, math.ceil(arrays.supply.sum() / arrays.tank_capacity - 1e-9))
            self.closed = counted(shifts, MOST_ROUNDS + 1)
        for rounds in range(1, min(fleet_rounds, MOST_ROUNDS) + 1):
            for shifts in range(1, rounds + 1):
                if has_room(outline := Outline(shifts, rounds), arrays):
                    self._keep(_Case(counted(shifts, rounds), outline))

    def _keep(self, case: _Case) -> None:
        if case.bound < ceiling(case.outline, self.arrays, self.tables):
            heapq.heappush(self.cases, case)

    def _limit(self, outline: Outline) -> float:
        return min(self._cutoff(), ceiling(outline, self.arrays, self.tables))

    def _relax(self, case: _Case) -> None:
        relaxation = Relaxation(case.outline, self.arrays, self.tables)
        known = case.known_rounds
        if known is None:
            known = np.zeros((0, relaxation.features.count))
        limit = self._limit(case.outline)
        pricing, known = best_pricing(relaxation, known, limit, self.control)
        bound = max(case.bound, pricing.bound)
        if bound >= limit:
            self._keep(_Case(bound, case.outline))
        elif case.outline.open_shifts:
            for outline in refinements(case.outline, self.arrays):
                self._keep(_Case(bound, outline, known))
        else:
            self._keep(_Case(bound, case.outline, pricing=pricing))

    def _enumerate(self, case: _Case, pricing: Pricing) -> None:
        """See every plan of the outline up to a cost somewhat above its bound."""
        top = self._limit(case.outline)
        step = max(GROWTH * (case.bound - pricing.bound), FIRST_STEP * max(case.bound, top / 100))
        walk = Walk(case.outline, pricing, min(top, pricing.bound + step), self.arrays, self.tables)
        for chosen in walk.choices():
            if self.control.expired():
                break
            if chosen is not None:
                self._settle(case, walk.slots, chosen)
            walk.limit = min(walk.limit, self._cutoff())
        else:
            case.bound = max(case.bound, walk.limit)
        self._keep(case)

    def _settle(self, case: _Case, slots: Records, chosen: Records) -> None:
        key = np.array(
            [slots["shift"], slots["window"], chosen["rig"], chosen["whole"] | chosen["part"]]
        ).tobytes()
        if key in self.settled:
            return
        self.settled.add(key)
        latest = horizon(case.outline, self.arrays, self.tables)
        bound = Settlement(self.arrays, self.tables, slots, chosen, latest).solve()
        cutoff = self._cutoff()
        self.closed = min(self.closed, case.bound if bound is None else bound)
        if bound is None or bound >= cutoff:
            return
        for leniency in (0.0, 0.9):
            arrays = in_working_units(self.true_arrays, leniency)
            settlement = Settlement(arrays, self.tables, slots, chosen, latest)
            if settlement.solve() not in (None, math.inf):
                drafts = settlement.drafts(self.book, float(self.true_arrays.compartments.max()))
                if self._offer(schedule(self.day, self.true_arrays, drafts)):
                    return

    def _offer(self, plan: Plan) -> bool:
        """Hand the plan over if it is the best so far. Returns whether it is valid."""
        cost = check_plan(self.day, plan).cost
        if cost is not None and cost < self.best_cost:
            self.best_cost = cost
            self.control.on_plan(plan)
        return cost is not None

    def _cutoff(self) -> float:
        """The cost from which on nothing is of interest."""
        plan = self.control.best_plan()
        if plan is not None and plan is not self.adopted:
            self.adopted = plan
            cost = check_plan(self.day, plan).cost
            self.best_cost = min(self.best_cost, math.inf if cost is None else cost)
        return min(self.closed, self.best_cost * (1 - MARGIN))

    def _report(self) -> None:
        value = min(self.closed, self.cases[0].bound if self.cases else math.inf)
        if self.reported is None or value > self.reported.value:
            note = "No choice of rounds and shifts keeps every rule." if value == math.inf else ""
            self.reported = Bound(value, METHOD, note=note)
            self.control.on_bound(self.reported)
