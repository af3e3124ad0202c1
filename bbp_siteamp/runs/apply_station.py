"""One station of one run, from its rock file to its two site files."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ..measures.intensity import pga_g
from ..values.errors import InputError, SiteampError
from ..values.station import BadRow, Station
from . import site_files
from .recipe import Recipe, read_motion
from .tables import OK, SKIPPED, StationResult


class Job(NamedTuple):
    """``source`` is the rock file, or a message that it is missing. ``stem`` names the outputs."""

    run: str
    station: Station | BadRow
    source: Path | str
    stem: str
    notes: tuple[str, ...]


def apply_station(recipe: Recipe, job: Job) -> tuple[StationResult, bool]:
    """The station's row of the table, and whether its files were already done."""
    station = job.station
    row = StationResult(job.run, station.name, station.lon, station.lat, model=recipe.model.name)
    try:
        if isinstance(station, BadRow):
            raise InputError(station.problem)
        row = row._replace(vs30=station.vs30, vs30_ref=station.vs30_ref or recipe.settings.vs30_ref)
        site, notes = recipe.site(station)
        if site:
            row = row._replace(vs30=site.vs30, vs30_ref=site.vs30_ref, region=site.ground.region)
        if isinstance(job.source, str):
            raise InputError(job.source)
        plan = recipe.design(read_motion(job.source, recipe.settings), job.source, site)
        made_from = site_files.fingerprint(plan)
        pga_out = site_files.finished(job.stem, made_from) if recipe.settings.resume else None
        resumed = pga_out is not None
        if pga_out is None:
            motion = plan.apply()
            pga_out = pga_g(motion)
            site_files.write(job.stem, motion, made_from, pga_out)
    except SiteampError as error:
        return row._replace(note=str(error) + site_files.discard(job.stem)), False
    done = row._replace(
        pga_in_g=plan.pga,
        pgar_g=plan.pgar,
        pga_out_g=pga_out,
        status=OK if site else SKIPPED,
        note="; ".join(dict.fromkeys((*job.notes, *notes, *plan.notes))),
    )
    return done, resumed
