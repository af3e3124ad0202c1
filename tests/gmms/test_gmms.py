import io
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bbp_siteamp as sa
from tests.helpers import REF, coefficients, oracle

BORA = sa.Scenario(mag=6, rjb_km=30, vs30=500)


@pytest.mark.parametrize(
    ("name", "median", "spread"),
    [
        ("ba18", 5e-4, 5e-4),
        ("ask14", 0.015, 0.002),
        ("bssa14", 1e-5, 1e-5),
        ("cb14", 1e-6, 1e-6),
        ("cy14", 1e-6, 1e-6),
    ],
)
def test_predict_against_openquake(cli, name, median, spread):
    done, expected = (
        cli("predict", "--gmm", name, REF / "oracles" / f"{name}_gmm.csv"),
        oracle(f"{name}_gmm"),
    )
    found = pd.read_csv(io.StringIO(done.out))
    assert done.code == 0
    assert list(found.columns[-4:]) == ["ln_median", "sigma", "tau", "phi"]
    assert_allclose(found.iloc[:, :-4], expected)
    expected = expected.rename(columns={"ln_eas": "ln_median"})
    expected["sigma"] = expected["sigma"].fillna(np.hypot(expected["tau"], expected["phi"]))
    assert_allclose(found["ln_median"], expected["ln_median"], rtol=0, atol=median)
    if name == "ask14":  # pygmm keeps phi from falling under 0.4, which only small events reach
        floored = expected["phi"] < 0.4
        assert_allclose(found["sigma"][floored], expected["sigma"][floored], rtol=0, atol=0.026)
        found, expected = found[~floored], expected[~floored]
    assert_allclose(
        found[["sigma", "tau", "phi"]], expected[["sigma", "tau", "phi"]], rtol=0, atol=spread
    )
    assert len(done.err.splitlines()) == len(set(done.err.splitlines()))


def test_between_periods_the_result_is_interpolated_and_beyond_them_refused():
    scenario = sa.Scenario(mag=7, rake=0, dip=90, ztor_km=0, rrup_km=9, rjb_km=9, rx_km=9, vs30=300)
    low, middle, high = sa.predict("cy14", scenario, periods=[1, 1.5**0.5, 1.5]).ln_median
    assert middle == pytest.approx((low + high) / 2)
    with pytest.raises(sa.InputError, match="no value at 20 s"):
        sa.predict("cy14", scenario, periods=[20])
    with pytest.raises(sa.InputError, match="Give periods"):
        sa.predict("cy14", scenario, frequencies=[1])
    with pytest.raises(sa.InputError, match="width_km is missing"):
        sa.predict("ask14", scenario, periods=[1])
    with pytest.warns(sa.SiteampWarning, match="bssa14 .* mag, 3 to 7"):
        sa.predict("bssa14", replace(scenario, mag=7.5, rake=270), periods=[1])


def test_ba18_deviations_blend_between_magnitudes_4_and_6():
    c = coefficients("ba18")
    for mag, share in ((3, 0), (5.5, 0.75), (8, 1)):
        found = sa.ba18_deviations(mag)
        assert_allclose(found["phi_s2s"], (1 - share) * c.s3 + share * c.s4)
        assert_allclose(found["phi_ss"], (1 - share) * c.s5 + share * c.s6)


@pytest.mark.parametrize(
    ("table", "fourier", "duration"),
    [
        (1, [-2.7667, -3.6495], 9.212),
        (2, [-2.7902, -3.6980], 9.060),
        (3, [-2.7760, -3.7979], 9.425),
    ],
)
@pytest.mark.parametrize("kind", [int, float])
def test_bora_worked_values(kind, table, fourier, duration):
    scenario = replace(BORA, bora_table=kind(table))
    found = sa.predict("bora-sigma", scenario, frequencies=[1, 10]).ln_median + np.log(9.80665)
    assert_allclose(found, fourier, atol=5e-5)
    assert sa.bora_duration(scenario, 2) == pytest.approx(duration, abs=5e-4)


def test_bora_response_spectrum():
    psa = np.exp(sa.predict("bora-sigma", BORA, periods=[1, 0.2, 0.01, 0]).ln_median)
    assert_allclose(psa, [0.0339, 0.0889, 0.0322, 0.0322], atol=5e-5)
    for table in (1, 2):  # table 1 would explode if it were integrated to its end
        other = sa.predict("bora-sigma", replace(BORA, bora_table=table), periods=[0])
        assert 0.7 < np.exp(other.ln_median) / 0.0322 < 1.4


