"""Reading a station's simulation or its recording. Every format passes the same checks here."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..formats.motions import read_files
from ..formats.motions.base import Reading
from ..formats.text import located
from ..measures.checks import check_recording, check_simulation, damaged_vertical
from ..values.motion import Motion
from ..values.notices import Doubt
from ..values.settings import ReadOptions

Checked = tuple[Motion, list[Doubt]]


def read_simulation(path: Path, options: ReadOptions) -> Checked:
    """Read and check a simulated seismogram."""
    reading = read_files([path], options).whole()
    with located(path):
        doubts = check_simulation(reading.motion)
    return reading.motion, [*_assumed(reading, "simulation", "--units"), *reading.doubts, *doubts]


def read_recording(files: Sequence[Path], units: str | None) -> Checked:
    """Read and check a recording. One that does not say otherwise is acceleration."""
    options = ReadOptions(units=units) if units else ReadOptions(quantity="acceleration")
    reading = read_files(files, options)
    with located(files[0]):
        doubts = check_recording(reading.motion)
    if reading.bad_vertical:
        doubts.append(damaged_vertical(reading.bad_vertical))
    assumed = _assumed(reading, "recording", "--observed-units")
    return reading.motion, [*assumed, *reading.doubts, *doubts]


def _assumed(reading: Reading, what: str, flag: str) -> list[Doubt]:
    kind = (
        f"the {what} states no unit, so it is taken to be in {reading.assumed}, as is usual in "
        f"its format. If it is not, give {flag}."
    )
    return [Doubt(kind)] if reading.assumed else []
