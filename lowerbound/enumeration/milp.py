"""The best plan that makes one choice of pickups: a MILP for routes, loads, trucks and times."""

from itertools import combinations
from operator import mul
from typing import NamedTuple

import highspy
import numpy as np

from rmtp.lowerbound.enumeration.routes import Records, RouteBook
from rmtp.lowerbound.enumeration.tables import Tables, members
from rmtp.model.control import Control
from rmtp.model.highs import new_highs
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.schedule import DraftRound

Variable = highspy.highs_var
POLISH_TOLERANCE = 1e-10
CRUMB = 1e-13
"""A smaller share of a farm's milk is the solver's rounding."""


class _Round(NamedTuple):
    shift: int
    window: int
    configuration: np.void
    farms: int
    routes: dict[int, Variable]
    shares: dict[tuple[int, int], Variable]
    """Of a farm's milk, by farm and compartment, the largest compartment first."""
    trucks: dict[int, Variable]
    departure: Variable


class ChoiceMilp:
    def __init__(
        self,
        arrays: DayArrays,
        tables: Tables,
        slots: Records,
        pickups: Records,
        horizon: float,
    ) -> None:
        self.arrays, self.tables, self.horizon = arrays, tables, horizon
        # These models are too small to gain from presolve, which has called feasible ones
        # infeasible.
        self.highs = new_highs(
            presolve="off", mip_rel_gap=1e-7, mip_heuristic_run_feasibility_jump=False
        )
        self.binaries: list[int] = []
        self.values = np.zeros(0)
        shifts = int(slots["shift"].max()) + 1
        self.starts = [self.highs.addVariable(arrays.opens, horizon) for _ in range(shifts)]
        self.rounds: list[_Round] = []
        for slot, pickup in zip(slots, pickups, strict=True):
            self.rounds.append(self._add_round(slot, pickup))
        self.volumes = [
            self.highs.qsum(self._load(r) for r in self.rounds if r.shift == shift)
            for shift in range(shifts)
        ]
        self._add_supply()
        self._add_tank()
        self._add_fleet()
        cleaning = sum(round_.configuration["cleaning_cost"] for round_ in self.rounds)
        self.highs.changeObjectiveOffset(shifts * arrays.shift_cost + cleaning)

    def solve(self, control: Control) -> float | None:
        """A bound on the cost, infinite if there is no plan. None if the solver fails."""
        self.highs.setOptionValue("time_limit", control.seconds_left())
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            self.values = np.array(self.highs.getSolution().col_value)
            return float(self.highs.getInfo().mip_dual_bound)
        return np.inf if status == highspy.HighsModelStatus.kInfeasible else None

    def polish(self) -> bool | None:
        """Keep the solution's binaries, and find loads that need none of the MILP's tolerance.

        Returns whether there are any, or None if the solver fails.
        """
        lp = new_highs(presolve="off", primal_feasibility_tolerance=POLISH_TOLERANCE)
        model = self.highs.getLp()
        model.integrality_ = []
        lp.passModel(model)
        fixed = self.values[self.binaries].round()
        lp.changeColsBounds(len(fixed), self.binaries, fixed, fixed)
        lp.run()
        if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            self.values = np.array(lp.getSolution().col_value)
            return True
        return False if lp.getModelStatus() == highspy.HighsModelStatus.kInfeasible else None

    def exclude_solution(self) -> None:
        """Cut off the solution's binaries, and no others."""
        ones = self.values[self.binaries].round()
        self.highs.addRow(-np.inf, ones.sum() - 1, len(ones), self.binaries, 2 * ones - 1)

    def drafts(self, book: RouteBook, supply: Floats) -> list[DraftRound]:
        """The solution's rounds, with loads in the unit of `supply`."""
        values = self.values

        def picked(options: dict[int, Variable]) -> int:
            return max(options, key=lambda option: values[options[option].index])

        drafts = []
        for round_ in self.rounds:
            truck, nodes = picked(round_.trucks), book.nodes(round_.farms, picked(round_.routes))
            largest_first = np.argsort(-self.arrays.compartments[truck], kind="stable")
            loads = np.zeros((len(nodes), len(largest_first)))
            for (farm, compartment), share in round_.shares.items():
                if values[share.index] > CRUMB:
                    place = nodes.index(farm + 1), largest_first[compartment]
                    loads[place] = values[share.index] * supply[farm + 1]
            drafts.append(DraftRound(truck, nodes, loads, round_.window, round_.shift))
        return drafts

    def _require(self, constraint: highspy.highs_linear_expression) -> None:
        # `addConstr` would raise an error at a coefficient that is only rounding noise.
        columns, weights = constraint.unique_elements()
        self.highs.addRow(*constraint.bounds, len(columns), columns, weights)

    def _binary(self, cost: float = 0.0) -> Variable:
        binary = self.highs.addBinary(obj=cost)
        self.binaries.append(binary.index)
        return binary

    def _load(self, round_: _Round) -> highspy.highs_linear_expression:
        supply = self.arrays.supply
        return self.highs.qsum(supply[farm + 1] * x for (farm, _), x in round_.shares.items())

    def _one_of(self, costs: dict[int, float]) -> dict[int, Variable]:
        options = {option: self._binary(cost) for option, cost in costs.items()}
        self._require(self.highs.qsum(options.values()) == 1)
        return options

    def _add_round(self, slot: np.void, pickup: np.void) -> _Round:
        arrays, tables, highs = self.arrays, self.tables, self.highs
        shift, window, configuration = (
            int(slot["shift"]),
            int(slot["window"]),
            tables.configurations[pickup["configuration"]],
        )
        farms = int(pickup["whole"] | pickup["part"])
        routes = self._one_of(
            {
                number: tables.routes[number]["km"] * configuration["cost_per_km"]
                for number in range(tables.route_start[farms], tables.route_start[farms + 1])
                if tables.route_room[window, number] >= 0
            }
        )
        same_type = np.flatnonzero(arrays.truck_type == configuration["type"]).tolist()
        # Trucks of a type are alike, so number them in the order of their first rounds.
        earlier = sum(other.configuration["type"] == configuration["type"] for other in self.rounds)
        trucks = self._one_of(dict.fromkeys(same_type[: earlier + 1], 0.0))
        sizes = np.sort(arrays.compartments[same_type[0]])[::-1][: configuration["opened"]]
        shares = self._add_shares(members(farms), sizes.tolist())
        departure = highs.addVariable(0, self.horizon)
        round_ = _Round(shift, window, configuration, farms, routes, shares, trucks, departure)
        self._add_times(round_)
        return round_

    def _add_shares(self, farms: list[int], sizes: list[float]) -> dict[tuple[int, int], Variable]:
        """Shares, not loads, so that the solver's tolerance cannot swallow a tiny supply."""
        highs, supplies = self.highs, self.arrays.supply[1:][farms].tolist()
        shares: dict[tuple[int, int], Variable] = {}
        for compartment, size in enumerate(sizes):
            inside = [highs.addVariable() for _ in farms]
            shares |= {(farm, compartment): x for farm, x in zip(farms, inside, strict=True)}
            self._require(highs.qsum(map(mul, supplies, inside)) <= size)
            if len(farms) > self.arrays.mixing_limit:
                present = [self._binary() for _ in farms]
                self._require(highs.qsum(present) <= self.arrays.mixing_limit)
                for supply, share, flag in zip(supplies, inside, present, strict=True):
                    self._require(share <= min(1.0, size / supply) * flag)
        return shares

    def _add_times(self, round_: _Round) -> None:
        arrays, highs = self.arrays, self.highs
        drive, inner, home = (
            highs.qsum(self.tables.routes[n][leg] * x for n, x in round_.routes.items())
            for leg in ("drive", "inner", "home")
        )
        load = self._load(round_)
        away = drive + arrays.loading_minutes * load
        back, start = round_.departure + away, self.starts[round_.shift]
        opening, closing = arrays.windows[round_.window]
        self._require(round_.departure + drive - inner - home >= opening)
        self._require(back <= start)
        if np.isfinite(arrays.max_round_minutes):
            working = away + arrays.unloading_minutes * load
            self._require(working <= arrays.max_round_minutes)
        if np.isfinite(closing):
            self._require(back - home <= closing)
            # A later departure harms nothing, so a truck waits only from its latest return.
            waiting = highs.addVariable(obj=arrays.waiting_cost_per_minute)
            self._require(waiting >= start - home - closing)

    def _add_supply(self) -> None:
        for node in np.flatnonzero(self.arrays.supply):
            shares = (
                x for r in self.rounds for (farm, _), x in r.shares.items() if farm == node - 1
            )
            self._require(self.highs.qsum(shares) == 1)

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
                    + arrays.compartment_cleaning_minutes * int(before.configuration["opened"])
                )
                self._require(after.departure >= ready - 2 * self.horizon * (2 - both))
