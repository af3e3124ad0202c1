"""``apply`` and ``validate`` as whole processes."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from .inputs import SAMPLES, make_run
from .timing import CPUS, Usage, best, run, show

_SOURCE = Path(__file__).parents[1] / "ref_data" / "northridge" / "source.src"
_VELOCITY_MODEL = """velmodel_name = Rock500
velmodel_version = 22.4.0
velmodel_format = 2.0
velmodel_active_region = True
velmodel_code_sdsu = unused
codebase_sdsu_lf_vref = 500
codebase_sdsu_hf_vref = 500
"""


def _fresh(output: Path, command: list[object], cores: int = 1) -> Usage:
    shutil.rmtree(output, ignore_errors=True)
    os.sync()
    return run([sys.executable, *command], cores)


def _ours(stations: Path, *options: object, command: str = "apply", jobs: int = 1) -> Usage:
    output = stations.parents[1] / "output"
    arguments = [
        command,
        stations,
        stations.parent,
        "-o",
        output,
        "--vs30-ref",
        500,
        "--jobs",
        jobs,
    ]
    return _fresh(output, ["-m", "bbp_siteamp", *arguments, "--plots", "none", *options], jobs)


def _gp_module(work: Path, count: int) -> Usage:
    """WccSiteamp on one broadband seismogram a station, which is its quicker case."""
    data, models = work / "bbp", work / "models"
    stations = make_run(data / "tmpdata" / "1", count, suffix=".bbp")
    for folder in (*(data / name / "1" for name in ("indata", "outdata", "logs")), models / "rock"):
        folder.mkdir(parents=True)
    shutil.copy(stations, data / "indata" / "1")
    (models / "rock" / "rock_velmodel_config.txt").write_text(_VELOCITY_MODEL)
    call = (
        "from wcc_siteamp import WccSiteamp as W; "
        "W('stations.stl', 'SDSU', 'Rock500', sim_id=1).run()"
    )
    folders = {
        "BBP_GF_DIR": models,
        "BBP_DATA_DIR": data,
        "PYTHONPATH": Path(os.environ["BBP_DIR"], "comps"),
    }
    usage = run(
        [sys.executable, "-c", call], env={name: str(path) for name, path in folders.items()}
    )
    assert len(list((data / "outdata" / "1").glob("*.bbp"))) == 2 * count
    shutil.rmtree(data)
    return usage


def speed(work: Path, count: int) -> None:
    """Against the plain script and BBP, and with two workers."""
    stations = make_run(work / "speed", count)

    def each(usage: Usage) -> str:
        return f"{1000 * usage.seconds / count:.1f} ms a station"

    one = best(3, lambda: _ours(stations))
    show(f"apply, {count:,} stations, one core", each(one))
    script = Path(__file__).with_name("plain_script.py")
    plain = _fresh(work / "output", [script, stations, stations.parent, work / "output"])
    show("plain script / apply", each(plain), plain.seconds / one.seconds, ">= 7")
    if "BBP_DIR" in os.environ:
        theirs = _gp_module(work, count)
        show("WccSiteamp / apply", each(theirs), theirs.seconds / one.seconds, ">= 14")
    if len(CPUS) > 1:
        # In turns, since the speed of a shared machine wanders.
        pairs = [(_ours(stations), _ours(stations, jobs=2)) for _ in range(7)]
        ratios = sorted(alone.seconds / both.seconds for alone, both in pairs)
        spread = f"median of 7, from {ratios[0]:.2f} to {ratios[-1]:.2f}"
        show("one worker / two workers", spread, ratios[3], ">= 1.7")

    single = make_run(work / "single", 1)
    first = best(7, lambda: _ours(single)).seconds
    scipy = best(7, lambda: run([sys.executable, "-c", "import scipy.fft"])).seconds
    show(
        "apply on one station / import scipy.fft",
        f"{first:.2f} s, {scipy:.2f} s",
        first / scipy,
        "< 2",
    )


def memory(work: Path, count: int) -> None:
    """Growth with the number of stations, and with the length of a record."""
    few, many = (make_run(work / f"memory{n}", n) for n in (count // 10, count))
    for command, options in (("apply", ()), ("validate", ("--source", _SOURCE))):
        small, large = (_ours(stations, *options, command=command) for stations in (few, many))
        both = f"{small.megabytes:.0f} MB at {count // 10:,} stations"
        show(f"{command}: MB at {count:,} stations", both, large.megabytes, "< 200")
    show(
        f"validate, five models, {count:,} stations",
        f"{1000 * large.seconds / count:.0f} ms a station",
    )

    # Less a run of tiny records, which leaves what the samples themselves cost.
    lengths = (16, 10 * SAMPLES, 100 * SAMPLES)
    runs = [make_run(work / f"long{samples}", 10, samples) for samples in lengths]
    base, short, long = (best(3, lambda stations=stations: _ours(stations)) for stations in runs)
    for index, (name, unit) in enumerate((("time", "s"), ("memory", "MB"))):
        first, second = short[index] - base[index], long[index] - base[index]
        what = f"{name} at {lengths[2]:,} / at {lengths[1]:,} samples"
        show(what, f"{second:.3g} {unit}, {first:.3g} {unit}", second / first, "< 15")


def report(work: Path, count: int) -> None:
    """What the report adds to a run of ten times the stations, with short records."""
    stations = make_run(work / "report", 10 * count, 256)
    bare, full = _ours(stations), _ours(stations, "--plots", "auto")
    files = (work / "output" / "report.html", *(work / "output" / "figures").iterdir())
    size = sum(path.stat().st_size for path in files) / 1e6
    extra = f"{full.seconds - bare.seconds:.1f} s more, {size:.1f} MB with its figures"
    show(f"report of {10 * count:,} stations", extra)
    show(
        f"apply: MB at {10 * count:,} short stations",
        f"{full.megabytes:.0f} MB with the report",
        bare.megabytes,
        "< 200",
    )
