"""What is particular to each format, and which file is whose."""

import io
from importlib.util import find_spec

import numpy as np
import obspy
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bbp_siteamp as sa
from tests.formats.motions import writers
from tests.helpers import G, bbp_text, burst, external, rows, samples, snapshot

VALUES = burst(samples=400)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.mark.parametrize("name", ["r2_direction_in_brackets", "r3_at2_names", "r7_commas"])
def test_ordinary_files_equal_the_clean_motion(one, name):
    done = one("apply", name, "--observed", name)
    assert (done.code, "warning" in done.err) == (0, False)
    assert_allclose(done.siteamp[["pga_in_g", "pga_out_g"]], [[0.2028, 0.3667]], atol=6e-5)


def test_a_comma_separated_file_under_a_plain_header(write):
    body = bbp_text(VALUES).split("\n", 2)[2].replace("\t", ", ")
    motion = sa.read_bbp(write("a.bbp", "time (s),E (g),N (g),Z (g)\n" + body))
    assert_allclose(motion.acceleration, VALUES * G, rtol=1e-6)
    assert motion.components == ("E", "N", "Z")


@pytest.mark.parametrize(
    ("stations", "names", "owner"),
    [
        ("GIL X", "RSN763_LOMAP_GIL{}.AT2", "GIL"),
        ("RSN763 X", "RSN763_LOMAP_GIL{}.AT2", "RSN763"),
        ("763 76", "RSN763_LOMAP_GIL{}.AT2", "763"),
        ("CLC CI.CLC", "CI.CLC..{}.txt", "CI.CLC"),
        ("A-1 A", "A-1_{}.AT2", "A-1"),
        ("13849 1384", "RSN8883_14383980_13849{}.AT2", "13849"),
        ("GI 067", "RSN763_LOMAP_GIL{}.AT2", None),
        ("S1 X", "S10_{}.AT2", None),
    ],
)
def test_which_file_is_whose(one, write, folder, stations, names, owner):
    for code, trace in zip(("067", "337"), VALUES / G, strict=False):
        (folder / names.format(code)).write_text(writers.peer_text(trace, code.lstrip("0")))
    (folder / f"{stations.split()[0]}.png").write_text("no motion")
    listed = write("a.stl", "".join(f"-118 34 {name} 300\n" for name in stations.split()))
    done = one("apply", folder, stations=listed)
    assert [path.name for path in done.folder.glob("*.acc.bbp")] == [f"{owner}.acc.bbp"] * bool(
        owner
    )


def test_a_sites_number_is_not_taken_for_a_records(one, write, folder):
    writers.at2(folder, VALUES)
    for column, code in (("Record Sequence Number", 0), ("SSN", 2)):
        table = write("a.csv", f"{column},lon,lat,vs30\n77,-118,34,300\n")
        assert one("apply", folder, stations=table).code == code


def test_a_doubt_about_files_takes_neither_until_a_column_settles_it(one, write, folder):
    writers.at2(folder, VALUES)
    both = write("a.stl", "-118 34 STA 300\n-118 34 RSN77 300\n")
    assert one("apply", folder, stations=both).err.count("could both claim") == 2
    writers.v2(folder, 2 * VALUES)
    assert "more than one record" in one("apply", folder).err
    assert "in a recording column" in one("validate", "rock", "--observed", folder).err
    for pattern in ("RSN77*", "RSN77_QUAKE_STA090.AT2"):
        table = f"lon,lat,station,vs30,file,recording\n-118,34,A,300,{pattern},*.V2\n"
        table += "-118,34,STA,300,none.AT2,\n"
        done = one("apply", folder, "--observed", folder, stations=write("a.csv", table))
        assert_allclose(done.residuals.query("motion == 'rock'")["residual"], np.log(2), atol=0.01)
        assert "holds no 'none.AT2'" in done.siteamp["note"][1]
    assert (
        "1 of 2 stations measured"
        in one("validate", done.folder, stations=done.folder.parents[1] / "a.csv").err
    )


