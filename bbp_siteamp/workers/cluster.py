"""Workers on a Dask cluster that shares our file system."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

from ..values.errors import WorkerError

Result = TypeVar("Result")

_POLL_SECONDS = 1.0


class Cluster:
    """A backend for `Workers`. Dask reruns the tasks of a lost worker, which is safe for ours."""

    def __init__(self, client: Any, address: str, patience: float) -> None:
        self._client, self._address, self._patience = client, address, patience
        self._threads, self._counted = 0, -float("inf")

    def _count(self) -> int:
        if time.monotonic() - self._counted > _POLL_SECONDS:
            with self._reachable():
                self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._threads

    def slots(self) -> int:
        """The cluster's threads, which come and go with its workers."""
        return max(self._count(), 1)

    def submit(self, job: Callable[[], Result]) -> Callable[[], Result]:
        """Start a job, and return a function that waits for its result."""
        with self._reachable():
            future = self._client.submit(job, pure=False)

        def result() -> Result:
            last_seen = time.monotonic()
            while True:
                with self._reachable():
                    try:
                        value: Result = future.result(timeout=_POLL_SECONDS)
                        return value
                    except (TimeoutError, asyncio.TimeoutError):
                        pass
                if self._count():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > self._patience:
                    raise WorkerError(
                        f"{self._address}: the cluster has had no worker for {self._patience:g} s. "
                        "Start workers, wait until they have joined, and run again."
                    )

        return result

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except (KilledWorker, ClosedClientError, CancelledError, OSError, ImportError) as error:
            raise WorkerError(
                f"{self._address}: the cluster failed ({type(error).__name__}: {error}). Check "
                "that it is up, and that its workers have bbp-siteamp and enough memory. Then run "
                "again; apply also takes --resume."
            ) from None


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """Connect to a scheduler. Dask's own connection timeout also limits the wait for workers."""
    try:
        from dask import config, utils
        from distributed import Client
    except ImportError:
        raise WorkerError(
            "--scheduler needs Dask. Install it with: pip install 'bbp-siteamp[dask]'"
        ) from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkerError(
            f"{address}: no Dask scheduler answers ({error}). Give the address that the scheduler "
            "printed, such as tcp://host:8786."
        ) from None
    try:
        timeout = utils.parse_timedelta(config.get("distributed.comm.timeouts.connect"))
        yield Cluster(client, address, timeout)
    finally:
        client.close()
