"""What ``apply``, ``validate`` and ``compare`` all start from: a station list and its runs."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from ..formats.tables.stations import scan_stations
from ..formats.workflow import site_modules
from ..values.notices import Notices
from ..values.station import BadRow, Station
from ..values.units import PathLike
from .output import check_apart
from .runs import Run, find_runs


@dataclass(frozen=True)
class Inputs:
    """``rows`` is the whole list, and ``stations`` its good rows."""

    station_list: Path
    rows: list[Station | BadRow]
    stations: list[Station]
    root: Path
    runs: list[Run]

    @classmethod
    def load(
        cls,
        station_list: PathLike,
        root: PathLike,
        outputs: Collection[Path],
        notices: Notices,
        *,
        sim_id: str | None,
        observed: Path | None,
    ) -> Inputs:
        """Read the list, report all of its bad rows, and find the runs."""
        rows = scan_stations(station_list, notices.warn)
        for row in rows:
            if isinstance(row, BadRow):
                notices.fail(row.name, row.problem)
        check_apart(outputs, filter(None, (Path(root), observed)))
        runs = find_runs(Path(root), {row.name for row in rows if row.name}, sim_id, outputs)
        check_apart(outputs, (run.folder for run in runs))
        stations = [row for row in rows if isinstance(row, Station)]
        return cls(Path(station_list), rows, stations, Path(root), runs)


def check_on_rock(run: Run, notices: Notices) -> tuple[str, ...]:
    """Warn if a run's workflow shows a site module, and return the note for its stations."""
    for name in sorted(name for name in run.files if name.lower().endswith(".xml")):
        if modules := site_modules(run.folder / name):
            notices.warn(
                f"{run.folder / name}: this workflow has the site module {modules[0]}, so these "
                "motions are probably not on rock, and would be amplified twice. Use a run that "
                "was made without a site module."
            )
            return (f"{name} shows that {modules[0]} has already run",)
    return ()
