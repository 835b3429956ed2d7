"""How the search's hot code is compiled, and the random draws that it makes."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Machine code when compiled code calls it, and plain Python when a test or debugger does.

    Nothing here allocates, so reference counting is off: it would cost more than the work itself.
    """
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(_Function, register_jitable(**options)(function))


@compiled
def uniform() -> float:
    """A number in [0, 1). numba keeps one generator for each thread."""
    return np.random.random()


@compiled
def below(count: int) -> int:
    """One of 0 to `count` - 1."""
    return int(uniform() * count)
