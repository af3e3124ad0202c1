"""Seeded synthetic runs, written the way that BBP writes them."""

from __future__ import annotations

import os
import struct
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SAMPLES, DT = 10_240, 0.01

_DISTINCT = 10


def acceleration(seed: int, samples: int = SAMPLES) -> NDArray[np.float64]:
    """Noise with an earthquake's spectrum and envelope, in cm/s², of shape (3, samples)."""
    f, time = np.fft.rfftfreq(samples, DT), np.arange(samples) / samples
    noise = np.random.default_rng(seed).normal(size=(3, samples))
    shaped = noise * ((time / 0.1) ** 2 * np.exp(-time / 0.05) + 1e-3)
    values = np.fft.irfft(
        np.fft.rfft(shaped) * f**2 / (f**2 + 0.04) * np.exp(-np.pi * 0.04 * f), samples
    )
    return 300 * values / np.abs(values).max()


def make_run(folder: Path, stations: int, samples: int = SAMPLES, suffix: str = ".acc.bbp") -> Path:
    """Write run 1 and return its station list. Files are links to a few, to save the disk."""
    # In a process of its own: a child's peak memory is never reported under its parent's.
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(_write_run, folder, stations, samples, suffix).result()


def _write_run(folder: Path, stations: int, samples: int, suffix: str) -> Path:
    folder.mkdir(parents=True)
    random, rows = np.random.default_rng(0), []
    for index in range(stations):
        path = folder / f"1.s{index}{suffix}"
        if index >= _DISTINCT:
            os.link(folder / f"1.s{index % _DISTINCT}{suffix}", path)
        else:
            values, unit = acceleration(index, samples), "cm/s/s"
            if suffix != ".acc.bbp":
                values, unit = values.cumsum(axis=1) * DT, "cm/s"
            header = f"   time(sec)      N-S({unit})      E-W({unit})      U-D({unit})"
            np.savetxt(
                path, np.vstack([DT * np.arange(samples), values]).T, "%.6e", "\t", header=header
            )
        lon, lat, vs30 = random.uniform([-119, 33.5, 200], [-117.5, 34.8, 900])
        rows.append(f"{lon:.4f} {lat:.4f} s{index} {vs30:.0f}\n")
    (folder / "stations.stl").write_text("".join(rows))
    return folder / "stations.stl"


def make_cybershake(folder: Path, variations: int) -> Path:
    """Write one site's file, and return its station list."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(_write_cybershake, folder, variations).result()


def _write_cybershake(folder: Path, variations: int) -> Path:
    folder.mkdir(parents=True)
    distinct = [acceleration(seed)[:2].cumsum(axis=1) * DT for seed in range(_DISTINCT)]
    with open(folder / "Seismogram_s0_1_1.grm", "wb") as file:
        for index in range(variations):
            described = 1, 1, index, DT, SAMPLES, 3, 1, 50
            file.write(struct.pack("<8s8s8x3ifiiff", b"12.10", b"s0", *described))
            file.write(distinct[index % _DISTINCT].astype("<f4").tobytes())
    (folder / "stations.stl").write_text("-118.3 34.1 s0 300\n")
    return folder / "stations.stl"
