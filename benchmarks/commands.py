"""Run an `rmtp` command as a user would, and measure it with all the processes that it starts."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

THIS_RMTP = (sys.executable, "-m", "rmtp")
_SECONDS_BETWEEN_SAMPLES = 0.2


class Measured(NamedTuple):
    result: dict[str, Any]
    seconds: float
    cpu_seconds: float
    peak_megabytes: float
    """Resident memory, summed over the processes."""
    notices: list[tuple[float, str]]
    """Each line of standard error, with the second at which it appeared."""


def measure(
    rmtp: Sequence[str], *arguments: object, environment: Mapping[str, str] | None = None
) -> Measured:
    command = [*rmtp, *map(str, arguments), "--json"]
    started, cpu_before = time.monotonic(), _cpu_seconds_of_children()
    peak = 0
    notices: list[tuple[float, str]] = []
    with (
        tempfile.TemporaryFile() as output,
        subprocess.Popen(
            command,
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, **(environment or {})},
        ) as process,
    ):

        def listen() -> None:
            notices.extend((time.monotonic() - started, line) for line in process.stderr or ())

        listener = threading.Thread(target=listen)
        listener.start()
        while listener.is_alive():
            peak = max(peak, _resident_bytes(process.pid))
            listener.join(_SECONDS_BETWEEN_SAMPLES)
        if process.wait() > 1:
            raise RuntimeError(f"{command} failed: {''.join(line for _, line in notices)}")
        output.seek(0)
        result = json.load(output)
    cpu_seconds = _cpu_seconds_of_children() - cpu_before
    return Measured(result, time.monotonic() - started, cpu_seconds, peak / 1e6, notices)


def _cpu_seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _resident_bytes(pid: int) -> int:
    with suppress(psutil.Error):  # One of them has just ended.
        parent = psutil.Process(pid)
        return sum(each.memory_info().rss for each in [parent, *parent.children(recursive=True)])
    return 0
