"""The best plan so far, and the least that anything already dealt with can cost."""

import math

import numpy as np

from rmtp.lowerbound.enumeration.outline import Outline, horizon
from rmtp.lowerbound.enumeration.routes import Records
from rmtp.lowerbound.enumeration.settle import Settlement
from rmtp.lowerbound.enumeration.tables import build_tables, in_working_units
from rmtp.lowerbound.incumbent import Incumbent
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.plan import Plan
from rmtp.model.schedule import schedule
from rmtp.model.validator import check_plan

MARGIN = 1e-5
"""Plans within this share of the best known are not looked for, since there may be many ties."""


class Record:
    def __init__(self, day: Day, control: Control) -> None:
        self.day, self.control = day, control
        self.true_arrays = to_arrays(day)
        self.arrays = in_working_units(self.true_arrays, leniency=1.0)
        self.tables, self.book = build_tables(self.arrays)
        self.best_cost = math.inf
        self._closed = math.inf
        self._incumbent = Incumbent(day, control)
        self._settled: set[bytes] = set()

    def cutoff(self) -> float:
        """The final bound cannot be above this, so dearer plans are of no interest."""
        self.best_cost = min(self.best_cost, self._incumbent.cost())
        return min(self._closed, self.best_cost * (1 - MARGIN))

    def close(self, bound: float) -> None:
        """Take note of plans that will not be looked at again, and cost at least `bound`."""
        self._closed = min(self._closed, bound)

    def stay_home(self) -> None:
        """The plan for a day without milk."""
        self._offer(Plan(instance=self.day.name, shifts=(), rounds=()))
        self.close(0.0)

    def settle(self, outline: Outline, slots: Records, chosen: Records, fallback: float) -> None:
        """Close the plans that make these pickups, at `fallback` if the solver fails."""
        farms = chosen["whole"] | chosen["part"]
        key = np.array([slots["shift"], slots["window"], chosen["rig"], farms]).tobytes()
        if key in self._settled:
            return
        latest, cutoff = horizon(outline, self.arrays), self.cutoff()

        def settlement(leniency: float) -> Settlement:
            arrays = in_working_units(self.true_arrays, leniency)
            return Settlement(arrays, self.tables, slots, chosen, latest, leniency)

        bound = settlement(1.0).solve(self.control)
        self.close(fallback if bound is None else bound)
        if bound is None:
            return  # Another outline may hold the same choice at a lower bound.
        self._settled.add(key)
        if bound >= cutoff:
            return
        # The bound has the benefit of the whole tolerance. A plan should need none of it.
        for strict in map(settlement, (0.0, 0.9)):
            if strict.solve(self.control) not in (None, math.inf):
                drafts = strict.drafts(self.book, float(self.true_arrays.compartments.max()))
                if self._offer(schedule(self.day, self.true_arrays, drafts)):
                    return

    def _offer(self, plan: Plan) -> bool:
        """Hand the plan over if it is the best so far. Returns whether it is valid."""
        cost = check_plan(self.day, plan).cost
        if cost is not None and cost < self.best_cost:
            self.best_cost = cost
            self.control.on_plan(plan)
        return cost is not None
