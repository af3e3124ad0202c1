"""The fast paths against Python's own ``float`` and ``%e``."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bbp_siteamp.formats import fast_numbers, numbers


def printed(values):
    return "".join(f"x {value:13.6e}\n" for value in values).encode()


def edges():
    for power in range(-97, 99):
        for mantissa in ("1", "9.9999995", "9.9999994", "9.9999999", "1.0000005", "2.5000005"):
            value = float(f"{mantissa}e{power}")
            yield from (value, -value, math.nextafter(value, 0), math.nextafter(value, math.inf))
    yield from (0.0, -0.0, 1234566.5, 1234567.5, 0.5, 0.125)


def test_rounding_at_powers_of_ten_ties_and_signed_zeros():
    values = np.array([list(edges())])
    assert fast_numbers.format_rows(b"x" * values.size, values) == printed(values[0])


def test_many_random_values_in_both_directions():
    random = np.random.default_rng(0)
    values = np.append(
        random.normal(size=60_000) * 10.0 ** random.uniform(-90, 90, 60_000), list(edges())
    )
    text = bytes(fast_numbers.format_rows(b"x" * len(values), values[None]))
    assert text == printed(values)
    text = text.replace(b"x", b"")
    assert (
        fast_numbers.parse(text, 1).tobytes() == np.array(list(map(float, text.split()))).tobytes()
    )


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=20))
def test_any_finite_value_is_written_as_python_writes_it(values):
    assert numbers.format_rows(b"x" * len(values), np.array([values])) == printed(values)


@given(
    st.lists(st.floats(-1e30, 1e30), min_size=6, max_size=6),
    st.lists(
        st.tuples(
            st.integers(0, 90), st.integers(0, 2), st.sampled_from([*b"09.e+-ED #\n\t\r\0,", 255])
        ),
        max_size=3,
    ),
)
@example([0.0] * 6, [(64, 0, 13)])
def test_the_fast_reader_is_right_or_declines(values, edits):
    data = bytearray(b"%.6e %.6e\n" * 3 % tuple(values))
    for position, kind, byte in edits:
        at = position % len(data)
        data[at : at + (kind > 0)] = bytes([byte]) * (kind < 2)
    table = fast_numbers.parse(bytes(data), 2)
    if table is not None:
        plain = [[float(token) for token in line.split()] for line in data.splitlines()]
        assert table.tobytes() == np.array([row for row in plain if row]).tobytes()
        assert table.shape == np.shape([row for row in plain if row])
    else:
        assert edits or any(0 < abs(value) < 1e-98 for value in values)


@pytest.mark.parametrize(
    ("text", "value"),
    [(".73E+00", 0.73), ("1.0D-03", 1e-3), ("1.0-100", 1e-100), ("-.5+101", -5e100), ("+7.", 7)],
)
def test_fortran_spellings(text, value):
    assert numbers.parse_number(text) == value


@pytest.mark.parametrize("counts", [(5, 3), (3, 5)])
def test_the_fast_reader_declines_a_number_that_strays_into_another_row(counts):
    text = b"".join(b" 1.000000e+00" * count + b"\n" for count in counts)
    assert fast_numbers.parse(text, 4) is None
