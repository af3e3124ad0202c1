"""PEER acceleration files, one for each component of a recording."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...values.arguments import checked
from ...values.errors import InputError, place
from ...values.motion import Motion
from ...values.quantities import ACCELERATION
from ...values.settings import ReadOptions
from ...values.units import MAX_SAMPLES, Floats, PathLike
from ..numbers import cut_short, looks_cut, parse_number
from ..text import located, read_lines, too_long
from .base import ChosenUnit, MotionFormat, Reading, choose_unit
from .wording import Statement, interpret

_STEP = r"([\d.]+(?:[ed][+-]?\d+)?)"
_COUNT_LINE = re.compile(
    rf"\s*(?:npts\s*=\s*)?(\d{{1,12}})[\s,]+(?:dt\s*=\s*)?{_STEP}[\s,]*(?:sec|npts|$)",
    re.IGNORECASE,
)
# A full fixed-width field leaves no blank before a minus sign. Fortran's 1.0-100 stays whole.
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.)")


_USUAL = {ACCELERATION: "g"}


@checked
def read_peer(north: PathLike, east: PathLike, vertical: PathLike | None = None) -> Motion:
    """Read a recording. A shorter component is padded with zeros, and so is an absent vertical."""
    paths = [Path(path) for path in (north, east, vertical) if path is not None]
    return _combine(paths, ReadOptions()).whole().motion


def _combine(paths: Sequence[Path], options: ReadOptions) -> Reading:
    traces: list[tuple[Floats, float, ChosenUnit]] = []
    bad_vertical = None
    for path in paths:
        try:
            trace = _component(path, options)
            if traces and abs(trace[1] - traces[0][1]) > 1e-6 * trace[1]:
                raise InputError(
                    f"{path}: the time step is {trace[1]:g} s, but {traces[0][1]:g} s in "
                    f"{paths[0].name}. Resample the components to one step."
                )
            traces.append(trace)
        except InputError as error:
            if len(traces) < 2:
                raise
            bad_vertical = str(error)
    values = np.zeros((3, max(len(trace[0]) for trace in traces)))
    for row, (samples, _, _) in zip(values, traces, strict=False):
        row[: len(samples)] = samples
    units = [unit for _, _, unit in traces]
    assumed = next((unit.assumed for unit in units if unit.assumed), None)
    with located(paths[0]):
        return Reading(Motion(values, traces[0][1]), units[0].doubts, assumed, bad_vertical)


def _component(path: Path, options: ReadOptions) -> tuple[Floats, float, ChosenUnit]:
    """One file's samples in cm/s², its time step, and the unit that it was in."""
    lines = read_lines(path, MAX_SAMPLES)
    statements, count, dt, start = _header(lines, path)
    chosen = choose_unit(path, statements, ACCELERATION, options, _USUAL)
    scale = chosen.unit.scale
    if count > MAX_SAMPLES:
        raise too_long(path, MAX_SAMPLES)
    values: list[float] = []
    recent: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        tokens = _RUN_TOGETHER.sub(" ", re.split("[#%]", line)[0]).split()
        recent = recent[-20:] + tokens
        with located(path, number):
            if number == len(lines) and tokens and looks_cut(recent[-1], recent[:-1]):
                raise cut_short()
            values += (parse_number(token) * scale for token in tokens)
    # Some programs fill the last line with zeros.
    if len(values) < count or any(values[count:]):
        raise InputError(
            f"{place(path, start)}: the header announces {count:,} samples, and the file holds "
            f"{len(values):,}. Copy the file again, or correct the count."
        )
    return np.array(values[:count]), dt, chosen


def _header(lines: list[str], path: Path) -> tuple[list[tuple[int, Statement]], int, float, int]:
    """What the header states, the count, the time step, and the number of the line with those.

    The lines above ``Acceleration`` are free text, in which only the word ``units`` counts.
    """
    statements: list[tuple[int, Statement]] = []
    begun = False
    for number, line in enumerate(lines[:200], 1):
        with located(path, number):
            if begun and (match := _COUNT_LINE.match(line)):
                return statements, int(match[1]), parse_number(match[2]), number
            begun = begun or line.lstrip().lower().startswith("acceleration")
            if begun or "unit" in line.lower():
                statements.append((number, interpret(line)))
    raise InputError(
        f"{path}: not a PEER acceleration file. It needs a line that starts with 'Acceleration', "
        "then one such as '4096 0.025 NPTS, DT'."
    )


def _read(paths: Sequence[Path], options: ReadOptions) -> Reading:
    parts = {path.stem[-1].lower(): path for path in paths}
    if len(parts) < len(paths) or not {"n", "e"} <= parts.keys():
        raise InputError(
            f"{paths[0].parent}: {', '.join(path.name for path in paths)} do not make one "
            "recording. Keep one _N.acc, one _E.acc and one _Z.acc file for the station."
        )
    return _combine([parts[name] for name in "nez" if name in parts], options)


PEER = MotionFormat(
    read=_read,
    component=re.compile(r"(.+?)(?:\.peer)?_[nez]\.acc$", re.IGNORECASE),
    naming="PEER files whose names end in <station>_N.acc, _E.acc and _Z.acc",
)
