"""What can be counted in a column. Every row of the master is a linear limit on these counts.

So the duals of any set of rows, cuts and branches alike, fold into one price for each feature, and
pricing never has to know which rows there are.
"""

import threading
from dataclasses import astuple, fields
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import PLANT, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.timeline import Costs

COST_PARTS = len(fields(Costs))
_MOST_TRIPLES = 600

Triple = tuple[int, ...]


class Features(NamedTuple):
    """One number for each feature: its index, its price or its total in a solution."""

    milk: np.ndarray
    """By node: steps loaded."""
    visits: np.ndarray
    """By node: stops that load."""
    amounts: np.ndarray
    """By node and a number of steps: stops that load just so many."""
    arcs: np.ndarray
    """By two nodes: drives from one loading stop, or the plant, to the next."""
    rounds: np.ndarray
    """By truck type and number of compartments used."""
    starts: np.ndarray
    """By time cell: shifts that start in it."""
    ends: np.ndarray
    """By time cell: shifts that leave the tank free from it on."""
    trucks: np.ndarray
    """By truck type: trucks whose fixed cost is paid."""
    triples: np.ndarray
    """By triple of farms: rounds that load at two or all of them. No price is above zero."""
    farms_of_triples: Ints
    """Not a feature: the nodes of each triple that there is so far."""
    loaded_out_of: Floats
    """Not features either. By load and two nodes: a drive's further price. See `row_for`."""
    loaded_into: Floats
    """The same, with the drive's end before its origin."""


Prices = Features


@subroutine
def row_for(prices: Floats, load: int, node: int) -> tuple[int, int]:
    """By the other node: the further prices of this one's drives. A single row stands for all."""
    return min(load, len(prices) - 1), min(node, prices.shape[1] - 1)


class RelaxedRound(NamedTuple):
    truck_type: int
    compartments: int
    nodes: tuple[int, ...]
    loads: tuple[int, ...]
    km: float


class Column(NamedTuple):
    """One round with no time, one shift with its cells and its rounds, or one truck in use."""

    rounds: tuple[RelaxedRound, ...]
    cells: tuple[int, int] | None = None
    waiting_cost: float = 0.0
    truck_type: int | None = None


class FeatureSpace:
    """Lays all the features out in one vector."""

    def __init__(self, day: RelaxedDay, cells: int) -> None:
        self.day = day
        by_node, by_round = (day.nodes,), (len(day.types), day.most_compartments + 1)
        by_stop = (by_node, by_node, (day.nodes, min(day.need.max(), day.largest_load) + 1))
        by_shift, by_triple = [(cells,)] * 2, (_MOST_TRIPLES,)
        self._shapes = (*by_stop, by_node * 2, by_round, *by_shift, by_round[:1], by_triple)
        self.triples: dict[Triple, int] = {}
        self._adding = threading.Lock()
        self._farms_of_triples = np.zeros((_MOST_TRIPLES, 3), dtype=np.int64)
        self._is_in_triple = np.zeros((day.nodes, _MOST_TRIPLES), dtype=np.int8)
        self._ends = np.cumsum([np.prod(shape) for shape in self._shapes])
        self.size = int(self._ends[-1])
        self.index = self.name(np.arange(self.size, dtype=np.int32))

    def name(self, vector: np.ndarray) -> Features:
        pieces = np.split(vector, self._ends[:-1])
        named = [piece.reshape(shape) for piece, shape in zip(pieces, self._shapes, strict=True)]
        unpriced = np.zeros((2, 1, 1, self.day.nodes))
        return Features._make([*named, self._farms_of_triples[: len(self.triples)], *unpriced])

    def add_triple(self, triple: Triple) -> int | None:
        """Its feature, if there is room. Columns that were counted before lack a new one."""
        with self._adding:  # The threads of a tree share this space.
            if (number := self.triples.get(triple, len(self.triples))) == _MOST_TRIPLES:
                return None
            self._farms_of_triples[number], self._is_in_triple[triple, number] = triple, 1
            self.triples[triple] = number
        return int(self.index.triples[number])

    def count(self, column: Column) -> tuple[list[int], list[int]]:
        """The features that a column has, and how much of each. A feature may come twice."""
        index, once, milk, loads = self.index, [], [], []
        if column.truck_type is not None:
            once.append(index.trucks[column.truck_type])
        if column.cells is not None:
            once += [index.starts[column.cells[0]], index.ends[column.cells[1]]]
        for round_ in column.rounds:
            once.append(index.rounds[round_.truck_type, round_.compartments])
            once += [index.arcs[arc] for arc in pairwise((PLANT, *round_.nodes, PLANT))]
            if self.triples:
                stops = self._is_in_triple[list(set(round_.nodes))].sum(axis=0)
                once += index.triples[stops >= 2].tolist()
            for node, load in zip(round_.nodes, round_.loads, strict=True):
                once += [index.visits[node], index.amounts[node, load]]
                milk.append(index.milk[node])
                loads.append(load)
        return once + milk, [1] * len(once) + loads

    def costs(self, column: Column) -> Floats:
        """The column's cost parts, in the order of `Costs`."""
        travel = cleaning = 0.0
        for round_ in column.rounds:
            kind = self.day.types[round_.truck_type]
            travel += round_.km * kind.cost_per_km
            cleaning += round_.compartments * kind.compartment_cost
        tank = 0.0 if column.cells is None else self.day.arrays.shift_cost
        fixed = 0.0 if column.truck_type is None else self.day.types[column.truck_type].fixed_cost
        return np.array([travel, cleaning, column.waiting_cost, tank, fixed])


def cost_vector(costs: Costs) -> Floats:
    return np.array([part or 0.0 for part in astuple(costs)])
