"""One station of one run, from its rock file to its two site files."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ..measures.intensity import pga_g
from ..values.errors import InputError, SiteampError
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


def amplify_station(amplifier: Amplifier, task: StationRun) -> tuple[StationResult, bool]:
    """The station's row of the table, and whether its files were already done."""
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
        site_filter = amplifier.site_filter(
            read_simulation(task.rock, amplifier.settings), task.rock, site
        )
        made_from = site_files.fingerprint(site_filter)
        pga_out = site_files.finished(task.stem, made_from) if amplifier.settings.resume else None
        resumed = pga_out is not None
        if pga_out is None:
            motion = site_filter.apply()
            pga_out = pga_g(motion)
            site_files.write(task.stem, motion, made_from, pga_out)
    except SiteampError as error:
        return row._replace(note=str(error) + site_files.discard(task.stem)), False
    done = row._replace(
        pga_in_g=site_filter.pga,
        pgar_g=site_filter.pgar,
        pga_out_g=pga_out,
        status=OK if site else SKIPPED,
        note="; ".join(dict.fromkeys((*task.notes, *notes, *site_filter.notes))),
    )
    return done, resumed
