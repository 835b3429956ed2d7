"""Tell the writer of certificates at which duals each node reached its bound."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rmtp.lowerbound.branch_and_price.rows import CARRIED, SHIFTS, TURNS, Row
from rmtp.lowerbound.certificate import evidence
from rmtp.lowerbound.certificate.evidence import Count, Finding, Proof, Relaxation, Side
from rmtp.lowerbound.pricing.completion import Ceiling
from rmtp.lowerbound.pricing.round_pricing import RoundPricing
from rmtp.lowerbound.pricing.round_subproblem import RoundSubproblem, Subproblem
from rmtp.lowerbound.pricing.time_line import TimeLine
from rmtp.model.day import Day
from rmtp.model.numeric.arrays import Floats

_MOST_NODES = 2000
"""The search is best first, so the nodes that a certificate has room for come first."""


class Recorder:
    def __init__(
        self, day: Day, pricing: RoundPricing, times: TimeLine, send: Callable[[object], None]
    ) -> None:
        self._pricing, self._send = pricing, send
        self._nodes: set[tuple[Side, ...]] = set()
        self._splits: list[int] = []
        relaxed = pricing.day
        self._farms = ["", *(day.farms[node - 1].id for node in relaxed.order[1:])]
        _, firsts = np.unique(relaxed.arrays.truck_type, return_index=True)
        self._trucks = [day.trucks[first].id for first in firsts]
        near = dict(zip(self._farms, pricing.network.neighbours, strict=False))
        choices = {
            "step": relaxed.step,
            "hubs": [self._farms[hub] for hub in relaxed.hubs],
            "neighbours": [[self._farms[k] for k in near.get(farm.id, ())] for farm in day.farms],
            "cells": times.cells,
            "cell_minutes": times.cell_minutes,
        }
        send(Relaxation(choices))

    def roots(self, roots: list[tuple[Row, float]], beyond: float) -> None:
        """Each root's limit on the shifts, and the bound that it has from the rounds.

        `beyond` is that of the plans with still more shifts.
        """
        self._splits = [int(row.upper) for row, _ in roots]
        more = roots[-1][0]._replace(lower=self._splits[-1] + 1, upper=math.inf)
        for row, bound in [*roots, (more, beyond)]:
            self._send(Finding(tuple(self._sides((row,))), bound, None))

    def proved(
        self,
        limits: tuple[Row, ...],
        bound: float,
        rows: list[Row],
        duals: Floats,
        subproblem: Subproblem,
    ) -> None:
        """The subproblem must have priced these duals last, and exactly."""
        sides, detail = tuple(self._sides(limits)), subproblem.pricing.detail
        if sides not in self._nodes and len(self._nodes) >= _MOST_NODES:
            return
        self._nodes.add(sides)
        used = np.flatnonzero(duals)
        counts = [(self._count(rows[k]), self._scaled(rows[k], duals[k])) for k in used]
        kept = detail.window, detail.clock, detail.duration, detail.places, detail.packing
        rules = zip(("span", "clock", "duration", "places", "packing"), kept, strict=True)
        proof = Proof(
            method="rounds" if isinstance(subproblem, RoundSubproblem) else "shifts",
            # Any duals give a true bound, so that of a row which the checker lacks is left out.
            # So is that on the shifts, whose number pricing limits by itself.
            duals=[(count, float(dual)) for count, dual in counts if count and count != SHIFTS],
            memory=detail.memory,
            keeps=[rule for rule, is_kept in rules if is_kept],
            ceilings=list(map(_corners, subproblem.ceilings())),
        )
        self._send(Finding(sides, bound, proof))

    def _sides(self, limits: tuple[Row, ...]) -> Iterator[Side]:
        for row in limits:
            count = self._count(row) or ()
            if row.name == SHIFTS and row is limits[0]:
                # A root is reached by way of the roots with fewer shifts.
                yield from (Side(count, most, True) for most in self._splits if most < row.lower)
            elif math.isfinite(row.lower):
                yield Side(count, int(row.lower) - 1, True)
            if math.isfinite(row.upper) and row.name[0] != TURNS:
                yield Side(count, int(row.upper), False)

    def _scaled(self, row: Row, dual: float) -> float:
        """The master counts some rows in shares, and the checker all in whole numbers."""
        match row.name:
            case ("milk" | "all milk", *_):
                return dual * float(row.weights[0])
            case ("split" | "carried", int(unit), *nodes):
                wanted = int(self._pricing.day.need[np.array(nodes)].sum()) % unit
                return dual / (wanted * (unit - wanted))
        return dual

    def _count(self, row: Row) -> Count | None:
        """The checker's name for what a row counts, if it has one."""
        kind, *given = row.name
        numbers = [int(each) for each in given if isinstance(each, int | np.integer)]
        if kind in _OF_FARMS:
            return _OF_FARMS[kind], *(self._farms[node] for node in numbers if node)
        if kind in _OF_TRUCKS:
            return _OF_TRUCKS[kind], *(self._trucks[k] for k in numbers[:1]), *numbers[1:]
        if kind == "split":
            return "split", self._farms[numbers[1]], numbers[0]
        if kind == CARRIED:
            return CARRIED, numbers[0], *(self._farms[node] for node in numbers[1:])
        if kind == "all milk":
            return "milk", *self._farms[1 : self._pricing.day.nodes]
        return (_OTHERS[kind], *numbers) if kind in _OTHERS else None


_OF_FARMS: dict[object, str] = {
    "milk": "milk",
    "stops": "stops",
    "visits": "visits",
    "capacity": "entries",
    "road": "road",
    "subset row": "triple",
}
_OF_TRUCKS: dict[object, str] = {
    "trucks": "trucks",
    "all trucks": "trucks",
    "turns": "turns",
    "rounds": "rounds",
    "rounds of type": "rounds",
    "compartments": "compartments",
    "compartments of type": "compartments",
    "enough compartments": "compartments",
}
_OTHERS: dict[object, str] = {
    "shifts": "shifts",
    "started by": "started",
    "mixing": "places",
    "enough room": "room",
}


def _corners(ceiling: Ceiling) -> evidence.Ceiling:
    """The entries that are lower than for any shorter ride. The others follow from them."""
    cost = ceiling.cost
    is_corner = cost < np.vstack([np.full_like(cost[:1], np.inf), cost[:-1]])
    is_corner[:, 0] = False
    bands, loads = np.nonzero(is_corner)
    rounds = np.column_stack([loads, bands, cost[is_corner]])
    return evidence.Ceiling(ceiling.band_minutes, ceiling.usual_leg, rounds)
