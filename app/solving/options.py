"""Check the options of `solve` and `bound`."""

import difflib
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from rmtp.heuristics.de.options import VARIANTS, range_fault
from rmtp.model.errors import Fault, InputError

SOLVE_METHODS = ("auto", "milp", "search", *VARIANTS)
DEFAULT_SECONDS = 60.0
SEEDS = 2**32
_LONGEST_SECONDS = 10**9


class MethodOptions(NamedTuple):
    """The options that only some methods take. None is an option that was not given."""

    start: Any = None
    de_options: Any = None
    iterations: int | None = None
    solver: str | None = None


def check_solve_options(method: str, time_limit: float, seed: int, options: MethodOptions) -> None:
    faults = [
        *_option_faults(method, SOLVE_METHODS, time_limit, seed),
        *_method_faults(method, options),
    ]
    if faults:
        raise InputError(faults)


def check_bound_options(method: str, time_limit: float, seed: int) -> None:
    from rmtp.lowerbound.ladder import METHODS

    if faults := list(_option_faults(method, METHODS, time_limit, seed)):
        raise InputError(faults)


def _option_faults(
    method: str, methods: Collection[str], time_limit: float, seed: int
) -> Iterator[Fault]:
    if method not in methods:
        nearest = difflib.get_close_matches(str(method).lower(), methods, n=1)
        hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
        yield Fault(f"must be one of {', '.join(methods)}, not {method!r}{hint}", "method")
    yield from range_fault("time limit", time_limit, 0, _LONGEST_SECONDS)
    yield from range_fault("seed", seed, 0, SEEDS - 1, whole=True)


def _method_faults(method: str, options: MethodOptions) -> Iterator[Fault]:
    """An option that the method would ignore is refused, or it would seem to have had an effect."""
    if options.start is not None and method in VARIANTS:
        yield Fault(f"{method} begins from random vectors, and takes no starting plan", "start")
    if options.de_options is not None and method not in VARIANTS:
        yield Fault(f"the options of de-1 to de-8 do not apply to {method}", "method")
    if options.solver is not None and method != "milp":
        yield Fault(f"applies only to the method milp, not to {method}", "solver")
    if options.iterations is not None:
        yield from range_fault("iterations", options.iterations, 1, 10**15, whole=True)
        if method != "search":
            yield Fault(f"apply only to the method search, not to {method}", "iterations")
