"""What is skipped for speed, against the whole calculation."""

import numpy as np
import pytest
from scipy import fft

from bbp_siteamp import Motion
from bbp_siteamp.measures.checks import low_frequencies_only
from bbp_siteamp.measures.padding import fast_length
from bbp_siteamp.measures.rotation import rotd50_peak
from tests.helpers import rotd50


def test_fast_lengths_are_those_of_scipy():
    lengths = [*range(1, 700), *np.random.default_rng(0).integers(1, 10**9, 100).tolist()]
    assert list(map(fast_length, lengths)) == [fft.next_fast_len(n, real=True) for n in lengths]


def test_the_rotd50_peak_where_the_second_point_only_just_counts():
    for angle, radius in np.random.default_rng(0).uniform([0, 0.69], [np.pi, 0.73], (200, 2)):
        points = np.exp(1j * angle) * np.array([1, radius * np.exp(0.25j * np.pi), 0.1])
        pair = np.array([points.real, points.imag])
        assert rotd50_peak(pair) == pytest.approx(rotd50(pair), rel=1e-14)


@pytest.mark.parametrize("dt", [0.002, 0.01, 0.05, 0.1])
@pytest.mark.parametrize(("share", "low"), [(0.019, True), (0.021, False), (0.9, False)])
def test_low_frequencies_that_change_as_quickly_as_they_can(dt, share, low):
    time = dt * np.arange(round(40 / dt))
    high = min(12.5, 0.45 / dt)
    waves = sum(
        np.sqrt(p) * np.exp(2j * np.pi * f * time) for f, p in ((1.95, 1 - share), (high, share))
    )
    assert low_frequencies_only(Motion([50 + waves.real, waves.imag, 0 * time], dt)) == low
