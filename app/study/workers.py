"""Do work in parallel on this machine's cores through joblib, or on a Dask cluster."""

import logging
import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

import psutil
from joblib import Parallel, cpu_count, delayed, parallel_config

from rmtp.model.errors import Fault, InputError
from rmtp.study.work import Proof, Run

Work = TypeVar("Work", Run, Proof)

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    count: int
    cluster: Any = None
    """A Dask client, or None for this machine."""

    def do(self, work: Sequence[Work], *, cores_each: int = 1) -> Iterator[tuple[Work, Any]]:
        """Each piece with its record, as it ends. Only a few are in flight, so memory is flat."""
        run = self._here if self.cluster is None else self._on_cluster
        if work:
            for index, record in run(enumerate(work), max(1, self.count // cores_each)):
                yield work[index], record

    def _here(self, numbered: Iterator[tuple[int, Work]], at_once: int) -> Iterator[Any]:
        with parallel_config(
            "loky", inner_max_num_threads=1, initializer=_end_with_parent, initargs=(os.getpid(),)
        ):
            parallel = Parallel(n_jobs=at_once, return_as="generator_unordered", batch_size=1)
            yield from parallel(delayed(_do)(*piece) for piece in numbered)

    def _on_cluster(self, numbered: Iterator[tuple[int, Work]], at_once: int) -> Iterator[Any]:
        # Not joblib's Dask backend, which works at home when the cluster has a single thread.
        from distributed import as_completed

        futures = (self.cluster.submit(_do, *piece, pure=False) for piece in numbered)
        in_flight = as_completed(list(islice(futures, at_once)))
        for future in in_flight:
            in_flight.update(list(islice(futures, 1)))
            yield future.result()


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
        if not client.nthreads():
            logging.getLogger("rmtp").warning("Waiting for the cluster to have a worker.")
            client.wait_for_workers(1)
        yield Workers(count or sum(client.nthreads().values()), client)


def _do(index: int, work: Run | Proof) -> tuple[int, Any]:
    return index, work.do()


def _end_with_parent(parent: int) -> None:
    """If the study is killed, its workers would otherwise live on for minutes."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            study = psutil.Process(parent)
            while study.is_running() and study.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
