"""Hashash et al. (2020), for central and eastern North America.

It has no linear term, so it is not a ``--model``.
"""

from __future__ import annotations

import numpy as np

from ..formats.tables.coefficients import Coefficients
from ..values.units import Floats
from .base import softening

PGA_RATIO = 1 / 2.275
"""The PGA at 3000 m/s over that at 760 m/s."""


def nonlinear(c: Coefficients, vs30: Floats | float, pga: Floats | float) -> Floats:
    """The nonlinear term for a PGA in g at 3000 m/s."""
    f2 = softening(c.f4, c.f5, vs30, linear_from=c.vref, pivot=360)
    return np.where(vs30 < c.vc, f2 * np.log1p(pga / c.f3), 0.0)


def nonlinear_sigma(c: Coefficients, vs30: Floats | float, pga: Floats | float) -> Floats:
    """The standard deviation of the nonlinear term."""
    softness = np.clip(np.log(1000 / vs30) / np.log(1000 / 300), 0, 1)
    return np.asarray(c.sigma_c * softness * np.log1p(pga / c.f3))
