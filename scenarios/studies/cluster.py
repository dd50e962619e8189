"""A Dask cluster as an executor that notices when the cluster is gone."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from twin.errors import InputError

_CONNECT_SECONDS = 4
_SECONDS_WITHOUT_WORKERS = 30  # time enough for a worker to be restarted


class Cluster(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._deserted_since: float | None = None

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = self._executor.submit(function, *args, **kwargs)
        return future

    def workers(self) -> int:
        """Raises InputError if the scheduler does not answer."""
        with suppress(Exception):  # which one depends on the transport, and on the moment
            if self._client.status == "running":
                ask = self._client.scheduler.ncores
                return len(self._client.sync(ask, callback_timeout=_SECONDS_WITHOUT_WORKERS))
        raise InputError(f"--cluster {self._address}: the scheduler was lost.") from None

    def check(self) -> None:
        """Dask itself waits for new workers for ever."""
        if self.workers():
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = time.monotonic()
            logging.getLogger("batchtwin").warning(
                f"The cluster has no workers left. Waiting {_SECONDS_WITHOUT_WORKERS} s for one."
            )
        elif time.monotonic() - self._deserted_since > _SECONDS_WITHOUT_WORKERS:
            raise InputError(f"--cluster {self._address}: all its workers were lost.")


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError:
        raise InputError('--cluster needs Dask. Run: pip install "dask[distributed]"') from None
    dask: Any = distributed
    for name in ("distributed", "distributed.client"):  # they log what they also raise
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # which one depends on the transport
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers there ({error})."
        ) from None
    try:
        _check_workers(client, address)
        cluster = Cluster(client, address)
        try:
            yield cluster
        except InputError:
            raise
        except Exception as error:
            cluster.workers()
            if isinstance(error, CancelledError | ConnectionError | dask.KilledWorker):
                raise InputError(f"--cluster {address}: a task was lost ({error!r}).") from None
            raise
    finally:
        with suppress(Exception):
            client.close(timeout=_CONNECT_SECONDS)


def _own_version() -> str:
    return version("batchtwin")


def _check_workers(client: Any, address: str) -> None:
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
