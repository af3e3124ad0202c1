"""Reading a station's simulation or its recording."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..formats.motions import read_files
from ..values.motion import Motion
from ..values.settings import ReadOptions


def read_simulation(path: Path, options: ReadOptions) -> Motion:
    """Read a simulated seismogram."""
    return read_files([path], options)


def read_recording(files: Sequence[Path]) -> Motion:
    """Read a recording. One that does not say otherwise is acceleration."""
    return read_files(files, ReadOptions(quantity="acceleration"))
