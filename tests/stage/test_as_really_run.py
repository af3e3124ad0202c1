"""Resuming, corrected lists, clusters and segments, against the stand-in."""

import os
import subprocess
import sys

import pytest

from bbp_siteamp import InputError, read_bbp
from tests.helpers import REF, snapshot
from tests.workflows.documents import VELOCITY_MODEL, stage, stages, workflow

QUICK = "--vs30-ref", 500, "--plots", "none"
SEGMENT = (REF / "northridge" / "source.src").read_text() + "MOMENT_FRACTION = 0.4\n"


@pytest.fixture
def flows(bbp, job, cli, tmp_path):
    """A workflow with one of BBP's site modules, its conversion, and two ways to run them."""
    (bbp.staged / "stations.stl").unlink()
    files = {"files": [job.stations]}

    def make(module="WccSiteamp", *options, more=()):
        steps = {
            "WccSiteamp": [stage("WccSiteamp", "stations.stl", "SDSU", "LABasin500", **files)],
            "SeismoSoil": [
                stage("CopySeismograms", "stations.stl", hybrid=True, **files),
                stage("SeismoSoil", "a", "b", "SDSU", "stations.stl", "LABasin500", **files),
            ],
        }[module]
        bbp.theirs = workflow(tmp_path / "theirs.xml", *more, *steps, stage("GenHTML"))
        bbp.ours = tmp_path / "ours.xml"
        return cli("workflow", "add", bbp.theirs, "-o", bbp.ours, *QUICK, *options)

    def launched(path, *options):
        return cli("workflow", "run", "-x", path, "-s", 7, *options)

    def direct(path, *options):
        """As when the stage is imported in BBP's module.py, so that nothing is checked ahead."""
        script = os.path.join(os.environ["BBP_DIR"], "comps", "run_bbp.py")
        command = [
            sys.executable,
            "-m",
            "bbp_siteamp.stage",
            script,
            "-x",
            path,
            "-s",
            "7",
            *options,
        ]
        done = subprocess.run(command, capture_output=True, text=True)
        done.code, done.err = done.returncode, done.stderr
        return done

    bbp.make, bbp.launched, bbp.direct = make, launched, direct
    return bbp


