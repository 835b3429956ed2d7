"""End a worker and all that it started, even when rmtp itself is killed.

The worker cannot see to this: compiled code may keep its threads from running. So a second
process waits for the end of a pipe that only rmtp holds open. To stay small, it imports no rmtp.
"""

import os
import signal
import sys
from contextlib import suppress


def kill_tree(pid: int) -> None:
    """Kill a worker, its descendants, and the orphans that remain in its process group."""
    import psutil

    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        worker.suspend()  # Or it could answer the death of one child by starting another.
        for process in [*worker.children(recursive=True), worker]:
            with suppress(psutil.Error):
                process.kill()
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    sys.path[:] = sys.argv[2:]
    sys.stdin.buffer.read()
    kill_tree(int(sys.argv[1]))
