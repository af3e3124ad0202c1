"""Numbers as text: the one interface that readers and writers use.

Each direction has a plain path, which defines the result, and a fast path in `fast_numbers`,
which must give the same result or decline.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ..values.errors import InputError, quote
from ..values.units import Floats, PathLike
from . import fast_numbers
from .text import located

# Fortran writes D for E in double precision, and drops the letter from a three-digit exponent.
_NUMBER = re.compile(
    r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdD]([+-]?\d+))?|([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII
)
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-"})


def is_number(token: str) -> bool:
    """Whether `parse_number` knows this spelling."""
    return _NUMBER.fullmatch(token.replace("\u2212", "-")) is not None


def parse_number(token: str) -> float:
    """Read one finite number, in C's or Fortran's spelling.

    >>> [parse_number(text) for text in (".73E+00", "1.0D-03", "1.0-100")]
    [0.73, 0.001, 1e-100]
    """
    match = _NUMBER.fullmatch(token.replace("\u2212", "-"))
    if match:
        value = float(f"{match[1] or match[3]}e{match[2] or match[4] or 0}")
        if math.isfinite(value):
            return value
    bare = token.lower().lstrip("+-")
    if "**" in token:
        cause = "is Fortran's asterisks for a number too wide for its field"
    elif bare.startswith("nan"):
        cause = "is NaN"
    elif match or bare in ("inf", "infinity"):
        cause = "is infinity"
    else:
        raise InputError(f"{quote(token)} is not a number. Correct it.")
    raise InputError(f"{quote(token)} {cause}. Check the program that wrote the file.")


def parse_regular_rows(data: bytes, width: int, start: int) -> Floats | None:
    """Read the rows from an offset on if all are printed with C's ``%e``, or else return None."""
    return fast_numbers.parse(data, width, start)


def parse_rows(rows: Sequence[str], lines: Sequence[int], width: int, path: PathLike) -> Floats:
    """Read rows of ``width`` numbers. ``lines`` holds each row's line number, for messages."""
    try:
        table = np.loadtxt(rows, comments=None, ndmin=2)
        if table.shape == (len(rows), width) and np.isfinite(table).all():
            return table
    except ValueError:
        pass  # Fortran's spellings or a fault: go number by number, to read it or to name it.
    table = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        with located(path, lines[index]):
            tokens = row.split()
            if len(tokens) < width and 0 < index == len(rows) - 1:
                raise cut_short()
            values = [parse_number(token) for token in tokens]
            if len(values) != width:
                raise InputError(
                    f"{len(values)} columns where there should be {width}. Correct the row."
                )
            table[index] = values
    return table


def cut_short() -> InputError:
    """The error for a file that stops in the middle of a row."""
    return InputError("the last row is cut short. Copy the file again, or rerun what wrote it.")


def looks_cut(last: str, earlier: Sequence[str]) -> bool:
    """Whether a file's last number is only the start of one in its column's fixed format."""

    def shape(token: str) -> str:
        return re.sub(r"\d", "0", re.sub(r"^[+-]?\d*", "", token)).replace("-", "+")

    shapes = {shape(token) for token in earlier}
    return bool(shapes) and all(len(other) > len(shape(last)) for other in shapes)


def format_rows(labels: bytes, values: Floats) -> bytes | memoryview:
    """Write one row for each column of ``values``, with seven significant digits.

    ``labels`` holds the start of each row, all of one length and run together.
    """
    return fast_numbers.format_rows(labels, values) or format_rows_plainly(labels, values)


def format_rows_plainly(labels: bytes, values: Floats) -> bytes:
    """The definition of `format_rows`.

    >>> format_rows_plainly(b"ab", np.array([[1.0, -0.25]]))
    b'a  1.000000e+00\\nb -2.500000e-01\\n'
    """
    size = len(labels) // values.shape[1]
    pattern = b"%s" + b" %13.6e" * len(values) + b"\n"
    return b"".join(
        pattern % (labels[index * size : (index + 1) * size], *row)
        for index, row in enumerate(values.T.tolist())
    )
