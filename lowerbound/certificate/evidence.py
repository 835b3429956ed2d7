"""What branch and price tells the writer of certificates, in the certificate's own terms."""

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from rmtp.model.numeric.arrays import Floats

Count = tuple[str | int, ...]


class Relaxation(NamedTuple):
    """Begins a tree. The findings that follow belong to it."""

    choices: dict[str, Any]


class Side(NamedTuple):
    """One side of a branch: the count is at most so much, or it is more."""

    counted: Count
    at_most: int
    is_more: bool


class Ceiling(NamedTuple):
    band_minutes: float
    leg_minutes: float
    rounds: "Floats"
    """Lines of load, band and reduced cost."""


class Proof(NamedTuple):
    method: str
    duals: list[tuple[Count, float]]
    memory: int
    keeps: list[str]
    ceilings: list[Ceiling]


class Finding(NamedTuple):
    """The solver's bound on the plans that are on all these sides."""

    sides: tuple[Side, ...]
    bound: float
    proof: Proof | None
    """None if that of an ancestor gives this bound."""
