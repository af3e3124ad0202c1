"""PEER acceleration files, one for each component of a recording."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...values.errors import InputError, place
from ...values.motion import Motion
from ...values.settings import ReadOptions
from ...values.units import MAX_SAMPLES, Floats, G, PathLike
from ..numbers import cut_short, looks_cut, parse_number
from ..text import located, read_lines, too_long
from .base import MotionFormat
from .bbp_header import parse_unit

_STEP = r"([\d.]+(?:[ed][+-]?\d+)?)"
_COUNT_LINE = re.compile(
    rf"\s*(?:npts\s*=\s*)?(\d{{1,12}})[\s,]+(?:dt\s*=\s*)?{_STEP}[\s,]*(?:sec|npts|$)",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\bin\s+(?:units\s+of\s+)?(g|gal|[cm]?m/s[^\s,;]*)(?![a-z])", re.IGNORECASE)
# A full fixed-width field leaves no blank before a minus sign. Fortran's 1.0-100 stays whole.
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.)")


def read_peer(north: PathLike, east: PathLike, vertical: PathLike | None = None) -> Motion:
    """Read a recording. A shorter component is padded with zeros, and so is an absent vertical."""
    paths = [Path(path) for path in (north, east, vertical) if path is not None]
    traces = [_component(path) for path in paths]
    values = np.zeros((3, max(len(trace) for trace, _ in traces)))
    for row, path, (trace, dt) in zip(values, paths, traces, strict=False):
        if abs(dt - traces[0][1]) > 1e-6 * dt:
            raise InputError(
                f"{path}: the time step is {dt:g} s, but {traces[0][1]:g} s in {paths[0].name}. "
                "Resample the components to one step."
            )
        row[: len(trace)] = trace
    with located(paths[0]):
        return Motion(values, traces[0][1])


def _component(path: Path) -> tuple[Floats, float]:
    """One file's samples in cm/s², and its time step."""
    lines = read_lines(path, MAX_SAMPLES)
    scale, count, dt, start = _header(lines, path)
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
    return np.array(values[:count]), dt


def _header(lines: list[str], path: Path) -> tuple[float, int, float, int]:
    """The factor to cm/s², the count, the time step, and the number of the line that gives them."""
    scale = None
    for number, line in enumerate(lines[:200], 1):
        with located(path, number):
            if line.lstrip().lower().startswith("acceleration"):
                quantity, scale = parse_unit(unit[1]) if (unit := _UNIT.search(line)) else ("", G)
                if quantity not in ("", "acceleration"):
                    raise InputError(f"the unit is one of {quantity}. Give acceleration in g.")
            elif scale and (match := _COUNT_LINE.match(line)):
                return scale, int(match[1]), parse_number(match[2]), number
    raise InputError(
        f"{path}: not a PEER acceleration file. It needs a line that starts with 'Acceleration', "
        "then one such as '4096 0.025 NPTS, DT'."
    )


def _read(paths: Sequence[Path], options: ReadOptions) -> Motion:
    parts = {path.stem[-1].lower(): path for path in paths}
    if len(parts) < len(paths) or not {"n", "e"} <= parts.keys():
        raise InputError(
            f"{paths[0].parent}: {', '.join(path.name for path in paths)} do not make one "
            "recording. Keep one _N.acc, one _E.acc and one _Z.acc file for the station."
        )
    return read_peer(parts["n"], parts["e"], parts.get("z"))


PEER = MotionFormat(
    read=_read,
    component=re.compile(r"(.+?)(?:\.peer)?_[nez]\.acc$", re.IGNORECASE),
    naming="PEER files whose names end in <station>_N.acc, _E.acc and _Z.acc",
)
