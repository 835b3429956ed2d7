"""The choices that turn one day into one model."""

import math
from dataclasses import dataclass

from rmtp.model.errors import Fault, InputError

CHOICES = {"subtours": ("mtz", "flow"), "timing": ("summed", "stops")}

# HiGHS drops rows with coefficients from here up, and says nothing.
_UNUSABLE_COEFFICIENT = 1e15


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
        faults = [
            Fault(f"must be {' or '.join(allowed)}, not {getattr(self, option)!r}", option)
            for option, allowed in CHOICES.items()
            if getattr(self, option) not in allowed
        ]
        if self.big_m is not None and not 0 < self.big_m < _UNUSABLE_COEFFICIENT:
            faults.append(Fault(f"must be above 0 and below {_UNUSABLE_COEFFICIENT:g}", "big_m"))
        if not 0 <= self.horizon < math.inf:
            faults.append(Fault("must be a number of minutes, 0 or more", "horizon"))
        if faults:
            raise InputError(faults)
