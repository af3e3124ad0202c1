"""The report of ``apply``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ...amplification.filtering import tapered
from ...amplification.site import Site
from ...figures import site as figures
from ...figures.waveforms import before_and_after
from ...formats.seismogram import read_bbp
from ...measures.fourier import FREQUENCIES, smoothed_eas
from ...report import Grid
from ...values.station import Station
from .. import site_files
from ..apply_station import Job
from ..folder import figure_path
from ..inputs import Inputs
from ..notices import Notices
from ..recipe import Recipe, read_motion
from ..study import Findings
from ..tables import FAILED, OK, SITEAMP, SKIPPED, StationResult
from ..workers import Workers
from .builder import Report, save_figure, spread
from .validation import add_details, add_headline

_MOST_CURVES = 300
_MOST_DOTS = 2000
_NONLINEAR_HZ = np.array([1.0, 5.0, 10.0])


def write_report(
    folder: Path,
    inputs: Inputs,
    recipe: Recipe,
    table: Sequence[StationResult],
    findings: Findings | None,
    drawn: Sequence[tuple[Job, Path]],
    workers: Workers,
    notices: Notices,
) -> Path:
    """Draw the figures, those of the jobs in ``drawn`` included, and write the page."""
    page = Report(folder, "Site amplification", notices)
    page.describe(inputs, recipe.settings, ["files", "site", "validation" * bool(findings)])
    if findings:
        add_headline(page, findings)
    counts = Counter(row.status for row in table)
    section = page.section(
        "Stations",
        f"{counts[OK]} amplified, {counts[SKIPPED]} skipped and {counts[FAILED]} failed. The "
        f"site model is {recipe.model.name}: {recipe.model.citation}.",
    )
    rows = sorted(table, key=lambda row: (row.status != FAILED, not row.note))
    caption = "Failures and warnings come first. Velocities are in m/s."
    section.grids.append(Grid(caption, SITEAMP.columns, rows, SITEAMP.name))
    _add_factors(page, recipe, inputs.stations, table)
    if findings:
        add_details(page, findings)

    if drawn:
        page.section("Seismograms", "Each station before and after the site stage.", folded=True)
        tasks = ((job, figure_path(folder.absolute(), name)) for job, name in drawn)
        problems = workers.map(_draw_station, recipe, tasks, total=len(drawn), label="drawing")
        for (job, name), problem in zip(drawn, problems, strict=True):
            page.picture(name, f"{job.station.name}, run {job.run}", problem)
    return page.write()


def _add_factors(
    page: Report, recipe: Recipe, stations: Sequence[Station], table: Sequence[StationResult]
) -> None:
    by_name, settings = {station.name: station for station in stations}, recipe.settings
    amplified = sorted((row for row in table if row.status == OK), key=lambda row: row.vs30 or 0)

    def sample(most: int) -> tuple[list[tuple[Site, float]], str]:
        rows = spread(amplified, most)
        sites = ((recipe.site(by_name[row.station])[0], row.pgar_g or 0.0) for row in rows)
        part = f" Shown are {most} of {len(amplified)}, spread over Vs30." * (len(amplified) > most)
        return [(site, pgar) for site, pgar in sites if site], part

    page.section("Site factors")
    curves, part = sample(_MOST_CURVES)
    if curves:
        tapers = settings.low_taper, settings.high_taper
        factors = np.array(
            [tapered(site.curve(pgar), FREQUENCIES, *tapers) for site, pgar in curves]
        )
        vs30 = np.array([site.vs30 for site, _ in curves])
        page.figure(
            "factors",
            f"The factor at each station, after the tapers.{part}",
            lambda: figures.station_factors(FREQUENCIES, factors, vs30),
        )
    if stations:
        used = {row.station: row.vs30 for row in amplified}
        columns = np.array([(s.lon, s.lat, used.get(s.name, np.nan)) for s in stations]).T
        page.figure(
            "map",
            "The stations. The dashed boxes are the regions with coefficients of their own.",
            lambda: figures.station_map(list(by_name), *columns),
        )
    dots, part = sample(_MOST_DOTS)
    if dots := [(site, pgar) for site, pgar in dots if pgar > 0 and recipe.model.nonlinear]:
        ratios = [
            s.curve(pgar).at(_NONLINEAR_HZ) / s.curve(0.0).at(_NONLINEAR_HZ) for s, pgar in dots
        ]
        pgars, velocities = np.array([(pgar, site.vs30) for site, pgar in dots]).T
        page.figure(
            "nonlinearity",
            f"How much the shaking changes each station's factor.{part}",
            lambda: figures.nonlinearity(_NONLINEAR_HZ, pgars, np.array(ratios), velocities),
        )


def _draw_station(recipe: Recipe, task: tuple[Job, Path]) -> str | None:
    """Draw from the files, so that the figure shows what was really written."""
    job, path = task

    def draw() -> Figure:
        assert isinstance(job.station, Station)
        settings, (site, _) = recipe.settings, recipe.site(job.station)
        rock, result = (
            read_motion(Path(job.source), settings),
            read_bbp(site_files.paths(job.stem)[0]),
        )
        (f, before), (_, after) = smoothed_eas(rock), smoothed_eas(result)
        plan, title, factor = (
            recipe.design(rock, Path(job.source), site),
            job.station.name,
            np.ones_like(f),
        )
        if site and plan.pgar is not None:
            factor = tapered(site.curve(plan.pgar), f, settings.low_taper, settings.high_taper)
            title += f":  Vs30 {site.vs30:.0f} m/s, reference {site.vs30_ref:.0f} m/s"
            title += f", PGAr {plan.pgar:.3g} g"
        achieved = after / np.where(before > 0, before, np.nan)
        return before_and_after(title, (rock, result), f, (before, after), (factor, achieved))

    return save_figure(path, draw)
