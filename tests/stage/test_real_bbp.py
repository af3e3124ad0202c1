"""The stage in a real, built BBP. These run when BBP_DIR is set."""

import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bbp_siteamp import read_bbp, response_spectra
from tests.helpers import ROOT, rows
from tests.workflows.documents import VELOCITY_MODEL, stage, workflow

pytestmark = pytest.mark.skipif("BBP_DIR" not in os.environ, reason="BBP_DIR is not set")

LIST, SOURCE, MODEL = "test_stat.txt", "test_wh.src", "LABasin500"
STATIONS = [f"s0{n}" for n in range(1, 6)]


@pytest.fixture
def bbp(monkeypatch):
    """Empty folders for BBP, under a short path, since its C programs cannot take long ones."""
    given = Path(os.environ["BBP_DIR"], "tests", "ref_data", "gp")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        for folder in ("gf/la", "data/tmpdata/5", "data/run"):
            (root / folder).mkdir(parents=True)
        config = VELOCITY_MODEL.replace("865", "500").replace("600", "500")
        (root / "gf/la/la_velmodel_config.txt").write_text(config)
        shutil.copy(given / "nr02-vs500.fk1d", root / "gf/la/rock.fk1d")
        monkeypatch.setenv("BBP_GF_DIR", str(root / "gf"))
        monkeypatch.setenv("BBP_DATA_DIR", str(root / "data"))
        monkeypatch.delenv("BBP_VAL_DIR", raising=False)
        data = root / "data"
        yield SimpleNamespace(
            root=root, given=given, scratch=data / "tmpdata/5", final=data / "outdata/5"
        )


def run(cli, bbp, path, *options):
    done = cli("workflow", "run", "-x", path, "-s", 5, *options)
    assert done.code == 0, done.out + done.err


def check(cli, bbp):
    """The final motions are those of apply, and BBP's next stage read them."""
    options = "-o", bbp.root / "alone", "--vs30-ref", 500, "--plots", "none"
    assert cli("apply", bbp.given / LIST, bbp.final / "rock", *options).code == 0
    for name in STATIONS:
        for kind in ("acc", "vel"):
            file = f"5.{name}.{kind}.bbp"
            assert (bbp.final / file).read_bytes() == (bbp.root / "alone" / file).read_bytes()
        ours = response_spectra(read_bbp(bbp.final / f"5.{name}.acc.bbp")).rotd50
        assert_allclose(np.loadtxt(bbp.final / f"5.{name}.rd100")[:, 3], ours, rtol=0.005)


def converted(cli, bbp, *steps):
    source = workflow(bbp.root / "in.xml", *steps, stations=bbp.given / LIST)
    assert (
        cli("workflow", "add", source, "-o", bbp.root / "out.xml", "--plots", "summary").code == 0
    )
    return bbp.root / "out.xml"


def test_after_match(cli, bbp):
    for name in (f"{station}-{band}.bbp" for station in STATIONS for band in ("hf", "lf")):
        shutil.copy(bbp.given / name, bbp.scratch / f"5.{name}")
    files = {"files": [bbp.given / LIST, bbp.given / SOURCE]}
    path = converted(
        cli,
        bbp,
        stage("WccSiteamp", LIST, "GP", MODEL, **files),
        stage("Match", LIST, MODEL, acc=True, **files),
        stage("PlotSeis", LIST, SOURCE, True, True, **files),
        stage("RotD100", LIST, **files),
        stage("FAS", LIST, **files),
        stage("GenHTML", LIST, SOURCE, MODEL, None, "GP", **files),
    )
    run(cli, bbp, path)
    check(cli, bbp)
    assert list(bbp.final.glob("index*.html"))
    assert (bbp.final / "siteamp" / "report.html").exists()
    table = rows(bbp.final / "siteamp" / "siteamp.csv")
    for resume in ("FasSiteamp", "Match"):
        run(cli, bbp, path, "-r", resume, "-e", "FasSiteamp")
        assert rows(bbp.final / "siteamp" / "siteamp.csv") == table


def test_after_copy_seismograms_and_then_alone(cli, bbp):
    for station in STATIONS:
        shutil.copy(bbp.given / f"{station}.merged.bbp", bbp.scratch / f"5.{station}.bbp")
    files = {"files": [bbp.given / LIST]}
    run(
        cli,
        bbp,
        converted(
            cli,
            bbp,
            stage("WccSiteamp", LIST, "SDSU", MODEL, **files),
            stage("RotD100", LIST, **files),
        ),
    )
    check(cli, bbp)
    shutil.copy(bbp.given / LIST, bbp.root / "data/run/stations.stl")
    run(cli, bbp, ROOT / "bbp_config" / "site_only_workflow.xml")
    check(cli, bbp)
