"""Compile hot loops with numba, and keep the machine code where it cannot go stale.

numba checks only a function's own file, so it would go on running the old code of a callee in
another. It also writes beside the source, where pip would leave the files behind at an uninstall.
"""

import gc
import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from rmtp.model import IMPORTED_AT
from rmtp.model.numeric import linking, subroutines

Function = TypeVar("Function", bound=Callable[..., Any])
_NUMERIC = Path(__file__).parent


class _AroundCompiling(event.Listener):
    def __init__(self) -> None:
        self._thresholds: list[tuple[int, int, int]] = []

    def on_start(self, _: event.Event) -> None:
        while subroutines.unregistered:
            linking.register(subroutines.unregistered.pop())
        # The compiler makes millions of objects that last, and collecting took a tenth of its time.
        self._thresholds.append(gc.get_threshold())
        gc.set_threshold(200_000)

    def on_end(self, _: event.Event) -> None:
        gc.set_threshold(*self._thresholds.pop())


event.register("numba:compile", _AroundCompiling())


def cached_njit(**options: Any) -> Callable[[Function], Any]:
    """Like `numba.njit(cache=True)`, for code that uses only its own folder and this one."""

    def compile_lazily(function: Function) -> Any:
        folder = _cache_for(Path(function.__code__.co_filename).parent)
        # numba reads the setting now, so the user's own functions are not affected.
        users_setting = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = folder
        try:
            return numba.njit(cache=bool(folder), **options)(function)
        finally:
            numba.config.CACHE_DIR = users_setting

    return compile_lazily


@cache
def _cache_for(source_folder: Path) -> str:
    """A folder for this state of the sources, or "" if nothing can safely be kept."""
    sources = [*sorted(source_folder.glob("*.py")), *sorted(_NUMERIC.glob("*.py"))]
    if any(IMPORTED_AT < path.stat().st_mtime <= time.time() for path in sources):
        return ""  # The code in memory may be older than that on the disk.
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    for home in _homes():
        with suppress(OSError):
            folder = home / "rmtp" / digest
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return ""


def _homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    if sys.prefix != sys.base_prefix:
        yield Path(sys.prefix, ".cache")  # It goes when the virtual environment does.
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    yield _NUMERIC / "__pycache__"
