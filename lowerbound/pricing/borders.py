"""Rows that weigh each drive across the border of a group of farms by the load on board.

A feature for each road and load would make such a row too long. So the master counts a column's
crossings directly, and pricing gets the duals as a price for each road and load.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.features import Column, Prices
from rmtp.model.numeric.arrays import PLANT, Floats, Ints


class Border(NamedTuple):
    """For several borders, each field has one more dimension in front."""

    is_inside: NDArray[np.bool_]
    """By node."""
    leaving: Floats
    """By load: the weight of a drive out of the group."""
    entering: Floats


class Drives(NamedTuple):
    """Those with milk on board, in order of their columns."""

    column: Ints
    origin: Ints
    node: Ints
    load: Ints


def drives_of(columns: Iterable[Column]) -> Drives:
    drives = []
    for number, column in enumerate(columns):
        for round_ in column.rounds:
            load, onward = 0, (*round_.nodes[1:], PLANT)
            for origin, node, taken in zip(round_.nodes, onward, round_.loads, strict=True):
                load += taken
                drives.append((number, origin, node, load))
    return Drives(*np.array(drives, dtype=np.int64).reshape(-1, 4).T)


def crossings(borders: Sequence[Border], columns: Sequence[Column]) -> Floats:
    """By column and border: the weights of its drives, added up."""
    (is_inside, leaving, entering), drives = _stacked(borders), drives_of(columns)
    starts_inside, ends_inside = is_inside.T[drives.origin], is_inside.T[drives.node]
    weights = leaving.T[drives.load] * (starts_inside > ends_inside)
    weights += entering.T[drives.load] * (starts_inside < ends_inside)
    sums = np.zeros((len(columns), len(borders)))
    owners, firsts = np.unique(drives.column, return_index=True)
    sums[owners] = np.add.reduceat(weights, firsts)
    return sums


def with_borders(prices: Prices, borders: Sequence[Border], duals: Floats) -> Prices:
    """The prices, and what these duals pay for each drive by its load."""
    out_of, into = prices_by_load(borders, duals)
    return prices._replace(loaded_out_of=out_of, loaded_into=into)


def prices_by_load(borders: Sequence[Border], duals: Floats) -> tuple[Floats, Floats]:
    """By load, origin and end; and by load, end and origin."""
    is_inside, *weights = _stacked(borders)
    leaving, entering = (np.ascontiguousarray(duals * by_load.T) for by_load in weights)
    out_of, into = np.empty((2, len(leaving), is_inside.shape[1], is_inside.shape[1]))
    inside = is_inside.astype(float)
    _fill_prices(inside, leaving, entering @ inside, entering, out_of)
    _fill_prices(inside, entering, leaving @ inside, leaving, into)
    return out_of, into


@compiled
def _fill_prices(
    inside: Floats, outward: Floats, all_inward: Floats, inward: Floats, prices: Floats
) -> None:
    """By load and two nodes. A drive enters each group of its second, unless its first is in it."""
    for load in range(len(prices)):
        for one in range(inside.shape[1]):
            row = prices[load, one]
            for other in range(len(row)):
                row[other] = all_inward[load, other]
            for border in range(len(inside)):
                if inside[border, one]:
                    out, both = outward[load, border], outward[load, border] + inward[load, border]
                    for other in range(len(row)):
                        row[other] += out - both * inside[border, other]


def _stacked(borders: Sequence[Border]) -> Border:
    return Border(*map(np.array, zip(*borders, strict=True)))
