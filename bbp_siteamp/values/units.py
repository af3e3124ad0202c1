"""Array types, constants and the limits of what is accepted."""

from __future__ import annotations

import os
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
PathLike: TypeAlias = str | os.PathLike[str]

G = 980.665
"""Standard gravity in cm/s²."""

MAX_SAMPLES = 4_000_000
MAX_STATIONS = 2_000_000
MAX_FILE_BYTES = 512 * 2**20
MAX_ACCELERATION = 1e12
"""In cm/s². Far beyond any motion, and small enough that no sum or square overflows."""
MAX_PEAK_G = 10.0
"""More than twice the strongest shaking on record."""
DT_RANGE = (5e-5, 1.0)
VS30_RANGE = (30.0, 6000.0)


def check_vs30(value: float, name: str = "Vs30") -> float:
    """Return a velocity in m/s if ground can have it."""
    low, high = VS30_RANGE
    if not low <= value <= high:
        hint = " Is it in km/s?" if low <= 1000 * value <= high else ""
        raise InputError(
            f"{name} of {value:g} is impossible.{hint} Give it in m/s, from {low:g} to {high:g}."
        )
    return float(value)


def check_place(lon: float, lat: float) -> None:
    """Refuse coordinates in degrees that no place has."""
    if not (-360 <= lon <= 360 and -90 <= lat <= 90):
        raise InputError(f"no place has lon {lon:g} and lat {lat:g}. Give degrees, lon first.")


def check_kappa(value: float, name: str = "kappa") -> float:
    """Return a site's kappa in seconds if it is a possible one."""
    if not 0 <= value <= 0.5:
        raise InputError(f"{name} of {value:g} is impossible. Give it in seconds, from 0 to 0.5.")
    return float(value)


def check_pgar(value: float, name: str = "pgar_g") -> float:
    """Return a PGA in g on rock if it is a possible one."""
    if not 0 < value <= MAX_PEAK_G:
        raise InputError(
            f"{name} of {value:g} is impossible. Give it in g, above 0 and up to {MAX_PEAK_G:g}."
        )
    return float(value)


def check_positive(values: Floats, name: str, *, or_zero: bool = False) -> Floats:
    """Return an array if all of it is finite and above (or at) zero."""
    good = np.isfinite(values) & ((values >= 0) if or_zero else (values > 0))
    if not good.all():
        bound = "zero or more" if or_zero else "above zero"
        raise InputError(f"{name} of {values[~good].flat[0]:g} is impossible. It must be {bound}.")
    return values
