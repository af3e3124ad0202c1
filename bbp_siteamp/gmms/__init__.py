"""The library of ground-motion models."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..values.arguments import checked
from ..values.errors import InputError, SiteampWarning, unknown
from ..values.options import word
from .ba18 import BA18
from .base import EAS, ROTD50, GroundMotionModel, Prediction, Scenario
from .bora_sigma import BORA_SIGMA
from .nga_west2 import NGA_WEST2

GMMS: dict[str, GroundMotionModel] = {gmm.name: gmm for gmm in (BA18, *NGA_WEST2, BORA_SIGMA)}
DEFAULT_GMMS = tuple(name for name in GMMS if name != BORA_SIGMA.name)


def get_gmm(name: str) -> GroundMotionModel:
    """A model by its name."""
    if word(name) not in GMMS:
        raise unknown("ground-motion model", name, GMMS)
    return GMMS[word(name)]


@checked
def predict(
    gmm: str,
    scenario: Scenario,
    *,
    frequencies: ArrayLike | None = None,
    periods: ArrayLike | None = None,
) -> Prediction:
    """A model's Fourier amplitude (g·s) at frequencies in Hz, or its PSA (g) at periods in s.

    Period 0 is PGA and -1 is PGV in cm/s. Outside the model's range there is a `SiteampWarning`.

    >>> scenario = Scenario(mag=7.12, rake=180, rjb_km=3.642, vs30=522.5, z1_km=0.305)
    >>> predict("bssa14", scenario, periods=[0]).ln_median.round(3)
    array([-0.769])
    """
    if (frequencies is None) == (periods is None):
        raise InputError("a prediction is either by frequency or by period. Give one of the two.")
    model = get_gmm(gmm)
    measure, at = (ROTD50, periods) if frequencies is None else (EAS, frequencies)
    prediction = model.predict(scenario, measure, np.atleast_1d(np.asarray(at, dtype=float)))
    for message in model.outside(scenario):
        warnings.warn(message, SiteampWarning, stacklevel=2)
    return prediction
