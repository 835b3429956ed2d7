"""The eight variants of the paper's Table 6, and the settings that they share."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

from rmtp.model.errors import Fault, refuse
from rmtp.model.options import choice_fault, range_fault

PAPER_GENERATIONS = 1000
COOLINGS = ("linear", "ratio")


class Move(IntEnum):
    """How a second-order trial vector is made from the first (Section 4.3)."""

    NONE = 0
    TRANSITION = 1
    EXCHANGE = 2
    INSERTION = 3


class Variant(NamedTuple):
    move: Move
    disturb: bool
    """Whether selection may accept a worse vector, by Equations (39) and (40)."""


VARIANTS = {
    "de-1": Variant(Move.NONE, disturb=False),
    "de-2": Variant(Move.TRANSITION, disturb=False),
    "de-3": Variant(Move.EXCHANGE, disturb=False),
    "de-4": Variant(Move.INSERTION, disturb=False),
    "de-5": Variant(Move.NONE, disturb=True),
    "de-6": Variant(Move.TRANSITION, disturb=True),
    "de-7": Variant(Move.EXCHANGE, disturb=True),
    "de-8": Variant(Move.INSERTION, disturb=True),
}


@dataclass(frozen=True, kw_only=True)
class DEOptions:
    """The settings of a run. The defaults are the paper's, but for NP, which it never states."""

    population: int = 50
    """NP, the number of vectors. Equation (37) needs at least four."""
    scale: float = 0.5
    """F in Equation (37), from 0 to 2."""
    crossover: float = 0.8
    """CR in Equation (38), from 0 to 1."""
    disturbance: float = 3.0
    """K in Equation (40), in units of cost."""
    generations: int | None = PAPER_GENERATIONS
    """MaxG, or None to run until the time limit."""
    cooling: Literal["linear", "ratio"] = "linear"
    """How Equation (40) is read: T = (MaxG - (G + 1)) K, or T = MaxG / (G + 1) K."""

    def __post_init__(self) -> None:
        refuse(self._faults())

    def _faults(self) -> Iterator[Fault]:
        yield from range_fault("population", self.population, 4, 10_000, whole=True)
        yield from range_fault("scale", self.scale, 0, 2)
        yield from range_fault("crossover", self.crossover, 0, 1)
        yield from range_fault("disturbance", self.disturbance, 0, 10**12)
        if self.generations is not None:
            yield from range_fault("generations", self.generations, 1, 10**12, whole=True)
        yield from choice_fault("cooling", self.cooling, COOLINGS)
