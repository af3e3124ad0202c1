import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bbp_siteamp as sa
from tests.helpers import REF, G, burst, oracle


@pytest.mark.parametrize("event", ["northridge", "loma_prieta"])
def test_distances_of_the_examples(event):
    rupture = sa.read_source(REF / event / "source.src")
    found = [
        sa.distances(rupture, s.lon, s.lat) for s in sa.read_stations(REF / event / "stations.stl")
    ]
    expected = pd.read_csv(REF / event / "expected.csv")[["rjb_km", "rrup_km", "rx_km"]]
    assert_allclose([(d.rjb, d.rrup, d.rx) for d in found], expected, rtol=0, atol=0.05)


def test_several_segments_give_the_least_of_each_distance():
    deep, shallow = sa.Segment(0, 0, 20, 10, 30, 0, 90, 0), sa.Segment(0.1, 0, 20, 10, 0, 0, 90, 0)
    found = sa.distances(sa.Rupture(7, (deep, shallow)), 0, 0)
    assert_allclose([found.rjb, found.rrup, found.rx], [0, 11.132, -11.132], atol=1e-3)


def test_rvt_and_its_inverse_against_pyrvt():
    spectra = oracle("rvt_clh_fas")
    for (case, duration, damping), rows in oracle("rvt_clh_psa").groupby(
        ["case", "duration_s", "damping"]
    ):
        given = spectra["freq_hz"], spectra[f"fas_{case}"]
        assert_allclose(
            sa.rvt_response(*given, duration, rows["fosc_hz"], damping), rows["psa_g"], rtol=1e-5
        )
        found = sa.rvt_duration(*given, rows["psa_g"], rows["fosc_hz"], damping)
        assert_allclose(sa.rvt_response(*given, found, rows["fosc_hz"], damping), rows["psa_g"])
        many_cycles = rows["fosc_hz"] * duration > 2  # with fewer, another duration may fit too
        assert_allclose(found[many_cycles], duration, rtol=1e-4)


def test_a_records_durations_return_its_response_spectrum():
    values, natural = burst(samples=1500), np.array([0.5, 2, 10])
    motion = sa.Motion(values, 0.01)
    eas = np.sqrt(np.mean(np.abs(np.fft.rfft(values[:2], 2**16)) ** 2, axis=0)) * 0.01 / G
    found = sa.rvt_response(
        np.fft.rfftfreq(2**16, 0.01), eas, sa.record_durations(motion, natural), natural
    )
    assert_allclose(found, sa.response_spectra(motion, 1 / natural).rotd50, rtol=1e-3)


@pytest.mark.parametrize("duration", [0, -1, np.nan])
def test_a_duration_of_zero_or_less_is_refused(duration):
    with pytest.raises(sa.InputError, match="energy over duration"):
        sa.rvt_response([1, 2], [1, 1], duration, [1])
