"""The best plan that makes one choice of pickups: a MILP for routes, loads, trucks and times."""

import math
from collections.abc import Iterable
from itertools import combinations
from operator import mul
from typing import NamedTuple

import highspy
import numpy as np
from highspy import highs_linear_expression as Expression  # noqa: N812
from highspy import highs_var as Variable  # noqa: N812

from rmtp.lowerbound.enumeration.pricing import Pickup
from rmtp.lowerbound.enumeration.routes import RealRoute
from rmtp.lowerbound.enumeration.screen import Slot
from rmtp.lowerbound.enumeration.sets import members
from rmtp.lowerbound.enumeration.subproblem import ANY_TRUCK
from rmtp.lowerbound.enumeration.tables import Configuration, Tables
from rmtp.model.control import Control
from rmtp.model.highs import new_highs
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.tables import Table
from rmtp.model.numeric.timing import Segment, join, leave_plant, moment, return_to_plant
from rmtp.model.schedule import DraftRound

POLISH_TOLERANCE, EXCLUSION_TOLERANCE, MILP_TOLERANCE = 1e-10, 1e-8, 1e-6
CRUMB = 1e-13
"""A smaller share of a farm's milk is the solver's rounding."""


class _Round(NamedTuple):
    slot: Slot
    pickup: Pickup
    configuration: Configuration
    routes: list[RealRoute]
    takes: list[Variable]
    """By route."""
    shares: dict[tuple[int, int], Variable]
    """Of a farm's milk, by farm and compartment, the largest compartment first."""
    trucks: dict[int, Variable]
    departure: Variable


