"""Check the options of `solve` and `bound`."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from rmtp.heuristics.de.options import DE_METHODS
from rmtp.lowerbound.methods import METHODS as BOUND_METHODS
from rmtp.model.errors import Fault, refuse
from rmtp.model.options import choice_fault, range_fault

SOLVE_METHODS = ("auto", "milp", "search", *DE_METHODS)
DEFAULT_SECONDS = 60.0
SEEDS = 2**32
_LONGEST_SECONDS = 10**9
_MOST_WORKERS = 256
_HIGHEST_MOVE_PRICE = 10**9


class MethodOptions(NamedTuple):
    """The options that only some methods take. None is an option that was not given."""

    start: Any = None
    de_options: Any = None
    iterations: int | None = None
    solver: str | None = None
    workers: int | None = None
    certificate: Any = None
    move_price: float | None = None
    partial: bool = False


def check_solve_options(method: str, time_limit: float, seed: int, options: MethodOptions) -> None:
    refuse(_run_faults(method, SOLVE_METHODS, time_limit, seed), _method_faults(method, options))


def check_bound_options(method: str, time_limit: float, seed: int, workers: int | None) -> None:
    refuse(_run_faults(method, BOUND_METHODS, time_limit, seed), _workers_faults(method, workers))


def time_limit_fault(seconds: object) -> Iterator[Fault]:
    return range_fault("time limit", seconds, 0, _LONGEST_SECONDS)


def _run_faults(method: str, methods: Iterable[str], seconds: float, seed: int) -> Iterator[Fault]:
    yield from choice_fault("method", method, methods)
    yield from time_limit_fault(seconds)
    yield from range_fault("seed", seed, 0, SEEDS - 1, whole=True)


def _method_faults(method: str, options: MethodOptions) -> Iterator[Fault]:
    """An option that the method would ignore is refused, or it would seem to have had an effect."""
    if options.start is not None and method in DE_METHODS:
        yield Fault(f"{method} begins from random vectors, and takes no starting plan", "start")
    if options.move_price is not None:
        yield from range_fault("move price", options.move_price, 0, _HIGHEST_MOVE_PRICE)
        if options.start is None:
            yield Fault("needs a starting plan, from which moves are counted", "move price")
        if method not in ("auto", "search"):
            yield Fault(f"applies only to auto and search, not to {method}", "move price")
    if options.partial and method not in ("auto", "search"):
        yield Fault(f"applies only to auto and search, not to {method}", "partial")
    if options.de_options is not None and method not in DE_METHODS:
        yield Fault(f"the options of de-1 to de-8 do not apply to {method}", "method")
    if options.solver is not None and method != "milp":
        yield Fault(f"applies only to the method milp, not to {method}", "solver")
    if options.certificate is not None and method not in ("auto", "milp"):
        yield Fault(f"{method} computes no bound; use the method auto", "certificate")
    yield from _workers_faults(method, options.workers)
    if options.iterations is not None:
        yield from range_fault("iterations", options.iterations, 1, 10**15, whole=True)
        if method != "search":
            yield Fault(f"apply only to the method search, not to {method}", "iterations")


def _workers_faults(method: str, workers: int | None) -> Iterator[Fault]:
    if workers is not None:
        yield from range_fault("workers", workers, 1, _MOST_WORKERS, whole=True)
        if method not in ("auto", "search", "rounds", "shifts") and workers != 1:
            cause = f"{method} runs on one core; only auto, search, rounds and shifts use more"
            yield Fault(cause, "workers")
