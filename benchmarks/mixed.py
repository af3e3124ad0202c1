"""The mixed-effects fit, beside lme4 if R has it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from bbp_siteamp import fit_mixed

from .timing import call, run, show

_LME4 = """
suppressMessages(library(lme4)); d <- read.csv(commandArgs(TRUE)[1])
fit <- function() lmer(y ~ M + M2 + lnR + M_lnR + Rjb + (1|event) + (1|station), d)
cat(min(replicate(7, system.time(fit())[["elapsed"]])))
"""
_FIXED = ("M", "M2", "lnR", "M_lnR", "Rjb")


def _synthetic(records: int, events: int, stations: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    event, station = random.integers(events, size=records), random.integers(stations, size=records)
    mag, rjb = random.uniform(3.5, 7, events)[event], random.uniform(0, 200, records)
    terms = random.normal(0, 0.35, events)[event] + random.normal(0, 0.55, stations)[station]
    y = mag - 1.3 * np.log(rjb + 6) + terms + random.normal(0, 0.47, records)
    return pd.DataFrame({"event": event, "station": station, "M": mag, "Rjb": rjb, "y": y})


def _with_terms(table: pd.DataFrame) -> pd.DataFrame:
    log_r = np.log(np.hypot(table["Rjb"], 6))
    return table.assign(M2=table["M"] ** 2, lnR=log_r, M_lnR=table["M"] * log_r)


def mixed(work: Path, count: int) -> None:
    """ITA18's Italian records if they are at hand, and else a synthetic table of that size."""
    real = Path(os.environ.get("BBP_SITEAMP_EXTERNAL_DATA", work), "lme4", "input.csv")
    table = _with_terms(pd.read_csv(real) if real.exists() else _synthetic(4578, 132, 884))
    fixed = {name: table[name] for name in _FIXED}
    with threadpool_limits(1):
        ours = call(7, lambda: fit_mixed(table["y"], table["event"], table["station"], fixed))
    show(
        f"REML, {len(table):,} {'ITA18' if real.exists() else 'synthetic'} records", f"{ours:.3f} s"
    )
    table.to_csv(work / "small.csv", index=False)
    if shutil.which("Rscript"):
        done = subprocess.run(["Rscript", "-e", _LME4, work / "small.csv"], capture_output=True)
        if done.returncode == 0:
            show("that / lme4", f"{float(done.stdout):.3f} s", ours / float(done.stdout), "< 2")

    _with_terms(_synthetic(100 * count, 2 * count, 5 * count)).to_csv(
        work / "large.csv", index=False
    )
    columns = [
        "--value",
        "y",
        "--event",
        "event",
        "--station",
        "station",
        "--fixed",
        ",".join(_FIXED),
    ]
    usage = run(
        [
            sys.executable,
            "-m",
            "bbp_siteamp",
            "partition",
            work / "large.csv",
            "-o",
            work / "parts",
            *columns,
        ]
    )
    what = f"partition: MB at {100 * count:,} records, {2 * count:,} events, {5 * count:,} stations"
    show(what, f"{usage.seconds:.0f} s", usage.megabytes, "< 2000")
