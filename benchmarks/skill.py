"""What site terms gain end to end, on earthquakes that they were not learned from."""

from __future__ import annotations

import logging
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import bbp_siteamp as sa

from .timing import show

PERIODS = (0.1, 0.2, 0.3, 0.5, 1)


def _left_out(event: Path, residuals: pd.DataFrame, work: Path) -> pd.DataFrame:
    """Learn from the other events, apply the terms to this one, and measure its site motions."""
    stations, terms = event / "stations.csv", work / "terms" / "site_terms.csv"
    residuals[residuals["event"] != event.name].to_csv(work / "others.csv", index=False)
    sa.calibrate(work / "others.csv", terms.parent, stations, sa.Settings(plots="none"))
    settings = sa.Settings(
        vs30_ref=500, site_terms=terms, observed=event / "recorded.csv", plots="none"
    )
    sa.apply(stations, event / "rock", work / event.name, settings)
    found = pd.read_csv(work / event.name / "residuals.csv").assign(event=event.name)
    return found[found["period_s"].isin(PERIODS)]


def skill(work: Path, count: int) -> None:
    """It needs the 15 earthquakes of BBP_SITEAMP_EXTERNAL_DATA."""
    if not (data := os.environ.get("BBP_SITEAMP_EXTERNAL_DATA")):
        return
    logging.disable(logging.WARNING)
    events = work / "events"
    subprocess.run([sys.executable, Path(data, "events", "unpack.py"), events], check=True)
    settings = sa.Settings(vs30_ref=500, plots="none")
    sa.rank(events, work / "rank", ["regional", "bbp-gp"], settings, periods=PERIODS)
    before = pd.read_csv(work / "rank" / "residuals.csv")
    after = pd.concat(_left_out(event, before, work) for event in sorted(events.iterdir()))
    table = pd.concat([before, after[after["motion"] == "site"]], ignore_index=True)
    means = table.groupby(["motion", "event", "period_s"])["residual"].transform("mean")
    squares = (table["residual"] - means) ** 2
    by_event = np.sqrt(squares.groupby([table["motion"], table["event"]]).mean())
    pooled = np.sqrt(squares[table["motion"] == "site"].mean())
    bias = table["residual"][table["motion"] == "site"].mean()
    show("within-event scatter with terms from the other events", f"bias {bias:+.2f}", pooled)
    for motion in ("regional", "bbp-gp"):
        change = by_event["site"] - by_event[motion]
        low, high = stats.ttest_1samp(change, 0).confidence_interval()
        measured = f"{low:+.3f} to {high:+.3f}; lower in {(change < 0).sum()} of {len(change)}"
        show(f"mean change from {motion}", measured, change.mean())
