"""Whatever the surroundings do, a command ends with a message and not with a traceback."""

import os
import resource
import subprocess
import sys
from functools import partial

import pytest

from tests.helpers import bbp_text, burst, make_run, rows

COMMAND = [sys.executable, "-m", "bbp_siteamp"]
FACTORS = "factors --vs30 300 --vs30-ref 500 --pgar 0.1"


@pytest.mark.parametrize(
    ("arguments", "redirect", "message"),
    [
        (FACTORS, "> /dev/full", "No space left"),
        ("--help", "> /dev/full", "No space left"),
        ("models", ">&-", "standard output is closed"),
    ],
)
def test_standard_output_full_or_closed(arguments, redirect, message):
    script = f'"$@" {arguments} {redirect}'
    done = subprocess.run(["sh", "-c", script, "sh", *COMMAND], capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert message in done.stderr


def test_a_loop_of_links(job, cli, tmp_path):
    loop = tmp_path / "loop"
    loop.symlink_to(loop)
    quick = "--vs30-ref", 500, "--plots", "none", "--jobs", 1
    for place in range(4):
        paths = [job.stations, job.rock, job.out, make_run(tmp_path / "other")]
        paths[place] = loop
        done = cli("validate", *paths[:2], "-o", paths[2], "--rock", paths[3], *quick)
        assert (done.code, str(loop) in done.err) == (2, True), done.err
    (job.rock / "7.B.acc.bbp").unlink()
    (job.rock / "7.B.acc.bbp").symlink_to(loop)
    assert "2 ok, 0 skipped, 1 failed" in job.apply().err


def test_a_folder_without_permission(job, monkeypatch):
    def denied(call, path, *arguments, **keywords):
        if str(path).startswith(str(job.out.parent)):
            raise PermissionError(13, "Permission denied", str(path))
        return call(path, *arguments, **keywords)

    for name in ("open", "scandir"):
        with monkeypatch.context() as patch:
            patch.setattr(os, name, partial(denied, getattr(os, name)))
            done = job.apply()
        assert (done.code, "Permission denied" in done.err) == (2, True)


@pytest.mark.parametrize("library", ["numpy", "numpy.fft"])
def test_ctrl_c_while_a_library_loads(library):
    code = f"""
import signal, sys
class Impatient:
    def find_spec(self, name, *_):
        if name == {library!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as a compiled module reports it") from None
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Impatient())
from bbp_siteamp.__main__ import main
sys.exit(main())
"""
    done = subprocess.run([sys.executable, "-c", code, *FACTORS.split()], capture_output=True)
    assert (done.returncode, done.stderr[:18]) == (130, b"error: interrupted")


def test_too_little_memory_fails_that_station_alone(job):
    (job.rock / "7.B.acc.bbp").write_text(bbp_text(burst(), dt=5e-5))
    options = "--vs30-ref 500 --plots none --jobs 1 --phase minimum --low-taper 0.005,0.01"
    done = subprocess.run(
        [*COMMAND, "apply", job.stations, job.rock, "-o", job.out, *options.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
        capture_output=True,
        text=True,
    )
    assert [row["status"] for row in rows(job.out / "siteamp.csv")] == ["ok", "failed", "ok"]
    assert "too little memory" in done.stderr
