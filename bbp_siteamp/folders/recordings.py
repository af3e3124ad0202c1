"""Finding each station's recording."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..formats.motions.base import Stored
from ..formats.motions.bbp import SUFFIXES
from ..values.errors import InputError
from ..values.station import Station
from .matching import by_name, by_pattern, several
from .runs import list_files, no_such_file

_COLUMN = "recording"
_ENDINGS = [suffix + packed for packed in ("", ".gz") for suffix in sorted(SUFFIXES, key=len)]


def find_recordings(folder: Path, stations: Sequence[Station]) -> dict[str, Stored | str]:
    """The files of each station that has any, or why they cannot be told."""
    folder, listed = folder.absolute(), {station.name: station for station in stations}
    names, found = list_files(folder), dict[str, Stored | str]()
    for station in listed:  # BBP's own recordings have the bare suffix.
        if name := next((station + end for end in _ENDINGS if station + end in names), None):
            found[station] = Stored((folder / name,))
    others = (
        by_name(folder, names, listed, _COLUMN, bbp=not found)
        if listed.keys() - found.keys()
        else {}
    )
    patterns = {station.name: station.recording for station in stations if station.recording}
    named = by_pattern(folder, patterns, _COLUMN)
    for station, motions in ({x: others[x] for x in others.keys() - found.keys()} | named).items():
        if isinstance(motions, str) or len(motions) == 1:
            found[station] = motions if isinstance(motions, str) else motions[0]
        else:
            found[station] = several(list(dict.fromkeys(x.paths[0] for x in motions)), _COLUMN)
    found |= {x: no_such_file(folder, patterns[x], _COLUMN) for x in patterns.keys() - named.keys()}
    if not found:
        raise InputError(
            f"{folder}: no recording of any listed station. Give <station>.bbp, or files of "
            "another format with the station as a word of their name, or name them in a "
            f"{_COLUMN} column."
        )
    return dict(sorted(found.items()))