class ChoiceMilp:
    def __init__(
        self,
        arrays: DayArrays,
        tables: Tables,
        slots: Table[Slot],
        pickups: Table[Pickup],
        routes: list[list[RealRoute]],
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
        for number, its_routes in enumerate(routes):
            self.rounds.append(self._add_round(slots[number], pickups[number], its_routes))
        self.volumes = [
            self.highs.qsum(self._load(r) for r in self.rounds if r.slot.shift == shift)
            for shift in range(shifts)
        ]
        self._add_supply()
        self._add_visits()
        self._add_tank()
        self._add_fleet()
        cleaning = sum(round_.configuration.cleaning_cost for round_ in self.rounds)
        self.highs.changeObjectiveOffset(shifts * arrays.shift_cost + cleaning)

    def is_above(self, limit: float) -> bool:
        """Whether the linear relaxation, which is far quicker, shows that no plan costs less."""
        lp = self._linear(MILP_TOLERANCE)
        lp.run()
        if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return lp.getObjectiveValue() >= limit
        return lp.getModelStatus() == highspy.HighsModelStatus.kInfeasible

    def solve(self, control: Control) -> float | None:
        """A bound on the cost, infinite if there is no plan. None if the solver fails."""
        self.highs.setOptionValue("time_limit", control.seconds_left())
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            self.values = np.array(self.highs.getSolution().col_value)
            return float(self.highs.getInfo().mip_dual_bound)
        return np.inf if status == highspy.HighsModelStatus.kInfeasible else None

    def polish(self) -> bool:
        """Keep the solution's binaries, and find loads that need none of the MILP's tolerance.

        Returns False only if there are none even within the noise that the validator forgives.
        """
        if self._solve_fixed(POLISH_TOLERANCE) == highspy.HighsModelStatus.kOptimal:
            return True
        return self._solve_fixed(EXCLUSION_TOLERANCE) != highspy.HighsModelStatus.kInfeasible

    def _linear(self, tolerance: float) -> highspy.Highs:
        lp = new_highs(presolve="off", primal_feasibility_tolerance=tolerance)
        model = self.highs.getLp()
        model.integrality_ = []
        lp.passModel(model)
        return lp

    def _solve_fixed(self, tolerance: float) -> highspy.HighsModelStatus:
        lp = self._linear(tolerance)
        fixed = self.values[self.binaries].round()
        lp.changeColsBounds(len(fixed), self.binaries, fixed, fixed)
        lp.run()
        if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            self.values = np.array(lp.getSolution().col_value)
        return lp.getModelStatus()

    def exclude_solution(self) -> None:
        """Cut off the solution's binaries, and no others."""
        ones = self.values[self.binaries].round()
        self.highs.addRow(-np.inf, ones.sum() - 1, len(ones), self.binaries, 2 * ones - 1)

    def drafts(self, supply: Floats) -> list[DraftRound]:
        """The solution's rounds, with loads in the unit of `supply`."""
        values, drafts = self.values, []
        for round_ in self.rounds:
            truck = max(round_.trucks, key=lambda truck: values[round_.trucks[truck].index])
            route = round_.routes[int(np.argmax([values[x.index] for x in round_.takes]))]
            nodes = [node for node, _ in route.stops]
            largest_first = np.argsort(-self.arrays.compartments[truck], kind="stable")
            loads = np.zeros((len(nodes), len(largest_first)))
            for (farm, compartment), share in round_.shares.items():
                if values[share.index] > CRUMB:
                    place = nodes.index(farm + 1), largest_first[compartment]
                    loads[place] = values[share.index] * supply[farm + 1]
            window, shift = int(round_.slot.window), int(round_.slot.shift)
            drafts.append(DraftRound(truck, nodes, loads, window, shift))
        return drafts

    def shift_starts(self) -> list[float]:
        return [float(self.values[start.index]) for start in self.starts]

    def _require(self, constraint: Expression) -> None:
        # `addConstr` would raise an error at a coefficient that is only rounding noise.
        columns, weights = constraint.unique_elements()
        self.highs.addRow(*constraint.bounds, len(columns), columns, weights)

    def _binary(self, cost: float = 0.0) -> Variable:
        binary = self.highs.addBinary(obj=cost)
        self.binaries.append(binary.index)
        return binary

    def _one_of(self, costs: Iterable[float]) -> list[Variable]:
        options = [self._binary(cost) for cost in costs]
        self._require(self.highs.qsum(options) == 1)
        return options

    def _by_route(self, round_: _Round, figures: Iterable[float]) -> Expression:
        """The figure of the route that the round takes."""
        return self.highs.qsum(map(mul, map(float, figures), round_.takes))

    def _load(self, round_: _Round) -> Expression:
        supply = self.arrays.supply
        return self.highs.qsum(supply[farm + 1] * x for (farm, _), x in round_.shares.items())

    def _share(self, round_: _Round, farm: int) -> Expression:
        return self.highs.qsum(x for (its, _), x in round_.shares.items() if its == farm)

    def _add_round(self, slot: Slot, pickup: Pickup, routes: list[RealRoute]) -> _Round:
        arrays, configuration = self.arrays, self.tables.configurations[pickup.configuration]
        takes = self._one_of(route.summary.km * configuration.cost_per_km for route in routes)
        same_type = np.flatnonzero(arrays.truck_type == configuration.type).tolist()
        # Trucks of a type are alike, so number them in the order of their first rounds.
        earlier = sum(other.configuration.type == configuration.type for other in self.rounds)
        usable = same_type[: earlier + 1] if slot.truck == ANY_TRUCK else [int(slot.truck)]
        trucks = dict(zip(usable, self._one_of([0.0] * len(usable)), strict=True))
        sizes = np.sort(arrays.compartments[same_type[0]])[::-1][: configuration.opened]
        shares = self._add_shares(members(pickup.whole | pickup.part), sizes.tolist())
        departure = self.highs.addVariable(0, self.horizon)
        round_ = _Round(slot, pickup, configuration, routes, takes, shares, trucks, departure)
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
        """Each segment of the route starts in time, and between two of them a part is loaded."""
        arrays, start = self.arrays, self.starts[round_.slot.shift]
        by_route = [_segments(arrays, route, round_.pickup) for route in round_.routes]
        by_place, parts = zip(*by_route, strict=True), self._parts_in_order(round_)
        now = round_.departure
        for segments, part in zip(by_place, [*parts, 0.0], strict=True):
            self._require(now >= self._by_route(round_, (each.earliest for each in segments)))
            latest = (min(each.latest, self.horizon) for each in segments)
            self._require(now <= self._by_route(round_, latest))
            done = now + self._by_route(round_, (each.minutes for each in segments))
            now = self.highs.addVariable(0, self.horizon)
            self._require(now >= done + arrays.loading_minutes * part)
        self._require(now <= start)
        load = self._load(round_)
        if arrays.max_round_minutes < math.inf:
            working = now - round_.departure + arrays.unloading_minutes * load
            self._require(working <= arrays.max_round_minutes)
        busy = self._by_route(round_, (route.summary.busy for route in round_.routes))
        waiting = self.highs.addVariable(obj=arrays.waiting_cost_per_minute)
        self._require(waiting >= start - round_.departure - busy - arrays.loading_minutes * load)

    def _parts_in_order(self, round_: _Round) -> list[Expression]:
        """The milk that the round loads at its first shared farm, its second, and so on."""
        highs, supply, farms = self.highs, self.arrays.supply, members(round_.pickup.part)
        orders = [[n - 1 for n, _ in route.stops if n - 1 in farms] for route in round_.routes]
        if all(order == orders[0] for order in orders):
            return [supply[farm + 1] * self._share(round_, farm) for farm in orders[0]]
        places = range(len(farms))
        shares = {(farm, place): highs.addVariable() for farm in farms for place in places}
        for (farm, place), share in shares.items():
            self._require(share <= self._by_route(round_, (each[place] == farm for each in orders)))
        for farm in farms:
            self._require(highs.qsum(shares[farm, p] for p in places) == self._share(round_, farm))
        return [highs.qsum(supply[farm + 1] * shares[farm, p] for farm in farms) for p in places]

    def _add_supply(self) -> None:
        for farm in np.flatnonzero(self.arrays.supply[1:]).tolist():
            self._require(self.highs.qsum(self._share(r, farm) for r in self.rounds) == 1)

    def _add_visits(self) -> None:
        if self.arrays.max_visits >= len(self.rounds):
            return
        for farm in range(len(self.arrays.supply) - 1):
            stops = (
                self._by_route(r, (route.summary.visited >> farm & 1 for route in r.routes))
                for r in self.rounds
            )
            self._require(self.highs.qsum(stops) <= self.arrays.max_visits)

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
            if arrays.fixed_cost[truck]:
                is_used = highs.addVariable(obj=arrays.fixed_cost[truck])
                for round_ in its_rounds:
                    self._require(is_used >= round_.trucks[truck])
            for before, after in combinations(its_rounds, 2):
                both, shift = before.trucks[truck] + after.trucks[truck], before.slot.shift
                if shift == after.slot.shift:
                    self._require(both <= 1)
                    continue
                ready = (
                    self.starts[shift]
                    + arrays.unloading_minutes * self.volumes[shift]
                    + arrays.compartment_cleaning_minutes * int(before.configuration.opened)
                )
                self._require(after.departure >= ready - 2 * self.horizon * (2 - both))


def _segments(arrays: DayArrays, route: RealRoute, pickup: Pickup) -> list[Segment]:
    """The route from plant to plant, cut where it loads a part, whose size is still open."""
    window, here = route.summary.window, route.stops[0][0]
    segments = [leave_plant(arrays, window, here)]
    for node, row in route.stops:
        load = arrays.supply[node] * (pickup.whole >> node - 1 & 1)
        work = arrays.service_minutes[node] + load * arrays.loading_minutes
        opens, closes = arrays.farm_windows[row]
        stop = Segment(work, opens, closes, 0.0)
        segments[-1], here = join(segments[-1], arrays.minutes[here, node], stop), node
        if pickup.part >> node - 1 & 1:
            segments.append(moment(0.0, math.inf))
    segments[-1] = join(segments[-1], 0.0, return_to_plant(arrays, window, here))
    return segments
