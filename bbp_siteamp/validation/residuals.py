"""Spectra on the standard axes, and what they are compared with."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..gmms.base import EAS, ROTD50, GroundMotionModel, Scenario
from ..measures.fourier import FREQUENCIES
from ..measures.response import PERIODS
from ..site_models.ba18 import LAST_FITTED_HZ
from ..values.station import Station
from ..values.units import Floats, G, Mask

OBSERVED = "observed"
AXES = {EAS: FREQUENCIES, ROTD50: PERIODS}
HERTZ = {EAS: FREQUENCIES, ROTD50: 1 / PERIODS}

_FINE_STEP = 0.025  # s

Band = tuple[float, float] | None
"""The lowest and highest frequency in Hz, or None for all."""

Spectra = dict[str, Floats]
"""By measure, ln of the EAS in cm/s or of RotD50 in g on its whole axis. NaN does not count."""


class Reference(NamedTuple):
    """A recording or a model, in one measure."""

    measure: str
    name: str


class Target(NamedTuple):
    """What a spectrum should be, in the units of `Spectra`. A recording has a sigma of NaN."""

    ln_median: Floats
    sigma: Floats


Targets = dict[Reference, Target]


def ln_spectra(eas: Floats, rotd50: Floats) -> Spectra:
    """Put spectra on the standard axes. The EAS may stop early, at Nyquist."""
    spectra: Spectra = {}
    for measure, values in ((EAS, eas), (ROTD50, rotd50)):
        spectra[measure] = np.full(len(AXES[measure]), np.nan)
        np.log(values, out=spectra[measure][: len(values)], where=values > 0)
    return spectra


def residuals(spectra: Spectra, targets: Targets, band: Band, dt: float) -> dict[Reference, Floats]:
    """ln(recording or model / simulation), so a positive value means too little motion."""
    counts = {measure: within(band, measure) & resolved(dt, measure) for measure in spectra}
    return {
        ref: np.where(counts[ref.measure], target.ln_median - spectra[ref.measure], np.nan)
        for ref, target in targets.items()
    }


def within(band: Band, measure: str) -> Mask:
    """Which of a measure's frequencies lie in a band, ends included."""
    (low, high), f = band or (0.0, np.inf), HERTZ[measure]
    return np.asarray((f >= low * (1 - 1e-9)) & (f <= high * (1 + 1e-9)))


def resolved(dt: float, measure: str) -> Mask:
    """Where a motion of this time step counts. A fine one has its PGA at all short periods."""
    return within((0.0, 0.5 / dt) if dt > _FINE_STEP * (1 + 1e-6) else None, measure)


def usable(station: Station, measure: str) -> Mask:
    """Where a station's recording counts."""
    return within((station.low_hz, station.high_hz), measure)


def recorded_targets(station: Station, recording: Spectra, dt: float) -> Targets:
    """A recording, inside its usable band."""
    return {
        Reference(measure, OBSERVED): Target(
            np.where(usable(station, measure) & resolved(dt, measure), values, np.nan),
            np.full_like(values, np.nan),
        )
        for measure, values in recording.items()
    }


def model_target(model: GroundMotionModel, measure: str, scenario: Scenario) -> Target:
    """A model's prediction on a standard axis."""
    covered = model.covers(measure, AXES[measure])
    prediction = model.predict(scenario, measure, AXES[measure][covered])
    median, sigma = np.full((2, len(covered)), np.nan)
    median[covered] = prediction.ln_median + (np.log(G) if measure == EAS else 0)
    sigma[covered] = prediction.sigma
    return Target(median, sigma)


def headline_bands(
    models: Iterable[GroundMotionModel], recorded: Sequence[Station], band: Band
) -> dict[Reference, Mask]:
    """Every reference of a study, and the frequencies or periods that its plain numbers cover.

    For recordings these are the ones that half of the stations share, so that a few stations do
    not set the ends. A model's EAS stops at 24 Hz, where BA18's data do.
    """
    bands = {}
    for measure in (ROTD50, EAS) if recorded else ():
        counts = sum(usable(station, measure).astype(int) for station in recorded)
        bands[Reference(measure, OBSERVED)] = np.asarray(2 * counts >= len(recorded))
    for model in models:
        for measure in model.spans:
            fitted = (measure == ROTD50) | (HERTZ[measure] <= LAST_FITTED_HZ * (1 + 1e-6))
            bands[Reference(measure, model.name)] = model.covers(measure, AXES[measure]) & fitted
    return {reference: mask & within(band, reference.measure) for reference, mask in bands.items()}
