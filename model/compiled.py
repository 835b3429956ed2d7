"""Compile hot loops with numba, and keep the machine code where it cannot go stale.

numba checks only a function's own file, so it would go on running the old code of a callee in
another. It also writes beside the source, where pip would leave the files behind at an uninstall.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def cached_njit(**options: Any) -> Callable[[Function], Any]:
    """Like `numba.njit(cache=True)`, for a function that calls only its own folder and `model`."""

    def compile_lazily(function: Function) -> Any:
        # numba reads the setting now, so the user's own functions are not affected.
        users_setting = numba.config.CACHE_DIR
        digest = source_digest(Path(function.__code__.co_filename).parent)
        numba.config.CACHE_DIR = str(cache_home() / digest)
        try:
            return numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = users_setting

    return compile_lazily


def cache_home() -> Path:
    """In the virtual environment if there is one, so that it goes when that does."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "rmtp")
    if sys.prefix != sys.base_prefix and os.access(sys.prefix, os.W_OK):
        return Path(sys.prefix, ".cache", "rmtp")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "rmtp")


@cache
def source_digest(folder: Path) -> str:
    sources = [*sorted(folder.glob("*.py")), *sorted(Path(__file__).parent.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
