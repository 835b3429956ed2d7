"""The linear programme that moves a plan's times and loads, as little as it can, onto the rules.

Its answer is never trusted: the validator has the last word. docs/formats.md has the argument.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import highspy
import numpy as np
from highspy.highs import highs_linear_expression as Linear  # noqa: N812

from rmtp.model.day import Day, Farm
from rmtp.model.fields import SMALLEST_POSITIVE
from rmtp.model.highs import new_highs
from rmtp.model.plan import Plan, Round, Shift, Stop
from rmtp.model.timeline import MINUTE_NOISE, TimedRound, TimedStop, Timeline, minutes_for

Window = tuple[float, float]

_TOLERANCE = 1e-8
"""HiGHS's own. In minutes, and in hundredths of a quantity, it is well below the noise allowed."""
_MINUTES_PER_HUNDREDTH = 100.0
"""What moving a load costs, against moving a time: a repair of times alone is preferred."""


class _Movable(NamedTuple):
    """A number of the plan, and the range that it may move in."""

    value: Linear
    low: float
    high: float


class _RoundModel(NamedTuple):
    written: TimedRound
    depart: _Movable
    loads: list[list[_Movable]]
    """By stop and compartment."""
    volume: Linear


class RepairLP:
    """It has binaries only where a stop or a round is within reach of several windows."""

    def __init__(
        self, day: Day, written: Timeline, time_leeway: float, load_leeway: Mapping[str, float]
    ) -> None:
        self._day = day
        self._nodes = {farm.id: node for node, farm in enumerate(day.farms, start=1)}
        self._highs = new_highs(
            primal_feasibility_tolerance=_TOLERANCE,
            mip_feasibility_tolerance=_TOLERANCE,
            mip_rel_gap=0.1,
        )
        self._binaries: list[int] = []
        self._is_out_of_reach = False
        self._starts = [self._movable_time(shift.start, time_leeway) for shift in written.shifts]
        self._rounds = [
            self._movable_round(round_, time_leeway, load_leeway[round_.truck.id])
            for round_ in written.rounds
        ]
        self._collect_every_supply()
        for round_ in self._rounds:
            if self._is_out_of_reach:
                return
            self._fit_compartments(round_)
            self._time_round(round_)
        self._free_trucks(self._run_shifts())

    def solve(self) -> Plan | None:
        if self._is_out_of_reach or not self._run():
            return None
        if self._binaries:
            # A binary that is nearly 1, times a window's end, is an error of more than noise.
            values = self._highs.getSolution().col_value
            for column in self._binaries:
                self._highs.changeColBounds(column, round(values[column]), round(values[column]))
                self._highs.changeColIntegrality(column, highspy.HighsVarType.kContinuous)
            if not self._run():
                return None
        return self._plan(np.array(self._highs.getSolution().col_value))

    def _movable_time(self, written: float, leeway: float) -> _Movable:
        return self._movable(written, max(written - leeway, 0.0), written + leeway, 1.0, 1.0)

    def _movable_round(self, round_: TimedRound, minutes: float, leeway: float) -> _RoundModel:
        def movable_load(stop: TimedStop, load: float) -> _Movable:
            most = min(self._farm(stop).supply, round_.truck.capacity) if load > 0 else 0.0
            low, high = max(load - leeway, 0.0), min(load + leeway, most)
            return self._movable(load, low, high, _hundredth_of(most), _MINUTES_PER_HUNDREDTH)

        loads = [[movable_load(stop, load) for load in stop.load] for stop in round_.trip.stops]
        volume = _total(load.value for at_stop in loads for load in at_stop)
        return _RoundModel(round_, self._movable_time(round_.depart, minutes), loads, volume)

    def _collect_every_supply(self) -> None:
        loads: dict[str, list[_Movable]] = defaultdict(list)
        for round_ in self._rounds:
            for stop, at_stop in zip(round_.written.trip.stops, round_.loads, strict=True):
                loads[stop.farm] += at_stop
        for farm in (farm for farm in self._day.farms if farm.supply):
            least = math.fsum(load.low for load in loads[farm.id])
            most = math.fsum(load.high for load in loads[farm.id])
            if not math.isclose(min(max(farm.supply, least), most), farm.supply):
                self._is_out_of_reach = True
            self._limit_milk((load.value for load in loads[farm.id]), farm.supply, exactly=True)

    def _fit_compartments(self, round_: _RoundModel) -> None:
        for index, capacity in enumerate(round_.written.truck.compartments):
            self._limit_milk((at_stop[index].value for at_stop in round_.loads), capacity)

    def _time_round(self, round_: _RoundModel) -> None:
        day, stops = self._day, round_.written.trip.stops
        path = [0, *(self._nodes[stop.farm] for stop in stops), 0]
        legs = [day.driving_minutes(here, there) for here, there in pairwise(path)]
        per_unit = minutes_for(1.0, day.loading_rate)
        now = round_.depart
        for stop, leg, loads in zip(stops, legs, round_.loads, strict=False):
            farm = self._farm(stop)
            start = self._start_of_work(farm, _after(now, leg))
            now = _after(start, farm.service_minutes, loads, per_unit)
        self._fit_day_window(self._farm(stops[0]), _after(round_.depart, legs[0]), now)
        back = now.value + legs[-1]
        self._require(back, self._starts[round_.written.shift.number - 1].value)
        if day.plant.last_return is not None:
            self._require(back, day.plant.last_return)
        if day.max_round_minutes is not None:
            unloading = round_.volume * minutes_for(1.0, day.plant.unloading_rate)
            self._require(back - round_.depart.value + unloading, day.max_round_minutes)

    def _start_of_work(self, farm: Farm, arrive: _Movable) -> _Movable:
        """Idling is left free. The real truck idles no longer, and so is never later."""
        if farm.windows is None:
            return arrive
        windows = []
        for window in sorted(w for w in farm.windows if arrive.low <= w[1] + MINUTE_NOISE):
            windows.append(window)
            if arrive.high <= window[1]:
                break
        if not windows:
            self._is_out_of_reach = True
            return arrive
        opens, closes = self._one_of(windows)
        low, high = max(arrive.low, windows[0][0]), max(arrive.high, windows[-1][0])
        start = Linear(self._highs.addVariable(0.0, math.inf))
        self._require(arrive.value, start)
        self._require(opens, start)
        self._require(start, closes)
        return _Movable(start, low, high)

    def _fit_day_window(self, first: Farm, arrive: _Movable, leave: _Movable) -> None:
        if self._day.windows is None:
            return
        spans = [(_earliest_arrival(first, start), end) for start, end in self._day.windows]
        if any(start <= arrive.low and leave.high <= end for start, end in spans):
            return
        in_reach = [
            (start, end)
            for start, end in spans
            if start <= arrive.high + MINUTE_NOISE and leave.low <= end + MINUTE_NOISE
        ]
        opens, closes = self._one_of(in_reach)
        self._require(opens, arrive.value)
        self._require(leave.value, closes)

    def _run_shifts(self) -> list[Linear]:
        """Gives the time at which each shift is unloaded."""
        plant = self._day.plant
        deliveries: list[list[Linear]] = [[] for _ in self._starts]
        for round_ in self._rounds:
            deliveries[round_.written.shift.number - 1].append(round_.volume)
        unloaded, tank_free = [], Linear(plant.opens)
        for start, volumes in zip(self._starts, deliveries, strict=True):
            if plant.tank_capacity is not None:
                self._limit_milk(volumes, plant.tank_capacity)
            self._require(tank_free, start.value)
            volume = _total(volumes)
            unloaded.append(start.value + volume * minutes_for(1.0, plant.unloading_rate))
            processing = volume * minutes_for(1.0, plant.processing_rate)
            tank_free = unloaded[-1] + processing + plant.cleaning_minutes
        return unloaded

    def _free_trucks(self, unloaded: Sequence[Linear]) -> None:
        def turn(round_: _RoundModel) -> tuple[int, float, float]:
            # Rounding may swap two departures, but a truck serves shifts in their order.
            return round_.written.shift.number, round_.written.depart, -round_.written.trip.back

        ready: dict[str, Linear] = {}
        for round_ in sorted(self._rounds, key=turn):
            written = round_.written
            if written.truck.id in ready:
                self._require(ready[written.truck.id], round_.depart.value)
            cleaning = written.compartments_used * self._day.compartment_cleaning_minutes
            ready[written.truck.id] = unloaded[written.shift.number - 1] + cleaning

    def _plan(self, solution: np.ndarray) -> Plan:
        def value(number: _Movable) -> float:
            return min(max(float(number.value.evaluate(solution)), number.low), number.high)

        rounds = (
            Round(
                truck=written.truck.id,
                depart=value(depart),
                shift=written.shift.number,
                stops=tuple(
                    Stop(farm=stop.farm, load=tuple(map(value, at_stop)))
                    for stop, at_stop in zip(written.trip.stops, loads, strict=True)
                ),
            )
            for written, depart, loads, _ in self._rounds
        )
        return Plan(shifts=tuple(Shift(start=value(s)) for s in self._starts), rounds=tuple(rounds))

    def _farm(self, stop: TimedStop) -> Farm:
        return self._day.farms[self._nodes[stop.farm] - 1]

    def _movable(
        self, written: float, low: float, high: float, unit: float, cost: float
    ) -> _Movable:
        """The number as written, plus a rise, less a fall. Each costs `cost` a `unit`."""
        if low >= high:
            self._is_out_of_reach |= low > high and not math.isclose(low, high, abs_tol=1e-12)
            return _Movable(Linear(max(high, 0.0)), max(high, 0.0), max(high, 0.0))
        nearest = min(max(written, low), high)
        rise = self._highs.addVariable(0.0, (high - nearest) / unit, cost)
        fall = self._highs.addVariable(0.0, (nearest - low) / unit, cost)
        return _Movable((rise - fall) * unit + nearest, low, high)

    def _one_of(self, windows: Sequence[Window]) -> tuple[Linear, Linear]:
        """The start and the end of whichever window the solver picks."""
        if len(windows) == 1:
            return Linear(windows[0][0]), Linear(windows[0][1])
        picks = [self._highs.addBinary() for _ in windows]
        self._binaries += [pick.index for pick in picks]
        self._add_row(_total(map(Linear, picks)), 1.0, 1.0)
        opens = _total(pick * start for pick, (start, _) in zip(picks, windows, strict=True))
        return opens, _total(pick * end for pick, (_, end) in zip(picks, windows, strict=True))

    def _require(self, earlier: Linear, later: Linear | float) -> None:
        self._add_row(earlier - later, -math.inf, 0.0)

    def _limit_milk(self, loads: Iterable[Linear], limit: float, exactly: bool = False) -> None:
        excess = (_total(loads) - limit) * (1 / _hundredth_of(limit))
        self._add_row(excess, 0.0 if exactly else -math.inf, 0.0)

    def _add_row(self, row: Linear, low: float, high: float) -> None:
        # Not `addConstr`, which raises if HiGHS merely drops a vanishing coefficient.
        columns, weights = row.unique_elements()
        constant = row.constant or 0.0
        self._highs.addRow(low - constant, high - constant, len(columns), columns, weights)

    def _run(self) -> bool:
        self._highs.run()
        return self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _hundredth_of(limit: float) -> float:
    """The unit of quantities under this limit, so that litres are solved as finely as tonnes."""
    return max(limit, SMALLEST_POSITIVE) / 100


def _total(terms: Iterable[Linear]) -> Linear:
    total = Linear(0.0)
    for term in terms:
        total += term
    return total


def _after(
    time: _Movable, minutes: float, loads: Sequence[_Movable] = (), per_unit: float = 0.0
) -> _Movable:
    """Later by so many minutes, and by the time that it takes to pump the loads."""
    return _Movable(
        time.value + minutes + _total(load.value for load in loads) * per_unit,
        time.low + minutes + sum(load.low for load in loads) * per_unit,
        time.high + minutes + sum(load.high for load in loads) * per_unit,
    )


def _earliest_arrival(farm: Farm, minute: float) -> float:
    """The earliest arrival at which work at the farm does not start before `minute`."""
    if farm.windows is None:
        return minute
    ends = [end + 2 * MINUTE_NOISE for start, end in farm.windows if start < minute]
    return min(minute, max(ends, default=0.0))
