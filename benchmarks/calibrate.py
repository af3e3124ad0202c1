"""``calibrate`` on made-up residuals, as a whole process."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from .timing import Usage, run, show


def _calibrate(work: Path, records: int, stations: int, periods: int) -> Usage:
    random = np.random.default_rng(0)
    recorded, listed = (random.uniform((-121, 33), (-116, 37), (n, 2)) for n in (records, stations))
    rows = [
        f"e{n % 40},{lon},{lat},{period + 1},{random.normal(0, 0.6)}\n"
        for period in range(periods)
        for n, (lon, lat) in enumerate(recorded)
    ]
    (work / "residuals.csv").write_text("".join(["event,lon,lat,period_s,residual\n", *rows]))
    (work / "list.stl").write_text("".join(f"{x} {y} s{n}\n" for n, (x, y) in enumerate(listed)))
    arguments = work / "residuals.csv", "-o", work / "out", "--stations", work / "list.stl"
    return run([sys.executable, "-m", "bbp_siteamp", "calibrate", *arguments])


def calibrate(work: Path, count: int) -> None:
    """The time of many records, and the memory of many stations."""
    usage = _calibrate(work, 5 * count, count, 1)
    what = f"calibrate: s for a period of {5 * count:,} records, {count:,} stations"
    show(what, f"{usage.megabytes:.0f} MB", usage.seconds, "< 60")
    usage = _calibrate(work, 5 * count, 100 * count, 5)
    what = f"calibrate: MB for {5 * count:,} records, {100 * count:,} stations, 5 periods"
    show(what, f"{usage.seconds:.0f} s", usage.megabytes, "< 1000")
