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
    """Columns and rows for SciPy's HiGHS, which leaves highspy's thread count to the user."""

    def __init__(self) -> None:
        self.cost: list[float] = []
        self.binary: list[bool] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []

    def column(self, *, binary: bool, cost: float = 0.0) -> int:
        self.cost.append(cost)
        self.binary.append(binary)
        return len(self.cost) - 1

    def row(self, terms: dict[int, float], *, low: float = -np.inf, high: float) -> None:
        self._rows.append((terms, low, high))

    def solve(self) -> Floats | None:
        from scipy.optimize import LinearConstraint, milp
        from scipy.sparse import lil_array

        terms, low, high = zip(*self._rows, strict=True)
        matrix = lil_array((len(terms), len(self.cost)))
        for number, row in enumerate(terms):
            matrix[number, list(row)] = list(row.values())
        rows = LinearConstraint(matrix.tocsr(), low, high)
        upper = np.where(self.binary, 1.0, np.inf)
        found = milp(
            self.cost,
            integrality=self.binary,
            bounds=(0, upper),
            constraints=rows,
            options={"node_limit": _MOST_NODES},
        ).x
        if found is None:
            return None
        # A binary of 0.000001 lets litres leak, so the quantities are found again with them fixed.
        fixed = np.where(self.binary, found.round(), 0.0)
        return milp(
            self.cost, bounds=(fixed, np.where(self.binary, fixed, upper)), constraints=rows
        ).x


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
