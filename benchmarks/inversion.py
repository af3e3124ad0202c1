"""``invert``: the cost of a Brune fit, and memory against the number of waveforms."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from bbp_siteamp import Motion, response_spectra, smoothed_eas
from bbp_siteamp.measures.brune import Ray, fit_brune

from .inputs import DT, acceleration, make_run
from .timing import Usage, call, run, show

_SOURCE = Path(__file__).parents[1] / "ref_data" / "northridge" / "source.src"


def _invert(work: Path, count: int) -> Usage:
    stations = make_run(work / str(count), count)
    for path in list(stations.parent.glob("1.*")):
        path.rename(path.with_name(path.name.removeprefix("1.")))
    shutil.copy(_SOURCE, stations.parent)
    arguments = stations.parent, "-o", work / f"out{count}", "--plots", "none", "--jobs", 1
    return run([sys.executable, "-m", "bbp_siteamp", "invert", *arguments])


def inversion(work: Path, count: int) -> None:
    """The fit is timed on a spectrum that is smoothed already."""
    few, many = (_invert(work, n) for n in (count // 10, count))
    both = (
        f"{many.megabytes:.0f} MB / {few.megabytes:.0f} MB; {many.seconds / count:.2f} s a record"
    )
    what = f"invert: memory at {count:,} / at {count // 10:,} records"
    show(what, both, many.megabytes / few.megabytes, "< 1.2")
    f, eas = smoothed_eas(motion := Motion(acceleration(0), DT))
    with threadpool_limits(1):
        brune = call(7, lambda: fit_brune(Ray(6.7, 30), f, np.log(eas / 100)))
        rotd = call(7, lambda: response_spectra(motion))
    show("Brune fit / RotD50", f"{1000 * brune:.1f} ms / {1000 * rotd:.0f} ms", brune / rotd, "< 1")