def test_recordings_in_a_tree_of_runs_are_no_run(one, folder):
    for name, writer in (("1", writers.bbp), ("obs", writers.at2)):
        (folder / name).mkdir()
        writer(folder / name, VALUES)
    assert list(one("apply", folder).siteamp["run"]) == [1]


def test_components_are_aligned_and_cut_to_what_they_share(folder, caplog):
    writers.v2(folder, [VALUES[0][5:], VALUES[1][:-3], VALUES[2]], starts=(5.1, 5, 5))
    assert_allclose(sa.read_motion(folder / "CE_STA.V2").acceleration, VALUES[:, 5:-3], atol=1e-5)
    assert not caplog.text
    writers.v2(folder, [VALUES[0][:350], *VALUES[1:]])
    sa.read_motion(folder / "CE_STA.V2")
    assert "share under nine tenths" in caplog.text


@pytest.mark.parametrize(
    ("writer", "old", "new", "message"),
    [
        (writers.at2, "NPTS=    400", "NPTS=    399", "announces 399"),
        (writers.at2, "NPTS=    400", "NPTS= 999999999", "limit of 4,000,000"),
        (writers.at2, "Somewhere, 90", "Somewhere, 45", "45 degrees apart"),
        (
            writers.at2,
            "ACCELERATION TIME SERIES IN UNITS OF G",
            "DISPLACEMENT IN CM",
            "displacement",
        ),
        (writers.esm, "NDATA: 400", "NDATA: 401", "announces 401"),
        (writers.esm, "cm/s^2", "counts", "unknown unit 'counts'"),
        (writers.v2, " 400 points of accel", " 408 points of accel", "announces 408"),
        (writers.v2, " Up", "180 Deg", "needs two horizontals"),
    ],
)
def test_a_header_that_disagrees(one, folder, writer, old, new, message):
    writer(folder, VALUES)
    for path in folder.iterdir():
        path.write_text(path.read_text().replace(old, new))
    assert message in one("apply", folder).siteamp["note"][0]


def test_turned_components_go_by_the_lower_azimuth(cli, write, tmp_path):
    turned = write("a.bbp", bbp_text(VALUES).replace("N-S", "337").replace("E-W", "067"))
    assert "067, 337, U-D" in cli("convert", turned, "-o", tmp_path / "b.acc.bbp").out
    assert_allclose(samples(tmp_path / "b.acc.bbp"), VALUES[[1, 0, 2]], rtol=1e-6)
    (tmp_path / "b.acc.bbp").write_text((tmp_path / "b.acc.bbp").read_text() + "# mine\n")
    for output in (turned, tmp_path / "b.acc.bbp", tmp_path / "b.AT2"):
        assert cli("convert", turned, "-o", output).code == 2


def test_at2_files_have_the_four_lines_that_other_programs_expect(job):
    assert job.apply("--format", "at2").code == 0
    complete, site = (
        snapshot(job.out),
        sa.amplify(sa.Motion(burst(0), 0.01), 250, 500, region="los-angeles"),
    )
    for code, trace in zip(("000", "090", "UP"), site.acceleration / G, strict=True):
        *header, body = complete[f"7.A_{code}.AT2"].decode().split("\n", 4)
        assert header[3].split() == ["600", "0.01", "NPTS,", "DT"]
        assert_allclose(np.array(body.split(), float), trace, atol=1e-6)
    assert "3 already done" in job.apply("--format", "at2", "--resume").err
    (job.rock / "7.B.acc.bbp").write_text("")
    job.apply("--format", "at2")
    assert set(complete) - set(snapshot(job.out)) == {f"7.B_{x}.AT2" for x in ("000", "090", "UP")}
    assert "there are none here" in job.apply("--format", "grm").err


