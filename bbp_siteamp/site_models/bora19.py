"""The linear Vs30 term of Bora, Cotton and Scherbaum (2019)."""

from __future__ import annotations

import math

from ..formats.tables.coefficients import published
from ..values.units import Floats
from .base import FOURIER, Ground, SiteModel


class Bora(SiteModel):
    """Zero at 800 m/s, and constant from 1100 m/s up."""

    @property
    def frequencies(self) -> Floats:
        return published("bora2019_site").freq_hz

    def term(self, ground: Ground, pgar: float) -> Floats:
        return published("bora2019_site").c6 * math.log(min(ground.vs30, 1100) / 800)


# The table comes with no range. This is the span of the other NGA-West2 models.
BORA19 = Bora(
    name="bora19",
    citation="Bora, Cotton and Scherbaum (2019)",
    made_for=FOURIER,
    vs30_range=(150, 1500),
    nonlinear=False,
)
