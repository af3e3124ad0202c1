"""BBP seismograms: a time column, two horizontals and the vertical."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...values.errors import InputError, place, unknown
from ...values.motion import MARK, Motion
from ...values.settings import ReadOptions
from ...values.units import MAX_SAMPLES, Floats, PathLike
from .. import numbers
from ..output import write_file
from ..text import decode, located, read_bytes, too_long
from .base import MotionFormat
from .bbp_header import format_header, parse_header

SIGNATURE = f"# {MARK} ".encode()
UNITS = {"acceleration": "cm/s/s", "velocity": "cm/s"}

_PLAIN_HEADER = re.compile(rb"(?:[#%][\t -~]*\r?\n)*")
_COMMENT = re.compile(r"[#%]")
_JITTER = 0.25  # of a step: more than rounding explains, and less than any gap causes

_Comments = list[tuple[int, str]]


def read_bbp(path: PathLike, quantity: str | None = None) -> Motion:
    """Read an acceleration or velocity file. Velocity is differentiated backwards.

    Args:
        path: The file.
        quantity: ``acceleration`` or ``velocity``. It is used only if neither the file's
            header nor its name (``.acc.bbp``, ``.vel.bbp``) says which it holds.
    """
    path = Path(path)
    if quantity is not None and quantity not in UNITS:
        raise unknown("quantity", quantity, UNITS)
    data = read_bytes(path, MAX_SAMPLES)
    comments, table, lines = _scan_regular(data) or _scan(decode(data, path), path)
    del data
    if len(table) > MAX_SAMPLES:
        raise too_long(path, MAX_SAMPLES)
    header = parse_header(comments, path)
    quantity = header.quantity or quantity
    if quantity is None:
        raise InputError(
            f"{path}: neither the name nor a header says whether this is acceleration or "
            "velocity. Rename it to end in .acc.bbp or .vel.bbp, or give --quantity."
        )
    with np.errstate(over="ignore", invalid="ignore"):  # Motion refuses what overflowed
        dt = _time_step(table[:, 0], lines, path)
        values = table[:, 1:].T if header.scale == 1 else table[:, 1:].T * header.scale
        if quantity == "velocity":
            values = np.diff(values, axis=1, prepend=0.0) / dt
    with located(path):
        return Motion(values, dt, float(table[0, 0]), header.components, header.comments)


def _scan_regular(data: bytes) -> tuple[_Comments, Floats, Sequence[int]] | None:
    """Read a file just as BBP writes it, or return None."""
    match = _PLAIN_HEADER.match(data)
    head = match[0] if match else b""
    table = numbers.parse_regular_rows(data, 4, len(head))
    if table is None:
        return None
    comments = [(n, _comment(line)) for n, line in enumerate(head.decode().splitlines(), 1)]
    return comments, table, range(len(comments) + 1, len(comments) + 1 + len(table))


def _comment(line: str) -> str:
    return line.strip().lstrip("#%").strip()


def _scan(text: str, path: Path) -> tuple[_Comments, Floats, Sequence[int]]:
    """Read any accepted layout into comments, a table and each row's line number."""
    comments, rows, lines = [], [], []
    all_lines = text.split("\n")
    for number, line in enumerate(all_lines, 1):
        if "#" in line or "%" in line:
            line, comment = _COMMENT.split(line, maxsplit=1)
            if not line.strip():
                comments.append((number, _comment(comment)))
        if line and not line.isspace():
            rows.append(line)
            lines.append(number)
    if not rows:
        raise InputError(f"{path}: the file is empty of samples. Rerun the stage that wrote it.")
    ends_in_number = (
        lines[-1] == len(all_lines) and not text[-1].isspace() and rows[-1] == all_lines[-1]
    )
    if ends_in_number:
        *earlier, last = (row.split()[-1] for row in rows[-50:])
        if numbers.looks_cut(last, earlier):
            with located(path, lines[-1]):
                raise numbers.cut_short()
    return comments, numbers.parse_rows(rows, lines, 4, path), lines


def _time_step(time: Floats, lines: Sequence[int], path: Path) -> float:
    """Take dt from the first and last rows, and check every row against it."""
    if len(time) < 2:
        raise InputError(f"{place(path, lines[0])}: only one sample. Give the whole record.")
    dt = float(time[-1] - time[0]) / (len(time) - 1)
    error = np.abs(time - time[0] - dt * np.arange(len(time)))
    if dt > 0 and error.max() <= _JITTER * dt:
        return float(f"{dt:.10g}")

    steps = np.diff(time)
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    odd = np.flatnonzero((steps <= 0) | (np.abs(steps - usual) > 0.5 * usual))
    row = int(odd[0] + 1 if len(odd) else np.argmax(error))
    if len(odd) and steps[row - 1] <= 0:
        cause = "a repeat" if steps[row - 1] == 0 else "a reversal"
    else:
        cause = "a gap" if len(odd) and steps[row - 1] > usual else "an uneven step"
    raise InputError(
        f"{place(path, lines[row])}: {cause} in time, from {time[row - 1]:.10g} to "
        f"{time[row]:.10g} s. Samples must be evenly spaced: restore the rows, resample, or "
        "print the times with more digits."
    )


def write_bbp(path: PathLike, motion: Motion, quantity: str | None = None) -> None:
    """Write a motion in cm and s, whole or not at all, replacing any file of that name.

    Args:
        path: The file.
        motion: What to write.
        quantity: ``acceleration`` or ``velocity``. By default, velocity if the name ends in
            ``.vel.bbp``, and else acceleration.
    """
    path = Path(path)
    quantity = quantity or (
        "velocity" if path.name.lower().endswith(".vel.bbp") else "acceleration"
    )
    if quantity not in UNITS:
        raise unknown("quantity", quantity, UNITS)
    parse_header([(0, f"units: {UNITS[quantity]}")], path)  # refuses a name that says otherwise
    header = format_header(motion.comments, motion.components, UNITS[quantity])
    write_file(path, header, format_samples(motion, quantity))


def format_samples(motion: Motion, quantity: str) -> bytes | memoryview:
    """The rows of a motion's acceleration or velocity file."""
    values = motion.velocity if quantity == "velocity" else motion.acceleration
    return numbers.format_rows(_time_column(motion.start_time, motion.dt, motion.n_samples), values)


@lru_cache(maxsize=2)
def _time_column(start: float, dt: float, count: int) -> bytes:
    """The times in one width, with seven digits, or as many more as it takes to keep dt.

    BBP's own readers take dt from the first two rows, so those must be nearly exact.
    """
    time = start + dt * np.arange(count)
    sample = np.concatenate([time[:2], time[-50:]])
    for decimals in range(6, 17):
        error = np.abs([float(f"{value:.{decimals}e}") - value for value in sample])
        if error[:2].max() <= 1e-6 * dt and error.max() <= 1e-3 * dt:
            break
    width = max(len(f"{value:.{decimals}e}") for value in (time[0], time[-1], np.abs(time).min()))
    return (f"%{width}.{decimals}e" * count % tuple(time.tolist())).encode()


def _read(paths: Sequence[Path], options: ReadOptions) -> Motion:
    return read_bbp(paths[0], None if options.quantity == "auto" else options.quantity)


BBP = MotionFormat(read=_read, suffixes=(".acc.bbp", ".vel.bbp", ".bbp"), naming="<station>.bbp")
