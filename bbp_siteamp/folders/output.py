"""Taking over an output folder: refuse foreign files, then clear our own older results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from ..formats import spectra
from ..formats.output import Table, cannot_write, carries, claim, remove, sweep
from ..values.errors import OutputError
from ..values.motion import MARK

REPORT = "report.html"
SIGNATURE = f"made by {MARK}"
"""Stands in the metadata of each figure and report."""

Claim = tuple[Path, bytes]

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
    taken = {folder.resolve() for folder in inputs}
    for folder in outputs:
        if folder.resolve() in taken:
            raise OutputError(
                f"{folder}: the output folder is an input folder, and inputs are never changed. "
                "Choose another folder for -o."
            )


def take_over(
    folder: Path, claims: Iterable[Claim], inputs: Iterable[Path], stale: Iterable[Table]
) -> None:
    """Check every name that a run will write. Then remove what would pass for its results.

    That is the report, the figures, and the tables named in ``stale``.
    """
    claim(claims, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from None
    sweep(folder)
    for path, signature in (*report_claims(folder, ()), *(table.output(folder) for table in stale)):
        if carries(path, signature):
            remove(path)
    _clear(folder / "figures", (".png",), SIGNATURE.encode())


def clear_spectra(folder: Path) -> None:
    """Remove the spectra of an earlier run."""
    _clear(folder / "spectra", spectra.SUFFIXES, spectra.SIGNATURE)


def _clear(root: Path, suffixes: tuple[str, ...], signature: bytes) -> None:
    sweep(root, below=True)
    for path in root.rglob("*"):
        if path.suffix in suffixes and carries(path, signature):
            remove(path)
