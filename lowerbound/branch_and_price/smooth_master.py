"""A master over rounds, for days whose LP is slow. It only proposes duals, and proves nothing.

The LP's dual asks that no reduced cost be negative. Here a round is instead taken in the amount
exp(-reduced cost / temperature), as in the exponential method of multipliers. That makes the dual
smooth, so L-BFGS can climb it, and a step costs only two products with a sparse matrix.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, minimize
from scipy.special import expit

from rmtp.lowerbound.branch_and_price.pool import Pool, Solution
from rmtp.lowerbound.branch_and_price.rows import (
    CARRIED,
    FIRM_ROWS,
    SHIFTS,
    STOPS,
    TRUCKS,
    TURNS,
    Row,
)
from rmtp.lowerbound.branch_and_price.soft_knapsack import soft_knapsack
from rmtp.lowerbound.pricing.features import COST_PARTS, Column
from rmtp.model.numeric.arrays import Floats, Ints

_CLIMB = {"maxfun": 150, "ftol": 0.0, "gtol": 1e-3, "maxcor": 15}
_TRUCK_HEAT = 3.0
"""Trucks are few and dear, so their numbers are smoothed at this many times the temperature."""
_STEEPEST = 3.0
"""Beyond this exponent an amount grows only linearly, so that nothing overflows."""
_LEAST_EXPONENT = -50.0
_REACHES: dict[object, float] = dict.fromkeys((*FIRM_ROWS, TURNS), 1e5) | {STOPS: 0.05}
_REACHES[CARRIED] = 0.03
"""By kind of row, as multiples of the usual.

A prize for stops would draw rounds to every farm, and one for crossing a border to and fro.
"""
_ROUNDS_PER_NODE = 30
_LEAST_USE = 0.01
_SHIFT = 0


class _Response(NamedTuple):
    """What some duals make of the columns."""

    penalty: float
    """What they take off the dual's value, in units of the temperature."""
    amounts: Floats
    """Of each column: the shift, the trucks, and then the rounds."""
    ceiling: Floats
    """By load: the reduced cost at which a round would be taken once."""


