"""The refits, beside statsmodels' MixedLM if it is installed, and against the number of records."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from bbp_siteamp.fitting import choi_stewart
from bbp_siteamp.fitting.event_terms import fit_events
from bbp_siteamp.gmms.bora_sigma import FORMS, predictors
from bbp_siteamp.site_models.ba18 import basin_scale

from .timing import Usage, call, run, show


def _records(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    event = random.integers(count // 40, size=count)
    table = pd.DataFrame({"event": event, "mag": random.uniform(5, 7.5, count)[event]})
    table["rjb"], table["vs30"] = 2 * 40 ** random.random(count), 150 * 7 ** random.random(count)
    table["kappa"], table["z1"] = random.uniform(0.01, 0.07, count), random.uniform(0.02, 1, count)
    table["stress"], table["rrup"] = random.lognormal(5, 0.7, count), np.hypot(table["rjb"], 3)
    noise = random.normal(0, 0.35, count)[event] + random.normal(0, 0.55, count)
    motion = np.exp(table["mag"] - 5 - 1.2 * np.log(table["rjb"] + 6) + noise)
    duration = (2 * table["mag"] - 6 + 0.1 * table["rjb"]) * np.exp(noise)
    return table.assign(eas_5=motion / 10, duration_5=duration, psa_1=motion, ztor=3, rake=0)


def _designs(table: pd.DataFrame) -> dict[str, Callable[[float], dict[str, np.ndarray]]]:
    mag, rjb, vs30, kappa, stress, z1 = (
        table[["mag", "rjb", "vs30", "kappa", "stress", "z1"]].to_numpy().T
    )

    def bora(depth: float) -> dict[str, np.ndarray]:
        x = predictors(mag, np.hypot(rjb, depth), vs30, kappa, stress)
        return {name: x[term] * np.ones_like(mag) for name, term in FORMS[3].terms.items()}

    bins = np.searchsorted([200, 300, 500], vs30)
    ba18 = {"c1": np.ones_like(mag), "c7": rjb, "c8": np.log(np.minimum(vs30, 1000) / 1000)}
    ba18 |= {f"c11{n}": basin_scale(vs30, z1) * (bins == n) for n in range(4)}
    cs05 = choi_stewart.terms(vs30, np.exp(mag - 5) / (rjb + 6))
    return {"bora-sigma": bora, "cs05": lambda _: cs05, "ba18": lambda _: ba18}


def _against_statsmodels(table: pd.DataFrame) -> None:
    from statsmodels.regression.mixed_linear_model import MixedLM

    y, events = np.log(table["eas_5"].to_numpy()), table["event"].to_numpy()
    for model, design in _designs(table).items():
        columns = design(6)
        peer = MixedLM(y, np.column_stack(list(columns.values())), events)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs, gap = call(3, lambda p=peer: p.fit(reml=False)), peer.fit(reml=False).llf
        gap -= fit_events(y, events, columns).log_likelihood
        ours = call(3, lambda x=columns: fit_events(y, events, x))
        measured = f"{theirs:.2f} s / {ours:.4f} s; its log-likelihood less ours {gap:+.1e}"
        show(f"MixedLM / {model}, {len(y):,} records", measured, theirs / ours, ">= 2")
        if model == "bora-sigma":
            ours = call(3, lambda x=design: fit_events(y, events, x))
            show("the same, with our search for the depth", f"{ours:.3f} s", theirs / ours)


def _whole_fit(work: Path, count: int, model: str) -> Usage:
    arguments = work / f"{count}.csv", "-o", work / "out", "--model", model
    return run([sys.executable, "-m", "bbp_siteamp", "fit", *arguments])


def _write(work: Path, count: int) -> None:
    _records(count).to_csv(work / f"{count}.csv", index=False)


def refits(work: Path, count: int) -> None:
    """One frequency or period of made-up records, with 40 to an event."""
    sizes = 400, 10 * count, 100 * count
    with ProcessPoolExecutor(1) as pool:  # so that this process stays smaller than its children
        list(pool.map(partial(_write, work), sizes))
    for model in ("bora-sigma", "cs05", "ba18"):
        base, few, many = (_whole_fit(work, size, model) for size in sizes)
        for index, (name, unit) in enumerate((("time", "s"), ("memory", "MB"))):
            what = f"fit --model {model}: {name} at {sizes[2]:,} / at {sizes[1]:,} records"
            both = f"{many[index]:.3g} {unit} / {few[index]:.3g} {unit}; {base[index]:.3g} at 400"
            show(what, both, many[index] / few[index], "< 12")
    if find_spec("statsmodels"):
        with threadpool_limits(1):
            _against_statsmodels(_records(5 * count))
