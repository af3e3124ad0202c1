"""One run at a time in a folder. The system holds the lock, so it ends with the process."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from ..formats.output import cannot_write
from ..values.errors import OutputError
from ..values.notices import log

_NAME = ".bbp-siteamp-lock"
_held: set[int] = set()

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _let_go() -> None:
        """A forked worker must not keep the lock of a parent that is killed."""
        while _held:
            os.close(_held.pop())

    os.register_at_fork(after_in_child=_let_go)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a folder. One that had to be made is removed again if nothing was put in it."""
    made = list(takewhile(lambda path: not os.path.lexists(path), (folder, *folder.parents)))
    descriptor = _acquire(folder)
    _held.add(descriptor)
    try:
        yield
    finally:
        with suppress(OSError):
            os.unlink(folder / _NAME)  # Windows refuses, and the empty file stays.
        _held.discard(descriptor)
        os.close(descriptor)
        with suppress(OSError):
            for path in made:
                path.rmdir()


def check_free(folder: Path) -> None:
    """Refuse a folder that another run holds."""
    if os.path.lexists(folder / _NAME):
        with locked(folder):
            pass


def _acquire(folder: Path) -> int:
    path = folder / _NAME
    while True:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise cannot_write(folder, error) from None
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                raise OutputError(
                    f"{folder}: the folder is in use by another run. Wait until that has ended, "
                    "or choose another folder for -o."
                ) from None
            log.warning("%s: this file system has no locks, so start no second run here", folder)
            return descriptor
        with suppress(FileNotFoundError):  # The run before may just have removed the file.
            if os.path.samestat(os.fstat(descriptor), os.stat(path)):
                return descriptor
        os.close(descriptor)
