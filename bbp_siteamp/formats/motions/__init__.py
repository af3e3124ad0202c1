"""The formats of motions. The rest of the package knows them through this registry alone."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...values.settings import ReadOptions
from .base import Reading
from .bbp import BBP
from .peer import PEER

FORMATS = (BBP, PEER)
SUFFIXES = tuple(suffix for kind in FORMATS for suffix in kind.suffixes)


def read_files(paths: Sequence[Path], options: ReadOptions) -> Reading:
    """Read one motion from files that a format has claimed by their names."""
    return next(kind for kind in FORMATS if kind.holds(paths[0].name)).read(paths, options)
