"""What ``apply``, ``validate`` and ``compare`` all start from: a station list and its runs."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..formats.motions.base import Stored
from ..formats.output import real
from ..formats.tables.stations import scan_stations
from ..formats.workflow import OTHER_SITE_MODULES, stage_names
from ..values.errors import InputError
from ..values.notices import Notices
from ..values.options import as_dict
from ..values.settings import Settings
from ..values.station import BadRow, Station
from ..values.units import PathLike
from .bbp_run import BbpRun
from .matching import Listed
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
        settings: Settings,
        *,
        on_rock: bool = True,
    ) -> Inputs:
        """Read the list, report all of its bad rows, and find the runs.

        Unless these are ``on_rock``, the list's ``file`` column may be about other motions.
        """
        rows = scan_stations(station_list, notices.warn, as_dict(settings.columns))
        for row in rows:
            if isinstance(row, BadRow):
                notices.fail(row.name, row.problem)
        check_apart(outputs, filter(None, (Path(root), settings.observed)))
        listed = {row.name: row for row in rows if row.name}
        runs = _find_runs(Path(root), listed, settings.sim_id, outputs, on_rock=on_rock)
        check_apart(outputs, (run.folder for run in runs))
        stations = [row for row in rows if isinstance(row, Station)]
        return cls(Path(station_list), rows, stations, Path(root), runs)


def _find_runs(
    root: Path,
    listed: Listed,
    sim_id: str | None,
    outputs: Collection[Path],
    *,
    on_rock: bool,
) -> list[Run]:
    named = {name: x for name, x in listed.items() if isinstance(x, Station) and x.file}
    if on_rock or not named:
        return find_runs(root, listed, sim_id, outputs)
    with suppress(InputError):
        runs = find_runs(root, listed, sim_id, outputs)
        if any(isinstance(run.matched.get(name), Stored) for run in runs for name in named):
            return runs
    unnamed = {name: replace(station, file=None) for name, station in named.items()}
    return find_runs(root, {**listed, **unnamed}, sim_id, outputs)


def check_on_rock(run: Run, stations: Iterable[Station]) -> None:
    """Refuse a run of BBP that holds site motions of its own, or one segment of a rupture."""
    if run.sim_id:
        in_bbp = BbpRun(real(run.folder), run.sim_id)
        in_bbp.check_rock([station.name for station in stations], running=False)
        in_bbp.check_whole_rupture()
    if shown := site_module_of(run, apart_from=f"{run.sim_id}.xml"):
        raise InputError(
            f"{run.folder / shown[1]}: this workflow has the site module {shown[0]}, so the "
            "motions beside it would be amplified twice. Use a run that was made without one. If "
            "the workflow is not theirs, move it away."
        )


def site_module_of(run: Run, apart_from: str = "") -> tuple[str, str] | None:
    """One of BBP's site modules that a workflow in the run's folder has, and that file's name."""
    for file in sorted(name for name in run.files - {apart_from} if name.lower().endswith(".xml")):
        for name in stage_names(run.folder / file):
            if name in OTHER_SITE_MODULES:
                return name, file
    return None
