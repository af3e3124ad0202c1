"""Sandikkaya, Akkar and Bard (2013), in the form of Akkar, Sandikkaya and Bommer (2014)."""

from __future__ import annotations

import math

import numpy as np

from ..formats.tables.coefficients import Coefficients
from ..values.units import Floats
from .base import Ground, ResponseModel, pga_row


def linear(c: Coefficients, vs30: Floats | float) -> Floats:
    """The weak-motion term, which is zero at 750 m/s."""
    return np.asarray(c.b1 * np.log(np.minimum(vs30, c.vcon) / c.vref))


def nonlinear(c: Coefficients, vs30: Floats | float, pga: Floats | float) -> Floats:
    """The nonlinear term for a PGA in g at 750 m/s."""
    stiffness = np.minimum(vs30 / c.vref, 1) ** c.n
    return np.asarray(c.b2 * np.log((pga / stiffness + c.c) / (pga + c.c)))


def pga_ratio() -> float:
    """The PGA at 750 m/s over that at 760 m/s."""
    return math.exp(-linear(pga_row("sab13"), 760).item())


class Sandikkaya(ResponseModel):
    """Driven by the PGA at 750 m/s."""

    def term(self, ground: Ground, pgar: float) -> Floats:
        return linear(self.c, ground.vs30) + nonlinear(self.c, ground.vs30, pgar * pga_ratio())


SAB13 = Sandikkaya(
    name="sab13",
    citation="Sandikkaya, Akkar and Bard (2013)",
    table="sab13",
    vs30_range=(150, 1200),
)