@pytest.fixture
def ruptures(folder, write):
    """Two sites. STA has three variations, and B has one of them."""
    for station, variations in (("STA", (0, 10, 2)), ("B", (2,))):
        records = (writers.grm_record(VALUES * (1 + n) / 9, n, station) for n in variations)
        (folder / f"Seismogram_{station}_12_3.grm").write_bytes(b"".join(records))
    return write("a.stl", "-118.4 34.1 STA 250\n-118.4 34.1 B 250\n-118.4 34.1 12 250\n")


def test_each_variation_is_a_run(one, folder, ruptures):
    done, packed = (one("apply", folder, "--format", x, stations=ruptures) for x in ("bbp", "grm"))
    found = [
        (row["run"], row["station"], row["status"]) for row in rows(done.folder / "siteamp.csv")
    ]
    assert found == [
        ("in", "12", "failed"),
        ("12_3_0", "STA", "ok"),
        ("12_3_2", "STA", "ok"),
        ("12_3_2", "B", "ok"),
        ("12_3_10", "STA", "ok"),
    ]
    rock, site = ((x / "Seismogram_STA_12_3.grm").read_bytes() for x in (folder, packed.folder))
    size = len(rock) // 3
    for number, variation in enumerate((0, 10, 2)):
        assert site[number * size :][:56] == rock[number * size :][:56]
        if not find_spec("obspy.io.cybershake"):  # which ObsPy 1.4.0 lacks
            continue
        theirs = obspy.read(io.BytesIO(site[number * size :]), format="CYBERSHAKE")
        expected = samples(done.folder / f"12_3_{variation}" / "STA.vel.bbp")[:2]
        assert_allclose([trace.data for trace in theirs], expected, atol=1e-5)
    measured = one("validate", packed.folder, "--rock", folder, stations=ruptures).measures
    assert list(measured["status"]).count("ok") == 8


