"""Finding and reading each station's recording."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from ..formats.peer import read_peer
from ..formats.seismogram import read_bbp
from ..values.errors import InputError
from ..values.motion import Motion
from .discovery import list_folder

_BBP_SUFFIXES = (".bbp", ".acc.bbp", ".vel.bbp")
_PEER = re.compile(r"(.+?)(?:\.peer)?_([nez])\.acc", re.IGNORECASE)


def find_recordings(folder: Path, stations: Collection[str]) -> dict[str, tuple[Path, ...]]:
    """The files of each station that has any: one BBP file, or else PEER files."""
    folder = folder.absolute()
    names = {entry.name for entry in list_folder(folder)}
    peer = defaultdict(list)
    for name in sorted(names):
        if match := _PEER.fullmatch(name):
            # The longest station name that the stem ends in, and that does not start mid-word.
            stem = match[1]
            starts = [0, *(mark.end() for mark in re.finditer(r"[\W_]", stem))]
            if station := next((stem[n:] for n in starts if stem[n:] in stations), None):
                peer[station].append(name)
    found = {}
    for station in stations:
        own = [station + suffix for suffix in _BBP_SUFFIXES if station + suffix in names]
        if files := own[:1] or peer.get(station):
            found[station] = tuple(folder / name for name in files)
    if not found:
        raise InputError(
            f"{folder}: no recording of any listed station. Name each <station>.bbp, or give "
            "PEER files whose names end in <station>_N.acc, _E.acc and _Z.acc."
        )
    return found


def read_recording(files: tuple[Path, ...]) -> Motion:
    """Read what `find_recordings` found. A BBP file that does not say otherwise is acceleration."""
    if files[0].suffix == ".bbp":
        return read_bbp(files[0], "acceleration")
    parts = {path.stem[-1].lower(): path for path in files}
    if len(parts) < len(files) or not {"n", "e"} <= parts.keys():
        raise InputError(
            f"{files[0].parent}: {', '.join(path.name for path in files)} do not make one "
            "recording. Keep one _N.acc, one _E.acc and one _Z.acc file for the station."
        )
    return read_peer(parts["n"], parts["e"], parts.get("z"))
