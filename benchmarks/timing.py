"""Timing whole processes and single calls."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

CPUS = sorted(os.sched_getaffinity(0))


class Usage(NamedTuple):
    """Wall time, and the peak memory of the largest single process."""

    seconds: float
    megabytes: float


def run(
    command: Sequence[object],
    cores: int = 1,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Usage:
    """Run a command on so many cores."""
    os.sched_setaffinity(0, CPUS[:cores])
    try:
        start = time.perf_counter()
        with subprocess.Popen(
            list(map(str, command)),
            cwd=cwd,
            env={**os.environ, **(env or {})},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        ) as process:
            assert process.stderr
            messages = process.stderr.read().decode()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    finally:
        os.sched_setaffinity(0, CPUS)
    if status:
        raise RuntimeError(f"{command} failed:\n{messages}")
    return Usage(seconds, usage.ru_maxrss * 1024 / 1e6)


def run_afresh(
    output: Path, arguments: Sequence[object], cores: int = 1, cwd: Path | None = None
) -> Usage:
    """Run Python, once the output of the run before is gone and the disk is at rest."""
    shutil.rmtree(output, ignore_errors=True)
    os.sync()
    return run([sys.executable, *arguments], cores, cwd)


def best(repeats: int, measure: Callable[[], Usage]) -> Usage:
    """The quickest of several runs, which is the one least disturbed."""
    return min(measure() for _ in range(repeats))


def in_turns(rounds: int, *measures: Callable[[], Usage]) -> list[list[float]]:
    """The seconds of each measure in each round. Turns share out a machine's slow spells."""
    table = [[measure().seconds for measure in measures] for _ in range(rounds)]
    return [list(column) for column in zip(*table, strict=True)]


def call(repeats: int, function: Callable[[], object]) -> float:
    """The seconds that the quickest of several calls takes."""

    def once() -> Usage:
        start = time.perf_counter()
        function()
        return Usage(time.perf_counter() - start, 0)

    return best(repeats, once).seconds


def show(what: str, measured: str, ratio: float | None = None, target: str = "") -> None:
    """Print a row of the Markdown table. A target reads like ``>= 7`` or ``< 2``."""
    verdict = ""
    if ratio is not None and target:
        limit = float(target.split()[1])
        verdict = "met" if (ratio >= limit if target[0] == ">" else ratio < limit) else "MISSED"
    figure = "" if ratio is None else f"{ratio:.3g}"
    print(f"| {what} | {measured} | {figure} | {target} | {verdict} |", flush=True)


def show_ratio(what: str, above: list[float], below: list[float], target: str) -> None:
    """Print the median ratio of two measures that were taken in turns, and its range."""
    ratios = [a / b for a, b in zip(above, below, strict=True)]
    measured = (
        f"{median(above):.3g} s / {median(below):.3g} s; "
        f"{len(ratios)} rounds, {min(ratios):.3g} to {max(ratios):.3g}"
    )
    show(what, measured, median(ratios), target)
