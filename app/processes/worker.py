"""A task in a process of its own, which can be killed whatever it is doing.

It is a fresh interpreter on two pipes. `multiprocessing` would not do: forking hangs after a HiGHS
solve, spawning runs a script without a `__main__` guard again, and a pool's worker may start none.
"""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from rmtp.processes import guard
from rmtp.processes.clock import Clock
from rmtp.processes.messages import Crashed, Job, read_messages, write_message

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from rmtp.processes.child import main; main()"
_LOG_TAIL_BYTES = 2000
_ENVIRONMENT = {
    # Each worker has one core, and idle BLAS threads would spin on the others.
    "OPENBLAS_NUM_THREADS": "1",
    # By default glibc puts blocks of up to 32 MB in its heap, which seldom shrinks again.
    "MALLOC_MMAP_THRESHOLD_": str(8 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}

Inbox = SimpleQueue[tuple["Worker", object]]


class Worker:
    """Puts each message of the child in `inbox`, and `Crashed` once the child is gone."""

    def __init__(self, name: str, job: Job, inbox: Inbox) -> None:
        self.name = name
        self.clock = Clock(job.deadline, job.latest)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the child
        self._process = _start_python(
            ["-c", _BOOT],
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**_ENVIRONMENT, **os.environ},
        )
        self._guard = _start_python(
            ["-I", "-S", guard.__file__, str(self._process.pid)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._outbox: SimpleQueue[object] = SimpleQueue()
        self.send(job)
        # A pipe blocks while the child is busy, and the parent must never miss its deadline.
        self._threads = [
            threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True),
            threading.Thread(target=self._read, args=(self._process.stdout, inbox), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def kill(self) -> None:
        """Afterwards, all that the child managed to send is in the inbox."""
        guard.kill_tree(self._process.pid)
        self._process.kill()
        self._process.wait()
        self._guard.kill()
        self._guard.communicate()
        self.send(None)
        for thread in self._threads:
            thread.join(timeout=1)
        self._log.close()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # `_read` reports a dead child.
            while (message := self._outbox.get()) is not None:
                write_message(pipe, message)

    def _read(self, pipe: IO[bytes], inbox: Inbox) -> None:
        with pipe:
            for message in read_messages(pipe):
                inbox.put((self, message))
        inbox.put((self, Crashed(self._cause_of_death())))

    def _cause_of_death(self) -> str:
        code = self._process.wait()
        cause = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        output = ""
        with suppress(ValueError):  # The log is closed once nobody is listening.
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
            output = self._log.read().decode(errors="replace").strip()
        # The last line is the one that counts, and a traceback ends with its own.
        return (f"{output}\n{cause}" if code < 0 else f"{cause}\n{output}").strip()


def _start_python(arguments: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, *arguments, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        # Ctrl-C is for the parent alone, which then collects the best so far.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **options,
    )
