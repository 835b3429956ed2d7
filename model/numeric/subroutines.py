"""Small functions that run as Python when Python calls them, and as machine code inside numba's.

Marking one does not import numba, which takes longer than checking a plan. `compiled` does that.
"""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

unregistered: list[Callable[..., object]] = []


def subroutine(function: Function) -> Function:
    """Let compiled code call a function of plain loops and arithmetic, with positional arguments.

    It may neither make an array nor return one: references are not counted, as that would take
    longer than the work itself. A variable keeps one type, and a record is read as `row.field`.
    """
    unregistered.append(function)
    return function
