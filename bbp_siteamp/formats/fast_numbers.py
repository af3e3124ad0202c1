"""Whole-array conversion between floats and C's ``%e``, such as ``-1.234567e+02``.

Both directions are exact. Seven digits and a power of ten up to 1e22 are both exact in a float,
so one multiplication or division rounds just as ``float`` and ``%e`` do. The few numbers for
which that argument fails are handed to Python one by one.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..values.units import Floats

_EXACT = 22  # the largest power of ten that a float holds exactly
_TOKEN = len(b"1.234567e+02")
_FIELD = _TOKEN + 2  # with a space and the sign
# How much is converted at a time, so that the work stays in the cache however long the record.
_BLOCK_ROWS, _BLOCK_BYTES = 16_384, 2**18
_BLANKS = b" \t\r\n"

_IS_BLANK = np.zeros(256, dtype=bool)
_IS_BLANK[list(_BLANKS)] = True
_POWERS = np.array([float(f"1e{power}") for power in range(-110, 111)])


def _view(buffer: Any, dtype: str, offset: int, count: int, stride: int) -> NDArray[Any]:
    """See a buffer as items at any offset and spacing, aligned or not."""
    return np.ndarray((count,), dtype, buffer, offset, (stride,))


@cache
def _exponent_table() -> NDArray[np.int16]:
    """Two exponent digits, read as one little-endian word, to their value. 999 for other bytes."""
    table = np.full(2**16, 999, dtype=np.int16)
    table[np.frombuffer(b"".join(b"%02d" % n for n in range(100)), "<u2")] = np.arange(100)
    return table


def parse(data: bytes, width: int, start: int = 0) -> Floats | None:
    """Read rows of ``width`` numbers. Return None unless every byte is accounted for."""
    blocks = []
    while start < len(data):
        end = data.rfind(b"\n", start, start + _BLOCK_BYTES) + 1
        block = _parse_block(memoryview(data)[start:end], width) if end else None
        if block is None:
            return None
        blocks.append(block)
        start = end
    return np.concatenate(blocks) if blocks else None


def _parse_block(rows: memoryview, width: int) -> Floats | None:
    padded = b"".join([b" " * 9, rows, b" " * 8])
    text = np.frombuffer(padded, np.uint8)
    marks = np.flatnonzero(text == ord("e"))
    # Most rows end right after their last number, which spares a search.
    is_end, ends = text == ord("\n"), marks[width - 1 :: width] + 4
    if len(ends) != np.count_nonzero(is_end) or not is_end[ends].all():
        ends = np.flatnonzero(is_end)
    if (
        len(marks) != width * len(ends)
        or not (marks[width - 1 :: width] < ends).all()
        or not (marks[width::width] > ends[:-1]).all()
    ):
        return None

    # Sixteen bytes around each "e": [sign or blank] d.dddddd e [sign] dd [blank] and two more.
    window = _view(padded, "V16", 0, len(padded) - 15, 1)[marks - 9]
    count = len(window)
    negative = _view(window, "u1", 0, count, 16) == ord("-")
    digits = _view(window, "<u8", 1, count, 16) ^ np.frombuffer(b"0.000000", "<u8")[0]
    exponent_sign = ord(",") - _view(window, "u1", 10, count, 16).astype(np.int16)  # + , -
    exponent = _exponent_table().take(_view(window, "<u2", 11, count, 16))

    # A byte is now its digit's value, and the point is 0. Anything larger carries into bit 7.
    carries = (digits + np.uint64(0x7676767676767F76)) | digits
    returns = np.count_nonzero(text[ends - 1] == ord("\r"))  # Anywhere else, one ends a row too.
    blanks = len(ends) + returns + sum(np.count_nonzero(text == blank) for blank in b" \t")
    if (
        np.bitwise_or.reduce(carries) & np.uint64(0x8080808080808080)
        or exponent.max() > 99
        or not (np.abs(exponent_sign) == 1).all()
        or not _IS_BLANK.take(_view(window, "u1", 13, count, 16)).all()
        or blanks + _TOKEN * count + np.count_nonzero(negative) != len(text)
    ):
        return None

    # Move the first digit onto the point, then add neighbouring digits, pairs and quadruples.
    digits += (digits & np.uint64(0xFF)) * np.uint64(255)
    for factor, bits, keep in (
        (10, 8, 0x00FF00FF00FF00FF),
        (100, 16, 0x0000FFFF0000FFFF),
        (10_000, 32, 0xFFFFFFFF),
    ):
        digits *= np.uint64((factor << bits) + 1)
        digits >>= np.uint64(bits)
        digits &= np.uint64(keep)

    power = (exponent * exponent_sign - 6).astype(np.intp)
    values: Floats = digits.view(np.int64) / _POWERS.take(110 - power)
    for index in np.flatnonzero((power > 0) | (power < -_EXACT)).tolist():
        values[index] = float(padded[marks[index] - 8 : marks[index] + 4])
    values *= 1.0 - 2.0 * negative
    return values.reshape(-1, width)


@cache
def _digit_tables() -> tuple[NDArray[Any], NDArray[Any]]:
    """The first two pieces of a field, `` -1.23`` and ``4567``, as machine words."""
    heads = [b" %c%d.%02d  " % (sign, *divmod(n, 100)) for sign in b" -" for n in range(1000)]
    tails = [b"%04d\0\0\0\0" % n for n in range(10_000)]
    return np.frombuffer(b"".join(heads), "<u8"), np.frombuffer(b"".join(tails), "<u8")


@cache
def _decade_tables() -> tuple[Floats, Floats, NDArray[Any]]:
    """For each binary exponent, the power of ten at which its second decade starts.

    Then, for both of its decades, the factor that gives seven digits and the piece ``e+02``. The
    factor is NaN where two digits will not hold the exponent.
    """
    first = np.floor(np.log10(2) * (np.arange(2048) - 1023)).astype(np.intp)
    decades = np.column_stack([first, first + 1]).ravel()
    factors = np.where(np.abs(decades) < 99, _POWERS.take(116 - decades, mode="clip"), np.nan)
    decades[0], factors[0] = 0, 1.0  # for zero
    starts = _POWERS.take(111 + first, mode="clip")
    starts[0] = 5e-324
    words = b"".join(b"\0\0\0\0e%+03d" % n for n in decades.clip(-99, 99).tolist())
    return starts, factors, np.frombuffer(words, "<u8")


def format_rows(labels: bytes, values: Floats) -> memoryview | None:
    """Write labelled rows. Return None if a value is not finite or needs a longer exponent."""
    columns, rows = values.shape
    size = len(labels) // rows
    out = np.empty((rows, size + columns * _FIELD + 1), np.uint8)
    _view(out, f"V{size}", 0, rows, out.shape[1])[:] = np.frombuffer(labels, f"V{size}")
    out[:, -1] = ord("\n")
    for start in range(0, rows, _BLOCK_ROWS):
        for column in range(columns):
            block = slice(start, start + _BLOCK_ROWS)
            if not _format_column(values[column, block], out[block], size + column * _FIELD):
                return None
    return out.ravel().data


def _format_column(values: Floats, out: NDArray[np.uint8], offset: int) -> bool:
    count, stride = out.shape
    size = np.abs(values)
    (heads, tails), (starts, factors, exponents) = _digit_tables(), _decade_tables()
    binary = size.view(np.int64) >> 52
    decade = 2 * binary + (size >= starts.take(binary))
    scaled = size * factors.take(decade)
    if np.isnan(scaled.max()):
        return False
    rounded = np.rint(scaled)
    # Near a tie the product's own rounding could decide the last digit.
    doubtful = (np.abs(scaled - rounded) > 0.5 - 1e-7) | (rounded >= 1e7)

    digits = rounded.astype(np.int32)
    head = digits // 10_000
    tail = digits - 10_000 * head
    head += np.int32(1000) * np.signbit(values)
    _view(out, "<u8", offset, count, stride)[:] = heads.take(head, mode="clip")
    _view(out, "<u8", offset + 6, count, stride)[:] = tails.take(tail) | exponents.take(decade)
    if len(redo := np.flatnonzero(doubtful)):
        text = b" %13.6e" * len(redo) % tuple(values[redo].tolist())
        _view(out, f"V{_FIELD}", offset, count, stride)[redo] = np.frombuffer(text, f"V{_FIELD}")
    return True
