"""The fast paths against Python's own ``float`` and ``%e``."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bbp_siteamp.formats import fast_numbers, numbers


def printed(values):
    return "".join(f"x {value:13.6e}\n" for value in values).encode()


def assert_as_python_reads(table, data):
    plain = np.array([list(map(float, line.split())) for line in data.splitlines() if line.split()])
    assert (table.shape, table.tobytes()) == (plain.shape, plain.tobytes()), data


def edges():
    carries = "9.9999995", "9.99999950000001", "9.99999951", "9.9999994", "9.9999999"
    for power in range(-98, 99):
        for mantissa in ("1", *carries, "1.0000005", "2.5000005"):
            value = float(f"{mantissa}e{power}")
            yield from (value, -value, math.nextafter(value, 0), math.nextafter(value, math.inf))
    for power in range(-328, 333):
        yield from (2.0**power, math.nextafter(-(2.0**power), 0))
    yield from (0.0, -0.0, 1234566.5, 1234567.5, 1e-99, -9.999999e99)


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
        assert_as_python_reads(table, data)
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


@pytest.mark.parametrize(
    "row", [b"%.6e\t%.6e\n", b"%.6e %13.6e\n", b"%.6e\t%.6e\r\n", b"%15.6e%15.6e \n"]
)
def test_no_single_wrong_byte_fools_the_fast_reader(row):
    data = row * 2 % (-1.234567e-20, 7.654321, 9.0807e12, -0.0)
    assert_as_python_reads(fast_numbers.parse(data, 2), data)
    for at in range(len(data)):
        for byte in b"09/:.e+-,* \t\r\n\xb0":
            for changed in (data[:at] + bytes([byte]) + data[at + n :] for n in (0, 1)):
                if (table := fast_numbers.parse(changed, 2)) is not None:
                    assert_as_python_reads(table, changed)


@pytest.mark.parametrize("indent", range(8))
def test_a_number_is_found_at_any_place_in_a_word_and_stray_marks_are_not(indent):
    data = b" " * indent + b"-1.234567e-20\n"
    assert fast_numbers.parse(data, 1).tolist() == [[-1.234567e-20]]
    for at, marks in product(range(len(data)), range(1, 256)):
        stray = bytes(b" e"[marks >> bit & 1] for bit in range(8))
        assert fast_numbers.parse(data[:at] + stray + data[at:], 1) is None, (at, stray)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "value", [5e-324, 1e-310, 9.99999e-100, 9.9999995000000055e99, 1e100, 1e308, math.inf, math.nan]
)
def test_values_that_two_exponent_digits_do_not_hold(sign, value):
    assert numbers.format_rows(b"xx", np.array([[1.0, sign * value]])) == printed([1, sign * value])


def test_a_table_of_several_blocks_with_ties_in_every_column():
    table = np.random.default_rng(1).integers(-(10**8), 10**8, (30_000, 3)) / 10
    text = bytes(fast_numbers.format_rows(b" " * len(table), table.T))
    assert text == b"  %13.6e %13.6e %13.6e\n" * len(table) % tuple(table.ravel().tolist())
    assert_as_python_reads(fast_numbers.parse(text, 3), text)
