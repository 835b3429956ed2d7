"""Follow numba's compiler in a worker, without making every worker import numba."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from rmtp.processes.messages import Compiling

if TYPE_CHECKING:
    from numba.core.event import Event


class CompileWatch:
    """Tells the parent when the compiler runs. Loading a function from the cache does not count."""

    def __init__(self, send: Callable[[object], None], at_first: Callable[[], None]) -> None:
        self.seconds = 0.0
        self._send, self._at_first = send, at_first
        self._starts: list[float] = []
        self._has_kept_code = False

    def install(self) -> None:
        if "numba" in sys.modules:
            self._listen()
        else:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        """As an import hook it finds nothing, and only waits for numba to be imported."""
        if name == "numba.core.dispatcher":
            self._listen()

    def notify(self, event: "Event") -> None:
        if event.data["dispatcher"].stats.cache_path is None:
            return  # Not worth waiting for, since every run compiles it anew.
        if event.is_start:
            self._starts.append(time.monotonic())
            self._send(Compiling(True, self._has_kept_code))
            if len(self._starts) == 1 and not self._has_kept_code:
                self._at_first()
        else:
            started = self._starts.pop()
            if not self._starts:
                self.seconds += time.monotonic() - started
            self._send(Compiling(bool(self._starts), self._has_kept_code))
            self._has_kept_code = True  # By the next event, for numba saves it after this one.

    def _listen(self) -> None:
        from numba.core import event

        event.Listener.register(CompileWatch)
        event.register("numba:compile", self)
