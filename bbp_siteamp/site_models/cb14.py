"""The shallow site term of Campbell and Bozorgnia (2014)."""

from __future__ import annotations

import math

import numpy as np

from ..formats.tables.coefficients import Coefficients
from ..values.units import Floats
from .base import Ground, ResponseModel, pga_row


def linear(c: Coefficients, vs30: Floats | float) -> Floats:
    """The weak-motion term, which is zero at k1."""
    return np.asarray((c.c11 + c.k2 * c.n) * np.log(vs30 / c.k1))


def nonlinear(c: Coefficients, vs30: Floats | float, pga: Floats | float) -> Floats:
    """The nonlinear term for a PGA in g at 1100 m/s."""
    stiffness = np.minimum(vs30 / c.k1, 1) ** c.n
    return np.asarray(c.k2 * np.log((pga / stiffness + c.c) / (pga + c.c)))


class CampbellBozorgnia(ResponseModel):
    """Driven by the PGA at 1100 m/s."""

    def term(self, ground: Ground, pgar: float) -> Floats:
        row = pga_row(self.table)
        pga = pgar * math.exp((linear(row, 1100) - linear(row, 760)).item())
        return linear(self.c, ground.vs30) + nonlinear(self.c, ground.vs30, pga)


CB14 = CampbellBozorgnia(
    name="cb14", citation="Campbell and Bozorgnia (2014)", table="cb14", vs30_range=(150, 1500)
)
