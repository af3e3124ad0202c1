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

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]

_EXACT = 22  # the largest power of ten that a float holds exactly
_TOKEN = len(b"1.234567e+02")
_FIELD = _TOKEN + 2  # with a space and the sign
# How much is converted at a time, so that the work stays in the cache however long the record.
_BLOCK_ROWS, _BLOCK_BYTES = 16_384, 2**20
_MARGIN = 16  # blanks around a block that is read
_FRACTION_BITS = np.uint64(52)
_NEAR_TIE = 0.5 - 1e-7


def _view(buffer: Any, dtype: str, offset: int, count: int, stride: int) -> NDArray[Any]:
    """See a buffer as items at any offset and spacing, aligned or not."""
    return np.ndarray((count,), dtype, buffer, offset, (stride,))


def _count(text: Bytes, among: bytes) -> int:
    return sum(int(np.count_nonzero(text == byte)) for byte in among)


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
    return np.concatenate(blocks) if len(blocks) > 1 else next(iter(blocks), None)


def _parse_block(rows: memoryview, width: int) -> Floats | None:
    padded = b"".join([b" " * _MARGIN, rows, b" " * (_MARGIN - len(rows) % 8)])
    text = np.frombuffer(padded, np.uint8, len(rows), _MARGIN)
    marks, digits, ending = _around_marks(padded)
    if not (count := len(marks)) or count % width:
        return None

    # Around each mark: [sign or blank] d.dddddd e [sign] dd [blank]
    before = np.frombuffer(padded, np.uint8, offset=_MARGIN - 9).take(marks)
    sign, tens, ones, after = (ending.view(np.uint8)[at::8].copy() for at in range(1, 5))
    # From here on a byte is its digit's value, and the point is 0.
    digits ^= np.frombuffer(b"0.000000", "<u8")[0]
    tens ^= ord("0")
    ones ^= ord("0")
    negative = before == ord("-")
    blanks = len(text) - _TOKEN * count - int(np.count_nonzero(negative))
    if (
        max(digits.view(np.uint8).max(), tens.max(), ones.max()) > 9
        or np.bitwise_or.reduce(digits) & np.uint64(0xFF00)
        or _count(sign, b"+-") != count
        or not _in_rows(text, marks, after, blanks, width)
    ):
        return None

    exponent = 10 * tens + ones + 100 * (sign == ord("-")).view(np.uint8)
    values: Floats = _divisors().take(exponent + 200 * negative.astype(np.int16))
    np.divide(_as_integers(digits), values, out=values)
    for index in np.flatnonzero(np.isnan(values)).tolist():
        values[index] = float(rows[marks[index] - 8 - negative[index] : marks[index] + 4])
    return values.reshape(-1, width)


