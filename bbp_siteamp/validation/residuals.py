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
    spectra = {}
    for measure, values in ((EAS, eas), (ROTD50, rotd50)):
        spectra[measure] = np.full(len(AXES[measure]), np.nan)
        np.log(values, out=spectra[measure][: len(values)], where=values > 0)
    return spectra


def residuals(spectra: Spectra, targets: Targets) -> dict[Reference, Floats]:
    """ln(recording or model / simulation), so a positive value means too little motion."""
    return {ref: target.ln_median - spectra[ref.measure] for ref, target in targets.items()}


def usable(station: Station, measure: str) -> Mask:
    """Where a station's recording counts."""
    f = HERTZ[measure]
    return np.asarray((f >= station.low_hz * (1 - 1e-9)) & (f <= station.high_hz * (1 + 1e-9)))


def recorded_targets(station: Station, recording: Spectra) -> Targets:
    """A recording, inside its usable band."""
    return {
        Reference(measure, OBSERVED): Target(
            np.where(usable(station, measure), values, np.nan), np.full_like(values, np.nan)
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
    models: Iterable[GroundMotionModel], recorded: Sequence[Station]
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
    return bands
