"""The choices that turn one day into one model."""

from collections.abc import Iterator
from dataclasses import dataclass

from rmtp.model.errors import Fault, refuse
from rmtp.model.options import choice_fault, flag_fault, range_fault

LARGEST_BIG_M = 10**14
"""HiGHS drops rows with coefficients ten times as large, and says nothing."""


@dataclass(frozen=True, kw_only=True)
class Formulation:
    """How to write the model. The default is the one whose bounds rmtp reports."""

    without: frozenset[str] = frozenset()
    """Names of families to leave out."""
    subtours: str = "mtz"
    """Forbid subtours by Miller-Tucker-Zemlin's numbering ("mtz") or by a flow ("flow")."""
    timing: str = "summed"
    """Time each round as a whole ("summed"), or each stop, as the paper does ("stops")."""
    big_m: float | None = None
    """One number for every big-M, in place of each row's smallest valid one."""
    symmetry: bool = True
    """Add the rows that break symmetry."""
    inequalities: bool = True
    """Add the valid inequalities."""
    horizon: float = 0.0
    """Let shifts start at least this late, in minutes, even if no optimum needs it."""

    def __post_init__(self) -> None:
        refuse(self._faults())

    def _faults(self) -> Iterator[Fault]:
        yield from choice_fault("subtours", self.subtours, ("mtz", "flow"))
        yield from choice_fault("timing", self.timing, ("summed", "stops"))
        if self.big_m is not None:
            yield from range_fault("big_m", self.big_m, 1e-9, LARGEST_BIG_M)
        yield from flag_fault("symmetry", self.symmetry)
        yield from flag_fault("inequalities", self.inequalities)
        yield from range_fault("horizon", self.horizon, 0, LARGEST_BIG_M)
