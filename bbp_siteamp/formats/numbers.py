"""Numbers as text: the one interface that readers and writers use.

Each direction has a plain path, which defines the result, and a fast path in `fast_numbers`,
which must give the same result or decline.
"""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Sequence

import numpy as np

from ..values.errors import InputError, place, quote
from ..values.units import MAX_SAMPLES, Floats, PathLike
from . import fast_numbers
from .text import located, too_long

# Fortran writes D for E in double precision, and drops the letter from a three-digit exponent.
_NUMBER = re.compile(
    r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdD]([+-]?\d+))?|([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII
)
# A full fixed-width field leaves no blank before a minus sign. Fortran's 1.0-100 stays whole.
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.)")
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


def parse_series(
    lines: Sequence[str], first: int, count: int, path: PathLike, width: int = 0
) -> Floats:
    """Read ``count`` numbers, any number to a line, from lines numbered from ``first``.

    With a ``width``, each number fills so many characters, and may touch the next.
    """
    if count > MAX_SAMPLES or len(lines) > 2 * MAX_SAMPLES:
        raise too_long(path, MAX_SAMPLES)
    values = array("d")
    recent: list[str] = []
    for number, line in enumerate(lines, first):
        if width:
            tokens = [line[at : at + width].strip() for at in range(0, len(line.rstrip()), width)]
        else:
            tokens = _RUN_TOGETHER.sub(" ", line.partition("#")[0].partition("%")[0]).split()
        recent = recent[-20:] + tokens
        try:
            if (
                number - first == len(lines) - 1
                and tokens
                and not width
                and looks_cut(recent[-1], recent[:-1])
            ):
                raise cut_short()
            values.extend(map(parse_number, tokens))
        except InputError as error:
            raise InputError(f"{place(path, number)}: {error}") from None
        if len(values) > MAX_SAMPLES + 100:
            raise too_long(path, MAX_SAMPLES)
    # Some programs fill the last line with zeros.
    if not 0 <= len(values) - count < 10 or any(values[count:]):
        raise InputError(
            f"{place(path, first - 1)}: the header announces {count:,} samples, and the file holds "
            f"{len(values):,}. Copy the file again, or correct the count."
        )
    return np.array(values[:count])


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
