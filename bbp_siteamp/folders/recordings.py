"""Finding each station's recording."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from ..formats.motions import FORMATS, SUFFIXES
from ..values.errors import InputError
from .runs import list_folder


def find_recordings(folder: Path, stations: Collection[str]) -> dict[str, tuple[Path, ...]]:
    """The files of each station that has any: one whole motion, or else its components."""
    folder = folder.absolute()
    names = {entry.name for entry in list_folder(folder)}
    components = _components(names, stations)
    suffixes = sorted(SUFFIXES, key=len)  # BBP's own recordings have the bare one
    found = {}
    for station in stations:
        whole = [station + suffix for suffix in suffixes if station + suffix in names]
        if files := whole[:1] or components.get(station):
            found[station] = tuple(folder / name for name in files)
    if not found:
        raise InputError(
            f"{folder}: no recording of any listed station. Give "
            f"{', or '.join(kind.naming for kind in FORMATS)}."
        )
    return found


def _components(names: Collection[str], stations: Collection[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for pattern in filter(None, (kind.component for kind in FORMATS)):
        for match in filter(None, map(pattern.match, sorted(names))):
            # The longest station name that the stem ends in, and that does not start mid-word.
            stem = match[1]
            starts = [0, *(mark.end() for mark in re.finditer(r"[\W_]", stem))]
            if station := next((stem[n:] for n in starts if stem[n:] in stations), None):
                found[station].append(match.string)
    return found
