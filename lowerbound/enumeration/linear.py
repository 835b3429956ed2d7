"""Linear models that are quick to write down.

A proof may take thousands of small ones, and highspy's own expressions take several times as long
to build as HiGHS takes to solve them.
"""

import math
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import highspy


class Constraint(NamedTuple):
    weights: dict[int, float]
    least: float
    most: float


class Sum:
    """Weights by the number of the variable, and a constant."""

    __slots__ = ("constant", "weights")
    __array_ufunc__ = None  # So that NumPy's numbers leave their operators to these.

    def __init__(self, weights: dict[int, float], constant: float = 0.0) -> None:
        self.weights, self.constant = weights, constant

    @property
    def index(self) -> int:
        """Of its only variable."""
        (index,) = self.weights
        return index

    def __add__(self, other: "Sum | float") -> "Sum":
        if isinstance(other, Sum):
            return weighted((1.0, 1.0), (self, other))
        return Sum(self.weights, self.constant + other)

    def __sub__(self, other: "Sum | float") -> "Sum":
        return weighted((1.0, -1.0), (self, other)) if isinstance(other, Sum) else self + -other

    def __rmul__(self, factor: float) -> "Sum":
        return weighted((factor,), (self,))

    def __rsub__(self, other: float) -> "Sum":
        return -1.0 * self + other

    def __le__(self, other: "Sum | float") -> Constraint:
        excess = self - other
        return Constraint(excess.weights, -math.inf, -excess.constant)

    def __ge__(self, other: "Sum | float") -> Constraint:
        excess = self - other
        return Constraint(excess.weights, -excess.constant, math.inf)

    def equals(self, other: "Sum | float") -> Constraint:
        excess = self - other
        return Constraint(excess.weights, -excess.constant, -excess.constant)


def weighted(factors: Iterable[float], sums: Iterable[Sum]) -> Sum:
    weights: dict[int, float] = {}
    constant = 0.0
    for factor, each in zip(map(float, factors), sums, strict=True):
        constant += factor * each.constant
        for index, weight in each.weights.items():
            weights[index] = weights.get(index, 0.0) + factor * weight
    return Sum(weights, constant)


def total(sums: Iterable[Sum]) -> Sum:
    sums = list(sums)
    return weighted([1.0] * len(sums), sums)


class LinearModel:
    """Minimise `offset` plus the variables' costs."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.binaries: list[int] = []
        self._variables: list[tuple[float, float, float]] = []
        self._constraints: list[Constraint] = []

    def variable(self, least: float = 0.0, most: float = math.inf, cost: float = 0.0) -> Sum:
        self._variables.append((least, most, cost))
        return Sum({len(self._variables) - 1: 1.0})

    def binary(self, cost: float = 0.0) -> Sum:
        self.binaries.append(len(self._variables))
        return self.variable(0.0, 1.0, cost)

    def require(self, constraint: Constraint) -> None:
        self._constraints.append(constraint)

    def relaxation(self) -> highspy.HighsLp:
        """With the binaries free between 0 and 1."""
        lp, rows = highspy.HighsLp(), [each.weights for each in self._constraints]
        lp.num_col_, lp.num_row_, lp.offset_ = len(self._variables), len(rows), self.offset
        lp.col_lower_, lp.col_upper_, lp.col_cost_ = map(list, zip(*self._variables, strict=True))
        lp.row_lower_ = [each.least for each in self._constraints]
        lp.row_upper_ = [each.most for each in self._constraints]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *accumulate(map(len, rows))]
        lp.a_matrix_.index_ = [index for row in rows for index in row]
        lp.a_matrix_.value_ = [weight for row in rows for weight in row.values()]
        return lp

    def with_binaries(self) -> highspy.HighsLp:
        lp, kinds = self.relaxation(), [highspy.HighsVarType.kContinuous] * len(self._variables)
        for index in self.binaries:
            kinds[index] = highspy.HighsVarType.kInteger
        lp.integrality_ = kinds
        return lp
