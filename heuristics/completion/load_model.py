"""A small MILP that shares milk among given stops and packs it into compartments."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.completion.time_limits import LoadLimit
from rmtp.model.numeric.arrays import Floats

_MOST_NODES = 500
"""Not a time limit, so that the same routes always give the same plan."""


class Tanker(NamedTuple):
    """What loading needs to know of a route."""

    stops: int
    compartments: Floats
    cleaning_cost: float
    most_milk: float
    """By the truck, the tank, the longest window and the limit on a round."""
    limits: tuple[LoadLimit, ...] = ()
    """By the farms' own windows."""


class Demand(NamedTuple):
    """Milk that some (route, stop) pairs must load between them."""

    milk: float
    stops: list[tuple[int, int]]


class _Model:
    """Columns and rows for HiGHS, which is imported only when a loading needs it."""

    def __init__(self) -> None:
        from rmtp.model.highs import new_highs

        self._highs = new_highs(mip_max_nodes=_MOST_NODES, primal_feasibility_tolerance=1e-9)
        self._binaries: list[int] = []

    def column(self, *, binary: bool, cost: float = 0.0) -> int:
        add = self._highs.addBinary if binary else self._highs.addVariable
        index: int = add(obj=cost).index
        if binary:
            self._binaries.append(index)
        return index

    def row(self, terms: dict[int, float], *, low: float = -np.inf, high: float) -> None:
        self._highs.addRow(low, high, len(terms), list(terms), list(terms.values()))

    def solve(self) -> Floats | None:
        if (found := self._run()) is None:
            return None
        # A binary of 0.000001 lets litres leak, so the quantities are found again with them fixed.
        for column in self._binaries:
            self._highs.setContinuous(column)
            self._highs.changeColBounds(column, round(found[column]), round(found[column]))
        return self._run()

    def _run(self) -> Floats | None:
        from highspy import kSolutionStatusFeasible

        self._highs.run()
        if self._highs.getInfo().primal_solution_status != kSolutionStatusFeasible:
            return None
        return np.array(self._highs.getSolution().col_value)


def solve_loads(
    tankers: dict[int, Tanker], demands: list[Demand], mixing_limit: int
) -> dict[int, Floats] | None:
    """Loads by route, stop and compartment at the least cleaning cost; None if none is found."""
    model = _Model()
    columns: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for number, tanker in tankers.items():
        for compartment in np.flatnonzero(tanker.compartments).tolist():
            for stop, load in enumerate(_add_compartment(model, tanker, compartment, mixing_limit)):
                columns[number, stop][compartment] = load
        for stops, milk in (LoadLimit([*range(tanker.stops)], tanker.most_milk), *tanker.limits):
            loaded = [load for stop in stops for load in columns[number, stop].values()]
            model.row(dict.fromkeys(loaded, 1.0), high=milk)
    for demand in demands:
        serving = [load for stop in demand.stops for load in columns[stop].values()]
        model.row(dict.fromkeys(serving, 1.0), low=demand.milk, high=demand.milk)
    values = model.solve()
    if values is None:
        return None
    loads = {n: np.zeros((tanker.stops, len(tanker.compartments))) for n, tanker in tankers.items()}
    for (number, stop), by_compartment in columns.items():
        for compartment, load in by_compartment.items():
            loads[number][stop, compartment] = values[load] if values[load] > 1e-9 else 0.0
    return loads


def _add_compartment(
    model: _Model, tanker: Tanker, compartment: int, mixing_limit: int
) -> list[int]:
    """Add its capacity and its mixing limit, and return each stop's load column."""
    capacity = tanker.compartments[compartment]
    # Even a free compartment takes time to clean.
    used = model.column(binary=True, cost=tanker.cleaning_cost or 1.0)
    loads = [model.column(binary=False) for _ in range(tanker.stops)]
    model.row(dict.fromkeys(loads, 1.0) | {used: -capacity}, high=0)
    if tanker.stops > mixing_limit:
        holds = [model.column(binary=True) for _ in loads]
        model.row(dict.fromkeys(holds, 1.0) | {used: -mixing_limit}, high=0)
        for load, held in zip(loads, holds, strict=True):
            model.row({load: 1.0, held: -capacity}, high=0)
    return loads