class SmoothMaster:
    """It has the rows of a pool, and columns of its own. Its shifts have no times."""

    def __init__(self, pool: Pool, fills_tank: bool) -> None:
        """Unless it `fills_tank`, a shift holds any rounds."""
        self._pool, self._day, self.fills_tank = pool, pool.space.day, fills_tank
        self.columns: list[Column] = []
        self._counts = sparse.csr_array((0, pool.space.size))
        self._entries = sparse.csr_array((0, len(pool.rows)))
        self._parts, self._loads = np.empty((0, COST_PARTS)), np.empty(0, dtype=np.int64)
        self._triples_counted = len(pool.space.triples)
        trucks = (Column((), truck_type=number) for number in range(len(self._day.types)))
        self.add([Column((), cells=(0, 0)), *trucks])
        self._standing = len(self.columns)

    def take_rows(self) -> None:
        """Call this whenever the pool's rows have changed."""
        pool = self._pool
        if self._triples_counted < (triples := len(pool.space.triples)):
            self._counts, self._triples_counted = pool.count(self.columns), triples
        self._entries = pool.entries(self.columns, self._counts)

    def add(self, columns: Iterable[Column]) -> None:
        pool, known = self._pool, set(self.columns)
        if new := [column for column in dict.fromkeys(columns) if column not in known]:
            self.columns += new
            counts = pool.count(new)
            loads = [sum(sum(round_.loads) for round_ in column.rounds) for column in new]
            self._counts = sparse.vstack([self._counts, counts], format="csr")
            self._entries = sparse.vstack([self._entries, pool.entries(new, counts)], format="csr")
            self._parts = np.vstack([self._parts, [pool.space.costs(column) for column in new]])
            self._loads = np.append(self._loads, loads)

    def best_rounds(self, duals: Floats, count: int) -> list[Column]:
        ranked = self._ranked(duals, np.zeros(self._day.largest_load + 1))
        return [self.columns[number] for number in ranked[self._standing : count]]

    def tidy(self, duals: Floats, ceiling: Floats) -> None:
        """Once there are many rounds, drop the worst third."""
        if len(self.columns) > (most := self._standing + _ROUNDS_PER_NODE * self._day.nodes):
            kept = np.sort(self._ranked(duals, ceiling)[: 2 * most // 3])
            self.columns = [self.columns[number] for number in kept]
            self._counts, self._entries = self._counts[kept], self._entries[kept]
            self._parts, self._loads = self._parts[kept], self._loads[kept]

    def _ranked(self, duals: Floats, ceiling: Floats) -> Ints:
        excess = self._parts.sum(axis=1) - self._entries @ duals - ceiling[self._loads]
        excess[: self._standing] = -np.inf
        return np.argsort(excess, kind="stable")

    def solve(
        self, centre: Floats, reach: float, temperature: float, branch: Row | None = None
    ) -> tuple[Solution, Floats]:
        """Climb from the centre, with one further limit if given. Returns the new ceiling too.

        Rounds that are not here yet would pull the duals back, so a spring does, of this `reach`.
        """
        pool, entries, costs = self._pool, self._entries, self._parts.sum(axis=1)
        lower, upper, centre = pool.lower.copy(), pool.upper.copy(), centre.copy()
        if branch:
            row = pool.row_number[branch.name]
            lower[row], upper[row] = max(lower[row], branch.lower), min(upper[row], branch.upper)
        # The numbers of shifts and trucks are kept within their limits directly, without duals.
        fewest, most = np.zeros((2, self._standing))
        for column, row in self._limiting_rows():
            fewest[column], most[column] = max(lower[row], 0.0), upper[row]
            lower[row], upper[row], centre[row] = -np.inf, np.inf, 0.0

        def respond(duals: Floats) -> _Response:
            return self._respond((entries @ duals - costs) / temperature, fewest, most)

        springs = 1 / (reach * np.array([_REACHES.get(row.name[0], 1.0) for row in pool.rows]))
        duals, limits = _climb(respond, entries, (lower, upper), centre, springs, temperature)
        penalty, amounts, ceiling = respond(duals)
        value = pool.constant.sum() + duals @ limits - temperature * penalty
        reduced = costs - entries @ duals
        for column, row in self._limiting_rows():
            if column != _SHIFT and (reduced[column] < 0 or fewest[column] > 0):
                duals[row] = reduced[column]  # The dual that this limit on the trucks stands for.
        used = [(self.columns[k], amounts[k]) for k in np.flatnonzero(amounts > _LEAST_USE)]
        totals, parts = amounts @ self._counts, amounts @ self._parts + pool.constant
        return Solution(value, duals, totals, parts, 0.0, used), temperature * ceiling

    def _limiting_rows(self) -> list[tuple[int, int]]:
        """Each standing column, and the row that counts just it."""
        names = [SHIFTS, *((TRUCKS, number) for number in range(len(self._day.types)))]
        numbers = self._pool.row_number
        return [(column, numbers[name]) for column, name in enumerate(names) if name in numbers]

    def _respond(self, gains: Floats, fewest: Floats, most: Floats) -> _Response:
        """Gains are negative reduced costs. They and the ceiling are in units of temperature."""
        shift, trucks, rounds = gains[_SHIFT], gains[1 : self._standing], gains[self._standing :]
        loads, size = self._loads[self._standing :], self._day.largest_load + 1
        if self.fills_tank and len(rounds):
            highest = np.full(size, -np.inf)
            np.maximum.at(highest, loads, rounds)
            weights = np.exp(np.maximum(rounds - highest[loads], _LEAST_EXPONENT))
            by_load = highest + np.log(np.bincount(loads, weights, size).clip(min=1.0))
            filling, others = soft_knapsack(by_load, self._day.tank)
            shifts, penalty = _shifts(shift + filling, fewest[_SHIFT], most[_SHIFT])
            ceiling = others - filling + np.log(shifts)
            amounts = weights * np.exp(highest + ceiling)[loads]
        else:
            shifts, penalty = _shifts(shift, fewest[_SHIFT], most[_SHIFT])
            amounts = np.exp(rounds.clip(_LEAST_EXPONENT, _STEEPEST))
            beyond = np.maximum(rounds - _STEEPEST, 0.0)
            penalty += float(amounts @ (1 + beyond + beyond**2 / 2))
            amounts, ceiling = amounts * (1 + beyond), np.zeros(size)
        spare, eagerness = (most - fewest)[1:], trucks / _TRUCK_HEAT
        penalty += float(fewest[1:] @ trucks + _TRUCK_HEAT * spare @ np.logaddexp(0.0, eagerness))
        amounts = np.concatenate([[shifts], fewest[1:] + spare * expit(eagerness), amounts])
        return _Response(penalty, amounts, ceiling)


def _shifts(gain: float, fewest: float, most: float) -> tuple[float, float]:
    """How many, and their penalty. More than the fewest are taken as far as they pay."""
    extra = min(max(fewest * gain, 0.0), most - fewest)
    return fewest + extra, (fewest + extra) * gain - extra**2 / max(2 * fewest, 1)


def _climb(
    respond: Callable[[Floats], _Response],
    entries: sparse.csr_array,
    row_limits: tuple[Floats, Floats],
    centre: Floats,
    springs: Floats,
    temperature: float,
) -> tuple[Floats, Floats]:
    """The new duals, and for each the limit that it points at: the one that is likelier to bind."""
    (lower, upper), by_row, amounts = row_limits, entries.T, respond(centre).amounts
    is_lower = (centre > 0) | (centre == 0) & ((by_row @ amounts < lower) | np.isinf(upper))
    has_limit = np.isfinite(limits := np.where(is_lower, lower, upper))
    limits = np.where(has_limit, limits, 0.0)
    least = np.where(has_limit & ((lower == upper) | ~is_lower), -np.inf, 0.0)
    most = np.where(has_limit & ((lower == upper) | is_lower), np.inf, 0.0)
    # In these units the dual curves about as much along each row.
    curvature = by_row.power(2) @ amounts.clip(max=1.0)
    scale = temperature / np.sqrt(np.maximum(curvature, np.maximum(abs(limits), 1)))

    def loss(move: Floats) -> tuple[float, Floats]:
        response = respond(centre + move * scale)
        value = response.penalty - (move * scale) @ limits / temperature
        slope = (by_row @ response.amounts - limits) * scale / temperature
        return value + springs * move @ move / 2, slope + springs * move

    box = Bounds((least - centre) / scale, (most - centre) / scale)
    found = minimize(loss, 0 * centre, jac=True, bounds=box, method="L-BFGS-B", options=_CLIMB)
    return np.clip(centre + found.x * scale, least, most), limits
