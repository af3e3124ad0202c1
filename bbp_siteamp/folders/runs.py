"""Finding runs in a tree of folders, and each station's seismogram in a run."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..formats.motions import SUFFIXES
from ..formats.output import real
from ..values.errors import InputError


@dataclass(frozen=True)
class Run:
    """One simulation's folder.

    Attributes:
        label: Its name in tables: its place in a tree, or else its id or its folder's name.
        relative: Its place under the input folder.
        files: The names in the folder.
    """

    label: str
    folder: Path
    relative: Path
    sim_id: str | None
    files: frozenset[str]

    def stem(self, station: str) -> str:
        """The start of the names of a station's files."""
        return f"{self.sim_id}.{station}" if self.sim_id else station

    def _candidates(self, station: str) -> list[str]:
        stems = [self.stem(station)]
        if self.sim_id and not station.startswith(f"{self.sim_id}."):
            stems.append(station)
        return [stem + suffix for stem in stems for suffix in SUFFIXES]

    def find(self, station: str) -> Path | None:
        """A station's file, if it has one."""
        names = (name for name in self._candidates(station) if name in self.files)
        return next((self.folder / name for name in names), None)

    def missing(self, station: str) -> str:
        """The message for a station without a file."""
        displacement = f"{self.stem(station)}.dis.bbp" in self.files
        return (
            f"{self.folder}: no seismogram for {station}. Looked for "
            f"{', '.join(self._candidates(station))}. "
            + ("Its displacement file cannot serve. " if displacement else "")
            + "Add the file, or correct the name in the list."
        )


def list_folder(folder: Path) -> list[os.DirEntry[str]]:
    """What a folder holds, without hidden entries."""
    try:
        with os.scandir(folder) as entries:
            return [entry for entry in entries if not entry.name.startswith(".")]
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read as a folder ({error.strerror}). Give the folder that holds "
            "the seismograms."
        ) from None


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a loop of links
        return False


def find_runs(
    root: Path, stations: Collection[str], sim_id: str | None, skip: Collection[Path] = ()
) -> list[Run]:
    """The folder itself if it holds seismograms of these stations, and else the runs below it."""
    root = root.absolute()
    runs = list(_walk(root, Path(), stations, sim_id, set(map(real, skip))))
    if not runs:
        example = (f"{sim_id}." if sim_id else "[<id>.]") + min(stations, default="<station>")
        raise InputError(
            f"{root}: no seismogram of any listed station, here or below. Looked for "
            f"{', '.join(example + suffix for suffix in SUFFIXES)}, and the same for the other "
            "stations. Check the folder, the station names and --sim-id."
        )
    if runs[0].relative == Path():
        return [replace(runs[0], label=runs[0].sim_id or real(root).name)]
    return runs


def _walk(
    folder: Path, relative: Path, stations: Collection[str], sim_id: str | None, seen: set[Path]
) -> Iterator[Run]:
    seen.add(real(folder))
    entries = list_folder(folder)
    files = frozenset(entry.name for entry in entries if not _is_folder(entry))
    if ids := _ids(files, stations, sim_id):
        if len(ids) > 1:
            raise InputError(
                f"{folder}: holds the simulations {', '.join(sorted(ids)[:10])}. Choose one with "
                "--sim-id."
            )
        yield Run(relative.as_posix(), folder, relative, ids.pop() or None, files)
        return
    for name in sorted((e.name for e in entries if _is_folder(e)), key=lambda n: (len(n), n)):
        # A BBP run that stopped early may hold nothing but recordings or set-aside rock motions.
        kept = name.startswith("obs_seis_") or (
            name == "rock" and os.path.isdir(folder / "siteamp")
        )
        if not kept and real(folder / name) not in seen:
            yield from _walk(folder / name, relative / name, stations, sim_id, seen)


def _ids(files: Collection[str], stations: Collection[str], sim_id: str | None) -> set[str]:
    """The ids that a folder's seismograms have, with "" for none.

    BBP's ids are numbers, so a number goes before no id, and no id before any other prefix.
    """
    found = set()
    for name in files:
        suffix = next((suffix for suffix in SUFFIXES if name.endswith(suffix)), None)
        if suffix is None:
            continue
        stem = name.removesuffix(suffix)
        if sim_id:
            if stem.startswith(f"{sim_id}.") and stem[len(sim_id) + 1 :] in stations:
                return {sim_id}
        elif stem in stations:
            found.add("")
        elif (parts := stem.partition("."))[2] in stations:
            found.add(parts[0])
    return {prefix for prefix in found if prefix.isdigit()} or found & {""} or found
