"""Runs a study's tasks on local cores or on a Dask cluster, through the one Executor interface."""

import logging
import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    CancelledError,
    Executor,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, TypeVar

from twin.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 4

# Set when a study is given up, so that searches on local threads end at once.
abandoned = threading.Event()


def finished(
    executor: Executor, function: Callable[[Task], Outcome], tasks: Sequence[Task]
) -> Iterator[tuple[int, Outcome]]:
    """Each task's position and outcome, as they come in."""
    futures = {executor.submit(function, task): position for position, task in enumerate(tasks)}
    for future in as_completed(futures):
        yield futures[future], future.result()


@contextmanager
def executor_for(workers: int, cluster: str | None, processes: bool = False) -> Iterator[Executor]:
    """Threads suit tasks that spend their time in the kernel, and `processes` the others."""
    if cluster is not None:
        with _on_cluster(cluster) as remote:
            yield remote
        return
    executor: Executor = ThreadPoolExecutor(workers)
    if processes and workers > 1:
        context = multiprocessing.get_context("spawn")
        ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)
        executor = ProcessPoolExecutor(workers, context, signal.signal, ignore_ctrl_c)
    try:
        yield executor
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)
        abandoned.clear()


def _own_version() -> str:
    return version("batchtwin")


@contextmanager
def _on_cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--cluster needs Dask: pip install 'batchtwin[cluster]'") from None
    dask: Any = distributed
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs what it also raises
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # which one depends on the transport
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers there ({error})."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            theirs = set(client.run(_own_version).values())
        except Exception as error:
            message = f"--cluster {address}: it has no workers that can run batchtwin ({error})."
            raise InputError(message) from None
        if theirs != {_own_version()}:
            raise InputError(
                f"--cluster {address}: its workers have batchtwin {', '.join(sorted(theirs))}, "
                f"and this is {_own_version()}."
            )
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, ConnectionError, dask.KilledWorker) as error:
            raise InputError(f"--cluster {address}: the cluster was lost ({error!r}).") from None
