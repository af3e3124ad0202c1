"""Generic rock, and ``factors`` of a scenario's response spectrum."""

import io
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import bbp_siteamp as sa
from tests.helpers import oracle, samples


@pytest.fixture
def factors(cli):
    def run(*options):
        done = cli("factors", *options)
        done.table = pd.read_csv(io.StringIO(done.out), index_col=0) if done.out else None
        return done

    return run


def to_rock(vs30, kappa):
    host = "--model", "profile", "--host-profile", "generic:620", "--host-kappa", 0.042
    return *host, "--target-profile", f"generic:{vs30}", "--target-kappa", kappa


def test_generic_rock():
    soft, hard = sa.read_profile("generic:620"), sa.Profile.generic(1500)
    assert (len(soft.vs), sum(soft.thickness), soft.vs[-1]) == pytest.approx((102, 8000, 3500))
    assert (soft.vs30, hard.vs30) == pytest.approx((618.0, 1510.0), abs=0.05)
    for name in ("generic:599", "generic:2801", "generic:", "generic:soft"):
        with pytest.raises(sa.InputError, match=name):
            sa.read_profile(name)


def test_against_pystrata_and_pyrvt(factors):
    for x in oracle("host_to_target_fourier").itertuples():
        done = factors(*to_rock(x.target_vs30, x.target_kappa), "--frequencies", x.freq_hz)
        assert (done.table.iloc[0, 0], done.err) == (pytest.approx(x.factor, rel=3e-4), "")
    for x in oracle("host_to_target_psa").itertuples():
        scenario = "--scenario", f"mag={x.mag},rjb={x.rjb_km}", "--periods", x.period_s
        found = factors(*to_rock(x.target_vs30, x.target_kappa), *scenario).table
        assert (found.index.name, found.iloc[0, 0]) == (
            "period_s",
            pytest.approx(x.factor, rel=2e-3),
        )


def test_generic_rock_serves_in_a_settings_file_and_a_station_list(job, write):
    job.stations.write_text("lon,lat,station,profile\n-118.3,34.1,A,Generic:1500\n")
    config = write("a.cfg", "model = profile\nhost_profile = generic:620\n")
    assert job.apply("--config", config).code == 0
    rock = {"host_profile": sa.Profile.generic(620), "target_profile": sa.Profile.generic(1500)}
    expected = sa.amplify(sa.read_bbp(job.rock / "7.A.acc.bbp"), model="profile", **rock)
    assert samples(job.out / "7.A.acc.bbp") == pytest.approx(expected.acceleration, abs=1e-4)


def test_each_side_has_its_own_duration(factors, tmp_path):
    site = "--vs30", 270, "--vs30-ref", 760, "--pgar", 0.2, "--target-kappa", 0.06
    scenario = "--scenario", "mag=6.5,rjb=10,stress=80,table=2", "--plot", tmp_path / "a.svg"
    found = factors(*site, *scenario).table.regional
    host = sa.Scenario(mag=6.5, rjb_km=10, vs30=760, stress=80, bora_table=2)
    factor = partial(sa.site_factor, vs30=270, vs30_ref=760, pgar=0.2)
    target = replace(host, vs30=270, kappa=0.06)
    assert len(found) == 63
    assert found.tolist() == pytest.approx(
        sa.response_adjustment(host, target, factor, found.index)
    )
    assert not np.allclose(found, sa.response_adjustment(host, host, factor, found.index), 0.02)
    assert "Mean Fourier amplitude" in (tmp_path / "a.svg").read_text()


def test_a_refused_duration_leaves_its_cell_empty(factors):
    hard = *to_rock(2700, 0.01), "--scenario", "mag=5,rjb=30"
    done = factors(*hard, "--periods", "0.1,1")
    assert (done.code, done.table.profile.isna().tolist()) == (1, [False, True])
    assert "warning: 1 cells are empty" in done.err
    assert factors(*hard, "--periods", 1).code == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scenario", "mag=6"], "mag or rjb is missing"),
        (["--scenario", "mag=6,rrup=9"], "unknown key 'rrup'"),
        (["--scenario", "mag=6,rjb=9,table=4"], "names no table"),
        (["--scenario", "mag=6,rjb=9", "--frequencies", 1], "give --periods with --scenario"),
        (["--scenario", "mag=6,rjb=9", "--periods", 20], "no value at 20 s"),
        (["--periods", 1], "give --periods with --scenario"),
    ],
)
def test_wrong_scenarios(factors, options, message):
    done = factors(*to_rock(1500, 0.03), *options)
    assert (done.code, message in done.err) == (2, True), done.err


def test_a_column_for_each_region(factors):
    site = "--vs30", 250, "--vs30-ref", 500, "--pgar", "0.1,0.2", "--frequencies", 1
    found = factors(*site, "--model", "ss14,regional", "--region", "bay-area,Los Angeles").table
    assert found.columns[::2].tolist() == [
        "ss14_pgar_0.1",
        "regional_region_bay-area_pgar_0.1",
        "regional_region_los-angeles_pgar_0.1",
    ]
    assert found.iloc[0, -1] == pytest.approx(
        sa.site_factor([1], 250, 500, 0.2, region="los-angeles")[0]
    )
