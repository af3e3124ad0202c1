import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bbp_siteamp import InputError, Motion, amplify, read_bbp, read_stations, region_of, site_factor
from tests.helpers import G, burst, external, regional_term, rotate, rotd50

PHASES = pytest.mark.parametrize("phase", ["zero", "minimum"])


def expected_factor(f, values, vs30=250, reference=500):
    pgar = rotd50(values) / G * (reference / 760) ** 0.6
    return np.exp(regional_term(f, vs30, pgar) - regional_term(f, reference, pgar))


def amplitude(trace, time, f):
    """Of a sine, from the middle half of a record."""
    middle = slice(len(time) // 4, 3 * len(time) // 4)
    phase = 2 * np.pi * f * time[middle]
    return np.hypot(
        *np.linalg.lstsq(np.c_[np.sin(phase), np.cos(phase)], trace[middle], rcond=None)[0]
    )


def sine(f, count, dt, size=100):
    time = dt * np.arange(count)
    return time, size * np.sin(2 * np.pi * f * time) * np.array([[1], [0.5], [1]])


@PHASES
@pytest.mark.parametrize("count", [20_000, 20_001, 20_011])
@pytest.mark.parametrize(
    ("dt", "f"), [(0.002, 40), (0.002, 3), (0.01, 0.5), (0.025, 12), (0.1, 0.3), (0.1, 4)]
)
def test_a_sine_gets_the_factor_of_its_own_frequency(phase, count, dt, f):
    time, values = sine(f, count, dt)
    site = amplify(Motion(values, dt), 250, 500, phase=phase)
    assert amplitude(site.acceleration[0], time, f) == pytest.approx(
        100 * expected_factor(f, values), rel=1e-3
    )
    assert_array_equal(site.acceleration[2], values[2])


@pytest.mark.parametrize(
    ("f", "weight"), [(0.02, 0), (0.05 * 2**0.5, 0.5), (2, 1), (2 * 2**0.25, 0.75), (4.5, 0)]
)
def test_the_tapers_are_linear_in_log_frequency(f, weight):
    time, values = sine(f, 30_000, 0.1)
    site = amplify(Motion(values, 0.1), 250, 500, high_taper=(2, 4), vertical="amplify")
    expected = 100 * (1 + weight * (expected_factor(f, values) - 1))
    assert amplitude(site.acceleration[2], time, f) == pytest.approx(expected, rel=2e-3)


def test_each_component_can_use_its_own_peak():
    time, values = sine(10.3, 8000, 0.01, size=600)
    site = amplify(Motion(values, 0.01), 200, 760, pga="component")
    for trace, peak in zip(site.acceleration, (600, 300), strict=False):
        expected = peak * np.exp(regional_term(10.3, 200, peak / G))
        assert amplitude(trace, time, 10.3) == pytest.approx(expected, rel=1e-3)


@settings(max_examples=25)
@given(
    st.integers(0, 99),
    st.integers(0, 359),
    st.floats(180, 1500),
    st.sampled_from(["zero", "minimum"]),
)
def test_rotating_before_or_after_is_the_same(seed, angle, vs30, phase):
    values = burst(seed)
    before = amplify(Motion(rotate(values, angle), 0.02), vs30, 500, phase=phase).acceleration
    after = rotate(amplify(Motion(values, 0.02), vs30, 500, phase=phase).acceleration, angle)
    assert_allclose(before, after, atol=1e-8)


@PHASES
@pytest.mark.parametrize("count", [4096, 6007])
def test_a_pulse_at_the_end_does_not_wrap_to_the_start(phase, count):
    values = np.zeros((3, count))
    values[:, -3] = 100
    site = amplify(Motion(values, 0.02), 200, 760, phase=phase).acceleration
    assert np.abs(site[:, :200]).max() < 1e-4 * np.abs(site[0]).max()


def test_minimum_phase_leaves_nothing_before_the_first_arrival():
    values = np.pad(burst(), ((0, 0), (500, 0)))
    causal, zero = (
        amplify(Motion(values, 0.01), 200, 760, phase=p).acceleration for p in ("minimum", "zero")
    )
    assert np.abs(causal[:, :500]).max() < 1e-10 < 1e-3 < np.abs(zero[:, :500]).max()


def drift(rock, site):
    before, after = (np.cumsum(np.cumsum(m.acceleration[:2], 1), 1) for m in (rock, site))
    return (np.abs(after - before)[:, -1] / np.abs(before).max(axis=1)).max()


@PHASES
def test_permanent_displacement_is_kept(phase):
    time = 0.01 * np.arange(9000)
    step = np.where((time > 1) & (time < 4), 50 * np.sin(2 * np.pi * (time - 1) / 3), 0)
    rock = Motion([step, -step, step], 0.01)
    assert drift(rock, amplify(rock, 200, 760, phase=phase)) < 0.02


@PHASES
def test_northridge_displacement_does_not_drift(phase, recwarn):
    drifts = []
    for s in read_stations(external("northridge", "nr_v19_06_2.stl")):
        rock = read_bbp(external("northridge", "no_site", f"2359040.{s.name}.acc.bbp"))
        drifts.append(
            drift(rock, amplify(rock, s.vs30, 500, region=region_of(s.lon, s.lat), phase=phase))
        )
    assert len(drifts) == 39
    assert max(drifts) < 0.003


def test_a_linear_reference_matters_only_below_500():
    f = np.array([1.0, 10])
    assert_array_equal(
        site_factor(f, 250, 500, 0.5, linear_reference=True), site_factor(f, 250, 500, 0.5)
    )
    expected = np.exp(regional_term(f, 250, 0.5) - regional_term(f, 350, 0))
    assert_allclose(site_factor(f, 250, 350, 0.5, linear_reference=True), expected)


def test_two_references_cross_over_smoothly_at_one_hertz():
    f = np.geomspace(0.1, 10, 401)
    low, high = (regional_term(f, 250, 0.2) - regional_term(f, v, 0.2) for v in (865, 500))
    share = (np.log(site_factor(f, 250, 500, 0.2, vs30_ref_lf=865)) - high) / (low - high)
    assert_allclose(share[[0, 100, 200, 300]], [1, 1, 0.5, 0], atol=1e-3)
    assert np.abs(np.diff(share[:350])).max() < 0.03


def test_refusals_and_an_untouched_input():
    values = burst()
    rock = Motion(values, 0.01, start_time=-2)
    site = amplify(rock, 300, 500)
    assert (site.start_time, site.n_samples) == (-2, 600)
    assert_array_equal(rock.acceleration, burst())
    with pytest.raises(InputError, match="twice"):
        amplify(site, 300, 500)
    with pytest.raises(InputError, match="never guessed"):
        amplify(rock, 300)
    with pytest.raises(InputError, match=r"km/s\?"):
        amplify(rock, 0.278, 500)
    with pytest.raises(InputError, match="Transpose"):
        Motion(values.T, 0.01)
    with pytest.raises(InputError, match="NaN"):
        Motion(values * np.nan, 0.01)


def test_a_motion_of_zeros_stays_zero():
    assert not amplify(Motion(np.zeros((3, 50)), 0.01), 300, 500).acceleration.any()
