"""Spectra as text: BBP's ``.rd50`` and ``.rd100``, and our ``.eas``."""

from __future__ import annotations

from collections.abc import Sequence

from .._version import VERSION
from ..values.motion import MARK
from ..values.units import Floats

SIGNATURE = f"#  {MARK} ".encode()
SUFFIXES = (".rd50", ".rd100", ".eas")


def fortran(value: float) -> str:
    """Five digits, as Fortran's ``E10.5`` writes a positive number.

    >>> fortran(0.401159), fortran(0.0)
    ('.40116E+00', '.00000E+00')
    """
    digits, exponent = f"{value:.4e}".split("e")
    return f".{digits.replace('.', '')}E{int(exponent) + (value != 0):+03d}"


def format_rotd(name: str, periods: Floats, columns: Sequence[Floats]) -> bytes:
    """5%-damped PSA north and east, RotD50 and, if there is a fourth column, RotD100, all in g."""
    lines = [
        "#  " + " ".join(["Psa5_N", "Psa5_E", "RotD50", "RotD100"][: len(columns)]),
        f"#  {MARK} {VERSION}",
        f"#  {name!a}",
        f"#  {len(periods):5d}    0.0500",
        *(
            f"{period:10.4f} " + " ".join(map(fortran, row))
            for period, *row in zip(periods.tolist(), *(c.tolist() for c in columns), strict=True)
        ),
    ]
    return "\n".join([*lines, ""]).encode()


def format_eas(name: str, frequencies: Floats, amplitudes: Floats) -> bytes:
    """Frequencies in Hz, and the smoothed EAS in cm/s."""
    header = f"#  {MARK} {VERSION}\n#  {name!a}\n#  frequency(Hz)  smoothed_EAS(cm/s)\n"
    rows = zip(frequencies.tolist(), amplitudes.tolist(), strict=True)
    return (header + "".join(f"{f:.6e} {value:.6e}\n" for f, value in rows)).encode()
