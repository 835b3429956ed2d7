"""How many rounds and shifts a model holds, and what a plan that does not fit must cost.

Everything here is about tidy plans, in which every round and every shift has milk. Every valid
plan can be tidied at no cost.
"""

import math
from bisect import bisect_left
from collections import Counter
from typing import NamedTuple

import numpy as np

from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.numeric.arrays import PLANT, DayArrays, to_arrays
from rmtp.model.numeric.roads import shortest_tours
from rmtp.model.plan import Plan

MOST_VARIABLES = 250_000
"""Pyomo and HiGHS together need several kilobytes for each."""
_ROUNDING = 1e-8
"""The share by which a quotient of floats may miss the whole number that it stands for."""


class ModelTooLarge(InputError):  # noqa: N818
    """The model would not fit in memory."""


class Size(NamedTuple):
    rounds: int
    """For each truck."""
    shifts: int

    def at_least(self, other: "Size") -> "Size":
        return Size(*map(max, self, other))

    def at_most(self, other: "Size") -> "Size":
        return Size(*map(min, self, other))


def size_of(plan: Plan) -> Size:
    """The smallest model that holds the plan."""
    rounds = Counter(round_.truck for round_ in plan.rounds)
    return Size(max(rounds.values(), default=1), max(len(plan.shifts), 1))


def count_variables(day: Day, size: Size) -> int:
    """Roughly: the arcs, loads and deliveries of every round."""
    farms = len(day.farms)
    return size.rounds * sum(
        farms * (farms + 3 + 2 * len(truck.compartments)) + 2 * size.shifts for truck in day.trucks
    )


def fits(day: Day, size: Size) -> bool:
    return count_variables(day, size) <= MOST_VARIABLES


def refuse_if_too_large(day: Day, size: Size) -> None:
    if fits(day, size):
        return
    raise ModelTooLarge(
        f"the MILP is too large for {day.name}: {len(day.farms)} farms, {len(day.trucks)} trucks "
        f"of {size.rounds:,} rounds and {size.shifts:,} shifts need {count_variables(day, size):,} "
        f"variables, and the limit is {MOST_VARIABLES:,}. Use the method auto or search, or a day "
        "with fewer farms, fewer trucks or a lower max_rounds_per_truck"
    )


def fewest(amount: float, capacity: float) -> int:
    """How many containers the amount needs. Float noise must not add one."""
    return max(math.ceil(amount / capacity * (1 - _ROUNDING)), 1) if amount > 0 else 0


def shortest_turnaround(arrays: DayArrays) -> float:
    """The fewest minutes from a round's last stop to the first stop of the truck's next."""
    driving = arrays.minutes[1:, PLANT].min() + arrays.minutes[PLANT, 1:].min()
    return float(driving + arrays.compartment_cleaning_minutes)


def rounds_take_time(arrays: DayArrays) -> bool:
    """If so, no truck can bring two rounds with milk to one shift."""
    return shortest_turnaround(arrays) + arrays.loading_minutes + arrays.unloading_minutes > 0


def most_rounds(arrays: DayArrays) -> int:
    """The most rounds of one truck: the day's limit, or as many as the windows have time for."""
    turnaround = shortest_turnaround(arrays)
    if turnaround == 0:
        return arrays.max_rounds
    starts, ends = arrays.windows.T
    lengths = np.maximum(np.minimum(ends, arrays.last_return) - starts, 0.0)
    return int(min(arrays.max_rounds, (np.floor(lengths / turnaround * (1 + _ROUNDING)) + 1).sum()))


class Sizing:
    """Counting arguments about the size of one day's plans."""

    def __init__(self, day: Day) -> None:
        arrays = to_arrays(day)
        milk = float(arrays.supply.sum())
        capacities = arrays.compartments.sum(axis=1)
        tours = shortest_tours(arrays.km)
        self._trucks = len(day.trucks)
        self._most_rounds = most_rounds(arrays) if milk else 1
        self._fewest_shifts = fewest(milk, arrays.tank_capacity)
        self._fleet_loads = max(
            fewest(milk, np.minimum(capacities, arrays.tank_capacity).sum()),
            fewest(int(np.count_nonzero(arrays.supply)), self._farms_per_fleet_load(arrays)),
        )
        self._rounds_take_time = rounds_take_time(arrays)
        self._shift_cost = arrays.shift_cost
        self._cheapest_truck = arrays.fixed_cost.min()
        # Travel and cleaning are each at least so much for each round, and so much for the milk.
        nearest = min(tours[arrays.supply > 0], default=0.0)
        self._round_travel = nearest * arrays.cost_per_km.min()
        self._round_cleaning = arrays.compartment_cost.min()
        self._milk_travel = (arrays.supply @ tours) * (arrays.cost_per_km / capacities).min()
        largest = arrays.compartments.max(axis=1)
        self._milk_cleaning = milk * (arrays.compartment_cost / largest).min()

    @staticmethod
    def _farms_per_fleet_load(arrays: DayArrays) -> int:
        return int(np.count_nonzero(arrays.compartments)) * arrays.mixing_limit

    def first(self) -> Size:
        """A little more than the milk needs. This is a guess, and no proof rests on it."""
        guess = Size(self._fleet_loads + 1, self._shifts_for(self._fleet_loads) + 1)
        return self.trimmed(guess.at_least(Size(2, 1)))

    def trimmed(self, size: Size) -> Size:
        """The same size, less the rounds and shifts that no plan can use."""
        rounds = min(size.rounds, self._most_rounds)
        return Size(rounds, min(size.shifts, rounds * self._trucks))

    def enough(self, cost: float = math.inf) -> Size:
        """The smallest size that holds every plan cheaper than `cost`."""
        rounds = 1 + bisect_left(range(1, self._most_rounds), cost, key=self._more_rounds_than)
        shifts = 1 + bisect_left(range(1, rounds * self._trucks), cost, key=self._more_shifts_than)
        return Size(rounds, shifts)

    def cost_outside(self, size: Size) -> float:
        """No plan with more rounds or shifts than `size` costs less than this."""
        costs = [math.inf]
        if size.rounds < self._most_rounds:
            costs.append(self._more_rounds_than(size.rounds))
        if size.shifts < size.rounds * self._trucks:
            costs.append(self._more_shifts_than(size.shifts))
        return min(costs)

    def _shifts_for(self, rounds: int) -> int:
        """The fewest shifts of a plan in which one truck makes so many rounds."""
        return max(self._fewest_shifts, rounds if self._rounds_take_time else 0)

    def _more_rounds_than(self, rounds: int) -> float:
        return self._least_cost(rounds + 1, self._shifts_for(rounds + 1))

    def _more_shifts_than(self, shifts: int) -> float:
        return self._least_cost(shifts + 1, max(shifts + 1, self._fewest_shifts))

    def _least_cost(self, rounds: int, shifts: int) -> float:
        return float(
            max(rounds * self._round_travel, self._milk_travel)
            + max(rounds * self._round_cleaning, self._milk_cleaning)
            + shifts * self._shift_cost
            + self._cheapest_truck
        )
