"""How the search's hot code is compiled, and the random draws that it makes."""

from typing import cast

from numba.extending import register_jitable

from rmtp.heuristics.search.records import State
from rmtp.model.numeric.compiled import Function


def compiled(function: Function) -> Function:
    """Machine code when compiled code calls it, and plain Python when a test or debugger does.

    Nothing here allocates, so reference counting is off: it would cost more than the work itself.
    """
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, register_jitable(**options)(function))


@compiled
def uniform(state: State) -> float:
    """A number in (0, 1), by Marsaglia's xorshift: NumPy's generator took a sixth of the time."""
    bits = state.random_bits
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    state.random_bits = bits
    return bits * 2.0**-32


@compiled
def below(state: State, count: int) -> int:
    """One of 0 to `count` - 1."""
    return int(uniform(state) * count)
