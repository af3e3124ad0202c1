"""Bayless and Abrahamson's model of the effective amplitude spectrum (BA18)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..formats.tables.coefficients import Coefficients, published
from ..site_models import ba18 as site
from ..values.arguments import checked
from ..values.units import Floats
from .base import EAS, GroundMotionModel, Prediction, Scenario, interpolate

_INTENSITY_HZ = 5.011872


def _rock(c: Coefficients, s: Scenario, normal: bool) -> Floats:
    """ln EAS before any site term."""
    m, r = s.mag, s.value("rrup_km")
    return np.asarray(
        c.c1
        + c.c2 * (m - 6)
        + (c.c2 - c.c3) / c.cn * np.logaddexp(0, c.cn * (c.cM - m))
        + c.c4 * np.log(r + c.c5 * np.cosh(c.c6 * np.maximum(m - c.chm, 0)))
        + (-0.5 - c.c4) * math.log(math.hypot(r, 50))
        + c.c7 * r
        + c.c9 * min(s.value("ztor_km"), 20)
        + c.c10 * normal
    )


@checked
def ba18_deviations(mag: float) -> dict[str, Floats]:
    """Every standard deviation of BA18 in ln units, with the frequencies as ``freq_hz``.

    The keys are ``tau``, ``phi_s2s``, ``phi_ss``, ``c1a``, ``phi`` and ``sigma``.
    """
    return _deviations(published("ba18"), mag)


def _deviations(c: Coefficients, mag: float) -> dict[str, Floats]:
    w = min(max((mag - 4) / 2, 0), 1)
    tau, phi_s2s, phi_ss = (a + (b - a) * w for a, b in ((c.s1, c.s2), (c.s3, c.s4), (c.s5, c.s6)))
    phi = np.hypot(phi_s2s, phi_ss)
    return {
        "freq_hz": c.freq_hz,
        "tau": tau,
        "phi_s2s": phi_s2s,
        "phi_ss": phi_ss,
        "c1a": c.c1a,
        "phi": phi,
        "sigma": np.sqrt(tau**2 + phi**2 + c.c1a**2),
    }


@dataclass(frozen=True, kw_only=True)
class BaylessAbrahamson(GroundMotionModel):
    """I_R comes from the rock term without its Vs30 part, as in the public programs."""

    table: Coefficients | None = None

    def evaluate(self, scenario: Scenario, measure: str, at: Floats) -> Prediction:
        c = self.table or published("ba18")
        f, vs30 = c.freq_hz, scenario.vs30
        rock = _rock(c, scenario, self.mechanism(scenario) == "NS")
        intensity = math.exp(1.238 + 0.846 * rock[np.argmin(np.abs(f - _INTENSITY_HZ))])
        median = rock + site.linear(c, vs30) + site.nonlinear(c, vs30, intensity)
        if scenario.z1_km is not None:
            median += site.basin(c, vs30, scenario.z1_km)
        last = np.argmin(np.abs(f - site.LAST_FITTED_HZ))
        median[last:] = median[last] + site.kappa_decay(vs30)[last:]
        spread = _deviations(c, scenario.mag)
        return interpolate(f, Prediction(median, spread["sigma"], spread["tau"], spread["phi"]), at)


BA18 = BaylessAbrahamson(
    name="ba18",
    citation="Bayless and Abrahamson (2019)",
    spans={EAS: (0.1, 100)},
    needs=("rake", "ztor_km", "rrup_km"),
    ranges={"mag": (3, 8), "rrup_km": (0, 300), "vs30": (180, 1500)},
)
