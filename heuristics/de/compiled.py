"""The one way that the DE's hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile with a cache, and without reference counting.

    None of these functions allocates, and counting references to each array of a named tuple on
    every call would take longer than the decoding itself.
    """
    return numba.njit(cache=True, _nrt=False, error_model="numpy")(function)