def test_a_cybershake_file_is_written_whole_or_not_at_all(one, cli, folder, ruptures, tmp_path):
    path = folder / "Seismogram_STA_12_3.grm"
    assert "12_3_0, 12_3_10, 12_3_2" in cli("convert", path, "-o", tmp_path / "a.acc.bbp").err
    assert_allclose(
        sa.read_motion(path, variation="12_3_2").acceleration[:2], VALUES[:2] / 3, atol=1e-4
    )
    whole = path.read_bytes()
    path.write_bytes(whole[:-4] + np.float32("nan").tobytes())
    assert list(one("apply", folder, stations=ruptures).siteamp["status"]).count("ok") == 3
    done = one("apply", folder, "--format", "grm", stations=ruptures)
    assert [path.name for path in done.folder.glob("*.grm")] == ["Seismogram_B_12_3.grm"]
    path.write_bytes(whole)
    (folder / "Seismogram_STA_12_3_0.grm").write_bytes(whole[: len(whole) // 3])
    assert "more than one record" in one("apply", folder, stations=ruptures).err
    assert not list(one("apply", folder, "--format", "grm", stations=ruptures).folder.glob("*STA*"))


def test_cybershakes_own_correction_is_no_rock(one, folder):
    (folder / "Seismogram_STA_12_3_site_response.grm").write_bytes(writers.grm_record(VALUES))
    assert "CyberShake has corrected it" in one("apply", folder).err
    assert one("validate", folder).code == 0


def test_counts_need_their_station_xml_and_no_gap(one, folder):
    writers.miniseed(folder, VALUES)
    assert "Nothing else was processed" in one("apply", folder).err
    writers.station_xml(directions=((100, 0), (10, 0), (0, 90))).write(
        str(folder / "STA-response.xml"), format="STATIONXML"
    )
    motion = sa.read_motion(folder / "XX.STA.mseed")
    assert motion.components == ("010", "100", "down")
    assert_allclose(motion.acceleration, VALUES[[1, 0, 2]], atol=1e-4)
    (folder / "STA-response.xml").unlink()
    assert "no StationXML gives" in one("apply", folder, "--units", "g").err
    whole = writers.stream(writers.counts(VALUES))
    whole.cutout(writers.START + 2, writers.START + 3).write(
        folder / "XX.STA.mseed", format="MSEED"
    )
    assert "has a gap" in one("apply", folder).err


def test_a_sac_file_whose_unit_cannot_be_nm(one, folder):
    writers.sac(folder, VALUES / G / 1e7)
    assert "does not tell the unit" in one("apply", folder).err
    assert_allclose(sa.read_motion(*folder.iterdir(), units="g").acceleration, VALUES, atol=1e-4)


def test_a_wild_longitude_in_a_sac_header_is_passed_over(folder):
    writers.sac(folder, VALUES)
    for path in folder.iterdir():
        data = bytearray(path.read_bytes())
        data[124:148] = np.array([30, 1e30, 0, 0, 30, 1e30], "<f4").tobytes()
        path.write_bytes(data)
    assert_allclose(sa.read_motion(*folder.iterdir()).acceleration, VALUES, atol=1e-4)


def test_streams():
    site = sa.amplify(sa.Motion(VALUES, 0.02, components=("337", "067", "up")), 250, 500)
    stream = sa.to_stream(site)
    assert_allclose([trace.data for trace in stream], site.acceleration / 100)
    back = sa.from_stream(stream)
    assert (back.components[:2], back.dt, back.site_record) == (
        ("067", "337"),
        0.02,
        site.site_record,
    )
    assert_allclose(back.acceleration, site.acceleration[[1, 0, 2]])
    raw = writers.stream(writers.counts(VALUES))
    assert_allclose(
        sa.from_stream(raw, inventory=writers.station_xml()).acceleration, VALUES, atol=1e-4
    )
    assert_array_equal(raw[0].data, writers.counts(VALUES)[0])
    assert_allclose(sa.from_stream(writers.stream(VALUES / G), units="g").acceleration, VALUES)
    for wrong in (raw, writers.stream(VALUES), [1, 2]):
        with pytest.raises(sa.InputError, match="stream"):
            sa.from_stream(wrong)


@pytest.mark.parametrize(
    ("pattern", "peaks"),
    [
        ("csmip_v2/CIWLT.V2", [115.845, 82.584, 69.662]),
        ("csmip_v2/ce36456*", [256.231, 267.957, 94.805]),
        ("ts_process/*", [115.845, 82.584, 69.662]),
        ("miniseed/*.mseed", [499.58, 336.68, 339.40]),
        ("esm_ascii/*", [0.190172, 0.227973, 0.208807]),
    ],
)
def test_real_files_have_their_published_peaks(pattern, peaks):
    motion = sa.read_motion(*external("samples").glob(pattern))
    assert_allclose(np.abs(motion.acceleration).max(axis=1), peaks, rtol=2e-5)


def test_real_peer_and_cybershake_files(one, write):
    folder = external("samples")
    gilroy, anaheim, usc = (
        sa.read_motion(*folder.glob(x)) for x in ("*/RSN763*", "*/RSN8883*", "*/*USC*")
    )
    assert sa.intensities(gilroy).pga_g == pytest.approx(0.33673, abs=1e-5)
    assert sa.response_spectra(anaheim, 1).rotd50 == pytest.approx(0.094044, rel=2e-3)
    assert_allclose(np.abs(usc.velocity[:2]).max(axis=1), [2.30489, 2.44104], rtol=1e-5)
    assert sa.response_spectra(usc, 2).rotd50 * G == pytest.approx(11.645, rel=2e-3)
    table = "lon,lat,station,vs30,file\n-118,34,PAS,700,*PAS_231_0_lf.grm\n-118,34,USC,280,\n"
    done = one("apply", folder / "cybershake", "--format", "grm", stations=write("a.csv", table))
    assert (done.code, list(done.siteamp["station"].value_counts())) == (0, [16, 1])
