"""Runs a study's tasks on local cores or on a Dask cluster, through the one Executor interface."""

import multiprocessing
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from optimiser.interrupts import raise_if_pressed
from scenarios.studies.cluster import Cluster, connected

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_LOOK_UP_SECONDS = 0.5  # on Windows, a wait without a limit does not hear Ctrl-C
_MOST_PROCESSES_ON_WINDOWS = 61

# Set when a study is given up, so that searches on local threads end at once.
abandoned = threading.Event()


def finished(
    executor: Executor, function: Callable[[Task], Outcome], tasks: Sequence[Task]
) -> Iterator[tuple[int, Outcome]]:
    """Each task's position and outcome, as they come in."""
    futures = {executor.submit(function, task): position for position, task in enumerate(tasks)}
    done: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    for future in futures:
        future.add_done_callback(done.put)
    while futures:
        raise_if_pressed()
        try:
            future = done.get(timeout=_LOOK_UP_SECONDS)
        except queue.Empty:
            if isinstance(executor, Cluster):
                executor.check()
        else:
            yield futures.pop(future), future.result()


@contextmanager
def executor_for(workers: int, cluster: str | None, processes: bool = False) -> Iterator[Executor]:
    """Threads suit tasks that spend their time in the kernel, and `processes` the others."""
    if cluster is not None:
        with connected(cluster) as remote:
            yield remote
        return
    executor: Executor = ThreadPoolExecutor(workers)
    if processes and workers > 1:
        if sys.platform == "win32":
            workers = min(workers, _MOST_PROCESSES_ON_WINDOWS)
        context = multiprocessing.get_context("spawn")
        ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)
        executor = ProcessPoolExecutor(workers, context, signal.signal, ignore_ctrl_c)
    try:
        yield executor
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)
        abandoned.clear()
