"""Running tasks in this process, in worker processes or on a cluster, with results in order."""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache, lru_cache, partial
from itertools import islice
from typing import Any, Protocol, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from ..values.notices import progress

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_ON_WINDOWS = 61  # which a process pool can wait for there


class Backend(Protocol):
    """Somewhere to run jobs."""

    def slots(self) -> int:
        """How many jobs can run at once."""

    def submit(self, job: Callable[[], Result]) -> Callable[[], Result]:
        """Start a job, and return a function that waits for its result."""


class _ThisProcess:
    def slots(self) -> int:
        return 1

    def submit(self, job: Callable[[], Result]) -> Callable[[], Result]:
        return job


def usable_cpus() -> int:
    """The CPUs that this process may use, which a batch system may have limited."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None, tasks: int) -> Iterator[Workers]:
    """A cluster if one is named, or else so many processes, but no more than there are tasks."""
    count = min(
        jobs or usable_cpus(), tasks, _MOST_ON_WINDOWS if sys.platform == "win32" else tasks
    )
    opened: AbstractContextManager[Backend]
    if scheduler:
        from .cluster import connect

        opened = connect(scheduler)
    elif count > 1:
        from .processes import start

        opened = start(count)
    else:
        yield Workers(_ThisProcess())
        return
    with opened as backend:
        yield Workers(backend)


class Workers:
    """Shares out tasks. Only a few are in flight at a time, so memory does not grow with them."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def map(
        self,
        function: Callable[[Shared, Task], Result],
        shared: Shared,
        tasks: Iterable[Task],
        *,
        total: int,
        label: str,
        batch: int = 1,
    ) -> Iterator[Result]:
        """``function(shared, task)`` for each task, sent in batches of at most ``batch``."""
        size = max(1, min(batch, total // (4 * self._backend.slots())))
        results = self._results(partial(_run_batch, function, shared), iter(tasks), size)
        return progress(results, total, label)

    def _results(
        self, run: Callable[[list[Task]], list[Result]], tasks: Iterator[Task], size: int
    ) -> Iterator[Result]:
        waiting: deque[Callable[[], list[Result]]] = deque()
        while batch := list(islice(tasks, size)):
            waiting.append(self._backend.submit(partial(run, batch)))
            while len(waiting) >= 3 * self._backend.slots():
                yield from waiting.popleft()()
        while waiting:
            yield from waiting.popleft()()


def _run_batch(
    function: Callable[[Shared, Task], Result], shared: Shared, tasks: list[Task]
) -> list[Result]:
    _keep_freed_memory()
    # With one BLAS thread, sums are added in one order, and so the bytes are the same everywhere.
    with _thread_pools(len(sys.modules)).limit(limits=1):
        return [function(shared, task) for task in tasks]


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Found anew when more modules are loaded, since scipy brings a BLAS of its own."""
    return ThreadpoolController()


@cache
def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it keeps smaller ones in its heap.

    Until then it returns every work array to the system, and page faults take a third of the run.
    The second block lies in that heap, for which numpy then asks Linux for huge pages.
    """
    for _ in range(2):
        np.empty(2**24, np.uint8)
