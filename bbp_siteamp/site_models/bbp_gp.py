"""The model of BBP's GP site module: the form of SS14, with that module's own coefficients."""

from __future__ import annotations

import math

from .base import pga_row
from .ss14 import SeyhanStewart, linear


class GravesPitarka(SeyhanStewart):
    """Converts the PGA to 760 m/s with its own PGA row."""

    def rock_pga(self, pga: float, vs30_ref: float) -> float:
        return pga * math.exp(-linear(pga_row(self.table), vs30_ref).item())


BBP_GP = GravesPitarka(
    name="bbp-gp",
    citation="BBP 22.4's WccSiteamp, after Boore, Stewart, Seyhan and Atkinson",
    table="bbp_gp_site",
    vs30_range=(150, 1500),
)
