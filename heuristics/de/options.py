"""The eight variants of the paper's Table 6, and the settings that they share."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import wraps
from typing import Any, Literal, NamedTuple

from rmtp.model.errors import Fault, refuse
from rmtp.model.options import choice_fault, range_fault

PAPER_GENERATIONS = 1000
COOLINGS = ("linear", "ratio")
DECODERS = ("look-ahead", "in-turn")
TRUCK_ORDERS = ("run", "vector", "keys")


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

CONTROL = "random"
"""The best of as many random vectors as a variant with a second-order move decodes."""

DE_METHODS = (*VARIANTS, CONTROL)


def trials_per_vector(method: str) -> int:
    """How many decodings a generation spends on each vector."""
    return 1 if method in VARIANTS and VARIANTS[method].move == Move.NONE else 2


def _noting_keywords(cls: type["DEOptions"]) -> type["DEOptions"]:
    """A saved study keeps the defaults that it began with, so it must know what was stated."""
    initialise = cls.__init__

    @wraps(initialise)
    def initialise_and_note(self: "DEOptions", **stated: Any) -> None:
        initialise(self, **stated)
        vars(self)["_stated"] = tuple(stated)

    cls.__init__ = initialise_and_note  # type: ignore[method-assign]
    return cls


@_noting_keywords
@dataclass(frozen=True, kw_only=True)
class DEOptions:
    """The settings of a run. F, CR, K and MaxG are the paper's; the rest are our readings."""

    population: int = 5
    """NP, the number of vectors. Equation (37) needs at least four."""
    scale: float = 0.5
    """F in Equation (37), from 0 to 2."""
    crossover: float = 0.8
    """CR in Equation (38), from 0 to 1."""
    disturbance: float = 3.0
    """K in Equation (40), in units of cost."""
    generations: int | None = PAPER_GENERATIONS
    """MaxG, or None to run until the time limit."""
    cooling: Literal["linear", "ratio"] = "ratio"
    """How Equation (40) is read: T = (MaxG - (G + 1)) K, or T = MaxG / (G + 1) K."""
    truck_order: Literal["run", "vector", "keys"] = "keys"
    """The random order of the trucks is one for the run, one for each vector, or further keys."""
    decoder: Literal["look-ahead", "in-turn"] = "look-ahead"
    """The next truck is the cheapest for the farms ahead, or simply the next in the order."""

    def __post_init__(self) -> None:
        refuse(self._faults())

    def stated(self) -> dict[str, Any]:
        """The settings that were given, and not left to their defaults."""
        return {name: getattr(self, name) for name in vars(self)["_stated"]}

    def _faults(self) -> Iterator[Fault]:
        yield from range_fault("population", self.population, 4, 10_000, whole=True)
        yield from range_fault("scale", self.scale, 0, 2)
        yield from range_fault("crossover", self.crossover, 0, 1)
        yield from range_fault("disturbance", self.disturbance, 0, 10**12)
        if self.generations is not None:
            yield from range_fault("generations", self.generations, 1, 10**12, whole=True)
        yield from choice_fault("cooling", self.cooling, COOLINGS)
        yield from choice_fault("truck order", self.truck_order, TRUCK_ORDERS)
        yield from choice_fault("decoder", self.decoder, DECODERS)
