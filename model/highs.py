"""Start HiGHS. Every LP and MIP of rmtp that runs on highspy is made by `new_highs`."""

import threading
from typing import Any

import highspy

PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
"""Values of the option `simplex_strategy`."""


class _ThisThread(threading.local):
    is_solving = False


_this_thread = _ThisThread()


class _Highs(highspy.Highs):
    """HiGHS keeps the pool of threads of its first solve, and fails if asked for another size.

    So each solve here drops the pool that it finds, and leaves none behind for the user's own.
    """

    def run(self) -> highspy.HighsStatus:
        if _this_thread.is_solving:
            # This is a callback of a running solve, whose pool must stay. 0 takes it as it is.
            self.setOptionValue("threads", 0)
            return super().run()
        self.resetGlobalScheduler(True)
        _this_thread.is_solving = True
        try:
            return super().run()
        finally:
            _this_thread.is_solving = False
            self.resetGlobalScheduler(True)

    def solve(self) -> highspy.HighsStatus:
        """`minimize` and `maximize` call this, which in highspy goes round `run`."""
        return self.run()


def new_highs(**options: Any) -> highspy.Highs:
    """A silent solver, on one thread by default. HiGHS itself would pass over a misspelt option."""
    highs = _Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")
    return highs
