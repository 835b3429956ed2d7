"""Do work in parallel through joblib: on this machine's cores, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config

from rmtp.model.errors import Fault, InputError
from rmtp.study.work import Proof, Run

Work = TypeVar("Work", Run, Proof)

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    count: int
    on_cluster: bool = False

    def do(self, work: Sequence[Work], *, cores_each: int = 1) -> Iterator[tuple[Work, Any]]:
        """Each piece with its record, as it ends. Only a few are in flight, so memory is flat."""
        if not work:
            return
        backend: dict[str, Any] = {"backend": "dask"}
        if not self.on_cluster:
            backend = {
                "backend": "loky",
                "inner_max_num_threads": 1,
                "initializer": _end_with_parent,
                "initargs": (os.getpid(),),
            }
        # With one job joblib stays in this process, whatever the backend.
        jobs = max(2 if self.on_cluster else 1, self.count // cores_each)
        with parallel_config(**backend):
            parallel = Parallel(n_jobs=jobs, return_as="generator_unordered", batch_size=1)
            for index, record in parallel(delayed(_do)(*numbered) for numbered in enumerate(work)):
                yield work[index], record


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield Workers(count or cpu_count(only_physical_cores=True))
        return
    try:
        from distributed import Client
    except ImportError:
        cause = 'needs Dask: in the folder of rmtp, run pip install ".[cluster]"'
        raise InputError([Fault(cause, "scheduler")]) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError([Fault(f"cannot be reached: {error}", "scheduler")]) from None
    with client:
        yield Workers(count or max(1, sum(client.nthreads().values())), on_cluster=True)


def _do(index: int, work: Run | Proof) -> tuple[int, Any]:
    return index, work.do()


def _end_with_parent(parent: int) -> None:
    """If the study is killed, its workers would otherwise live on for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows a virtual environment's launcher stands between the two.
    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
