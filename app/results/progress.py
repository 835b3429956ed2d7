"""How far a run has come."""

from typing import NamedTuple


class Progress(NamedTuple):
    """The best cost and bound at a moment of a run; None where there is none yet."""

    seconds: float
    cost: float | None
    lower_bound: float | None
