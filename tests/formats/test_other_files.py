"""Sources, settings, PEER files, profiles and coefficient tables, and damage to any of them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bbp_siteamp as sa
from bbp_siteamp.formats.tables.coefficients import read_regional_table
from bbp_siteamp.formats.tables.flatfile import read_flatfile
from bbp_siteamp.workflows.document import Workflow
from tests.helpers import REF, ROOT, G, bbp_text, burst

SOURCE = (REF / "northridge" / "source.src").read_text()
RUPTURE = sa.Rupture(6.73, (sa.Segment(-118.515, 34.344, 20, 25, 5, 122, 40, 105, 19.4),))
SETTINGS = (
    "vs30_ref = 500\nHigh-Taper=20, 50\nREGION =  Los Angeles # here\nlinear_reference = Yes\n"
)
PEER = (
    "PEER record\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 5, DT= .0200 SEC\n"
    ".1E-01 -.2E-01-.3E-01\n.4E-01 .5E-01\n"
)
PROFILE = "2\n0.01 0.6 0.2 1.8 20 10\n999 1.6 0.8 2.2 80 40\n"
TABLE = "freq_hz,f4,f5,f0_california\n1,-0.1,-0.005,-1\n10,-0.2,-0.005,0\n"


def test_every_way_of_saving(resave):
    assert (
        sa.read_source(
            resave("a.src", SOURCE.lower().replace(" = ", "\t=").replace("\n", " # x=1\n"))
        )
        == RUPTURE
    )
    expected = sa.Settings(
        vs30_ref=500, high_taper=(20, 50), region="los-angeles", linear_reference=True
    )
    assert sa.read_settings(resave("a.cfg", SETTINGS)) == expected
    motion = sa.read_peer(resave("n.acc", PEER), resave("e.acc", PEER))
    assert_allclose(motion.acceleration / G, [[0.01, -0.02, -0.03, 0.04, 0.05]] * 2 + [[0] * 5])
    assert motion.dt == 0.02
    assert sa.read_profile(resave("a.fk1d", PROFILE)) == sa.Profile((10, 0), (200, 800), (1.8, 2.2))
    assert list(read_regional_table(resave("a.csv", TABLE)).f4) == [-0.1, -0.2]


def test_a_profile_as_a_table(write):
    path = write("a.csv", "thickness_m;Vs_m_s;density_g_cm3\n10;200;1,8\n;800;2,2\n")
    assert sa.read_profile(path) == sa.Profile((10, 0), (200, 800), (1.8, 2.2))


def test_paths_in_a_settings_file_start_from_it(write, tmp_path):
    settings = sa.read_settings(write("a.cfg", "source = a.src\nsource = b.src\nobserved = obs\n"))
    assert (*settings.source, settings.observed) == tuple(
        tmp_path / n for n in ("a.src", "b.src", "obs")
    )


def test_segments_share_a_magnitude_and_the_hypocentre_comes_first(write):
    first, second = (
        write("a.src", SOURCE),
        write("b.src", SOURCE.replace("= 40", "= 90") + "TRUE_HYPO = 1\n"),
    )
    assert sa.read_source(first, second).hypocentre_depth == pytest.approx(24.4)
    with pytest.raises(sa.InputError, match="whole event"):
        sa.read_source(first, write("c.src", SOURCE.replace("6.73", "6.1")))


def peer(path):
    return sa.read_peer(path, path)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (sa.read_source, SOURCE.replace("MAGNITUDE", "MAGNITUD"), "no MAGNITUDE.*MAGNITUD"),
        (sa.read_source, SOURCE.replace("20.00", "20000"), "line 2: FAULT_LENGTH .* km"),
        (sa.read_source, SOURCE + "DIP = 50\n", "line 15: DIP is set twice"),
        (sa.read_settings, "\nvs30ref = 500\n", "line 2: .*Did you mean 'vs30_ref'"),
        (sa.read_settings, "phase = minimun\n", "line 1: .*Did you mean 'minimum'"),
        (sa.read_settings, "vs30_ref 500\n", "line 1: .*key = value"),
        (sa.read_settings, "vs30_ref = 0.5\n", r"line 1: .*km/s\?"),
        (peer, PEER.replace("NPTS= 5", "NPTS= 6"), "line 3: .*announces 6"),
        (peer, PEER.replace("NPTS= 5", "NPTS= 4"), "line 3: .*announces 4"),
        (peer, PEER[:-2], "line 5: .*cut short"),
        (peer, PEER.replace(".4E-01", "NaN"), "line 5: .*NaN"),
        (peer, PEER.replace("ACCELERATION", "VELOCITY"), "line 2: .*acceleration and velocity"),
        (peer, PEER.replace("ACCELERATION", "VOLTAGE"), "not a PEER file"),
        (sa.read_profile, PROFILE.replace("2\n", "3\n", 1), "line 1: .*announces 3"),
        (sa.read_profile, PROFILE.replace("0.2", "200"), "line 2: .*unit"),
        (read_regional_table, TABLE.replace("10,", "0.5,"), "line 3: .*rise"),
        (read_regional_table, TABLE.replace("-0.2", ""), "line 3, column 'f4'.*missing"),
    ],
    ids=lambda value: str(value)[-25:] if isinstance(value, str) else value.__name__,
)
def test_faults_are_named(write, read, text, message):
    with pytest.raises(sa.InputError, match=rf"input\.txt.*{message}"):
        read(write("input.txt", text))


def test_peer_components_of_different_lengths_and_steps(write):
    north, shorter = write("n.acc", PEER), PEER.replace("5,", "4,").replace(" .5E-01", "")
    assert np.count_nonzero(sa.read_peer(north, write("e.acc", shorter)).acceleration[1]) == 4
    with pytest.raises(sa.InputError, match="time step"):
        sa.read_peer(north, write("e.acc", PEER.replace(".0200", ".0100")))


READERS = {
    "seismogram": (sa.read_bbp, bbp_text(burst(samples=6) + 1)),
    "list": (sa.read_stations, "# lon lat\n-118 34 a 300 0.1 20\n-118 34 b 400 0.1 20\n"),
    "table": (sa.read_stations, 'lon;lat;station;vs30;z1_m\n-118,1;34;"a";300;5\n-118;34;b;400;\n'),
    "source": (sa.read_source, SOURCE),
    "settings": (sa.read_settings, SETTINGS + "jobs = 2\nsource = a\n"),
    "peer": (peer, PEER),
    "profile": (sa.read_profile, PROFILE),
    "coefficients": (read_regional_table, TABLE),
    "flatfile": (read_flatfile, "event,station,mag,pga,psa_0.1\na,b,5,0.1,0.2\na,c,5,NA,-999\n"),
    "scenarios": (
        lambda p: sa.predict_table("ba18", p),
        "mag,vs30,rrup_km,ztor_km,rake,freq_hz\n6,300,10,0,0,1\n",
    ),
    "workflow": (Workflow, (ROOT / "bbp_config" / "gp_workflow.xml").read_text()),
}
JUNK = st.one_of(
    st.binary(max_size=3), st.text('0123456789.,;-+e#"\n\t ()=', max_size=4).map(str.encode)
)


@pytest.mark.filterwarnings("ignore::bbp_siteamp.SiteampWarning")  # A result may come with one.
@pytest.mark.parametrize("kind", READERS)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), JUNK), min_size=1, max_size=3))
def test_damage_gives_a_result_or_our_own_error(tmp_path, kind, edits):
    read, text = READERS[kind]
    data = bytearray(text.encode())
    for where, length, junk in edits:
        start = int(where * len(data))
        data[start : start + length] = junk
    (tmp_path / "damaged.bbp").write_bytes(data)
    message = "damaged.bbp"
    try:
        read(tmp_path / "damaged.bbp")
    except sa.InputError as error:
        message = str(error)
    assert "damaged.bbp" in message
