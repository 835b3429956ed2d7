"""The best plan that makes the chosen pickups: a small MILP for routes, loads, trucks and times."""

from itertools import combinations
from typing import Any, NamedTuple

import highspy
import numpy as np

from rmtp.lowerbound.enumeration.routes import Records, RouteBook
from rmtp.lowerbound.enumeration.tables import NOISE, Tables, members
from rmtp.model.control import Control
from rmtp.model.highs import new_highs
from rmtp.model.numeric.arrays import DayArrays
from rmtp.model.schedule import DraftRound
from rmtp.model.timeline import MINUTE_TOLERANCE

Expression = Any
"""A variable of highspy, or a linear expression in them."""


class _Round(NamedTuple):
    shift: int
    window: int
    rig: np.void
    farms: int
    routes: dict[int, Expression]
    loads: dict[tuple[int, int], Expression]
    """By farm and compartment, the largest compartment first."""
    trucks: dict[int, Expression]
    departure: Expression


class Settlement:
    def __init__(
        self,
        arrays: DayArrays,
        tables: Tables,
        slots: Records,
        chosen: Records,
        horizon: float,
        leniency: float,
    ) -> None:
        self.arrays, self.tables, self.horizon = arrays, tables, horizon
        self.extra_minutes = leniency * MINUTE_TOLERANCE
        # These models are too small to gain from presolve, which has called feasible ones
        # infeasible.
        self.highs = new_highs(
            threads=1, presolve="off", mip_rel_gap=1e-7, mip_heuristic_run_feasibility_jump=False
        )
        shifts = int(slots["shift"].max()) + 1
        self.starts = [self.highs.addVariable(arrays.opens, horizon) for _ in range(shifts)]
        self.rounds: list[_Round] = []
        for slot, pickup in zip(slots, chosen, strict=True):
            self.rounds.append(self._add_round(slot, pickup))
        self.volumes = [
            self.highs.qsum(x for r in self.rounds if r.shift == shift for x in r.loads.values())
            for shift in range(shifts)
        ]
        self._add_supply()
        self._add_tank()
        self._add_fleet()
        cleaning = sum(round_.rig["cleaning_cost"] for round_ in self.rounds)
        self.highs.changeObjectiveOffset(shifts * arrays.shift_cost + cleaning)

    def solve(self, control: Control) -> float | None:
        """A bound on the cost, infinite if there is no plan. None if the solver fails."""
        self.highs.setOptionValue("time_limit", control.seconds_left())
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return float(self.highs.getInfo().mip_dual_bound)
        return np.inf if status == highspy.HighsModelStatus.kInfeasible else None

    def drafts(self, book: RouteBook, unit: float) -> list[DraftRound]:
        """The solution's rounds, with `unit` of the day's milk for each working unit."""
        values = np.array(self.highs.getSolution().col_value)

        def picked(options: dict[int, Expression]) -> int:
            return max(options, key=lambda option: values[options[option].index])

        drafts = []
        for round_ in self.rounds:
            truck, nodes = picked(round_.trucks), book.nodes(round_.farms, picked(round_.routes))
            largest_first = np.argsort(-self.arrays.compartments[truck], kind="stable")
            loads = np.zeros((len(nodes), len(largest_first)))
            for (farm, compartment), load in round_.loads.items():
                if values[load.index] > NOISE:
                    stop = nodes.index(farm + 1)
                    loads[stop, largest_first[compartment]] = values[load.index] * unit
            drafts.append(DraftRound(truck, nodes, loads, round_.window, round_.shift))
        return drafts

    def _require(self, constraint: Expression) -> None:
        # `addConstr` would raise an error at a coefficient that is only rounding noise.
        columns, weights = constraint.unique_elements()
        self.highs.addRow(*constraint.bounds, len(columns), columns, weights)

    def _one_of(self, costs: dict[int, float]) -> dict[int, Expression]:
        options = {option: self.highs.addBinary(obj=cost) for option, cost in costs.items()}
        self._require(self.highs.qsum(options.values()) == 1)
        return options

    def _add_round(self, slot: np.void, pickup: np.void) -> _Round:
        arrays, tables, highs = self.arrays, self.tables, self.highs
        shift, window, rig = int(slot["shift"]), int(slot["window"]), tables.rigs[pickup["rig"]]
        farms = int(pickup["whole"] | pickup["part"])
        routes = self._one_of(
            {
                number: tables.routes[number]["km"] * rig["cost_per_km"]
                for number in range(tables.route_start[farms], tables.route_start[farms + 1])
                if tables.route_room[window, number] >= 0
            }
        )
        same_type = np.flatnonzero(arrays.truck_type == rig["type"]).tolist()
        # Trucks of a type are alike, so number them in the order of their first rounds.
        earlier = sum(other.rig["type"] == rig["type"] for other in self.rounds)
        trucks = self._one_of(dict.fromkeys(same_type[: earlier + 1], 0.0))
        sizes = np.sort(arrays.compartments[same_type[0]])[::-1][: rig["opened"]]
        loads = self._add_loads(members(farms), sizes.tolist())
        departure = highs.addVariable(0, self.horizon)
        round_ = _Round(shift, window, rig, farms, routes, loads, trucks, departure)
        self._add_times(round_)
        return round_

    def _add_loads(self, farms: list[int], sizes: list[float]) -> dict[tuple[int, int], Expression]:
        highs = self.highs
        loads: dict[tuple[int, int], Expression] = {}
        for compartment, size in enumerate(sizes):
            inside = [highs.addVariable() for _ in farms]
            loads |= {(farm, compartment): x for farm, x in zip(farms, inside, strict=True)}
            self._require(highs.qsum(inside) <= size)
            if len(farms) > self.arrays.mixing_limit:
                present = [highs.addBinary() for _ in farms]
                self._require(highs.qsum(present) <= self.arrays.mixing_limit)
                for farm, load, flag in zip(farms, inside, present, strict=True):
                    self._require(load <= min(size, self.arrays.supply[farm + 1]) * flag)
        return loads

    def _add_times(self, round_: _Round) -> None:
        arrays, highs = self.arrays, self.highs
        drive, inner, home = (
            highs.qsum(self.tables.routes[n][leg] * x for n, x in round_.routes.items())
            for leg in ("drive", "inner", "home")
        )
        load = highs.qsum(round_.loads.values())
        away = drive + arrays.loading_minutes * load
        back, start = round_.departure + away, self.starts[round_.shift]
        opening, closing = arrays.windows[round_.window]
        self._require(round_.departure + drive - inner - home >= opening)
        self._require(back <= start)
        if np.isfinite(arrays.max_round_minutes):
            working = away + arrays.unloading_minutes * load
            self._require(working <= arrays.max_round_minutes + self.extra_minutes)
        if np.isfinite(closing):
            self._require(back - home <= closing + self.extra_minutes)
            # A later departure harms nothing, so a truck waits only from its latest return.
            waiting = highs.addVariable(obj=arrays.waiting_cost_per_minute)
            self._require(waiting >= start - home - closing)

    def _add_supply(self) -> None:
        for node in np.flatnonzero(self.arrays.supply):
            loads = (x for r in self.rounds for (farm, _), x in r.loads.items() if farm == node - 1)
            self._require(self.highs.qsum(loads) == self.arrays.supply[node])

    def _add_tank(self) -> None:
        arrays = self.arrays
        busy = arrays.unloading_minutes + arrays.processing_minutes
        for shift, volume in enumerate(self.volumes):
            self._require(volume <= min(arrays.tank_capacity, arrays.supply.sum() + 1))
            if shift + 1 < len(self.starts):
                end = self.starts[shift] + busy * volume + arrays.tank_cleaning_minutes
                self._require(self.starts[shift + 1] >= end)

    def _add_fleet(self) -> None:
        arrays, highs = self.arrays, self.highs
        for truck in {truck for round_ in self.rounds for truck in round_.trucks}:
            its_rounds = [round_ for round_ in self.rounds if truck in round_.trucks]
            self._require(highs.qsum(r.trucks[truck] for r in its_rounds) <= arrays.max_rounds)
            for before, after in combinations(its_rounds, 2):
                both = before.trucks[truck] + after.trucks[truck]
                if before.shift == after.shift:
                    self._require(both <= 1)
                    continue
                ready = (
                    self.starts[before.shift]
                    + arrays.unloading_minutes * self.volumes[before.shift]
                    + arrays.compartment_cleaning_minutes * int(before.rig["opened"])
                )
                self._require(after.departure >= ready - 2 * self.horizon * (2 - both))
