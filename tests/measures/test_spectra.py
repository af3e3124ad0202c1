import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from bbp_siteamp import Motion, intensities, read_bbp, response_spectra, smoothed_eas
from bbp_siteamp.measures.fourier import fourier_amplitudes
from tests.helpers import REF, G, burst, external, rotate, rotd50


def assert_matches_bbp(seismogram, table):
    expected, found = np.loadtxt(table), response_spectra(read_bbp(seismogram))
    columns = found.periods, found.psa_north, found.psa_east, found.rotd50, found.rotd100
    assert len(expected) == 63
    assert_allclose(np.transpose(columns[: expected.shape[1]]), expected, rtol=0.003)


@pytest.mark.parametrize(
    "table", sorted(REF.glob("*/bbp_results/*.rd100")), ids=lambda path: path.stem
)
def test_rotd_of_the_examples(table):
    assert_matches_bbp(table.parents[1] / "rock" / f"{table.stem}.acc.bbp", table)


@pytest.mark.parametrize(("folder", "suffix"), [("no_site", ".acc.bbp"), ("obs", ".bbp")])
def test_rotd_of_northridge(folder, suffix):
    tables = list(external("northridge", folder).glob("*.rd50"))
    assert len(tables) == 39
    for table in tables:
        assert_matches_bbp(table.with_suffix(suffix), table)


@pytest.mark.parametrize(("period", "damping"), [(0.03, 0.05), (0.4, 0.02), (3.0, 0.2)])
def test_rotd_against_integration_in_time(period, damping):
    values, omega = burst(3, 512), 2 * np.pi / period
    fine = signal.resample(values[:2], 512 * 20, axis=1)
    oscillator, time = ([omega**2], [1, 2 * damping * omega, omega**2]), 5e-4 * np.arange(512 * 20)
    pair = np.array([signal.lsim(oscillator, row, time)[1] for row in fine]) / G
    found = response_spectra(Motion(values, 0.01), [period], damping)
    expected = [*np.abs(pair).max(axis=1), rotd50(pair), np.hypot(*pair).max()]
    assert_allclose(
        np.ravel([found.psa_north, found.psa_east, found.rotd50, found.rotd100]),
        expected,
        rtol=2e-3,
    )


def cut_short():
    time = 0.01 * np.arange(1000)
    return np.array([np.sin(6 * time), np.cos(9 * time)])


@pytest.mark.parametrize(
    ("pair", "tolerance"),
    [
        (burst(1, 1000)[:2], 4e-4),
        (np.random.default_rng(0).normal(size=(2, 700)), 4e-4),
        (np.cumsum(burst(2, 1000)[:2], axis=1), 4e-4),
        (cut_short(), 2.5e-3),
    ],
    ids=["burst", "white", "smooth", "still rising at the end"],
)
def test_rotd_against_every_point_of_a_finely_sampled_response(pair, tolerance):
    periods, omega = np.geomspace(0.01, 10, 13), 2 * np.pi * np.fft.rfftfreq(1024, 0.01)
    spectra, time = np.fft.rfft(pair / G, 1024, norm="forward"), np.arange(2**15) * 0.01 / 32
    spectra[:, -1] /= 2
    expected = []
    for natural in 2 * np.pi / periods:
        steady = spectra / (1 - (omega / natural) ** 2 + 0.1j * omega / natural)
        x, v = (np.fft.irfft(s, len(time), norm="forward") for s in (steady, 1j * omega * steady))
        decay, damped = 0.05 * natural, np.sqrt(1 - 0.05**2) * natural
        sine = (v[:, :1] + decay * x[:, :1]) / damped * np.sin(damped * time)
        x = x - np.exp(-decay * time) * (x[:, :1] * np.cos(damped * time) + sine)
        expected.append([*np.abs(x).max(axis=1), rotd50(x), np.hypot(*x).max()])
    found = response_spectra(Motion([*pair, pair[0]], 0.01), periods)
    columns = found.psa_north, found.psa_east, found.rotd50, found.rotd100
    assert_allclose(np.transpose(columns), expected, rtol=tolerance)


def test_rotd_memory_does_not_grow_with_periods_or_angles():
    time = 0.01 * np.arange(2**15)
    circle = Motion([np.sin(time), np.cos(time), 0 * time], 0.01)  # every sample is a candidate
    tracemalloc.start()
    response_spectra(circle, np.geomspace(0.1, 2, 12))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 8 * len(time)


def test_eas_obeys_parseval_before_smoothing():
    values = burst(samples=1001)
    f, amplitudes = fourier_amplitudes(Motion(values, 0.01))
    spectral = (2 * np.sum(amplitudes**2) - amplitudes[0] ** 2) * f[1]
    assert spectral == pytest.approx(np.sum(values[:2] ** 2) / 2 * 0.01)


def test_eas_against_the_window_written_out():
    values = burst()
    centres, found = smoothed_eas(Motion(values, 0.01))
    f = np.fft.rfftfreq(2**18, 0.01)[1:]
    raw = np.sqrt(np.mean(np.abs(np.fft.rfft(values[:2], 2**18)[:, 1:]) ** 2, axis=0)) * 0.01
    windows = (np.sinc(188.5 * np.log10(f / centre) / np.pi) ** 4 for centre in centres[::9])
    assert_allclose(found[::9], [np.average(raw, weights=w) for w in windows], rtol=2e-3)
    assert centres[0] == 0.1
    assert 48 < centres[-1] < 50


def test_eas_does_not_change_with_rotation_or_sampling_rate():
    values = burst()
    eas = smoothed_eas(Motion(values, 0.01))[1]
    assert_allclose(smoothed_eas(Motion(rotate(values, 31.7), 0.01))[1], eas, rtol=1e-5)
    finer = smoothed_eas(Motion(signal.resample(values, 2400, axis=1), 0.0025))[1]
    assert_allclose(finer[:260], eas[:260], rtol=2e-3)


def test_eas_against_bbp():
    stem = external("northridge", "with_site", "2354660.2029-CAS")
    f, eas = smoothed_eas(read_bbp(f"{stem}.acc.bbp"))
    theirs, band = np.loadtxt(f"{stem}.smc8.smooth.fs.col"), (f >= 0.5) & (f <= 45)
    assert_allclose(eas[band], np.interp(f[band], theirs[:, 0], theirs[:, 4]), rtol=0.01)


def test_intensities_of_circular_motion():
    phase = 2 * np.pi * 0.001 * np.arange(10_000)
    found = intensities(Motion(G * np.array([np.cos(phase), np.sin(phase), 0 * phase]), 0.001))
    pgv = G / (2 * np.pi) * (1 + np.sqrt(0.5))  # a circle that passes through the origin
    assert_allclose(found, [1, pgv, np.pi / 2 * 9.80665 * 0.5 * 10, 9], rtol=3e-3)
