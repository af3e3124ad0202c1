"""A stand-in for BBP."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from bbp_siteamp import FasSiteamp
from tests.helpers import bbp_text, burst
from tests.workflows.documents import VELOCITY_MODEL


@pytest.fixture
def bbp(job, tmp_path, monkeypatch):
    """Run 7 of BBP, with rock motions in tmpdata."""
    data, config = tmp_path / "data", tmp_path / "gf" / "la" / "la_velmodel_config.txt"
    staged, scratch, final = (data / name / "7" for name in ("indata", "tmpdata", "outdata"))
    for folder in (staged, scratch, final, config.parent):
        folder.mkdir(parents=True)
    config.write_text(VELOCITY_MODEL)
    shutil.copy(job.stations, staged)
    folders = {
        "BBP_DIR": Path(__file__).with_name("stand_in"),
        "BBP_GF_DIR": tmp_path / "gf",
        "BBP_DATA_DIR": data,
    }
    for name, folder in folders.items():
        monkeypatch.setenv(name, str(folder))

    def simulate(folder=final, seed=0, kinds=("acc", "vel")):
        for index, name in enumerate("ABC"):
            values = burst(seed + index)
            texts = {
                "acc": bbp_text(values),
                "vel": bbp_text(values.cumsum(axis=1) * 0.01, unit="cm/s"),
            }
            for kind in kinds:
                (folder / f"7.{name}.{kind}.bbp").write_text(texts[kind])

    def run(method="GP", **options):
        FasSiteamp(
            "stations.stl", method, "LABasin500", sim_id=7, **{"plots": "none"} | options
        ).run()

    simulate(scratch)
    return SimpleNamespace(
        data=data,
        staged=staged,
        scratch=scratch,
        final=final,
        config=config,
        simulate=simulate,
        run=run,
    )
