"""Folders that each hold one earthquake: its stations, its source, its motions."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from ..formats.output import real
from ..values.errors import InputError
from .runs import list_files, list_folders

_TABLES = r"\.(csv|tsv|txt|xlsx)(\.gz)?"
_STATIONS = (rf"stations{_TABLES}", r"stations\.stl", r".*\.stl")
_SOURCE = r".*\.src"


class Event(NamedTuple):
    """An earthquake's folder, which gives it its name."""

    name: str
    folder: Path

    def _named(self, pattern: str) -> list[Path]:
        names = sorted(list_files(self.folder))
        return [self.folder / x for x in names if re.fullmatch(pattern, x, re.IGNORECASE)]

    def station_list(self, warn: Callable[[str], None]) -> Path:
        """``stations.csv``, or else ``stations.stl``, or else the only ``.stl``."""
        found = [self._named(pattern) for pattern in _STATIONS]
        first = next(filter(None, found), [])
        if len(first) != 1:
            raise InputError(
                f"{self.folder}: holds {len(first) or 'no'} station lists. Give it one, named "
                "stations.csv or stations.stl."
            )
        if other := next((x for paths in found for x in paths if x != first[0]), None):
            warn(f"{self.folder}: {first[0].name} is read, and {other.name} is not")
        return first[0]

    def sources(self) -> tuple[Path, ...]:
        """A source file for each segment."""
        return tuple(self._named(_SOURCE))

    def recordings(self, warn: Callable[[str], None]) -> Path | None:
        """The table ``recorded.csv``, or else the folder ``obs``."""
        found = [*self._named(f"recorded{_TABLES}"), *filter(Path.is_dir, [self.folder / "obs"])]
        if len(found) > 1:
            warn(f"{self.folder}: {found[0].name} is read, and {found[1].name} is not")
        return found[0] if found else None

    def has_any_part(self) -> bool:
        """Whether the folder is meant as an event's. One that cannot be read may be."""
        try:
            files = self._named("|".join([*_STATIONS, _SOURCE, f"recorded{_TABLES}"]))
            return bool(files or {"rock", "obs"} & set(list_folders(self.folder)))
        except InputError:
            return True


def find_events(root: Path, skip: Collection[Path] = ()) -> list[Event]:
    """The events' folders in a folder, or else that folder itself if it is one."""
    root, skipped = root.absolute(), set(map(real, skip))
    below = (Event(name, root / name) for name in sorted(list_folders(root)))
    events = [x for x in below if real(x.folder) not in skipped and x.has_any_part()]
    own = Event(real(root).name, root)
    if not events and not own.has_any_part():
        raise InputError(
            f"{root}: no folder of an earthquake, with a stations.csv or a .stl in it. Give the "
            "folder that holds one such folder for each."
        )
    return events or [own]
