"""The best plan that makes one choice of pickups: a MILP for routes, loads, trucks and times."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import highspy
import numpy as np

from rmtp.lowerbound.enumeration.linear import Constraint, LinearModel, Sum, total, weighted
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
    takes: list[Sum]
    """By route."""
    shares: dict[tuple[int, int], Sum]
    """Of a farm's milk, by farm and compartment, the largest compartment first."""
    trucks: dict[int, Sum]
    departure: Sum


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
        self.model = LinearModel()
        self.values = np.zeros(0)
        shifts = int(slots["shift"].max()) + 1
        self.starts = [self.model.variable(arrays.opens, horizon) for _ in range(shifts)]
        self.rounds: list[_Round] = []
        for number, its_routes in enumerate(routes):
            self.rounds.append(self._add_round(slots[number], pickups[number], its_routes))
        self.volumes = [
            total(self._load(r) for r in self.rounds if r.slot.shift == shift)
            for shift in range(shifts)
        ]
        self._add_supply()
        self._add_visits()
        self._add_tank()
        self._add_fleet()
        cleaning = sum(round_.configuration.cleaning_cost for round_ in self.rounds)
        self.model.offset = shifts * arrays.shift_cost + cleaning

    def is_above(self, limit: float) -> bool:
        """Whether the linear relaxation, which is far quicker, shows that no plan costs less."""
        lp = _solved(self.model.relaxation(), primal_feasibility_tolerance=MILP_TOLERANCE)
        if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return lp.getObjectiveValue() >= limit
        return lp.getModelStatus() == highspy.HighsModelStatus.kInfeasible

    def solve(self, control: Control) -> float | None:
        """A bound on the cost, infinite if there is no plan. None if the solver fails."""
        highs = _solved(
            self.model.with_binaries(),
            time_limit=control.seconds_left(),
            mip_rel_gap=1e-7,
            mip_heuristic_run_feasibility_jump=False,
        )
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            self.values = np.array(highs.getSolution().col_value)
            return float(highs.getInfo().mip_dual_bound)
        return np.inf if status == highspy.HighsModelStatus.kInfeasible else None

    def polish(self) -> bool:
        """Keep the solution's binaries, and find loads that need none of the MILP's tolerance.

        Returns False only if there are none even within the noise that the validator forgives.
        """
        if self._solve_fixed(POLISH_TOLERANCE) == highspy.HighsModelStatus.kOptimal:
            return True
        return self._solve_fixed(EXCLUSION_TOLERANCE) != highspy.HighsModelStatus.kInfeasible

    def _solve_fixed(self, tolerance: float) -> highspy.HighsModelStatus:
        model, binaries = self.model.relaxation(), self.model.binaries
        bounds = np.array([model.col_lower_, model.col_upper_])
        bounds[:, binaries] = self.values[binaries].round()
        model.col_lower_, model.col_upper_ = bounds
        lp = _solved(model, primal_feasibility_tolerance=tolerance)
        if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            self.values = np.array(lp.getSolution().col_value)
        return lp.getModelStatus()

    def exclude_solution(self) -> None:
        """Cut off the solution's binaries, and no others."""
        ones = self.values[self.model.binaries].round()
        weights = dict(zip(self.model.binaries, 2 * ones - 1, strict=True))
        self.model.require(Constraint(weights, -math.inf, ones.sum() - 1))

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

    def _one_of(self, costs: Iterable[float]) -> list[Sum]:
        options = [self.model.binary(cost) for cost in costs]
        self.model.require(total(options).equals(1))
        return options

    def _by_route(self, round_: _Round, figures: Iterable[float]) -> Sum:
        """The figure of the route that the round takes."""
        return weighted(figures, round_.takes)

    def _load(self, round_: _Round) -> Sum:
        supply = self.arrays.supply
        return weighted((supply[farm + 1] for farm, _ in round_.shares), round_.shares.values())

    def _share(self, round_: _Round, farm: int) -> Sum:
        return total(x for (its, _), x in round_.shares.items() if its == farm)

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
        departure = self.model.variable(0, self.horizon)
        round_ = _Round(slot, pickup, configuration, routes, takes, shares, trucks, departure)
        self._add_times(round_)
        return round_

    def _add_shares(self, farms: list[int], sizes: list[float]) -> dict[tuple[int, int], Sum]:
        """Shares, not loads, so that the solver's tolerance cannot swallow a tiny supply."""
        supplies = self.arrays.supply[1:][farms].tolist()
        shares: dict[tuple[int, int], Sum] = {}
        for compartment, size in enumerate(sizes):
            inside = [self.model.variable() for _ in farms]
            shares |= {(farm, compartment): x for farm, x in zip(farms, inside, strict=True)}
            self.model.require(weighted(supplies, inside) <= size)
            if len(farms) > self.arrays.mixing_limit:
                present = [self.model.binary() for _ in farms]
                self.model.require(total(present) <= self.arrays.mixing_limit)
                for supply, share, flag in zip(supplies, inside, present, strict=True):
                    self.model.require(share <= min(1.0, size / supply) * flag)
        return shares

    def _add_times(self, round_: _Round) -> None:
        """Each segment of the route starts in time, and between two of them a part is loaded."""
        arrays, start = self.arrays, self.starts[round_.slot.shift]
        by_route = [_segments(arrays, route, round_.pickup) for route in round_.routes]
        by_place, parts = zip(*by_route, strict=True), [*self._parts_in_order(round_), Sum({})]
        now = round_.departure
        for segments, part in zip(by_place, parts, strict=True):
            self.model.require(now >= self._by_route(round_, (each.earliest for each in segments)))
            latest = (min(each.latest, self.horizon) for each in segments)
            self.model.require(now <= self._by_route(round_, latest))
            done = now + self._by_route(round_, (each.minutes for each in segments))
            now = self.model.variable(0, self.horizon)
            self.model.require(now >= done + arrays.loading_minutes * part)
        self.model.require(now <= start)
        load = self._load(round_)
        if arrays.max_round_minutes < math.inf:
            working = now - round_.departure + arrays.unloading_minutes * load
            self.model.require(working <= arrays.max_round_minutes)
        busy = self._by_route(round_, (route.summary.busy for route in round_.routes))
        waiting = self.model.variable(cost=arrays.waiting_cost_per_minute)
        self.model.require(
            waiting >= start - round_.departure - busy - arrays.loading_minutes * load
        )

    def _parts_in_order(self, round_: _Round) -> list[Sum]:
        """The milk that the round loads at its first shared farm, its second, and so on."""
        supply, farms = self.arrays.supply, members(round_.pickup.part)
        orders = [[n - 1 for n, _ in route.stops if n - 1 in farms] for route in round_.routes]
        if all(order == orders[0] for order in orders):
            return [supply[farm + 1] * self._share(round_, farm) for farm in orders[0]]
        places = range(len(farms))
        shares = {(farm, place): self.model.variable() for farm in farms for place in places}
        for (farm, place), share in shares.items():
            self.model.require(
                share <= self._by_route(round_, (each[place] == farm for each in orders))
            )
        for farm in farms:
            self.model.require(
                total(shares[farm, p] for p in places).equals(self._share(round_, farm))
            )
        return [total(supply[farm + 1] * shares[farm, p] for farm in farms) for p in places]

    def _add_supply(self) -> None:
        for farm in np.flatnonzero(self.arrays.supply[1:]).tolist():
            self.model.require(total(self._share(r, farm) for r in self.rounds).equals(1))

    def _add_visits(self) -> None:
        if self.arrays.max_visits >= len(self.rounds):
            return
        for farm in range(len(self.arrays.supply) - 1):
            stops = (
                self._by_route(r, (route.summary.visited >> farm & 1 for route in r.routes))
                for r in self.rounds
            )
            self.model.require(total(stops) <= self.arrays.max_visits)

    def _add_tank(self) -> None:
        arrays = self.arrays
        busy = arrays.unloading_minutes + arrays.processing_minutes
        for shift, volume in enumerate(self.volumes):
            self.model.require(volume <= min(arrays.tank_capacity, arrays.supply.sum() + 1))
            if shift + 1 < len(self.starts):
                end = self.starts[shift] + busy * volume + arrays.tank_cleaning_minutes
                self.model.require(self.starts[shift + 1] >= end)

    def _add_fleet(self) -> None:
        arrays = self.arrays
        for truck in {truck for round_ in self.rounds for truck in round_.trucks}:
            its_rounds = [round_ for round_ in self.rounds if truck in round_.trucks]
            self.model.require(total(r.trucks[truck] for r in its_rounds) <= arrays.max_rounds)
            if arrays.fixed_cost[truck]:
                is_used = self.model.variable(cost=arrays.fixed_cost[truck])
                for round_ in its_rounds:
                    self.model.require(is_used >= round_.trucks[truck])
            for before, after in combinations(its_rounds, 2):
                both, shift = before.trucks[truck] + after.trucks[truck], before.slot.shift
                if shift == after.slot.shift:
                    self.model.require(both <= 1)
                    continue
                ready = (
                    self.starts[shift]
                    + arrays.unloading_minutes * self.volumes[shift]
                    + arrays.compartment_cleaning_minutes * int(before.configuration.opened)
                )
                self.model.require(after.departure >= ready - 2 * self.horizon * (2 - both))


def _solved(model: highspy.HighsLp, **options: float) -> highspy.Highs:
    """These models are too small to gain from presolve, which has called feasible ones infeasible.

    A model that HiGHS refuses is not run, and so has no status.
    """
    highs = new_highs(presolve="off", **options)
    if highs.passModel(model) != highspy.HighsStatus.kError:
        highs.run()
    return highs


def _segments(arrays: DayArrays, route: RealRoute, pickup: Pickup) -> list[Segment]:
    """The route from plant to plant, cut where it loads a part, whose size is still open."""
    window, here = route.summary.window, route.stops[0][0]
    segments, whole, part = [leave_plant(arrays, window, here)], int(pickup.whole), int(pickup.part)
    for node, row in route.stops:
        load = arrays.supply[node] * (whole >> node - 1 & 1)
        work = arrays.service_minutes[node] + load * arrays.loading_minutes
        opens, closes = arrays.farm_windows[row]
        stop = Segment(work, opens, closes, 0.0)
        segments[-1], here = join(segments[-1], arrays.minutes[here, node], stop), node
        if part >> node - 1 & 1:
            segments.append(moment(0.0, math.inf))
    segments[-1] = join(segments[-1], 0.0, return_to_plant(arrays, window, here))
    return segments