def _around_marks(padded: bytes) -> tuple[NDArray[np.int64], Words, Words]:
    """Where each "e" stands after the margin, the eight bytes before it, and the eight from it on.

    numpy searches and gathers aligned words several times as fast as bytes. Several marks in one
    word count as one that has a mark or a zero among the bytes before it, and so is no number.
    """
    words = np.frombuffer(padded, "<u8")
    hits = (np.frombuffer(padded, np.uint8, offset=_MARGIN) == ord("e")).view("<u8")
    found = np.flatnonzero(hits != 0)
    shift = hits.take(found)
    shift *= np.uint64(0x0008_1018_2028_3038)  # so that its top byte counts the bits below the mark
    shift >>= np.uint64(56)
    earlier, own, later = (words[_MARGIN // 8 + step :].take(found) for step in (-1, 0, 1))
    rest = np.uint64(64) - shift
    earlier >>= shift
    earlier |= own << rest
    later <<= rest
    own >>= shift
    later |= own
    shift >>= np.uint64(3)  # now in bytes
    found *= 8
    found += shift.view(np.int64)
    return found, earlier, later


def _in_rows(text: Bytes, marks: NDArray[np.intp], after: Bytes, blanks: int, width: int) -> bool:
    """Whether the numbers stand apart, ``width`` to a row, and the other bytes are all blank.

    ``after`` is the byte after each number, and ``blanks`` counts the bytes outside them.
    """
    count, rows = len(marks), len(marks) // width
    if blanks == count:  # One after each number, as BBP writes them, which spares a search.
        ended = _count(after[width - 1 :: width], b"\n")
        return ended == rows and _count(after, b" \t") == count - rows
    ends = np.flatnonzero(text == ord("\n"))
    returns = _count(text[ends - 1], b"\r")  # Anywhere else, one ends a row too.
    return bool(
        len(ends) == rows
        and (marks[width - 1 :: width] < ends).all()
        and (marks[width::width] > ends[:-1]).all()
        and _count(after, b" \t\r\n") == count
        and rows + returns + _count(text, b" \t") == blanks
    )


def _as_integers(digits: Words) -> NDArray[np.int64]:
    """Turn words of a digit, a zero and six digits into numbers, in place."""
    digits.view(np.uint8)[1::8] = digits.view(np.uint8)[::8]
    digits &= ~np.uint64(0xFF)
    # Join neighbouring digits, then pairs, then quadruples.
    for kind, bits, factor in (("<u2", 8, 10), ("<u4", 16, 100), ("<u8", 32, 10_000)):
        halves = digits.view(kind)
        halves *= halves.dtype.type((factor << bits) + 1)
        halves >>= halves.dtype.type(bits)
    return digits.view("<i8")


@cache
def _divisors() -> Floats:
    """By a number's sign, its exponent's sign and that exponent's digits. NaN where not exact."""
    powers = [6 - sign * exponent for sign in (1, -1) for exponent in range(100)]
    sizes = np.array([float(10**power) if 0 <= power <= _EXACT else np.nan for power in powers])
    return np.concatenate([sizes, -sizes])


@cache
def _digit_tables() -> tuple[Words, NDArray[np.uint32]]:
    """The pieces ``1.23`` and ``4567`` of a field, as machine words."""
    heads = [b"\0\0%d.%02d  " % divmod(n, 100) for n in range(1000)]
    tails = [b"%04d" % n for n in range(10_000)]
    return np.frombuffer(b"".join(heads), "<u8"), np.frombuffer(b"".join(tails), "<u4")


@cache
def _decade_tables() -> tuple[Words, Floats, Words]:
    """Tables for the decades: the runs of floats that print with one sign and one exponent.

    Between two powers of two, at most one decade starts. The first table holds, for each value of
    a float's top twelve bits, what to add to the float so that these bits number its decade. The
    others hold each decade's factor that gives seven digits, and the pieces `` -`` and ``e+02``.
    The factor is NaN where two digits will not hold the exponent.
    """
    powers = range(-99, 100)
    # A decade starts where rounding carries: just past the tie, which is left to Python.
    starts = np.array([0, 5e-324, *(float(f"9.99999950000001e{n}") for n in range(-100, 100))])
    factors = np.array([1, np.nan, *(float(f"1e{6 - power}") for power in powers), np.nan])
    frames = [b" %c  e%+03d" % (sign, power) for sign in b" -" for power in (0, 0, *powers, 0)]

    edges = np.concatenate([starts, -starts]).view(np.uint64)
    lowest = np.arange(4096, dtype=np.uint64) << _FRACTION_BITS
    following = np.searchsorted(edges, lowest, side="right")
    gap = np.minimum(edges.take(following, mode="clip") - lowest, lowest[1])
    shifts = (following.astype(np.uint64) << _FRACTION_BITS) - lowest - gap
    return shifts, np.concatenate([factors, -factors]), np.frombuffer(b"".join(frames), "<u8")


def format_rows(labels: bytes, values: Floats) -> memoryview | None:
    """Write labelled rows. Return None if a value is not finite or needs a longer exponent."""
    columns, rows = values.shape
    size = len(labels) // rows
    stride = size + columns * _FIELD + 1
    out = np.empty((rows, stride), np.uint8)
    _view(out, f"V{size}", 0, rows, stride)[:] = np.frombuffer(labels, f"V{size}")
    out[:, -1] = ord("\n")
    for start in range(0, rows, _BLOCK_ROWS):
        if (fields := _fields(values[:, start : start + _BLOCK_ROWS])) is None:
            return None
        for column, (front, back) in enumerate(zip(*fields, strict=True)):
            offset = start * stride + size + column * _FIELD
            _view(out, "<u8", offset, len(front), stride)[:] = front
            _view(out, "<u8", offset + 6, len(back), stride)[:] = back
    return out.ravel().data


def _fields(values: Floats) -> tuple[Words, Words] | None:
    """The first six bytes and the last eight of each number's field: `` -1.23``, ``4567e+02``."""
    (heads, tails), (shifts, factors, frames) = _digit_tables(), _decade_tables()
    bits = values.view(np.uint64)
    shifted = shifts.take((bits >> _FRACTION_BITS).view(np.int64))
    shifted += bits
    shifted >>= _FRACTION_BITS
    decade = shifted.view(np.int64)

    scaled = factors.take(decade)
    scaled *= values
    rounded = np.rint(scaled)
    scaled -= rounded
    error = np.abs(scaled, out=scaled)
    if np.isnan(worst := error.max()):
        return None

    tail = rounded.astype(np.int32)
    head = tail // 10_000
    tail -= 10_000 * head
    front, back = heads.take(head, mode="clip"), frames.take(decade)
    front |= back & np.uint64(0xFFFF)
    back.view("<u4")[:, ::2] = tails.take(tail)

    if worst > _NEAR_TIE:  # where the product's own rounding could decide the last digit
        redo = np.flatnonzero(error > _NEAR_TIE)
        text = b" %13.6e" * len(redo) % tuple(values.take(redo).tolist())
        if len(text) != _FIELD * len(redo):
            return None
        front.put(redo, _view(text, "<u8", 0, len(redo), _FIELD))
        back.put(redo, _view(text, "<u8", 6, len(redo), _FIELD))
    return front, back
