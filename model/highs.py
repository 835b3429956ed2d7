"""Start HiGHS, for the MILP and for the bounds' own LPs."""

from typing import Any

import highspy

PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
"""Values of the option `simplex_strategy`."""


def new_highs(**options: Any) -> highspy.Highs:
    """A silent solver. HiGHS itself would pass over a misspelt option."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")
    return highs


def forget_thread_count() -> None:
    """A process keeps the thread count of its first solve, and until this refuses any other."""
    highspy.Highs.resetGlobalScheduler(True)