def test_bora_takes_kappa_and_stress_from_columns_or_flags(cli, write):
    table = write("a.csv", "mag,rjb_km,vs30,kappa,freq_hz\n6,30,500,0.02,10\n6,30,500,,10\n")
    found = pd.read_csv(
        io.StringIO(
            cli("predict", "--gmm", "bora-sigma", table, "--stress", 50, "--kappa", 0.06).out
        )
    )
    c = coefficients("bora_sigma_table3").set_index("freq_hz").loc[10]
    expected = (
        -3.7979
        - np.log(9.80665)
        + c.c3 * np.log(50 / 145)
        - c.c9 * (np.array([0.02, 0.06]) - 0.042)
    )
    assert_allclose(found["ln_median"], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("gmm", "text", "message"),
    [
        (
            "bora-sigma",
            "mag,rjb_km,vs30,period_s\n4,0,760,0.1\n4,0,760,4\n",
            "line 3: bora-sigma gives a duration of zero or less",
        ),
        ("bssa14", "mag,rake,rjb_km,vs30,period_s\n6,0,5,0.3,1\n", "line 2: Vs30 of 0.3"),
        ("bssa14", "mag,rake,vs30,period_s\n6,0,300,1\n", "no column 'rjb_km'"),
        ("bssa14", "mag,rake,rjb_km,vs30,z1,period_s\n6,0,5,300,400,1\n", "unit of column 'z1'"),
        ("bssa14", "mag,rake,rjb_km,rrup_km,vs30,period_s\n6,0,9,5,300,1\n", "more than rrup_km"),
        ("bssa14", "mag,rake,rjb_km,vs30,z1_m,z2.5 (m),period_s\n6,0,9,300,600,4,1\n", "z25_km"),
        ("ba18", "mag,rake,rrup_km,ztor_km,vs30,period_s\n6,0,5,0,300,1\n", "freq_hz"),
        (
            "bora-sigma",
            "mag,rjb_km,vs30,bora_table,period_s\n6,20,500,2.5,1\n",
            "line 2: bora_table",
        ),
        ("ba18", "mag,f_nm,rrup_km,ztor_km,vs30,freq_hz\n6,-999,5,0,300,1\n", "line 2: f_nm"),
        ("ba18", "mag,f_nm,rrup_km,ztor_km,vs30,freq_hz\n6,0.5,5,0,300,1\n", "line 2: f_nm"),
        ("bsa14", "mag,vs30\n6,300\n", "Did you mean 'bssa14'"),
    ],
)
def test_predict_refusals(cli, write, gmm, text, message):
    done = cli("predict", "--gmm", gmm, write("a.csv", text))
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_response_adjustment_is_a_ratio_of_two_rvt_spectra():
    host, target, periods = (
        replace(BORA, vs30=760),
        replace(BORA, vs30=300, kappa=0.06),
        np.array([0.05, 1]),
    )
    factor = partial(sa.site_factor, vs30=300, vs30_ref=760, pgar=0.1, model="ss14")
    f, d = np.geomspace(0.01, 398, 3000), coefficients("bora_sigma_table6")
    fourier = sa.predict("bora-sigma", host, frequencies=f)
    mean = np.exp(fourier.ln_median + fourier.sigma**2 / 2)

    def psa(s, spectrum):
        rows = (
            d.d0
            + d.d1 * 6
            + d.d2 * 145
            + d.d3 * np.hypot(30, d.d4)
            + d.d5 * s.vs30
            + d.d6 * s.kappa
        )
        duration = np.interp(-np.log(periods), np.log(d.freq_hz), rows * np.exp(d.sigma**2 / 2))
        return sa.rvt_response(f, spectrum, duration, 1 / periods)

    expected = psa(target, mean * factor(f)) / psa(host, mean)
    assert_allclose(sa.response_adjustment(host, target, factor, periods), expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("column", "value"), [("z1_m", 600), ("Z1.0 (km)", 0.6), ("z1p0_m", 600), ("z1pt0", 600)]
)
def test_predict_reads_a_basin_depth_in_any_spelling_and_names_what_it_ignores(
    cli, write, column, value
):
    def table(name, depth):
        path = write("a.csv", f"mag,rake,rjb_km,vs30,{name},period_s,ztop\n6,0,5,300,{depth},3,1\n")
        done = cli("predict", "--gmm", "bssa14", path)
        assert done.err == "columns that are ignored, and only copied: ztop\n"
        return done.out.splitlines()[1].split(",")[7:]

    assert table(column, value) == table("z1_km", 0.6) != table("z1_km", "")
