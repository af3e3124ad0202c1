"""Bora's SIGMA models of Fourier amplitude and duration, joined by random vibration theory."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..formats.tables.coefficients import Coefficients, published
from ..measures.rvt import rvt_response
from ..values.arguments import checked
from ..values.errors import InputError
from ..values.units import Floats, G, check_positive
from .base import EAS, ROTD50, GroundMotionModel, Prediction, Scenario, interpolate

_PGA_HZ = 100.0
_GRID_POINTS = 2000
_TABLE_1_LIMIT_HZ = 30.0  # above it that table's sigma explodes, and with it the mean


def _table(number: int) -> Coefficients:
    return published(f"bora_sigma_table{number:g}")


def _ln_fourier(s: Scenario) -> Floats:
    """The median's logarithm in g·s, for each row."""
    c, m, rjb, ln_v = _table(s.bora_table), s.mag, s.value("rjb_km"), math.log(s.vs30)
    value = c.c0 + c.c1 * m + c.c2 * m**2 - math.log(G / 100)
    if s.bora_table == 3:
        r = np.hypot(rjb, c.c6)
        value += c.c3 * math.log(s.stress) + (c.c4 + c.c5 * m) * np.log(r) - c.c7 * r
        return np.asarray(value + c.c8 * ln_v - c.c9 * s.kappa)
    r = np.hypot(rjb, c.c5)
    value += (c.c3 + c.c4 * m) * np.log(r) - c.c6 * r + c.c7 * ln_v
    return np.asarray(value - c.c8 * s.kappa if s.bora_table == 2 else value)


@checked
def bora_duration(scenario: Scenario, frequencies: ArrayLike, *, mean: bool = False) -> Floats:
    """Bora's median (or mean) duration in s, at oscillator frequencies in Hz.

    The model is a plain sum, which is zero or less for small, near events. Those are refused.
    """
    s, d, rjb = scenario, _table(scenario.bora_table + 3), scenario.value("rjb_km")
    rows = d.d0 + d.d1 * s.mag
    if s.bora_table == 3:
        rows += d.d2 * s.stress + d.d3 * np.hypot(rjb, d.d4) + d.d5 * s.vs30 + d.d6 * s.kappa
    else:
        rows += d.d2 * np.hypot(rjb, d.d3) + d.d4 * s.vs30
        rows += d.d5 * s.kappa if s.bora_table == 2 else 0
    f = check_positive(np.atleast_1d(np.asarray(frequencies, dtype=float)), "a frequency")
    log_f, log_rows = np.log(f), np.log(d.freq_hz)
    if (impossible := np.interp(log_f, log_rows, rows <= 0) > 0).any():
        raise InputError(
            f"bora-sigma gives a duration of zero or less near {f[impossible][0]:.3g} Hz for "
            f"M {s.mag:g}, Rjb {rjb:.3g} km and {s.vs30:g} m/s, as it does for small, near events "
            "on stiff ground. Leave out that period, or use another model."
        )
    return np.asarray(np.interp(log_f, log_rows, rows * np.exp(d.sigma**2 / 2) if mean else rows))


def _mean_spectrum(s: Scenario) -> tuple[Floats, Floats]:
    """The mean Fourier amplitude in g·s, on a grid fine enough for a 5%-damped oscillator."""
    c = _table(s.bora_table)
    top = _TABLE_1_LIMIT_HZ if s.bora_table == 1 else c.freq_hz[-1]
    f = np.geomspace(c.freq_hz[0], top, _GRID_POINTS, dtype=np.float64)
    return f, np.exp(np.interp(np.log(f), np.log(c.freq_hz), _ln_fourier(s) + c.sigma**2 / 2))


def _response(s: Scenario, spectrum: tuple[Floats, Floats], periods: Floats) -> Floats:
    natural = 1 / np.where(periods == 0, 1 / _PGA_HZ, periods)
    return rvt_response(*spectrum, bora_duration(s, natural, mean=True), natural)


@checked
def response_adjustment(
    host: Scenario, target: Scenario, factor: Callable[[Floats], Floats], periods: ArrayLike
) -> Floats:
    """What a Fourier-amplitude factor does to a 5%-damped response spectrum.

    Args:
        host: The scenario on the reference rock. It gives Bora's Fourier spectrum.
        target: The same event, with the site's Vs30 and kappa. It gives the site's duration.
        factor: A at frequencies in Hz, such as `site_factor` with its other arguments bound.
        periods: In s, with 0 for PGA.

    >>> rock = Scenario(mag=6.5, rjb_km=20, vs30=760)
    >>> response_adjustment(rock, rock, lambda f: np.full_like(f, 2.0), [0.2, 1.0])
    array([2., 2.])
    """
    at = check_positive(np.atleast_1d(np.asarray(periods, dtype=float)), "a period", or_zero=True)
    f, amplitudes = _mean_spectrum(host)
    return _response(target, (f, amplitudes * factor(f)), at) / _response(host, (f, amplitudes), at)


class BoraSigma(GroundMotionModel):
    """The tables give no standard deviation for the response spectrum."""

    def evaluate(self, scenario: Scenario, measure: str, at: Floats) -> Prediction:
        if measure == EAS:
            c = _table(scenario.bora_table)
            rows = Prediction(_ln_fourier(scenario), c.sigma, c.tau, c.phi)
            return interpolate(c.freq_hz, rows, at)
        if (at < 0).any():
            raise InputError("bora-sigma has no PGV. Leave out the period of -1.")
        median = np.log(_response(scenario, _mean_spectrum(scenario), at))
        return Prediction(median, *np.full((3, len(at)), np.nan))


BORA_SIGMA = BoraSigma(
    name="bora-sigma",
    citation="Bora, SIGMA project report; Europe and the Middle East",
    spans={EAS: (0.01, 398.107), ROTD50: (0.01, 10)},
    needs=("rjb_km",),
    ranges={"mag": (4, 7.6), "rjb_km": (0, 200)},
)
