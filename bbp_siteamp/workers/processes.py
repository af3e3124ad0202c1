"""Worker processes on this machine."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager
from types import ModuleType
from typing import TypeVar

from ..values.errors import WorkerError, unknown

Result = TypeVar("Result")


class Processes:
    """A backend for `Workers`."""

    def __init__(self, pool: ProcessPoolExecutor, count: int) -> None:
        self._pool, self._count = pool, count

    def slots(self) -> int:
        """One job a process."""
        return self._count

    def submit(self, job: Callable[[], Result]) -> Callable[[], Result]:
        """Start a job, and return a function that waits for its result."""
        # A spawned worker imports the main script again, and BBP's would then run a whole workflow.
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            future = self._pool.submit(job)
        except BrokenProcessPool:
            raise _lost() from None
        finally:
            sys.modules["__main__"] = main

        def result() -> Result:
            try:
                return future.result()
            except BrokenProcessPool:
                raise _lost() from None

        return result


def _lost() -> WorkerError:
    return WorkerError(
        "a worker process died, most often for lack of memory. The files that it finished are "
        "whole. Run again, with fewer --jobs if memory is short; apply also takes --resume."
    )


@contextmanager
def start(count: int) -> Iterator[Processes]:
    """Run processes, started in Python's default way unless BBP_SITEAMP_START_METHOD names one."""
    method = os.environ.get("BBP_SITEAMP_START_METHOD") or None
    if method and method not in (known := multiprocessing.get_all_start_methods()):
        raise unknown("BBP_SITEAMP_START_METHOD", method, known)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context(method), _follow_parent)
    try:
        yield Processes(pool, count)
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and stop if the parent is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
