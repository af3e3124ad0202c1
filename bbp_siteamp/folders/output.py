"""The names in an output folder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from ..formats.output import real
from ..values.errors import OutputError
from ..values.motion import MARK

REPORT = "report.html"
SIGNATURE = f"made by {MARK}"
"""Stands in the metadata of each figure and report."""

Claim = tuple[Path, bytes]
"""A file that a run may write, and its signature."""

_MOST_STATION_FIGURES = 50


def figure_path(folder: Path, name: str | Path) -> Path:
    """Where a figure goes."""
    return folder / "figures" / f"{name}.png"


def report_claims(
    folder: Path, figures: Iterable[str | Path], plots: str = "auto"
) -> Iterator[Claim]:
    """The report and its figures, unless none are wanted."""
    if plots != "none":
        yield folder / REPORT, SIGNATURE.encode()
        yield from ((figure_path(folder, name), SIGNATURE.encode()) for name in figures)


def runs_with_figures(plots: str, stations: int, runs: int) -> int:
    """How many of the first runs get a figure for each station."""
    if plots == "auto" and stations <= _MOST_STATION_FIGURES:
        return runs if stations * runs <= _MOST_STATION_FIGURES else 1
    return runs if plots == "all" else 0


def check_apart(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output folder that is also an input folder."""
    taken = set(map(real, inputs))
    for folder in outputs:
        if real(folder) in taken:
            raise OutputError(
                f"{folder}: the output folder is an input folder, and inputs are never changed. "
                "Choose another folder for -o."
            )
