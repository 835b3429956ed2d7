"""Ruin-and-recreate annealing over the whole problem. Users import from `rmtp`."""

from rmtp.heuristics.search.driver import search
from rmtp.heuristics.search.outcome import SearchOutcome

__all__ = ["SearchOutcome", "search"]