def motions(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.bbp")}


@pytest.mark.parametrize(("module", "way"), [("WccSiteamp", "direct"), ("SeismoSoil", "launched")])
def test_motions_of_bbps_site_modules_are_never_amplified(flows, job, cli, module, way):
    flows.make(module)
    run = getattr(flows, way)
    assert run(flows.theirs).code == 0
    before = motions(flows.final)
    for _ in range(2):
        done = run(flows.ours, "-r", "FasSiteamp")
        assert done.code
        assert f"{module} has run here" in done.err
        assert "resume it with -r CopySeismograms" in done.err
        assert (motions(flows.final), (flows.final / "rock").exists()) == (before, False)
        for command in ("apply", "compare"):
            done = cli(command, job.stations, flows.final.parent, "-o", job.out, *QUICK)
            assert (done.code, "amplified twice" in done.err) == (2, True)
    job.apply()
    for resume in ([], ["-r", "FasSiteamp"]):
        assert run(flows.ours, *resume).code == 0
        assert motions(flows.final) == motions(job.out)


def test_rock_motions_made_after_a_site_module_stay_good_for_a_later_start(flows, job, cli):
    flows.make()
    flows.launched(flows.theirs)
    assert flows.launched(flows.ours, "-e", "CopySeismograms").code == 0
    assert cli("apply", job.stations, flows.final, "-o", job.out, *QUICK).code == 0
    assert flows.launched(flows.ours, "-r", "FasSiteamp").code == 0
    assert motions(flows.final) == motions(job.out)
    flows.launched(flows.theirs)
    with pytest.raises(InputError, match="amplified twice"):
        flows.run()


@pytest.mark.parametrize("way", ["launched", "direct"])
def test_a_corrected_list_is_used_unless_it_moves_a_station(flows, job, way):
    flows.make()
    run, first = getattr(flows, way), job.stations.read_text()
    run(flows.ours)
    job.stations.write_text(first.replace("250", "300"))
    assert run(flows.ours, "-r", "FasSiteamp").code == 0
    assert read_bbp(flows.final / "7.A.acc.bbp").site_record["vs30"] == "300"
    assert (flows.staged / "stations.stl.old").read_text() == first
    job.stations.write_text(first.replace("34.1", "34.2"))
    done = run(flows.ours, "-r", "FasSiteamp")
    assert all(str(path) in done.err for path in (job.stations, flows.staged / "stations.stl"))
    assert flows.launched(flows.ours).code == 0
    assert (flows.staged / "stations.stl").read_text() == job.stations.read_text()


def test_a_list_that_was_corrected_where_it_is_staged(flows):
    flows.make()
    flows.launched(flows.ours)
    (flows.staged / "stations.stl").write_text("-118.3 34.1 A 333\n")
    assert "was edited after" in flows.launched(flows.ours, "-r", "FasSiteamp").err
    assert read_bbp(flows.final / "7.A.acc.bbp").site_record["vs30"] == "333"


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("stations.stl", "-118 34 A 0.3\n", "line 1: Vs30 of 0.3"),
        ("stations.stl", "-118 34 A\n", "the Vs30 is missing"),
        ("my.cfg", "phaze = zero\n", "my.cfg, line 1: unknown option"),
        ("my.cfg", "observed = nowhere\n", "nowhere: not found"),
        (
            "gf/la/la_velmodel_config.txt",
            VELOCITY_MODEL.replace("= 500", "= 0.5"),
            "line 8: a Vs30",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_what_the_stage_needs_is_checked_before_the_first_stage(
    bbp, job, cli, tmp_path, file, text, message
):
    (bbp.staged / "stations.stl").unlink()
    (tmp_path / "my.cfg").write_text("")
    (tmp_path / file).write_text(text)
    files = [job.stations, tmp_path / "my.cfg"]
    ours = stage("FasSiteamp", "stations.stl", "GP", "LABasin500", files=files, config="my.cfg")
    path = workflow(tmp_path / "a.xml", stage("CopySeismograms", "a", hybrid=True), ours)
    before = snapshot(bbp.data)
    done = cli("workflow", "run", "-x", path, "-s", 7)
    assert (done.code, message in done.err, snapshot(bbp.data)) == (2, True, before)
    done = cli("workflow", "add", path, "-o", tmp_path / "b.xml")
    assert (done.code, message in done.err.partition("warning: ")[2]) == (0, True)
    assert cli("workflow", "run", "-x", path, "-s", 7, "-e", "CopySeismograms").code == 0


def test_the_index_page_links_the_results_once(flows):
    flows.make()
    for run, resume in (
        (flows.direct, []),
        (flows.launched, []),
        (flows.launched, ["-r", "GenHTML"]),
    ):
        run(flows.ours, *resume)
        assert (flows.final / "index-7.html").read_text().count('href="./siteamp/siteamp.csv"') == 1


@pytest.fixture
def batch(flows, tmp_path):
    """The folder that a batch script writes, for two realizations."""
    flows.make()
    folder = tmp_path / "sim" / "Xml"
    folder.mkdir(parents=True)
    script, lines = os.path.join(os.environ["BBP_DIR"], "comps", "run_bbp.py"), []
    for number in range(2):
        (folder / f"a-000{number}.xml").write_bytes(flows.theirs.read_bytes())
        lines.append(f"{script} -x {folder}/a-000{number}.xml -s 7 -l {tmp_path}/{number}.log\n")
    (folder / "batch_run_bbp_sims.log").write_text("".join(lines))
    return folder


def test_a_batch_is_converted_in_place_and_runs_with_nothing_on_the_path(batch, flows, job, cli):
    before = snapshot(batch)
    assert cli("workflow", "add", "--in-place", batch.parent, *QUICK).code == 0
    after = snapshot(batch)
    assert {name: after[f"{name}.orig"] for name in before} == before
    assert len(after) == 6
    assert stages(batch / "a-0001.xml") == stages(flows.ours)
    assert "nothing was changed" in cli("workflow", "add", "--in-place", batch, *QUICK).out
    assert snapshot(batch) == after
    line = (batch / "batch_run_bbp_sims.log").read_text().splitlines()[1]
    subprocess.run(["/bin/sh", "-c", line], env=os.environ | {"PATH": ""}, check=True)
    job.apply()
    assert motions(flows.final) == motions(job.out)
    cli("workflow", "add", "--in-place", batch, "--phase", "minimum")
    assert (batch / "a-0000.xml.orig").read_bytes() == before["a-0000.xml"]


def test_one_workflow_of_a_batch_takes_its_line_with_it(batch, cli):
    cli("workflow", "add", "--in-place", batch / "a-0001.xml")
    lines = (batch / "batch_run_bbp_sims.log").read_text().splitlines()
    assert ["bbp_siteamp" in line.split() for line in lines] == [False, True]
    assert not (batch / "a-0000.xml.orig").exists()


@pytest.mark.parametrize(
    "fault", ["a-0001.xml", "batch_run_bbp_sims.log", "a-0001.xml.orig", "disk"]
)
def test_a_batch_is_converted_whole_or_not_at_all(batch, cli, monkeypatch, fault):
    replace, calls = os.replace, []

    def failing(*paths):
        calls.append(paths)
        if len(calls) == 3:
            raise OSError(28, "No space left on device")
        replace(*paths)

    if fault == "disk":
        monkeypatch.setattr(os, "replace", failing)
    else:
        (batch / fault).write_text("something else\n")
    before = snapshot(batch)
    assert (cli("workflow", "add", "--in-place", batch).code, snapshot(batch)) == (2, before)


@pytest.mark.parametrize(
    "sign", ["MOMENT_FRACTION = 0.4", "COMMON_SEED = 5", "MAX_FAULT_LENGTH = 80", "TRUE_HYPO = 0"]
)
def test_one_segment_gets_no_stage_and_all_of_them_do(flows, write, sign):
    sources = [
        write(name, SEGMENT.replace("MOMENT_FRACTION = 0.4", sign)) for name in ("a.src", "b.src")
    ]
    done = flows.make(more=[stage("RotD100", files=sources[:1])])
    assert (done.code, "is one segment" in done.err, flows.ours.exists()) == (2, True, False)
    assert flows.make(more=[stage("RotD100", files=sources)]).code == 0


def test_a_segments_run_is_refused_and_the_merged_run_is_not(flows, job, cli):
    flows.simulate()
    (flows.staged / "a.src").write_text(SEGMENT)
    (flows.staged / "stations.stl").write_text(job.stations.read_text())
    simulated = workflow(flows.final / "7.xml", stage("Match"))
    assert "is one segment" in cli("apply", job.stations, flows.final, "-o", job.out, *QUICK).err
    with pytest.raises(InputError, match="is one segment"):
        flows.run()
    simulated.unlink()  # BBP's merge leaves no workflow, and no log of a simulation.
    assert cli("apply", job.stations, flows.final.parent, "-o", job.out, *QUICK).code == 0
    flows.run()
    assert motions(flows.final) == motions(job.out / "7")


def test_the_export_learns_of_the_stage(bbp, cli):
    assert cli("workflow", "export", "-i", "Match,FasSiteamp").out == "FasSiteamp\n"
    assert cli("workflow", "export", "-i", "Match").out == "None\n"
