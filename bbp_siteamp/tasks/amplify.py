"""One station of one run, from its rock file to its two site files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..measures.intensity import pga_g
from ..values.errors import InputError, SiteampError, explain
from ..values.notices import Doubt
from ..values.station import BadRow, Station
from . import site_files
from .amplifier import Amplifier
from .reading import read_simulation
from .tables import OK, SKIPPED, StationResult


class StationRun(NamedTuple):
    """``rock`` is its file, or a message that it is missing. ``stem`` names the outputs."""

    run: str
    station: Station | BadRow
    rock: Path | str
    stem: str
    notes: tuple[str, ...]


class Amplified(NamedTuple):
    """A station's row of the table, its doubts, and whether its files were there already."""

    row: StationResult
    doubts: Sequence[Doubt] = ()
    resumed: bool = False


def amplify_station(amplifier: Amplifier, task: StationRun) -> Amplified:
    """Do one station. If it fails, its row says why, and its files are as they were."""
    station = task.station
    row = StationResult(
        task.run, station.name, station.lon, station.lat, model=amplifier.model.name
    )
    try:
        if isinstance(station, BadRow):
            raise InputError(station.problem)
        row = row._replace(
            vs30=station.vs30, vs30_ref=station.vs30_ref or amplifier.settings.vs30_ref
        )
        site, notes = amplifier.site(station)
        if site:
            row = row._replace(vs30=site.vs30, vs30_ref=site.vs30_ref, region=site.ground.region)
        if isinstance(task.rock, str):
            raise InputError(task.rock)
        rock, doubts = read_simulation(task.rock, amplifier.settings)
        site_filter = amplifier.site_filter(rock, task.rock, station, site)
        made_from = site_files.origin(site_filter, amplifier.checksum)
        pga_out = site_files.finished(task.stem, made_from) if amplifier.settings.resume else None
        resumed = pga_out is not None
        if pga_out is None:
            motion = site_filter.apply()
            pga_out = pga_g(motion)
            site_files.write(task.stem, motion, made_from, pga_out)
    except (SiteampError, MemoryError) as error:
        return Amplified(row._replace(note=explain(error, task.rock)))
    doubts += site_filter.doubts
    notes = *task.notes, *notes, *site_filter.notes, *(doubt.note for doubt in doubts)
    done = row._replace(
        pga_in_g=site_filter.pga,
        pgar_g=site_filter.pgar,
        pga_out_g=pga_out,
        status=OK if site else SKIPPED,
        note="; ".join(filter(None, dict.fromkeys(notes))),
    )
    return Amplified(done, doubts, resumed)
